// Computes a blob's object id, as `git hash-object --no-filters` does.

/** `digits` is the length of the repository's ids: 40 for SHA-1, or 64 for SHA-256. */
export function blobId(content: Uint8Array, digits: number): string {
  // Most runs hash nothing, so node:crypto is loaded only here.
  const { createHash } = process.getBuiltinModule('node:crypto');
  const hash = createHash(digits === 40 ? 'sha1' : 'sha256');
  return hash.update(`blob ${content.length}\0`).update(content).digest('hex');
}
