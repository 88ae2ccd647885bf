// The limits on the parts of an archive that a reader holds in memory. Without them, a tiny archive could unpack to
// gigabytes of JSON. The writer keeps to them too, and docs/archive-format.md states them.

const KIB = 2 ** 10;
const MIB = 2 ** 20;

export const LIMITS = {
  headerBytes: MIB,
  manifestBytes: 32 * MIB,
  checksumBytes: KIB,
  sampleBytes: 32 * KIB,
  sampleCount: 1000,
  jsonValues: 2_000_000,
  jsonDepth: 64,
  foldersInItem: 2000,
  pathLength: 4096,
};

const QUOTE = '"'.charCodeAt(0);
const BACKSLASH = '\\'.charCodeAt(0);
const COMMA = ','.charCodeAt(0);
const OPENING = [...Buffer.from('[{')];
const CLOSING = [...Buffer.from(']}')];

/** Measures JSON without parsing it. Returns the limit that it breaks, in words to follow its name. */
export function exceededJsonLimit(json: Buffer): string | undefined {
  if (json.length > LIMITS.manifestBytes) return `is larger than ${LIMITS.manifestBytes / MIB} MiB`;
  let depth = 0;
  let values = 0;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at] as number;
    if (isInString) {
      if (byte === BACKSLASH) at++;
      if (byte === QUOTE) isInString = false;
      continue;
    }
    if (byte === QUOTE) isInString = true;
    if (byte === COMMA) values++;
    if (CLOSING.includes(byte)) depth--;
    if (OPENING.includes(byte)) {
      depth++;
      values++;
    }
    if (depth > LIMITS.jsonDepth) return `is nested more than ${LIMITS.jsonDepth} deep`;
    if (values > LIMITS.jsonValues) return `has more than ${LIMITS.jsonValues} values`;
  }
  return undefined;
}
