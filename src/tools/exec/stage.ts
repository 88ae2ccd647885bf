import type { Context, Needs } from '../../context/context.js';
import { expandPath } from '../../files/paths.js';
import { isFolder, pathExists } from '../../files/read.js';
import { unattendedEnvironment } from '../../git/unattended.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { type Command, type Environment, NOT_EXECUTABLE, NOT_FOUND } from '../../process/command.js';
import type { StdioMode } from '../../process/direct.js';
import { which } from '../../process/which.js';
import { type RepoRecord, withError, withoutFields } from '../../record/record.js';
import { noRepository, pathOf } from '../../record/repository-of.js';
import { parseGitCall } from '../../remote/git-command.js';
import { redact } from '../../url/login.js';
import type { Executed } from './remote-git.js';
import { variablesOf } from './variables.js';

export interface ExecOptions {
  /** The program and its arguments. */
  command: readonly string[];
  /** At a time; 0 is no limit. Default: 8. */
  jobs?: number;
  /** Start no more after a failure. */
  failFast?: boolean;
  timeoutSeconds?: number;
  /** Join the command's words, and have `sh` read them. */
  shell?: boolean;
  /** Results in input order instead of as they finish. */
  keepOrder?: boolean;
  /** More variables for the program. */
  env?: Environment;
}

/** What a command on a terminal needs beyond that. */
export interface ExecHooks {
  /** Connects the program to our own streams. Give it with one job only. */
  attach?: StdioMode;
  onStart?: (record: RepoRecord) => unknown;
}

const TOOL = 'gg-exec';
const DEFAULT_JOBS = 8;

export function wordsOf({ command, shell }: ExecOptions): readonly string[] {
  return shell ? ['/bin/sh', '-c', command.join(' ')] : command;
}

export function hasFailed({ error, exec: result }: RepoRecord): boolean {
  return error !== undefined || result?.code !== 0;
}

/** The folder to run in. Where an earlier tool failed, the folder may not be what it seems. */
export function folderOf(context: Needs<'cwd'>, record: RepoRecord): string {
  if (record.error)
    throw new Problem('failed', `not run, because ${record.error.tool} failed: ${record.error.message}`);
  const path = pathOf(context, record);
  if (!isFolder(path)) throw noRepository(path);
  return path;
}

/** Runs a program in each repository, and adds `exec`. */
export function exec<T extends RepoRecord>(
  context: Context,
  options: ExecOptions,
  hooks: ExecHooks = {},
): Stage<T> {
  const { jobs = DEFAULT_JOBS, timeoutSeconds } = options;
  const [program = '', ...args] = wordsOf(options);
  const unattended = hooks.attach ? {} : unattendedEnvironment(context.env);
  const gitCall = parseGitCall(wordsOf(options));
  const isOnPath = !program.includes('/') && which(program, context.env, '/') !== undefined;

  function whyNotStartable(cwd: string): [code: number, message: string] | undefined {
    if (isOnPath || which(program, context.env, cwd)) return undefined;
    if (program.includes('/') && pathExists(expandPath(program, { cwd, home: context.home }))) {
      return [NOT_EXECUTABLE, `${program} is not executable; check its permissions`];
    }
    const advice = /\s/.test(program)
      ? 'leave out the quotes, or have a shell read it (--shell, sh -c)'
      : 'check its name and PATH';
    return [NOT_FOUND, `no program "${program}" was found; ${advice}`];
  }

  async function start(command: Command & { signal: AbortSignal }): Promise<Executed> {
    const remote =
      gitCall &&
      (await import('./remote-git.js')).runRemoteGit(context, gitCall, command, {
        wiring: hooks.attach,
        timeoutSeconds,
      });
    const executed = await remote;
    if (executed) return executed;
    const processes = await context.processes;
    if (hooks.attach) return processes.attach(command, hooks.attach);
    return processes.capture({ ...command, env: { ...unattended, ...command.env } });
  }

  async function run(input: T, signal: AbortSignal): Promise<T> {
    const record = withoutFields(input, 'exec');
    try {
      const cwd = folderOf(context, record);
      const [code, message] = whyNotStartable(cwd) ?? [];
      if (code)
        return withError(
          { ...record, exec: { code, stdout: '', stderr: `${message}\n`, ms: 0 } },
          TOOL,
          message,
        );

      await hooks.onStart?.(record);
      const startedAt = Date.now();
      const timeoutMs = timeoutSeconds && Math.ceil(timeoutSeconds * 1000);
      const outcome = await start({
        program,
        args,
        cwd,
        env: { ...options.env, ...variablesOf(record) },
        timeoutMs,
        signal,
      });
      const output = { stdout: redact(outcome.stdout), stderr: redact(outcome.stderr) };
      const truncated = outcome.truncated && ({ truncated: true } as const);
      const result = {
        ...record,
        exec: { code: outcome.code, ...output, ms: Date.now() - startedAt, ...truncated },
      };
      return outcome.error ? withError(result, TOOL, outcome.error) : result;
    } catch (error) {
      // An earlier tool's error stays, so that a second try does not run what the first refused.
      return record.error ? record : withError(record, TOOL, error);
    }
  }

  async function* warningOfFailed(records: AsyncIterable<T>): AsyncGenerator<T, void> {
    let count = 0;
    try {
      for await (const record of records) {
        if (record.exec?.code && !record.error) count++;
        yield record;
      }
    } finally {
      const where = count === 1 ? '1 repository' : `${count} repositories`;
      const advice = 'to leave those out, put "gg-filter --succeeded" between the two';
      if (count > 0)
        context.report.warn(`the step before failed in ${where}, and this one runs there too; ${advice}`);
    }
  }

  const running = mapConcurrent(run, {
    limit: jobs,
    order: options.keepOrder ? 'input' : 'finish',
    backlog: options.keepOrder && jobs > 1 ? 4 * jobs : undefined,
    stopAfter: options.failFast ? hasFailed : undefined,
    signal: context.signal,
  });
  return (records) => running(warningOfFailed(records));
}
