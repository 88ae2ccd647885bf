import { openSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';
import { TERMINAL } from '../../process/terminal.js';

/** The controlling terminal as streams, whatever our own are. Destroy both when done. */
export function openTerminal(): { input: ReadStream; output: WriteStream } {
  return { input: new ReadStream(openSync(TERMINAL, 'r')), output: new WriteStream(openSync(TERMINAL, 'w')) };
}
