// A file name is bytes, and need not be UTF-8. Node's strings would turn such bytes into U+FFFD and lose
// them. Here each byte from 0x80 up of such a name is held as one character of Unicode's private use area,
// U+F780 to U+F7FF. A valid name that has one of those characters is escaped too, so decoding is never
// ambiguous.

import { isUtf8 } from 'node:buffer';
import { readdirSync, readlinkSync } from 'node:fs';

const ESCAPED_BYTE = /[\uF780-\uF7FF]/;
const MAY_NEED_ESCAPES = /[\uFFFD\uF780-\uF7FF]/;
const ESCAPE_OFFSET = 0xf700;

/** A name or a path as text, from which `encodeFileName` makes the same bytes again. */
export function decodeFileName(bytes: Buffer): string {
  const text = bytes.toString();
  if (!MAY_NEED_ESCAPES.test(text)) return text;
  // Each name in a path is decoded alone, so that a name gives the same text wherever it stands.
  const names = bytes.toString('latin1').split('/');
  return names.map((name) => decodeOneName(Buffer.from(name, 'latin1'))).join('/');
}

function decodeOneName(bytes: Buffer): string {
  const text = bytes.toString();
  if (isUtf8(bytes) && !ESCAPED_BYTE.test(text)) return text;
  const codes = [...bytes].map((byte) => (byte < 0x80 ? byte : ESCAPE_OFFSET + byte));
  return String.fromCharCode(...codes);
}

/** Whether the text has no escaped bytes, so that it can be given to another program as it is. */
export function isUtf8Name(path: string): boolean {
  return !ESCAPED_BYTE.test(path);
}

/** What to give the file system for a path from `decodeFileName`. */
export function encodeFileName(path: string): string | Buffer {
  if (isUtf8Name(path)) return path;
  return Buffer.concat([...path].map(bytesOfCharacter));
}

function bytesOfCharacter(character: string): Buffer {
  if (ESCAPED_BYTE.test(character)) return Buffer.of(character.charCodeAt(0) - ESCAPE_OFFSET);
  return Buffer.from(character);
}

/** `readdirSync` for escaped paths and names. */
export function namesIn(folder: string): string[] {
  return readdirSync(encodeFileName(folder), 'buffer').map(decodeFileName);
}

/** `readlinkSync` for escaped paths. */
export function linkTarget(link: string): string {
  return decodeFileName(readlinkSync(encodeFileName(link), 'buffer'));
}
