/** The id that git gives to this content, in the hash whose ids have so many digits. */
export function blobId(content: Uint8Array, digits = 40): string {
  // Most runs hash nothing, and need not load this.
  const hash = process.getBuiltinModule('node:crypto').createHash(digits === 40 ? 'sha1' : 'sha256');
  return hash.update(`blob ${content.length}\0`).update(content).digest('hex');
}
