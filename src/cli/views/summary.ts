const MOST_NAMED = 100;

/** The lines that name the repositories that an interruption caught. */
export function unfinishedLines(names: readonly string[]): string[] {
  const more = names.length > MOST_NAMED ? [`unfinished: ${names.length - MOST_NAMED} more`] : [];
  return [...names.slice(0, MOST_NAMED).map((name) => `unfinished: ${name}`), ...more];
}

export function withUnfinished(counts: string, names: readonly string[]): string {
  return names.length > 0 ? `${counts}, ${names.length} unfinished` : counts;
}
