// Gives a prompt or the picker the terminal, even where standard input and output are pipes.

import { openSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';
import { TERMINAL } from '../../process/terminal.js';

/** Opens the controlling terminal. The caller must destroy both streams when it is done. */
export function openTerminal(): { input: ReadStream; output: WriteStream } {
  const input = new ReadStream(openSync(TERMINAL, 'r'));
  const output = new WriteStream(openSync(TERMINAL, 'w'));
  return { input, output };
}
