// This folder runs a program in each repository: it is `gg-exec`, and the work of `ggman exec`.
//
// The stage runs several programs at a time, each with its record's fields as GG_* variables, and adds the exit code
// and the output to the record as `exec`. A program that fails is a result like any other. A record gets `error` only
// if its program could not be run, or failed in a way that its exit code does not show.
import type { Context, Needs } from '../../context/context.js';
import { isFolder } from '../../files/read.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import type { Command, Environment } from '../../process/command.js';
import type { StdioMode } from '../../process/direct.js';
import { type ExecResult, type RepoRecord, withError, withoutFields } from '../../record/record.js';
import { noRepository, pathOf } from '../../record/repository-of.js';
import { redact } from '../../url/login.js';
import { ProgramRunner } from './runner.js';
import { variablesOf } from './variables.js';

export interface ExecOptions {
  /** The program and its arguments. */
  command: readonly string[];
  /** Programs at a time; 0 is no limit. Default: 8. */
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

/** What our own commands need beyond the library's options. */
export interface ExecHooks {
  /** Connects the program to our own streams. Give it with one job only. */
  attach?: StdioMode;
  /** `latin1` is for a caller that passes the output on byte for byte. */
  outputEncoding?: Command['outputEncoding'];
  onStart?: (record: RepoRecord) => unknown;
}

const TOOL = 'gg-exec';
const DEFAULT_JOBS = 8;
/** In input order, this many results for each job may wait for a slow one before them. */
const BACKLOG_PER_JOB = 4;

/** The program that is started, and its arguments. */
export function wordsOf({ command, shell }: ExecOptions): readonly string[] {
  return shell ? ['/bin/sh', '-c', command.join(' ')] : command;
}

export function hasFailed(record: RepoRecord): boolean {
  return record.error !== undefined || record.exec?.code !== 0;
}

/** The folder to run in. Throws if an earlier tool failed on the record, since the folder may not be what it seems. */
export function folderOf(context: Needs<'cwd'>, record: RepoRecord): string {
  if (record.error)
    throw new Problem('failed', `not run, because ${record.error.tool} failed: ${record.error.message}`);
  const path = pathOf(context, record);
  if (!isFolder(path)) throw noRepository(path);
  return path;
}

/** Passes the records on, and warns at the end if the program of an earlier `gg-exec` had failed in some. */
async function* warnOfEarlierFailures<T extends RepoRecord>(
  { report }: Needs<'report'>,
  records: AsyncIterable<T>,
): AsyncGenerator<T, void> {
  let count = 0;
  try {
    for await (const record of records) {
      if (record.exec?.code && !record.error) count++;
      yield record;
    }
  } finally {
    const where = count === 1 ? '1 repository' : `${count} repositories`;
    const advice = 'to leave those out, put "gg-filter --succeeded" between the two';
    if (count > 0) report.warn(`the step before failed in ${where}, and this one runs there too; ${advice}`);
  }
}

/** Runs a program in each repository, and adds `exec`. */
export function exec<T extends RepoRecord>(
  context: Context,
  options: ExecOptions,
  hooks: ExecHooks = {},
): Stage<T> {
  const { jobs = DEFAULT_JOBS, timeoutSeconds } = options;
  const { attach: stdio, outputEncoding } = hooks;
  const runner = new ProgramRunner(context, {
    words: wordsOf(options),
    jobs,
    timeoutSeconds,
    stdio,
    outputEncoding,
  });

  async function runIn(record: T, signal: AbortSignal): Promise<T> {
    const cwd = folderOf(context, record);
    const startFailure = runner.startFailureIn(cwd);
    if (startFailure) {
      const { code, message } = startFailure;
      return withError(
        { ...record, exec: { code, stdout: '', stderr: `${message}\n`, ms: 0 } },
        TOOL,
        message,
      );
    }

    await hooks.onStart?.(record);
    const startedAt = Date.now();
    const { code, stdout, stderr, truncated, error } = await runner.run(
      cwd,
      { ...options.env, ...variablesOf(record) },
      signal,
    );
    const result: ExecResult = {
      code,
      stdout: redact(stdout),
      stderr: redact(stderr),
      ms: Date.now() - startedAt,
    };
    if (truncated) result.truncated = true;
    const finished = { ...record, exec: result };
    return error ? withError(finished, TOOL, error) : finished;
  }

  async function runOrNoteError(input: T, signal: AbortSignal): Promise<T> {
    const record = withoutFields(input, 'exec');
    try {
      return await runIn(record, signal);
    } catch (error) {
      // An earlier tool's error stays, so that a second try does not run what the first refused.
      return record.error ? record : withError(record, TOOL, error);
    }
  }

  const runAll = mapConcurrent(runOrNoteError, {
    limit: jobs,
    order: options.keepOrder ? 'input' : 'finish',
    backlog: options.keepOrder && jobs > 1 ? BACKLOG_PER_JOB * jobs : undefined,
    stopAfter: options.failFast ? hasFailed : undefined,
    signal: context.signal,
  });
  return (records) => runAll(warnOfEarlierFailures(context, records));
}
