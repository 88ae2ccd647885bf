/** Characters that every terminal shows one column wide, our own signs among them. Escapes keep the bundles ASCII, which loads faster. */
const NARROW = /^[ -~\u00a1-\u00ac\u00ae-\u024f\u2191-\u2193\u2260\u2026]*$/;

let measure: ((text: string) => number) | undefined;

/** Call it before measuring these. Most tables need no more than their length, and the package takes long to load. */
export async function prepareToMeasure(texts: readonly string[]): Promise<void> {
  if (!measure && !texts.every((text) => NARROW.test(text))) measure = (await import('string-width')).default;
}

export function isNarrow(text: string): boolean {
  return NARROW.test(text);
}

export function widthOf(text: string): number {
  return measure && !isNarrow(text) ? measure(text) : text.length;
}
