// gg-log answers "what was done this week?". It passes on the records of the repositories that have recent
// commits, each with those commits.
//
// dates.ts turns --since and --until into seconds, commits.ts lists the commits of one repository, and
// own-commits.ts picks the user's.
import { availableParallelism } from 'node:os';
import type { Context } from '../../context/context.js';
import { gitMissingProblem } from '../../git/git.js';
import { commitDate } from '../../git/status/types.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Stage } from '../../iter/pipe.js';
import { messageOf } from '../../problem.js';
import { nameOf, type RepoRecord, withFields } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { type ListedCommit, listCommits } from './commits.js';
import { type Period, periodOf } from './dates.js';
import { ownCommits } from './own-commits.js';

export interface LogOptions {
  /** A date as git reads it, such as `2 weeks ago` or `2024-05-01`. Default: a week ago. */
  since?: string;
  until?: string;
  /** Only the user's own commits, by each repository's `user.email` and mailmap. */
  mine?: boolean;
  /** Also look at the remote-tracking branches. */
  remotes?: boolean;
}

export interface LogEntry {
  oid: string;
  /** The author date, in ISO 8601 and UTC. */
  date: string;
  /** The author's name, after the mailmap. */
  author: string;
  subject: string;
}

interface RepositoryLog<T> {
  record: T;
  /** The git folder that all worktrees of the repository share. */
  commonDir: string;
  commits: ListedCommit[];
}

/** So many results may wait behind a repository with a long history. */
const MAX_WAITING_RESULTS = 64;

function entryOf({ oid, seconds, name, subject }: ListedCommit): LogEntry {
  return { oid, date: commitDate(seconds), author: name, subject };
}

/** Keeps the repositories with recent commits, and adds `log`. One that cannot be read is reported and left out. */
export function log<T extends RepoRecord>(
  context: Context,
  options: LogOptions = {},
): Stage<T, T & { log: LogEntry[] }> {
  async function readLog(
    record: T,
    period: Period,
    signal: AbortSignal,
  ): Promise<RepositoryLog<T> | undefined> {
    try {
      const repository = await repositoryOf(context, record);
      const all = await listCommits(context, repository, { period, remotes: options.remotes });
      const commits = options.mine ? await ownCommits(context, repository, all) : all;
      return { record, commonDir: repository.commonDir, commits };
    } catch (error) {
      if (!signal.aborted)
        context.report.fail(`${nameOf(record)}: cannot list its commits: ${messageOf(error)}`);
      return undefined;
    }
  }

  return async function* (records) {
    if (!context.git.program) throw gitMissingProblem('listing commits');
    const period = await periodOf(context, options);
    const limits = {
      limit: availableParallelism() + 2,
      backlog: MAX_WAITING_RESULTS,
      signal: context.signal,
    };
    const readLogs = mapConcurrent((record: T, signal) => readLog(record, period, signal), limits);
    // Worktrees share their branches. Each commit goes to the first of them, so that none counts twice.
    const listedByRepository = new Map<string, Set<string>>();

    for await (const result of readLogs(records)) {
      if (!result || result.commits.length === 0) continue;
      const listed = getOrCreate(listedByRepository, result.commonDir, () => new Set<string>());
      const commits = result.commits.filter(({ oid }) => !listed.has(oid));
      if (commits.length === 0) continue;
      for (const { oid } of commits) listed.add(oid);
      yield withFields(result.record, { log: commits.map(entryOf) }) as T & { log: LogEntry[] };
    }
  };
}
