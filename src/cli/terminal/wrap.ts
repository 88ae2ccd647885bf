// Breaks plain text into lines, for help texts and reports.

/** Breaks at spaces. A word that is longer than `width` stays whole, on a line of its own. */
export function wrap(text: string, width: number): string[] {
  // As much as fits, from the start of one word to the end of another.
  const fullLine = `\\S(?:.{0,${width - 2}}\\S)?(?= |$)`;
  const longWord = '\\S+';
  return text.match(new RegExp(`${fullLine}|${longWord}`, 'g')) ?? [];
}
