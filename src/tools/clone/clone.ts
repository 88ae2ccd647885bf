import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { described } from '../../fleet/describe.js';
import { failed, type RepoRecord, without } from '../../fleet/record.js';
import { recordAt } from '../../fleet/record-for.js';
import { connectedUrls, LOOKAHEAD } from '../../fleet/transfers.js';
import { DEFAULT_TRANSFERS, TransferGate } from '../../git/remote/gate.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { problemOf } from '../../problem.js';
import { withoutSecrets } from '../../url/login.js';
import { assertReplaceable, makeClone } from './make.js';
import { type CloneOptions, type ClonePlan, isPresent, planClone, type SingleClone } from './plan.js';

const TOOL = 'gg-clone';

/** Clones what each record or URL names, unless it is there, and adds `clone.result`. */
export function clone(
  context: Needs<
    | 'env'
    | 'cwd'
    | 'home'
    | 'signal'
    | 'report'
    | 'root'
    | 'realRoot'
    | 'boundaries'
    | 'places'
    | 'canfile'
    | 'backend'
    | 'open'
    | 'staging'
    | 'surroundings'
  >,
  options: CloneOptions = {},
  single?: SingleClone,
): Stage<RepoRecord> {
  const gate = new TransferGate(options.jobs ?? DEFAULT_TRANSFERS);
  const underWay = new Set<{ destination: string; done: Promise<unknown> }>();

  async function carryOut(record: RepoRecord, plan: ClonePlan, signal: AbortSignal): Promise<RepoRecord> {
    const isThere = await isPresent(context, record, plan, single);
    const clones = !isThere || single?.overwrite;
    if (clones) {
      if (isThere) await assertReplaceable(context, plan.destination);
      const mode = { attached: single?.attached ?? false, signal };
      const claim = { urls: connectedUrls(context, [plan.url]), signal };
      await gate.pass(claim, () => makeClone(context, plan, mode, isThere));
    }
    const found = recordAt(context, plan.destination);
    // These fields spoke of the clone that the record was made from.
    const kept = without(record, 'link', 'error', ...(found?.path === record.path ? [] : ['status', 'exec']));
    const now = found && (await described(context, found, TOOL));
    return { ...kept, ...now, clone: { result: clones ? 'cloned' : 'present' } };
  }

  /** A clone waits for any earlier one in the same folder, or above or below it. */
  async function inTurn(record: RepoRecord, plan: ClonePlan, signal: AbortSignal): Promise<RepoRecord> {
    const { destination } = plan;
    const earlier = [...underWay].filter(
      (other) => isInside(destination, other.destination) || isInside(other.destination, destination),
    );
    const done = Promise.allSettled(earlier.map((other) => other.done)).then(() =>
      carryOut(record, plan, signal),
    );
    const turn = { destination, done };
    underWay.add(turn);
    return done.finally(() => underWay.delete(turn));
  }

  async function cloneOne(record: RepoRecord, signal: AbortSignal): Promise<RepoRecord> {
    try {
      return await inTurn(record, planClone(context, record, options, single), signal);
    } catch (error) {
      if (problemOf(error)?.kind === 'configuration') throw error;
      const url = record.url && { url: withoutSecrets(record.url) };
      return failed({ ...record, ...url, clone: { result: 'failed' } } as RepoRecord, TOOL, error);
    }
  }

  const order = options.keepOrder ? 'input' : 'finish';
  return mapConcurrent(cloneOne, { limit: LOOKAHEAD, order, signal: context.signal });
}
