// Sorts text by its UTF-8 bytes, as git does, whatever the locale.

/** JavaScript compares UTF-16 units. That order differs from UTF-8's only among the units in this range. */
const SURROGATE_OR_ABOVE = /[\ud800-\uffff]/;

/** A comparator for `sort`. It converts to bytes only where `<` could be wrong, since that is slow. */
export function compareBytes(a: string, b: string): number {
  if (SURROGATE_OR_ABOVE.test(a) && SURROGATE_OR_ABOVE.test(b)) {
    return Buffer.compare(Buffer.from(a), Buffer.from(b));
  }
  if (a < b) return -1;
  return a > b ? 1 : 0;
}
