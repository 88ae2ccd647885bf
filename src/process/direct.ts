// Starting a program from Node itself, for when a launcher will not do.
import { closeSync, openSync } from 'node:fs';
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Options } from 'execa';
import { Problem } from '../problem.js';
import { Capture, processResultOf, shellCode } from './capture.js';
import {
  type Command,
  type Environment,
  LATE_OUTPUT_MS,
  type ProcessResult,
  type Running,
} from './command.js';
import { TERMINAL } from './terminal.js';

export interface StdioMode {
  /** `terminal` is the controlling terminal, whatever our own standard input is. */
  input: 'none' | 'inherit' | 'terminal';
  /** `result` captures standard output, and leaves standard error to be ours. */
  output: 'capture' | 'result' | 'inherit';
}

const OUTPUTS = {
  capture: ['pipe', 'pipe'],
  result: ['pipe', 'inherit'],
  inherit: ['inherit', 'inherit'],
} as const;

/** Starts one process with execa. With no input it gets a session of its own, and so cannot prompt. */
export async function startDirect(command: Command, env: Environment, stdio: StdioMode): Promise<Running> {
  const { execa } = await import('execa');
  const terminal = stdio.input === 'terminal' ? openSync(TERMINAL, 'r+') : undefined;
  const given = typeof command.input === 'string' ? Buffer.from(command.input) : command.input;
  const stdin = given ?? terminal ?? (stdio.input === 'none' ? 'ignore' : 'inherit');
  const subprocess = execa(command.program, command.args, {
    cwd: command.cwd,
    env: { ...env, ...command.env, PWD: command.cwd },
    extendEnv: false,
    stdio: [stdin, ...OUTPUTS[stdio.output]],
    detached: stdio.input === 'none',
    buffer: false,
    reject: false,
    // execa would end the child alone; `Processes` ends the whole tree.
    cleanup: false,
  } as Options);
  if (terminal !== undefined) closeSync(terminal);

  const stdout = new Capture(command.maxBytes);
  const stderr = new Capture(command.maxBytes, command.onStderr);
  subprocess.stdout?.on('data', (chunk: Buffer) => stdout.add(chunk));
  subprocess.stderr?.on('data', (chunk: Buffer) => stderr.add(chunk));
  const streams = [subprocess.stdout, subprocess.stderr].flatMap((stream) => stream ?? []);

  async function outcome(): Promise<ProcessResult> {
    if (subprocess.pid === undefined) {
      const { originalMessage } = await subprocess;
      throw new Problem('failed', `could not start ${command.program}: ${originalMessage}`);
    }
    // Awaiting the subprocess would also wait for every background process that holds its output.
    const code = await new Promise<number>((resolve) => {
      subprocess.once('exit', (exitCode, signal) => resolve(shellCode(exitCode, signal)));
    });
    const ended = Promise.allSettled(streams.map((stream) => finished(stream, { writable: false })));
    await Promise.race([ended, sleep(LATE_OUTPUT_MS, undefined, { ref: false })]);
    // After a long turn of the event loop, the timer comes before what has long been in the pipes.
    for (let turn = 0; turn < 2; turn++) await nextTurn();
    for (const stream of streams) stream.destroy();
    return processResultOf(command, code, stdout, stderr);
  }

  return { pid: subprocess.pid, outcome: outcome() };
}
