import type { Context, Needs } from '../context/context.js';
import { DEEP_JOBS, deepExaminer } from '../fleet/losses/deep.js';
import type { RepoRecord } from '../fleet/record.js';
import { extended, failed, nameOf, without } from '../fleet/record.js';
import { repositoryOf } from '../fleet/repository-of.js';
import { inspecting, statusOf } from '../fleet/state/ask.js';
import type { State } from '../fleet/state/questions.js';
import { LOOKAHEAD } from '../fleet/transfers.js';
import { mapConcurrent } from '../iter/concurrent.js';
import type { Stage } from '../iter/pipe.js';
import { messageOf } from '../problem.js';

export interface StatusOptions {
  /** Repositories at a time; 0 is no limit. Default: by the number of processors. */
  jobs?: number;
  /** Also ask each remote, and look into ignored folders. */
  deep?: boolean;
  /** These two are for a deep status. */
  offline?: boolean;
  timeoutSeconds?: number;
}

const TOOL = 'gg-status';

/** Adds `status` to the repositories that are in all the `states`, and so reads each only once. */
export function quickStatus<T extends RepoRecord>(
  context: Needs<'cwd' | 'signal' | 'report' | 'backend' | 'helpers' | 'open'>,
  states: readonly State[],
  jobs?: number,
): Stage<T> {
  async function withStatus(record: T): Promise<T> {
    try {
      const found = await statusOf(context, record, states);
      return found ? extended(record, { status: found }) : without(record, 'status');
    } catch (error) {
      if (states.length === 0) return failed(without(record, 'status'), TOOL, error);
      context.report.fail(`${nameOf(record)}: cannot read its state: ${messageOf(error)}`);
      return without(record, 'status');
    }
  }
  return inspecting(context, withStatus, jobs);
}

/** Adds `status`. */
export function status<T extends RepoRecord>(context: Context, options: StatusOptions = {}): Stage<T> {
  if (!options.deep) return quickStatus<T>(context, [], options.jobs);
  const examine = deepExaminer(context, options);
  async function withStatus(record: T, signal: AbortSignal): Promise<T> {
    try {
      return extended(record, {
        status: (await examine(await repositoryOf(context, record), signal)).status,
      });
    } catch (error) {
      return failed(without(record, 'status'), TOOL, error);
    }
  }
  return mapConcurrent(withStatus, {
    limit: options.jobs ?? DEEP_JOBS,
    backlog: LOOKAHEAD,
    signal: context.signal,
  });
}
