import type { Needs } from '../context/context.js';
import { extended, failed, type RepoRecord, without } from '../fleet/record.js';
import { inspecting, statusOf } from '../fleet/state/ask.js';
import type { Stage } from '../iter/pipe.js';

export interface StatusOptions {
  /** Repositories at a time; 0 is no limit. Default: by the number of processors. */
  jobs?: number;
}

/** Adds `status`. */
export function status<T extends RepoRecord>(
  context: Needs<'cwd' | 'signal' | 'backend' | 'helpers' | 'open'>,
  options: StatusOptions = {},
): Stage<T> {
  async function withStatus(record: T): Promise<T> {
    try {
      return extended(record, { status: await statusOf(context, record) });
    } catch (error) {
      return failed(without(record, 'status'), 'gg-status', error);
    }
  }
  return inspecting(context, withStatus, options.jobs);
}
