// Measures text in terminal columns. The string-width package knows wide characters, but takes long to
// load, so it is loaded only for a table that has such text.

/**
 * Text in which every character is one column wide: Latin letters, and our own arrows and signs.
 * They are written as escapes because a bundle that is all ASCII loads faster.
 */
const NARROW = /^[ -~\u00a1-\u00ac\u00ae-\u024f\u2191-\u2193\u2260\u2026]*$/;

let stringWidth: ((text: string) => number) | undefined;

export function isNarrow(text: string): boolean {
  return NARROW.test(text);
}

/** Loads the package if one of these texts needs it. Call it before `widthOf`, which cannot wait. */
export async function prepareToMeasure(texts: readonly string[]): Promise<void> {
  if (stringWidth || texts.every(isNarrow)) return;
  stringWidth = (await import('string-width')).default;
}

export function widthOf(text: string): number {
  return stringWidth && !isNarrow(text) ? stringWidth(text) : text.length;
}
