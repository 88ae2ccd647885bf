import { dirname } from 'node:path';
import type { Context } from '../../context/context.js';
import { LOOKAHEAD, Transfers } from '../../context/transfers.js';
import { isInside } from '../../files/paths.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { recordAt } from '../../placement/record-for.js';
import { messageOf, Problem, problemOf } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import { firstHostErrorFilter, type RepoRecord, withError, withoutFields } from '../../record/record.js';
import { TransferProblem } from '../../remote/failure.js';
import { isOwnerAndName } from '../../url/browser.js';
import { withoutSecrets } from '../../url/login.js';
import { assertReplaceable, makeClone } from './make.js';
import { type CloneOptions, type ClonePlan, isPresent, planClone, type SingleClone } from './plan.js';

const TOOL = 'gg-clone';

/** Clones what each record or URL names, unless it is there, and adds `clone.result`. */
export function clone(context: Context, options: CloneOptions = {}, single?: SingleClone): Stage<RepoRecord> {
  const transfers = new Transfers(context, options);
  const isNews = firstHostErrorFilter();
  const underWay = new Set<{ destination: string; done: Promise<unknown> }>();

  async function make(plan: ClonePlan, signal: AbortSignal, replaces: boolean): Promise<void> {
    const { url, fallback } = plan;
    try {
      await makeClone(context, plan, { transfers, signal, replaces });
    } catch (error) {
      if (
        !fallback ||
        !(error instanceof Problem) ||
        signal.aborted ||
        (!replaces && layoutNamed(plan.destination))
      )
        throw error;
      const given = withoutSecrets(fallback);
      await makeClone(context, { ...plan, url: fallback }, { transfers, signal, replaces }).catch(
        (second: unknown) => {
          const both = `${messageOf(second)}; ${url}, by the default rule, failed too`;
          throw new Problem(
            'failed',
            messageOf(second) === error.message ? error.message : `${both}: ${error.message}`,
          );
        },
      );
      const why = isNews(error) ? `: ${error.message}` : '';
      context.report.warn(`cloned from ${given} as given, because ${url} failed${why}`);
    }
  }

  async function carryOut(record: RepoRecord, plan: ClonePlan, signal: AbortSignal): Promise<RepoRecord> {
    for (const folder of [dirname(plan.destination), plan.destination]) context.staging.recoverIn(folder);
    const isThere = await isPresent(context, record, plan, single);
    let clones = !isThere || single?.overwrite;
    if (clones) {
      if (isThere) await assertReplaceable(context, plan.destination);
      try {
        await make(plan, signal, isThere);
      } catch (error) {
        // Another run may have made the same clone in the meantime.
        if (isThere || !layoutNamed(plan.destination) || !(await isPresent(context, record, plan, single)))
          throw error;
        clones = false;
      }
    }
    const found = recordAt(context, plan.destination);
    // These fields spoke of the clone that the record was made from.
    const kept = withoutFields(
      record,
      'root',
      'link',
      'error',
      'commit',
      'mirror',
      ...(found?.path === record.path ? [] : ['status', 'exec']),
    );
    const now = found && (await describeRecord(context, found, TOOL));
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
      const lacksHost = error instanceof TransferProblem && isOwnerAndName(record.url ?? '');
      const advice = 'to clone owner/name, name a host once: git config --global ggman.host github.com';
      const url = record.url && { url: withoutSecrets(record.url) };
      return withError(
        { ...record, ...url, clone: { result: 'failed' } } as RepoRecord,
        TOOL,
        lacksHost ? `${messageOf(error).replace(/\.$/, '')}; ${advice}` : error,
      );
    }
  }

  const order = options.keepOrder ? 'input' : 'finish';
  return mapConcurrent(cloneOne, { limit: LOOKAHEAD, order, signal: context.signal });
}
