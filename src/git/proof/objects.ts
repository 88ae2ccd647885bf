// Just enough of git's object store to read one commit, as gitformat-pack(5) describes it.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { constants, inflateSync } from 'node:zlib';
import { Unproved } from '../disk/unproved.js';
import { type Commit, commitDate } from '../status/types.js';

const PACK_INDEX_V2 = 'ff744f6300000002';
const FANOUT_AT = 8;
const NAMES_AT = FANOUT_AT + 256 * 4;
const HASH_BYTES = 20;
const PACKED_COMMIT = 1;
const LARGEST_COMMIT = 16384;

function withFile<T>(path: string, use: (read: (position: number, length: number) => Buffer) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    return use((position, length) => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
    });
  } finally {
    closeSync(descriptor);
  }
}

function offsetInPack(packIndex: string, oid: string): number | undefined {
  const name = Buffer.from(oid, 'hex');
  return withFile(packIndex, (read) => {
    const header = read(0, NAMES_AT);
    if (header.toString('hex', 0, FANOUT_AT) !== PACK_INDEX_V2)
      throw new Unproved('a pack is of another version');
    const namesUpTo = (byte: number): number => (byte < 0 ? 0 : header.readUInt32BE(FANOUT_AT + byte * 4));
    const first = namesUpTo(name.readUInt8() - 1);
    const at = read(
      NAMES_AT + first * HASH_BYTES,
      (namesUpTo(name.readUInt8()) - first) * HASH_BYTES,
    ).indexOf(name);
    if (at < 0 || at % HASH_BYTES !== 0) return undefined;
    const offsetsAt = NAMES_AT + namesUpTo(255) * (HASH_BYTES + 4);
    const offset = read(offsetsAt + (first + at / HASH_BYTES) * 4, 4).readInt32BE();
    if (offset < 0) throw new Unproved('a pack is over 2 GiB');
    return offset;
  });
}

/** A file and, for a pack, the object's offset in it. */
function locate(commonDir: string, oid: string): [file: string, offset?: number] {
  const loose = `${commonDir}/objects/${oid.slice(0, 2)}/${oid.slice(2)}`;
  if (existsSync(loose)) return [loose];
  const folder = `${commonDir}/objects/pack`;
  for (const name of readdirSync(folder)) {
    const offset = name.endsWith('.idx') ? offsetInPack(`${folder}/${name}`, oid) : undefined;
    if (offset !== undefined) return [`${folder}/${name.replace(/idx$/, 'pack')}`, offset];
  }
  throw new Unproved(`object ${oid} is not in its own store`);
}

function inflate(bytes: Buffer): string {
  return inflateSync(bytes, { chunkSize: 16 * constants.Z_MIN_CHUNK }).toString();
}

function commitText(commonDir: string, oid: string): string {
  const [file, offset] = locate(commonDir, oid);
  if (offset === undefined) return inflate(readFileSync(file)).replace(/^commit \d+\0/, '');
  const bytes = withFile(file, (read) => read(offset, LARGEST_COMMIT));
  if (((bytes.readUInt8() >> 4) & 7) !== PACKED_COMMIT)
    throw new Unproved('its last commit is stored as a delta');
  return inflate(bytes.subarray(bytes.findIndex((byte) => byte < 0x80) + 1));
}

/** The first paragraph on one line, as git's `%s` gives it. */
export function subjectOf(message: string): string {
  const lines = message.split('\n').map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ''));
  const paragraph = lines.slice(Math.max(0, lines.findIndex(Boolean)));
  return paragraph.slice(0, paragraph.includes('') ? paragraph.indexOf('') : undefined).join(' ');
}

/** A commit whose tree is there too. */
export function readCommit(commonDir: string, oid: string): Commit & { tree: string } {
  const text = commitText(commonDir, oid);
  const headerEnd = text.indexOf('\n\n');
  const header = text.slice(0, headerEnd);
  const tree = /^tree ([0-9a-f]{40})\n/.exec(header)?.[1];
  const seconds = /\ncommitter [^\n]*> (\d+) [+-]\d+(?:\n|$)/.exec(header)?.[1];
  if (headerEnd < 0 || !tree || !seconds || header.includes('\nencoding ') || text.includes('\0')) {
    throw new Unproved('its last commit has an unusual form');
  }
  locate(commonDir, tree);
  return { oid, tree, date: commitDate(Number(seconds)), subject: subjectOf(text.slice(headerEnd + 2)) };
}
