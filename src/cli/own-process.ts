// Deals with the Node process that we run in: its platform, its arguments, V8's optimiser, and its exit.

import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, fstatSync, readFileSync } from 'node:fs';
import { once } from '../iter/once.js';
import { Problem } from '../problem.js';

const STDIN = 0;
const STDERR = 2;
/** On Linux, this file has the arguments as the bytes that they were given in. */
const RAW_ARGUMENTS = '/proc/self/cmdline';
const REPLACEMENT_CHARACTER = '\uFFFD';
/** A run that takes longer than this gains more from the optimiser than it loses. */
const OPTIMISER_PAUSE_MS = 2000;

/** We start every program through `sh`, named pipes and process groups, which Windows lacks. */
export function assertUnix(): void {
  if (process.platform === 'win32') {
    throw new Problem('failed', 'native Windows is not supported; install and run ggman inside WSL');
  }
}

/** The words after the command's name. */
export function typedArguments(): string[] {
  return process.argv.slice(2);
}

/** Node replaces bytes that are not UTF-8 in the arguments, so a program that we start would get other names. */
export function assertArgumentsIntact(): void {
  const mayBeChanged = process.argv.some((word) => word.includes(REPLACEMENT_CHARACTER));
  if (mayBeChanged && existsSync(RAW_ARGUMENTS) && !isUtf8(readFileSync(RAW_ARGUMENTS))) {
    throw new Problem(
      'arguments',
      'an argument is not UTF-8, and would be changed on its way; put the command in a script',
    );
  }
}

/** True for a terminal, and for `/dev/null`. It answers without loading Node's tty module. */
function isDevice(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice();
  } catch {
    // Node closes a file on standard input when we stop reading it early.
    return false;
  }
}

export function hasTerminalInput(): boolean {
  return isDevice(STDIN) && process.getBuiltinModule('node:tty').isatty(STDIN);
}

/**
 * Turns V8's optimising compiler off for the next two seconds.
 *
 * The optimiser recompiles hot functions on other threads. Most of our runs end before that pays off, and
 * meanwhile it takes processor time from git and from our helper threads. Node also waits for it before
 * it exits. Without this pause, a status of 210 real clones takes 1.2 times as long.
 *
 * Call this only when all bundles are loaded and all threads have started. V8 rejects the saved bytecode
 * (see `load-bundle.ts`) while its flags differ from those under which that was saved.
 */
export const postponeOptimiser: () => void = once(() => {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  const resume = (): void => setFlagsFromString('--opt');
  setFlagsFromString('--no-opt');
  setTimeout(resume, OPTIMISER_PAUSE_MS).unref();
  // The build saves the bytecode at exit, which must happen under the usual flags.
  process.prependOnceListener('exit', resume);
});

/** A stage that pauses the optimiser once the first item has passed, since all bundles are loaded by then. */
export async function* postponeOptimiserAfterFirst<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
  for await (const item of items) {
    yield item;
    postponeOptimiser();
  }
}

export function exit(code: number): never {
  // At exit, Node resets a terminal on these descriptors to the modes that it had at the start. That would
  // disturb `less` or `fzf`, which may still be running later in the pipeline.
  for (const descriptor of [STDIN, STDERR]) {
    if (isDevice(descriptor)) closeSync(descriptor);
  }
  process.exit(code);
}
