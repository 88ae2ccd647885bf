// Words for the summary that a command prints when Ctrl-C stops it.

const MAX_NAMES = 100;

/** One line for each repository that was still being worked on. */
export function unfinishedLines(names: readonly string[]): string[] {
  const lines = names.slice(0, MAX_NAMES).map((name) => `unfinished: ${name}`);
  if (names.length > MAX_NAMES) lines.push(`unfinished: ${names.length - MAX_NAMES} more`);
  return lines;
}

/** Adds the number of unfinished repositories to a line of counts, such as "3 updated, 1 failed". */
export function withUnfinished(counts: string, names: readonly string[]): string {
  return names.length > 0 ? `${counts}, ${names.length} unfinished` : counts;
}
