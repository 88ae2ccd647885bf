import { isDeepStrictEqual } from 'node:util';
import type { Needs } from '../context/context.js';
import { type FoundRecord, failed } from '../fleet/record.js';
import { repositoryOf } from '../fleet/repository-of.js';
import { connectedUrls, LOOKAHEAD } from '../fleet/transfers.js';
import { DEFAULT_TRANSFERS, TransferGate } from '../git/remote/gate.js';
import { type TransferMode, TransferProblem } from '../git/remote/transport.js';
import { type Repository, remotesOf } from '../git/repository.js';
import { mapConcurrent } from '../iter/concurrent.js';
import type { Stage } from '../iter/pipe.js';

export interface UpdateOptions {
  action: 'fetch' | 'pull';
  /** At a time; 0 is no limit but that for each host. */
  jobs?: number;
  /** If given, those that need a prompt are tried again at the end, one at a time, each after this call. */
  beforePrompt?: (record: FoundRecord) => unknown;
}

export interface Update {
  result: 'updated' | 'unchanged' | 'skipped' | 'failed';
  note?: string;
  needsPrompt?: boolean;
}

export type UpdatedRecord = FoundRecord & { update: Update };

function whyNotPullable({ kind, branch, config }: Repository): string | undefined {
  if (kind === 'bare') return 'a bare repository';
  if (branch === null) return 'HEAD is detached';
  const hasUpstream = config.get(`branch.${branch}.remote`) && config.get(`branch.${branch}.merge`);
  return hasUpstream ? undefined : `${branch} has no upstream`;
}

/** Fetches or pulls each repository under the run's rules for transfers, and adds `update`. */
export function update(
  context: Needs<'cwd' | 'signal' | 'backend' | 'open' | 'surroundings'>,
  options: UpdateOptions,
): Stage<FoundRecord, UpdatedRecord> {
  const { action, beforePrompt } = options;
  const gate = new TransferGate(options.jobs ?? DEFAULT_TRANSFERS);

  async function transfer(repository: Repository, mode: TransferMode): Promise<Update> {
    const { source, transport } = await context.backend;
    const obstacle = action === 'pull' ? whyNotPullable(repository) : undefined;
    const pulls = action === 'pull' && !obstacle;
    const snapshot = async (): Promise<unknown> =>
      pulls ? source.head(repository) : source.refs(repository);
    const before = await snapshot();
    await (pulls ? transport.pull(repository, mode) : transport.fetch(repository, mode));
    const result = isDeepStrictEqual(before, await snapshot()) ? 'unchanged' : 'updated';
    return obstacle ? { result, note: `fetched only: ${obstacle}` } : { result };
  }

  async function updateOne(record: FoundRecord, mode: TransferMode): Promise<UpdatedRecord> {
    try {
      const repository = await repositoryOf(context, record);
      const urls = connectedUrls(context, remotesOf(repository).values(), repository.config);
      if (urls.length === 0) return { ...record, update: { result: 'skipped', note: 'no remote' } };
      const claim = { urls, store: repository.commonDir, signal: mode.signal };
      return { ...record, update: await gate.pass(claim, () => transfer(repository, mode)) };
    } catch (error) {
      const needsPrompt = error instanceof TransferProblem && error.reason === 'prompt';
      return failed({ ...record, update: { result: 'failed', needsPrompt } } as UpdatedRecord, action, error);
    }
  }

  const inParallel = mapConcurrent(
    async (record: FoundRecord, signal) => ({
      record,
      result: await updateOne(record, { attached: false, signal }),
    }),
    { limit: LOOKAHEAD, order: 'finish', signal: context.signal },
  );

  return async function* (records) {
    const waitingForPrompt: FoundRecord[] = [];
    for await (const { record, result } of inParallel(records)) {
      if (beforePrompt && result.update.needsPrompt) waitingForPrompt.push(record);
      else yield result;
    }
    for (const record of waitingForPrompt) {
      await beforePrompt?.(record);
      yield await updateOne(record, {
        attached: true,
        signal: context.signal ?? new AbortController().signal,
      });
    }
  };
}
