import type { Needs } from '../../context/context.js';
import { LOOKAHEAD, type TransferOptions, Transfers } from '../../context/transfers.js';
import { gitMissingProblem } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Semaphore } from '../../iter/semaphore.js';
import { messageOf, Problem, problemOf } from '../../problem.js';
import { type RepoRecord, withError, withFields } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { Probe } from '../../remote/probe/probe.js';
import type { Redirect, Update } from '../update/stage.js';
import type { BranchResult, BranchSync } from './outcome.js';
import { syncRepository } from './repository.js';
import { type SyncRun, visitOf } from './sync-context.js';

export interface Sync {
  result: Update['result'];
  /** Those that moved, or could not. */
  branches: BranchSync[];
  movedTo?: string;
}

export type SyncedRecord = RepoRecord & { sync: Sync };

/** What a view tells beyond the record. */
export interface Account {
  repository: Repository;
  outcomes: BranchResult[];
  moved: Redirect[];
}

export interface SyncOptions extends TransferOptions {
  /** The branch with the name of this remote's default branch follows that one. */
  from?: string;
  /** Awaited before the record is given. */
  onSynced?: (record: RepoRecord, account: Account) => Promise<void>;
}

type SyncContext = SyncRun['context'] & Needs<'cwd' | 'backend' | 'network' | 'report' | 'home'>;

const TOOL = 'gg-sync';
/** Each may write many files, and run a hook. */
const DEFAULT_CHECKOUTS = 16;

/** Fetches each repository and fast-forwards its branches, and adds `sync`. */
export function sync(context: SyncContext, options: SyncOptions = {}): Stage<RepoRecord, SyncedRecord> {
  const { from, onSynced } = options;
  const transfers = new Transfers(context, options);
  const probe = new Probe(context);
  const checkouts = new Semaphore(options.jobs ?? DEFAULT_CHECKOUTS);
  const stores = new Set<string>();
  let isFromKnown = false;
  const withSync = (record: RepoRecord, result: Sync): SyncedRecord =>
    withFields(record, { sync: result }) as SyncedRecord;

  async function syncOne(record: RepoRecord, signal: AbortSignal): Promise<SyncedRecord> {
    try {
      const repository = await repositoryOf(context, record);
      const remotes = remotesOf(repository);
      // The first worktree of a repository stands for all.
      if (remotes.size === 0 || stores.size === stores.add(repository.commonDir).size)
        return withSync(record, { result: 'skipped', branches: [] });
      if (!context.git.program) throw gitMissingProblem('sync');
      isFromKnown ||= remotes.has(from ?? '');

      const { fetches, outcomes, errors } = await syncRepository(
        await visitOf({ context, transfers, probe, signal }, repository),
        from,
        checkouts,
      );
      const moved = fetches.flatMap(({ remote, movedTo }) => (movedTo ? { remote, url: movedTo } : []));
      const hasChanged =
        fetches.some((each) => each.hasChanged) ||
        outcomes.some(({ result }) => result === 'forwarded' || result === 'renamed');
      const synced = withSync(record, {
        result: errors.length > 0 ? 'failed' : hasChanged ? 'updated' : 'unchanged',
        branches: outcomes.map(({ name, result, from, to, commits }) => ({
          name,
          result,
          from,
          to,
          commits,
        })),
        ...(moved[0] && { movedTo: moved[0].url }),
      });
      if (record.branch && outcomes.some(({ result }) => result === 'renamed'))
        synced.branch = (await context.open(repository)).branch;
      await onSynced?.(synced, { repository, outcomes, moved });
      if (errors.length === 0) return synced;
      return withError(
        synced,
        TOOL,
        errors.length === 1 ? errors[0] : new Problem('failed', errors.map(messageOf).join('; ')),
      );
    } catch (error) {
      if (problemOf(error)?.kind === 'configuration') throw error;
      return withError(withSync(record, { result: 'failed', branches: [] }), TOOL, error);
    }
  }

  return async function* (records) {
    yield* mapConcurrent(syncOne, { limit: LOOKAHEAD, order: 'finish', signal: context.signal })(records);
    if (from !== undefined && !isFromKnown)
      context.report.warn(
        `none of these has a remote named "${from}"; --from takes a name that "git remote" lists`,
      );
  };
}
