// The stage behind `ggman fetch`, `ggman pull` and `ggman status --fetch`.
//
// It runs the user's own `git fetch` or `git pull`, with their settings and hooks, in many repositories at once.
// Over https, the probe (remote/probe) first asks the server for its refs, and git is started only if something
// differs. The worktrees of one repository share their refs, so they take turns, and no remote is fetched for them
// twice. A pull still runs in each worktree, because each has a branch of its own.
import { isDeepStrictEqual } from 'node:util';
import type { Needs } from '../../context/context.js';
import { LOOKAHEAD, type RunTransfer, type TransferOptions, Transfers } from '../../context/transfers.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs } from '../../git/resolve-ref.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Stage } from '../../iter/pipe.js';
import { schedule } from '../../iter/schedule.js';
import { Semaphore } from '../../iter/semaphore.js';
import { inOrderOpener } from '../../record/open-in-order.js';
import { type FoundRecord, nameOf, withError } from '../../record/record.js';
import { Probe } from '../../remote/probe/probe.js';
import type { Pulled } from '../../remote/transport.js';
import { explainRenamedDefault } from './renamed-default.js';

export interface UpdateOptions extends TransferOptions {
  action: 'fetch' | 'pull';
  /** Remove the remote-tracking refs that the remote no longer has. */
  prune?: boolean;
}

/** A remote whose server has redirected to a new URL. */
export interface Redirect {
  repository: Repository;
  remote: string;
  url: string;
}

/** What the view needs beyond the records. */
export interface UpdateHooks {
  onRedirect?: (record: FoundRecord, redirect: Redirect) => void;
}

/** The `update` field of a record. It has the fields of `Pulled` only if a pull has moved HEAD. */
export interface Update extends Partial<Pulled> {
  result: 'updated' | 'unchanged' | 'skipped' | 'failed';
  /** Why the repository was skipped, or only fetched. */
  note?: string;
  /** The URL that the server redirected to. */
  movedTo?: string;
}

export type UpdatedRecord = FoundRecord & { update: Update };

type UpdateContext = Needs<
  'cwd' | 'signal' | 'backend' | 'network' | 'git' | 'open' | 'surroundings' | 'env' | 'home'
>;

/** What the worktrees of one repository share during a run. */
interface SharedByWorktrees {
  /** The name of the first of their records. */
  firstName: string;
  turns: Semaphore;
  fetchedRemotes: Set<string>;
}

/** One worktree whose turn has come. */
interface Turn {
  repository: Repository;
  shared: SharedByWorktrees;
  runTransfer: RunTransfer;
}

/** The remotes that `git fetch --all` takes. */
export function remotesToFetch(repository: Repository): string[] {
  const { config } = repository;
  return [...remotesOf(repository).keys()].filter(
    (remote) =>
      !config.getBoolean(`remote.${remote}.skipfetchall`) &&
      !config.getBoolean(`remote.${remote}.skipdefaultupdate`),
  );
}

/** The URLs and paths that stand in `branch.<name>.remote` in place of a remote's name, each with its branches. */
export function followedUrls(repository: Repository): Map<string, string[]> {
  const remotes = remotesOf(repository);
  const urls = new Map<string, string[]>();
  for (const { subsection: branch, value } of repository.config.named('branch', 'remote')) {
    const isUrl = value && /[:/]/.test(value) && !remotes.has(value);
    if (isUrl) getOrCreate(urls, value, () => []).push(branch);
  }
  return urls;
}

export function hasNothingToFetch(repository: Repository): boolean {
  return remotesOf(repository).size === 0 && followedUrls(repository).size === 0;
}

function whyNotPullable({ kind, branch, config }: Repository): string | undefined {
  if (kind === 'bare') return 'a bare repository';
  if (branch === null) return 'HEAD is detached';
  const hasUpstream = config.get(`branch.${branch}.remote`) && config.get(`branch.${branch}.merge`);
  return hasUpstream ? undefined : `${branch} has no upstream`;
}

/** Wraps `runTransfer` so that it reports each redirect, also that of a transfer that then fails. */
function reportingRedirects(
  runTransfer: RunTransfer,
  report: (remote: string, url: string) => void,
): RunTransfer {
  return (remote, transfer) =>
    runTransfer(remote, async (transport, attempt) => {
      try {
        return await transfer(transport, attempt);
      } finally {
        if (attempt.movedTo) report(remote, attempt.movedTo);
      }
    });
}

