// A file name is bytes, and need not be UTF-8. Such a name is held as text with U+F780 to U+F7FF for its high bytes.

import { isUtf8 } from 'node:buffer';
import { readdirSync, readlinkSync } from 'node:fs';

const STAND_IN = /[\uF780-\uF7FF]/;
const OFFSET = 0xf700;

function partFrom(bytes: Buffer): string {
  const text = bytes.toString();
  if (isUtf8(bytes) && !STAND_IN.test(text)) return text;
  return String.fromCharCode(...[...bytes].map((byte) => (byte < 0x80 ? byte : OFFSET + byte)));
}

/** A name or a path as text, from which `raw` makes the same bytes again. */
export function decodeFileName(bytes: Buffer): string {
  const text = bytes.toString();
  if (!/[\uFFFD\uF780-\uF7FF]/.test(text)) return text;
  const parts = bytes.toString('latin1').split('/');
  return parts.map((part) => partFrom(Buffer.from(part, 'latin1'))).join('/');
}

/** Whether the text is the name itself, so that it can be given to another program. */
export const isUtf8Name = (path: string): boolean => !STAND_IN.test(path);

/** What to give the file system for a path from `textOf`. */
export function encodeFileName(path: string): string | Buffer {
  if (isUtf8Name(path)) return path;
  return Buffer.concat(
    [...path].map((each) =>
      STAND_IN.test(each) ? Buffer.of(each.charCodeAt(0) - OFFSET) : Buffer.from(each),
    ),
  );
}

export const namesIn = (folder: string): string[] =>
  readdirSync(encodeFileName(folder), 'buffer').map(decodeFileName);

export const linkTarget = (link: string): string =>
  decodeFileName(readlinkSync(encodeFileName(link), 'buffer'));
