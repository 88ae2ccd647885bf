// Steps that must not be left half done, whatever ends the run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Problem } from '../../problem.js';
import type { Command, Environment } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { commandLine, quote } from '../../process/quote.js';
import { type Git, gitErrorMessage, UNTRANSLATED } from '../git.js';
import { unattendedEnvironment } from '../unattended.js';

export interface Runner {
  git: Git;
  env: Environment;
  processes: Promise<Processes>;
  signal: AbortSignal | undefined;
}

/** A run that is told to end waits this many tenths of a second for the steps, and then leaves them to finish. */
const LONGEST_WAIT = 300;

export function shellLine({ program, args, cwd, env = {} }: Command): string {
  const assignments = Object.entries(env).map(([name, value]) => `${name}=${quote(value ?? '')} `);
  return `{ cd ${quote(cwd)} && ${assignments.join('')}${commandLine([program, ...args])}; }`;
}

/** Runs a shell script in a session of its own, which no signal to us reaches. */
export async function runUninterrupted({ env, processes, signal }: Runner, steps: string): Promise<void> {
  const { reaper } = await processes;
  signal?.throwIfAborted();
  // The shell keeps git's output to the end, since a write to us would kill git once we are gone.
  const script = `trap '' HUP INT QUIT TERM; said=$({ ${steps}; } 2>&1); code=$?; printf %s "$said"; exit $code`;
  const shell = spawn('/bin/sh', ['-c', script], {
    cwd: '/',
    env: { ...env, ...UNTRANSLATED, ...unattendedEnvironment(env) },
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(shell, 'exit');
  const stopWaiting = reaper.add(
    `n=0; while [ $n -lt ${LONGEST_WAIT} ] && kill -0 ${shell.pid}; do sleep 0.1; n=$((n + 1)); done`,
  );
  const [[code], stderr] = await Promise.all([ended, shell.stdout && text(shell.stdout)]).finally(
    stopWaiting,
  );
  if (code !== 0)
    throw new Problem('failed', gitErrorMessage({ code, stderr, stdout: '', truncated: false }));
}
