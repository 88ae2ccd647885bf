import { isDeepStrictEqual } from 'node:util';
import type { Needs } from '../../context/context.js';
import { LOOKAHEAD, type RunTransfer, type TransferOptions, Transfers } from '../../context/transfers.js';
import { knownDefaultBranches, USUAL_DEFAULTS } from '../../git/default-branch.js';
import type { Git } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs } from '../../git/resolve-ref.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Stage } from '../../iter/pipe.js';
import { schedule } from '../../iter/schedule.js';
import { Semaphore } from '../../iter/semaphore.js';
import { messageOf, Problem } from '../../problem.js';
import { type FoundRecord, withError } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { Probe } from '../../remote/probe/probe.js';
import { listWithGit } from '../../remote/remote-refs.js';
import type { Pulled } from '../../remote/transport.js';

/** A remote whose server has sent us elsewhere. */
export interface Redirect {
  remote: string;
  url: string;
}

export interface UpdateOptions extends TransferOptions {
  action: 'fetch' | 'pull';
  prune?: boolean;
  onRedirect?: (record: FoundRecord, redirect: Redirect) => void;
}

/** It has the fields of `Pulled` only where a pull moved HEAD. */
export interface Update extends Partial<Pulled> {
  result: 'updated' | 'unchanged' | 'skipped' | 'failed';
  note?: string;
  /** The URL that the server redirected to. */
  movedTo?: string;
}

export type UpdatedRecord = FoundRecord & { update: Update };

function whyNotPullable({ kind, branch, config }: Repository): string | undefined {
  if (kind === 'bare') return 'a bare repository';
  if (branch === null) return 'HEAD is detached';
  const hasUpstream = config.get(`branch.${branch}.remote`) && config.get(`branch.${branch}.merge`);
  return hasUpstream ? undefined : `${branch} has no upstream`;
}

/** Those of `git fetch --all`. */
export function fetchedRemotes(repository: Repository): string[] {
  const isSkipped = (remote: string): boolean =>
    ['skipfetchall', 'skipdefaultupdate'].some((key) =>
      repository.config.getBoolean(`remote.${remote}.${key}`),
    );
  return [...remotesOf(repository).keys()].filter((remote) => !isSkipped(remote));
}

/** A better reason for a failed pull, where the branch tracks a default branch that has another name now. */
async function renamedDefault(
  git: Git,
  repository: Repository,
  remote: string,
  contact: RunTransfer,
  error: unknown,
): Promise<Problem | undefined> {
  // The words only decide whether it is worth asking.
  if (!/no such ref was fetched|couldn't find remote ref/.test(messageOf(error))) return undefined;
  const merge = repository.config.get(`branch.${repository.branch}.merge`) ?? '';
  if (![...USUAL_DEFAULTS, ...(await knownDefaultBranches(git, repository, remote))].includes(merge))
    return undefined;
  const { refs, head } = await contact(remote, (_transport, line) =>
    listWithGit(git, repository, remote, line),
  );
  if (!head || refs.has(merge)) return undefined;
  const [old, current] = [merge, head].map((ref) => ref.slice(HEADS.length));
  return new Problem(
    'failed',
    `${old} is gone from ${remote}, whose default branch is now ${current}; "ggman sync" follows a renamed one`,
  );
}

/** Fetches or pulls each repository under the run's rules for transfers, and adds `update`. */
export function update(
  context: Needs<'cwd' | 'signal' | 'backend' | 'network' | 'git' | 'open' | 'surroundings' | 'env' | 'home'>,
  options: UpdateOptions,
): Stage<FoundRecord, UpdatedRecord> {
  const { action, prune, onRedirect } = options;
  const transfers = new Transfers(context, options);
  const probe = new Probe(context);
  const stores = new Map<string, Semaphore>();

  /** One remote after another, so that a dead host neither stops nor is blamed for the others. */
  async function fetch(repository: Repository, contact: RunTransfer): Promise<Update> {
    let hasChanged = false;
    let started = 0;
    const fetches = fetchedRemotes(repository).map(
      (remote) => () =>
        contact(remote, (transport, line) =>
          probe.unlessUpToDate({ repository, remote, line }, { isPull: false, prune }, async () => {
            const before = await listRefs(context.git, repository, 'refs');
            await transport.fetch(repository, { remote, prune, append: started++ > 0 }, line);
            hasChanged ||= !isDeepStrictEqual(before, await listRefs(context.git, repository, 'refs'));
          }),
        ),
    );
    await schedule(fetches, { limit: 1, force: true });
    return { result: hasChanged ? 'updated' : 'unchanged' };
  }

  async function transfer(repository: Repository, contact: RunTransfer): Promise<Update> {
    if (action === 'fetch') return fetch(repository, contact);
    const obstacle = whyNotPullable(repository);
    if (obstacle) return { ...(await fetch(repository, contact)), note: `fetched only: ${obstacle}` };
    const remote = repository.config.get(`branch.${repository.branch}.remote`) ?? '';
    const pulled = await contact(remote, async (transport, line) => {
      // The wait may have been long, and a pull goes by the branch that is checked out now.
      const now = await context.open(repository);
      return probe.unlessUpToDate({ repository: now, remote, line }, { isPull: true, prune }, () =>
        transport.pull(now, { prune }, line),
      );
    }).catch(async (error: unknown) => {
      throw (
        (await renamedDefault(context.git, repository, remote, contact, error).catch(() => undefined)) ??
        error
      );
    });
    return pulled ? { result: 'updated', ...pulled } : { result: 'unchanged' };
  }

  async function updateOne(record: FoundRecord, signal: AbortSignal): Promise<UpdatedRecord> {
    const moved: Pick<Update, 'movedTo'> = {};
    const watching =
      (contact: RunTransfer): RunTransfer =>
      (remote, work) =>
        contact(remote, (transport, line) =>
          work(transport, line).finally(() => {
            if (!line.movedTo) return;
            moved.movedTo ??= line.movedTo;
            onRedirect?.(record, { remote, url: line.movedTo });
          }),
        );
    try {
      const repository = await repositoryOf(context, record);
      if (remotesOf(repository).size === 0)
        return { ...record, update: { result: 'skipped', note: 'no remote' } };
      const contact = watching(await transfers.forRepository(repository, signal));
      // Worktrees fetch into one store, and so take turns.
      const store = getOrCreate(stores, repository.commonDir, () => new Semaphore(1));
      return {
        ...record,
        update: { ...(await store.use(() => transfer(repository, contact))), ...moved },
      };
    } catch (error) {
      return withError<UpdatedRecord>({ ...record, update: { result: 'failed', ...moved } }, action, error);
    }
  }

  return mapConcurrent(updateOne, { limit: LOOKAHEAD, order: 'finish', signal: context.signal });
}
