import type { Context, Needs } from '../../context/context.js';
import type { Stage } from '../../iter/pipe.js';
import { messageOf } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import {
  type FoundRecord,
  nameOf,
  type RepoRecord,
  withError,
  withFields,
  withoutFields,
} from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { mapRepositories, stateAsker } from '../../state/ask.js';
import type { State } from '../../state/questions.js';
import { DEEP_JOBS, deepExaminer } from '../../unsaved/deep.js';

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

/** For records that have only their location: describes those that are in all the `states`, and adds `status`. Each is read once. */
export function describedStatus(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'readers' | 'helpers' | 'open'>,
  states: readonly State[],
): Stage<FoundRecord> {
  const ask = stateAsker(context);
  return mapRepositories(context, async (record: FoundRecord) => {
    try {
      return withFields(record, (await ask({ path: record.path, states, wants: 'record' })) || {});
    } catch (error) {
      if (states.length === 0) return withError(await describeRecord(context, record), TOOL, error);
      context.report.fail(`${nameOf(record)}: cannot read its state: ${messageOf(error)}`);
      return record;
    }
  });
}

/** Adds `status`. */
export function status<T extends RepoRecord>(context: Context, options: StatusOptions = {}): Stage<T> {
  const { deep, jobs } = options;
  const ask = stateAsker(context, jobs);
  const examine = deep && deepExaminer(context, options);

  async function withStatus(record: T, signal: AbortSignal): Promise<T> {
    try {
      if (examine)
        return withFields(record, {
          status: (await examine(await repositoryOf(context, record), signal)).status,
        });
      return withFields(record, (await ask({ path: record.path, states: [], wants: 'status' })) || {});
    } catch (error) {
      return withError(withoutFields(record, 'status'), TOOL, error);
    }
  }
  return mapRepositories(context, withStatus, jobs ?? (deep ? DEEP_JOBS : undefined));
}
