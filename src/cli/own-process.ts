// The quirks of being a Node process.
import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, fstatSync, readFileSync } from 'node:fs';
import { once } from '../iter/once.js';
import { Problem } from '../problem.js';

const COMMAND_LINE = '/proc/self/cmdline';

/** Every program that we start goes through `sh`, named pipes and process groups. */
export function assertUnix(): void {
  if (process.platform === 'win32')
    throw new Problem('failed', 'native Windows is not supported; install and run ggman inside WSL');
}

/** Node has decoded the arguments before we see them. Only Linux tells what they were. */
export function assertArgumentsIntact(): void {
  const isSuspect = process.argv.some((word) => word.includes('\uFFFD')) && existsSync(COMMAND_LINE);
  if (isSuspect && !isUtf8(readFileSync(COMMAND_LINE))) {
    throw new Problem(
      'arguments',
      'an argument is not UTF-8, and would be changed on its way; put the command in a script',
    );
  }
}

/** Node closes a file on standard input when we stop reading it early. */
function isDevice(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}

export function hasTerminalInput(): boolean {
  return isDevice(0) && process.getBuiltinModule('node:tty').isatty(0);
}

/** Short runs lose by V8's optimiser, and long ones gain. */
const OPTIMISER_PAUSE_MS = 2000;

/**
 * At first the optimiser takes more processor time than it gives back, and Node waits for it before it exits.
 * Call this once all code is loaded and all threads have started: under other flags, no saved bytecode fits.
 */
export const postponeOptimiser: () => void = once(() => {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  const resume = (): void => setFlagsFromString('--opt');
  setFlagsFromString('--no-opt');
  setTimeout(resume, OPTIMISER_PAUSE_MS).unref();
  // The build saves bytecode at exit.
  process.prependOnceListener('exit', resume);
});

/** A stage that calls that once the first item is through. */
export async function* postponeOptimiserAfterFirst<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
  for await (const item of items) {
    yield item;
    postponeOptimiser();
  }
}

export function exit(code: number): never {
  // Node would reset a terminal on these to its modes at the start, under the feet of `less` or `fzf`.
  for (const descriptor of [0, 2]) if (isDevice(descriptor)) closeSync(descriptor);
  process.exit(code);
}