/** Fetches or pulls each repository, and adds the field `update`. */
export function update(
  context: UpdateContext,
  options: UpdateOptions,
  hooks: UpdateHooks = {},
): Stage<FoundRecord, UpdatedRecord> {
  const { action, prune } = options;
  const transfers = new Transfers(context, options);
  const probe = new Probe(context);
  const open = inOrderOpener(context);
  const sharedByCommonDir = new Map<string, SharedByWorktrees>();

  async function fetch({ repository, shared, runTransfer }: Turn): Promise<Update> {
    if (remotesOf(repository).size === 0) return { result: 'skipped', note: 'no remote' };
    const allRemotes = remotesToFetch(repository);
    const remotes = allRemotes.filter((remote) => !shared.fetchedRemotes.has(remote));
    if (allRemotes.length > 0 && remotes.length === 0) {
      return { result: 'skipped', note: `fetched with ${shared.firstName}` };
    }

    let hasChangedRefs = false;
    let hasWrittenFetchHead = false;
    async function fetchRemote(remote: string): Promise<void> {
      shared.fetchedRemotes.add(remote);
      await runTransfer(remote, (transport, attempt) =>
        probe.unlessUpToDate({ repository, remote, attempt }, { isPull: false, prune }, async () => {
          const refsBefore = await listRefs(context.git, repository, 'refs');
          // As after `git fetch --all`, FETCH_HEAD has the refs of every remote.
          const append = hasWrittenFetchHead;
          hasWrittenFetchHead = true;
          await transport.fetch(repository, { remote, prune, append }, attempt);
          const refsAfter = await listRefs(context.git, repository, 'refs');
          if (!isDeepStrictEqual(refsBefore, refsAfter)) hasChangedRefs = true;
        }),
      );
    }
    // Each remote has a transfer of its own, so that a dead host neither stops the others nor gets them blamed.
    const jobs = remotes.map((remote) => () => fetchRemote(remote));
    await schedule(jobs, { limit: 1, force: true });
    return { result: hasChangedRefs ? 'updated' : 'unchanged' };
  }

  async function pull({ repository, shared, runTransfer }: Turn): Promise<Update> {
    const remote = repository.config.get(`branch.${repository.branch}.remote`) ?? '';
    try {
      const pulled = await runTransfer(remote, async (transport, attempt) => {
        // The wait for this transfer may have been long, and a pull goes by the branch that is checked out now.
        const current = await context.open(repository);
        return probe.unlessUpToDate({ repository: current, remote, attempt }, { isPull: true, prune }, () =>
          transport.pull(current, { prune }, attempt),
        );
      });
      shared.fetchedRemotes.add(remote);
      return pulled ? { result: 'updated', ...pulled } : { result: 'unchanged' };
    } catch (error) {
      const explaining = explainRenamedDefault(context.git, repository, runTransfer, error);
      throw (await explaining.catch(() => undefined)) ?? error;
    }
  }

  async function fetchOrPull(turn: Turn): Promise<Update> {
    if (action === 'fetch') return fetch(turn);
    const reason = whyNotPullable(turn.repository);
    if (reason === undefined) return pull(turn);
    const fetched = await fetch(turn);
    if (fetched.result === 'skipped') return { result: 'skipped', note: `${reason}; ${fetched.note}` };
    return { ...fetched, note: `fetched only: ${reason}` };
  }

  async function updateRepository(
    record: FoundRecord,
    signal: AbortSignal,
    onRedirect: (redirect: Redirect) => void,
  ): Promise<Update> {
    const repository = await open(record);
    if (hasNothingToFetch(repository)) return { result: 'skipped', note: 'no remote' };
    const shared = getOrCreate(sharedByCommonDir, repository.commonDir, () => ({
      firstName: nameOf(record),
      turns: new Semaphore(1),
      fetchedRemotes: new Set<string>(),
    }));
    return shared.turns.use(async () => {
      const runTransfer = reportingRedirects(
        await transfers.forRepository(repository, signal),
        (remote, url) => onRedirect({ repository, remote, url }),
      );
      return fetchOrPull({ repository, shared, runTransfer });
    });
  }

  async function updateRecord(record: FoundRecord, signal: AbortSignal): Promise<UpdatedRecord> {
    const moved: Pick<Update, 'movedTo'> = {};
    function onRedirect(redirect: Redirect): void {
      moved.movedTo ??= redirect.url;
      // The view suggests `git remote set-url`, which is of no use to a branch that follows a URL.
      if (remotesOf(redirect.repository).has(redirect.remote)) hooks.onRedirect?.(record, redirect);
    }
    try {
      const result = await updateRepository(record, signal, onRedirect);
      return { ...record, update: { ...result, ...moved } };
    } catch (error) {
      return withError<UpdatedRecord>({ ...record, update: { result: 'failed', ...moved } }, action, error);
    }
  }

  return mapConcurrent(updateRecord, { limit: LOOKAHEAD, order: 'finish', signal: context.signal });
}
