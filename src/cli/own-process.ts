// The quirks of being a Node process.
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, readFileSync } from 'node:fs';
import { once } from '../iter/once.js';
import { Problem } from '../problem.js';

/** Node has decoded the arguments before we see them. Only Linux tells what they were. */
export function assertArgumentsIntact(): void {
  const isSuspect = process.platform === 'linux' && process.argv.some((word) => word.includes('\uFFFD'));
  if (isSuspect && !isUtf8(readFileSync('/proc/self/cmdline'))) {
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

/**
 * For a command that is over in a blink, or mostly waits for its children. V8's optimiser would only take
 * a processor from them, and Node waits for it before it exits. What is loaded later finds no bytecode.
 */
export function skipOptimiser(): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--no-opt');
  // The build saves bytecode at exit, which is valid only under the usual flags.
  process.prependOnceListener('exit', () => setFlagsFromString('--opt'));
}

/** A stage that calls that once the first item is through, and so nearly all code is loaded. */
export async function* skippingOptimiser<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
  const skip = once(skipOptimiser);
  for await (const item of items) {
    yield item;
    skip();
  }
}

/**
 * For reading many repositories. In the first second, V8's optimiser takes more processor time from the
 * threads than it gives back. Call it once they have started: under other flags, no saved bytecode fits.
 */
export function postponeOptimiser(): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--max-optimized-bytecode-size=0');
  setTimeout(() => setFlagsFromString('--max-optimized-bytecode-size=61440'), 1500).unref();
}

export function exit(code: number): never {
  // Node would reset a terminal on these to its modes at the start, under the feet of `less` or `fzf`.
  for (const descriptor of [0, 2]) if (isDevice(descriptor)) closeSync(descriptor);
  process.exit(code);
}
