// Runs one `git grep`, and gives its output as chunks of bytes.
//
// Most searches print little, and the quickest way to start git keeps its output as text in memory. Where the
// output is too long for that, or is not UTF-8, the search runs once more with its output as a stream.
import type { Needs } from '../../context/context.js';
import { gitErrorMessage } from '../../git/git.js';
import { Problem } from '../../problem.js';
import type { Command } from '../../process/command.js';

const MAX_CAPTURED_BYTES = 2 ** 20;
const MAX_STDERR_LENGTH = 2 ** 16;
/** What Node puts in the place of bytes that are not UTF-8. */
const REPLACEMENT_CHARACTER = '\uFFFD';

/** Exit code 1 means "no match". Git goes on after a file that it cannot read, and only says so. */
function assertSucceeded(code: number, stderr: string): void {
  if (code <= 1 && !/^(?:error|fatal): /m.test(stderr)) return;
  throw new Problem('failed', gitErrorMessage({ code, stderr, stdout: '', truncated: false }));
}

/** Git waits while the reader is busy, so any amount of output takes little memory. */
async function* streamOutput(
  context: Needs<'env' | 'signal'>,
  command: Command,
): AsyncGenerator<Buffer, void> {
  const { execa } = await import('execa');
  const git = execa(command.program, command.args, {
    cwd: command.cwd,
    env: { ...context.env, ...command.env },
    extendEnv: false,
    stdin: 'ignore',
    buffer: false,
    reject: false,
    cancelSignal: context.signal,
  });
  let stderr = '';
  git.stderr.on('data', (chunk: Buffer) => {
    if (stderr.length < MAX_STDERR_LENGTH) stderr += chunk.toString();
  });
  try {
    yield* git.stdout;
    const { exitCode = 128 } = await git;
    assertSucceeded(exitCode, stderr);
  } finally {
    git.kill();
  }
}

/** The matches that git did find come before its failure. */
async function* capturedOutput(stdout: string, code: number, stderr: string): AsyncGenerator<Buffer, void> {
  yield Buffer.from(stdout);
  assertSucceeded(code, stderr);
}

export async function runGrep(
  context: Needs<'env' | 'signal' | 'processes'>,
  command: Command,
): Promise<AsyncIterable<Buffer>> {
  const processes = await context.processes;
  const { stdout, stderr, code, truncated } = await processes.capture({
    ...command,
    maxBytes: MAX_CAPTURED_BYTES,
  });
  if (truncated || stdout.includes(REPLACEMENT_CHARACTER)) return streamOutput(context, command);
  return capturedOutput(stdout, code, stderr);
}
