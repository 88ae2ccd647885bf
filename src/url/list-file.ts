import { toUtf8 } from '../iter/encoding.js';
import { Problem } from '../problem.js';

export interface ListLine {
  number: number;
  text: string;
}

/** The lines of a CANFILE or filter file that say something, without comments and outer space. */
export function listLines(bytes: Uint8Array, file: string): ListLine[] {
  const lines = Buffer.from(toUtf8(bytes, file))
    .toString()
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ number: index + 1, text: line.replace(/\s#.*/s, '').trim() }))
    .filter(({ text }) => text !== '' && !/^(?:#|;|\/\/|\\)/.test(text));
  const garbled = lines.find(({ text }) => /[\0\uFFFD]/.test(text));
  if (garbled)
    throw new Problem('failed', `line ${garbled.number} is not UTF-8 text; save the file as UTF-8`);
  return lines;
}
