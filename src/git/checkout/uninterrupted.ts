// Runs git commands that must not be left half done. They finish even if we get Ctrl-C or SIGKILL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { Problem } from '../../problem.js';
import type { Command, Environment } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { commandLine, quote } from '../../process/quote.js';
import { type Git, gitErrorMessage, UNTRANSLATED } from '../git.js';
import { unattendedEnvironment } from '../unattended.js';
import { conflictWithOtherGit } from './blocked.js';
import runSteps from './run-steps.sh';

export interface ShellContext {
  git: Git;
  env: Environment;
  processes: Promise<Processes>;
  signal: AbortSignal | undefined;
}

export interface StepResult {
  succeeded: boolean;
  /** What the step has printed, on both its streams. */
  output: string;
}

/** A run that is told to end waits this long for the steps, and then leaves them to finish without it. */
const LONGEST_WAIT_SECONDS = 30;

/** A command as one step of a script, with its folder and its variables. */
export function shellLine({ program, args, cwd, env = {} }: Command): string {
  const assignments = Object.entries(env).map(([name, value]) => `${name}=${quote(value ?? '')} `);
  return `{ cd ${quote(cwd)} && ${assignments.join('')}${commandLine([program, ...args])}; }`;
}

/** Reads the output of run-steps.sh, which was given `count` steps. */
async function readResults(stdout: Readable, count: number): Promise<StepResult[]> {
  const results: StepResult[] = [];
  let lines: string[] = [];
  for await (const line of createInterface({ input: stdout })) {
    if (line === 'ggman-steps-end') break;
    if (line === 'ggman-step-done') {
      results.push({ succeeded: true, output: lines.join('\n') });
      lines = [];
    } else {
      lines.push(line);
    }
  }
  if (results.length < count) results.push({ succeeded: false, output: lines.join('\n') });
  return results;
}

function waitForProcessScript(pid: number | undefined): string {
  const tries = LONGEST_WAIT_SECONDS * 10;
  return `n=0; while [ $n -lt ${tries} ] && kill -0 ${pid}; do sleep 0.1; n=$((n + 1)); done`;
}

/**
 * Runs lines of shell in order, up to the first that fails, and returns a result for each that has run.
 * They have no terminal. `env` is added to their environment.
 */
export async function tryUninterrupted(
  context: ShellContext,
  steps: readonly string[],
  env: Environment = {},
): Promise<StepResult[]> {
  const { reaper } = await context.processes;
  context.signal?.throwIfAborted();
  const shell = spawn('/bin/sh', [], {
    cwd: '/',
    env: { ...context.env, ...UNTRANSLATED, ...unattendedEnvironment(context.env), ...env },
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  await once(shell, 'spawn');
  const cancelWait = reaper.add(waitForProcessScript(shell.pid));
  try {
    // If the shell dies early, its output shows that no step has succeeded.
    shell.stdin.on('error', () => {});
    // The steps go through standard input, because the size of a program's arguments is limited.
    shell.stdin.end(`set -- ${steps.map(quote).join(' ')}\n${runSteps}`);
    return await readResults(shell.stdout, steps.length);
  } finally {
    cancelWait();
    shell.stdout.destroy();
    shell.unref();
  }
}

/** The error for a step that failed: `Blocked` if it ran into another git, or else git's own complaint. */
export function stepError({ output }: StepResult): Problem {
  const result = { code: 1, stdout: '', stderr: output, truncated: false };
  return conflictWithOtherGit(output) ?? new Problem('failed', gitErrorMessage(result));
}

/** Like `tryUninterrupted`, but throws if a step fails. */
export async function runUninterrupted(context: ShellContext, steps: readonly string[]): Promise<void> {
  const results = await tryUninterrupted(context, steps);
  const failed = results.find(({ succeeded }) => !succeeded);
  if (failed) throw stepError(failed);
}
