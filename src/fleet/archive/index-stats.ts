// An index remembers each file's inode and times, by which git knows it unchanged without reading it. A restored
// file has others. So saving blanks those that hold, and restoring fills them in, and git's view stays as it was.

import { createHash } from 'node:crypto';
import { type BigIntStats, lstatSync, lutimesSync } from 'node:fs';
import { raw, textOf } from '../../files/raw-names.js';

/** Where an entry has each of its 32-bit numbers. */
const AT = { ctime: 0, ctimeNs: 4, mtime: 8, mtimeNs: 12, dev: 16, ino: 20, uid: 28, gid: 32, size: 36 };
const OID_AT = 40;
const EXTENDED = 0x4000;
const BILLION = 1_000_000_000n;

type Numbers = Record<keyof typeof AT, number>;

/** The offset and path of each entry, by gitformat-index(5), and then the offset of the extensions. */
function* entriesOf(index: Buffer, oidBytes: number): Generator<[at: number, path: string], number> {
  const version = index.readUInt32BE(4);
  let name: Buffer = Buffer.of();
  let at = 12;
  for (let left = index.readUInt32BE(8); left > 0; left--) {
    let start = at + OID_AT + oidBytes + (index.readUInt16BE(at + OID_AT + oidBytes) & EXTENDED ? 4 : 2);
    let dropped = version === 4 ? -1 : name.length;
    for (let byte = version === 4 ? 0x80 : 0; byte & 0x80; start++) {
      byte = index.readUInt8(start);
      dropped = (dropped + 1) * 0x80 + (byte & 0x7f);
    }
    const end = index.indexOf(0, start);
    name = Buffer.concat([name.subarray(0, name.length - dropped), index.subarray(start, end)]);
    // The entries that a split index replaces have no name.
    if (name.length > 0) yield [at, textOf(name)];
    at = version === 4 ? end + 1 : at + ((end - at + 8) & ~7);
  }
  return at;
}

function numbersOf({ ctimeNs, mtimeNs, dev, ino, uid, gid, size }: BigIntStats): Numbers {
  const low = (number: bigint): number => Number(BigInt.asUintN(32, number));
  return {
    ctime: low(ctimeNs / BILLION),
    ctimeNs: low(ctimeNs % BILLION),
    mtime: low(mtimeNs / BILLION),
    mtimeNs: low(mtimeNs % BILLION),
    dev: low(dev),
    ino: low(ino),
    uid: low(uid),
    gid: low(gid),
    size: low(size),
  };
}

function statOf(file: string | undefined): Numbers | undefined {
  try {
    return file === undefined ? undefined : numbersOf(lstatSync(raw(file), { bigint: true }));
  } catch {
    return undefined;
  }
}

/** Caches that hold for one place only, and the pointer to the extensions, which their loss would make wrong. */
const DROPPED = /^(?:UNTR|FSMN|EOIE)$/;

function extensionsOf(index: Buffer, start: number): Buffer[] {
  const extensions: Buffer[] = [];
  for (let at = start; at < index.length; at += 8 + index.readUInt32BE(at + 4))
    if (!DROPPED.test(index.toString('latin1', at, at + 4)))
      extensions.push(index.subarray(at, at + 8 + index.readUInt32BE(at + 4)));
  return extensions;
}

/** A copy of the index, with the numbers that `change` gives for an entry. One of an unknown version stays as it is. */
function rewritten(
  original: Buffer,
  algorithm: string,
  change: (path: string, stored: (field: keyof Numbers) => number) => Partial<Numbers> | undefined,
): Buffer {
  if (![2, 3, 4].includes(original.readUInt32BE(4))) return original;
  const oidBytes = algorithm === 'sha1' ? 20 : 32;
  const index = Buffer.from(original.subarray(0, -oidBytes));
  const entries = entriesOf(index, oidBytes);
  let entry = entries.next();
  for (; !entry.done; entry = entries.next()) {
    const [at, path] = entry.value;
    const numbers = change(path, (field) => index.readUInt32BE(at + AT[field])) ?? {};
    for (const [field, number] of Object.entries(numbers))
      index.writeUInt32BE(number, at + AT[field as keyof Numbers]);
  }
  const body = Buffer.concat([index.subarray(0, entry.value), ...extensionsOf(index, entry.value)]);
  return Buffer.concat([body, createHash(algorithm).update(body).digest()]);
}

const BLANK = { ctime: 0, ctimeNs: 0, mtimeNs: 0, dev: 0, ino: 0, uid: 0, gid: 0 };
const COMPARED = ['ctime', 'ctimeNs', 'mtime', 'mtimeNs', 'ino', 'size'] as const;

export function withBlankStats(index: Buffer, algorithm: string, workTree: string): Buffer {
  return rewritten(index, algorithm, (path, stored) => {
    const now = statOf(`${workTree}/${path}`);
    if (now && COMPARED.every((field) => now[field] === stored(field))) return BLANK;
    // One that was blank already must not pass for one that holds.
    return stored('ctime') === 0 && stored('ino') === 0 ? { mtime: 0 } : undefined;
  });
}

/** Also gives each such file its time back. `fileOf` gives undefined for a path that must not be touched. */
export function withFreshStats(
  index: Buffer,
  algorithm: string,
  fileOf: (path: string) => string | undefined,
): Buffer {
  return rewritten(index, algorithm, (path, stored) => {
    const file =
      stored('ctime') === 0 && stored('ino') === 0 && stored('mtime') > 0 ? fileOf(path) : undefined;
    if (file === undefined || statOf(file)?.size !== stored('size')) return undefined;
    lutimesSync(raw(file), stored('mtime'), stored('mtime'));
    return statOf(file);
  });
}
