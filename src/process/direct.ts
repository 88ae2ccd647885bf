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
  /** `result` captures standard output alone. */
  output: 'capture' | 'result' | 'inherit';
}

const OUTPUTS = {
  capture: ['pipe', 'pipe'],
  result: ['pipe', 'inherit'],
  inherit: ['inherit', 'inherit'],
} as const;

/** Starts one process with execa. With no input it gets a session of its own, and so cannot prompt. */
export async function startDirect(command: Command, env: Environment, wiring: StdioMode): Promise<Running> {
  const { execa } = await import('execa');
  const terminal = wiring.input === 'terminal' ? openSync(TERMINAL, 'r+') : undefined;
  const input = command.input === undefined ? undefined : Buffer.from(command.input);
  const subprocess = execa(command.program, command.args, {
    cwd: command.cwd,
    env: { ...env, ...command.env, PWD: command.cwd },
    extendEnv: false,
    stdio: [input ?? terminal ?? (wiring.input === 'none' ? 'ignore' : 'inherit'), ...OUTPUTS[wiring.output]],
    detached: wiring.input === 'none',
    buffer: false,
    reject: false,
    // execa would end the child alone; `Processes` ends the whole tree.
    cleanup: false,
  } as Options);
  if (terminal !== undefined) closeSync(terminal);

  const captures = [new Capture(command.maxBytes), new Capture(command.maxBytes, command.onStderr)] as const;
  const streams = [subprocess.stdout, subprocess.stderr].flatMap((stream, index) =>
    stream ? [stream.on('data', (chunk: Buffer) => captures[index]?.add(chunk))] : [],
  );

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
    return processResultOf(code, ...captures);
  }

  return { pid: subprocess.pid, outcome: outcome() };
}
