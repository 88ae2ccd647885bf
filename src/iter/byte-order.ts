const FROM_SURROGATES_ON = /[\ud800-\uffff]/;

/** Orders text as its UTF-8 bytes do. `<` differs from that only where both have a character from the surrogates on. */
export function compareBytes(a: string, b: string): number {
  if (FROM_SURROGATES_ON.test(a) && FROM_SURROGATES_ON.test(b))
    return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}
