// Searches several repositories at a time, and gives their results in the order of the input.
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Context } from '../../context/context.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { messageOf } from '../../problem.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { type GrepOptions, grepArguments } from './git-arguments.js';
import { GrepOutputParser, type RawMatch } from './parse.js';
import { runGrep } from './run-git.js';
import { assertValidSearch } from './validate.js';

/** What only our own commands need. */
export interface SearchHooks {
  /** Have git colour the matching part of each line. */
  highlight?: boolean;
}

export interface SearchResult<T> {
  record: T;
  /** The folder that the files of the matches are relative to. */
  folder: string;
  /** Read these before asking for the next result. There may be none. */
  batches: AsyncIterable<RawMatch[]>;
}

/** So many results may wait behind a large repository. Each holds at most 1 MiB of output. */
const MAX_WAITING_RESULTS = 32;

/** An index of this size lists about 10,000 files. */
const SMALL_INDEX_BYTES = 2 ** 20;

function hasSmallIndex({ gitDir }: Repository): boolean {
  const index = statSync(`${gitDir}/index`, { throwIfNoEntry: false });
  return index !== undefined && index.size < SMALL_INDEX_BYTES;
}

/** The commit of the main remote's default branch. A plain bare clone has that as its own HEAD. */
async function defaultBranchCommit(context: Context, repository: Repository): Promise<string | undefined> {
  const reader = (await context.readers).stateOf(repository);
  const heads = await reader.defaultHeads();
  const remote = mainRemote(repository, remotesOf(repository));
  const head = heads.find((each) => each.remote === remote) ?? heads[0];
  if (head) return head.oid;
  return repository.workTree ? undefined : resolveRef(context.git, repository, 'HEAD');
}

export function searchRepositories<T extends RepoRecord>(
  context: Context,
  options: GrepOptions,
  { highlight }: SearchHooks = {},
): Stage<T, SearchResult<T>> {
  const { git, report } = context;
  const searchedGitFolders = new Set<string>();

  function reportFailure(record: T, error: unknown): void {
    context.signal?.throwIfAborted();
    report.fail(`${nameOf(record)}: cannot search it: ${messageOf(error)}`);
  }

  async function* parse(
    record: T,
    output: AsyncIterable<Buffer>,
    commit: string | undefined,
  ): AsyncGenerator<RawMatch[], void> {
    const parser = new GrepOutputParser({ filesOnly: options.filesWithMatches ?? false, commit });
    try {
      for await (const chunk of output) {
        const matches = parser.read(chunk);
        if (matches.length > 0) yield matches;
      }
    } catch (error) {
      reportFailure(record, error);
    }
  }

  async function search(record: T, signal: AbortSignal): Promise<SearchResult<T> | undefined> {
    const repository = await repositoryOf(context, record);
    let commit: string | undefined;
    if (options.defaultBranch) {
      // All worktrees of a repository have the same default branch.
      if (searchedGitFolders.has(repository.commonDir)) return undefined;
      searchedGitFolders.add(repository.commonDir);
      commit = await defaultBranchCommit(context, repository);
      if (!commit) {
        report.warn(
          `${nameOf(record)}: not searched, because no default branch of a remote has been fetched`,
        );
        return undefined;
      }
    } else if (!repository.workTree) {
      commit = await resolveRef(git, repository, 'HEAD');
      if (!commit) return undefined;
    }
    const args = grepArguments(options, { commit, highlight, isSmall: hasSmallIndex(repository) });
    const command = git.readCommand(repository, args);
    const output = await runGrep(context, { ...command, signal });
    return { record, folder: repository.workTree ?? repository.path, batches: parse(record, output, commit) };
  }

  async function searchOrReport(record: T, signal: AbortSignal): Promise<SearchResult<T> | undefined> {
    try {
      return await search(record, signal);
    } catch (error) {
      if (!signal.aborted) reportFailure(record, error);
      return undefined;
    }
  }

  return async function* (records) {
    await assertValidSearch(context, options);
    const limits = {
      limit: availableParallelism() + 2,
      backlog: MAX_WAITING_RESULTS,
      signal: context.signal,
    };
    for await (const result of mapConcurrent(searchOrReport, limits)(records)) {
      if (result) yield result;
    }
  };
}
