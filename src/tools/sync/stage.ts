// Sync brings clones up to date, and is safe to run from cron while the user works in them. It never makes a merge
// commit, rebases, stashes, pushes, or deletes a branch or tag.
//
// For each repository, sync-repository.ts takes these steps:
//
// 1. Fetch each remote (fetch.ts).
// 2. Follow a default branch that was renamed (default-branch.ts).
// 3. Find what each local branch follows (upstreams.ts, and fork.ts for `--from`).
// 4. Fast-forward each branch that is only behind (fast-forward.ts). One that is checked out moves by git/checkout.
//
// view.ts prints the results, with the suggestions of advice.ts.
import type { Needs } from '../../context/context.js';
import { LOOKAHEAD, Transfers } from '../../context/transfers.js';
import { gitMissingProblem } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Semaphore } from '../../iter/semaphore.js';
import { messageOf, Problem, problemOf } from '../../problem.js';
import { inOrderOpener } from '../../record/open-in-order.js';
import { nameOf, type RepoRecord, withError, withFields } from '../../record/record.js';
import { Probe } from '../../remote/probe/probe.js';
import { hasNothingToFetch, type Redirect } from '../update/stage.js';
import type { BranchSync, SyncDetails, SyncResult } from './results.js';
import { createRepoContext, type SyncRun } from './sync-context.js';
import { type RepositoryOutcome, syncRepository } from './sync-repository.js';

export type { BranchSync, SyncResult };

export type SyncedRecord = RepoRecord & { sync: SyncResult };

export interface SyncOptions {
  /** For forks: the name of a remote. The clone's default branch follows that remote's default branch. */
  from?: string;
  /** How many transfers run at a time; 0 is no limit but that for each host. Default: 16. */
  jobs?: number;
  /** The limit on each repository's transfers; 0 is none. Default: a transfer fails after a minute of silence. */
  timeoutSeconds?: number;
}

/** What the view of our own commands needs beyond the records. Each is called before its record is passed on. */
export interface SyncHooks {
  onSynced?: (record: RepoRecord, details: SyncDetails) => Promise<void>;
  onSkipped?: (record: RepoRecord, reason: string) => void;
}

type SyncContext = SyncRun['context'] & Needs<'cwd' | 'backend' | 'home'>;

const TOOL = 'gg-sync';
/** How many branches move at a time. Each move may write many files, and run a hook. */
const DEFAULT_MOVES = 16;

function withSync(record: RepoRecord, result: SyncResult): SyncedRecord {
  return withFields(record, { sync: result }) as SyncedRecord;
}

function overallResult({ fetches, branches, errors }: RepositoryOutcome): SyncResult['result'] {
  if (errors.length > 0) return 'failed';
  const hasFetched = fetches.some(({ hasChangedRefs }) => hasChangedRefs);
  const hasMoved = branches.some(({ result }) => result === 'forwarded' || result === 'renamed');
  return hasFetched || hasMoved ? 'updated' : 'unchanged';
}

function redirectsOf(repository: Repository, { fetches }: RepositoryOutcome): Redirect[] {
  return fetches.flatMap(({ remote, movedTo }) => (movedTo ? { repository, remote, url: movedTo } : []));
}

function syncField(outcome: RepositoryOutcome): SyncResult {
  const field: SyncResult = {
    result: overallResult(outcome),
    branches: outcome.branches.map(({ name, result, from, to, commits }) => ({
      name,
      result,
      from,
      to,
      commits,
    })),
  };
  const redirected = outcome.fetches.find(({ movedTo }) => movedTo);
  if (redirected) field.movedTo = redirected.movedTo;
  return field;
}

/** A single error stays as it is, because it may name a host that has failed. */
function combineErrors(errors: readonly unknown[]): unknown {
  return errors.length === 1 ? errors[0] : new Problem('failed', errors.map(messageOf).join('; '));
}

/** Fetches each repository, fast-forwards the branches that are only behind, and adds the field `sync`. */
export function sync(
  context: SyncContext,
  options: SyncOptions = {},
  hooks: SyncHooks = {},
): Stage<RepoRecord, SyncedRecord> {
  const { from } = options;
  const transfers = new Transfers(context, options);
  const probe = new Probe(context);
  const moves = new Semaphore(options.jobs ?? DEFAULT_MOVES);
  const open = inOrderOpener(context);
  /** By the git folder that worktrees share: the name of the record that stands for them all. */
  const syncedNames = new Map<string, string>();
  let isFromKnown = false;

  function skip(record: RepoRecord, reason: string): SyncedRecord {
    hooks.onSkipped?.(record, reason);
    return withSync(record, { result: 'skipped', branches: [] });
  }

  async function syncOpened(
    record: RepoRecord,
    repository: Repository,
    signal: AbortSignal,
  ): Promise<SyncedRecord> {
    if (!context.git.program) throw gitMissingProblem('sync');
    if (from !== undefined && remotesOf(repository).has(from)) isFromKnown = true;
    const repo = await createRepoContext({ context, transfers, probe, moves, signal }, repository);
    const outcome = await syncRepository(repo, from);
    const { branches, errors, forkBranch } = outcome;

    const synced = withSync(record, syncField(outcome));
    const hasRenamed = branches.some(({ result }) => result === 'renamed');
    if (record.branch && hasRenamed) synced.branch = (await context.open(repository)).branch;
    const redirects = redirectsOf(repository, outcome);
    await hooks.onSynced?.(synced, { repository, branches, redirects, forkBranch });
    return errors.length === 0 ? synced : withError(synced, TOOL, combineErrors(errors));
  }

  async function syncRecord(record: RepoRecord, signal: AbortSignal): Promise<SyncedRecord> {
    try {
      const repository = await open(record);
      if (hasNothingToFetch(repository)) return skip(record, 'no remote');
      const syncedName = syncedNames.get(repository.commonDir);
      if (syncedName !== undefined) return skip(record, `synced with ${syncedName}`);
      syncedNames.set(repository.commonDir, nameOf(record));
      return await syncOpened(record, repository, signal);
    } catch (error) {
      if (problemOf(error)?.kind === 'configuration') throw error;
      return withError(withSync(record, { result: 'failed', branches: [] }), TOOL, error);
    }
  }

  return async function* (records) {
    yield* mapConcurrent(syncRecord, { limit: LOOKAHEAD, order: 'finish', signal: context.signal })(records);
    if (from !== undefined && !isFromKnown) {
      context.report.warn(
        `none of these has a remote named "${from}"; --from takes a name that "git remote" lists`,
      );
    }
  };
}
