// The filters that must read each repository, such as `--dirty` and `--unsaved`.
import type { Needs } from '../../context/context.js';
import { type Stage, unchanged } from '../../iter/pipe.js';
import { messageOf } from '../../problem.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { mapRepositories, stateAsker } from '../../state/ask.js';
import type { State } from '../../state/questions.js';

/**
 * Keeps the repositories that are in all the states. A `status` in the record may be old, so each repository
 * is read anew. One that cannot be read is reported and dropped, so that it never passes for clean.
 */
export function inState<T extends RepoRecord>(
  context: Needs<'cwd' | 'signal' | 'report' | 'readers' | 'helpers' | 'open'>,
  states: readonly State[] = [],
): Stage<T> {
  if (states.length === 0) return unchanged;
  const ask = stateAsker(context);

  async function recordIfInState(record: T): Promise<T | undefined> {
    try {
      const answer = await ask({ path: record.path, states, wants: 'nothing' });
      return answer === false ? undefined : record;
    } catch (error) {
      context.report.fail(`${nameOf(record)}: cannot read its state: ${messageOf(error)}`);
      return undefined;
    }
  }

  return async function* (records) {
    for await (const record of mapRepositories(context, recordIfInState)(records)) {
      if (record) yield record;
    }
  };
}
