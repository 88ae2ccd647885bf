import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ReadStream, WriteStream } from 'node:tty';
import type { Prompt } from '../../process/command.js';
import { TERMINAL } from '../../process/terminal.js';
import { printable } from './printable.js';

/** The controlling terminal as streams, whatever our own are. Destroy both when done. */
export function openTerminal(): { input: ReadStream; output: WriteStream } {
  return { input: new ReadStream(openSync(TERMINAL, 'r')), output: new WriteStream(openSync(TERMINAL, 'w')) };
}

/** Asks on the controlling terminal. Ctrl-C does what it does anywhere else, and Ctrl-D gives no answer. */
export async function promptOnTerminal(
  { text, answer }: Prompt,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { input, output } = openTerminal();
  const lines = text.split(/\r?\n/).map(printable);
  const question = lines.pop() ?? '';
  const muted = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({
    input,
    output: answer === 'shown' ? output : muted,
    terminal: true,
    prompt: question,
    signal,
  });
  try {
    output.write(lines.map((line) => `${line}\n`).join('') + (answer === 'shown' ? '' : question));
    if (answer === 'none') return undefined;
    reader.prompt();
    return await new Promise((resolve) => {
      reader.once('line', resolve).once('close', () => resolve(undefined));
      reader.once('SIGINT', () => {
        input.setRawMode(false);
        output.write('\n');
        process.kill(0, 'SIGINT');
      });
    });
  } finally {
    reader.close();
    if (answer !== 'shown' && !signal.aborted) output.write('\n');
    input.destroy();
    output.destroy();
  }
}
