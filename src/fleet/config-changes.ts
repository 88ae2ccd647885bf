import type { Needs } from '../context/context.js';
import type { Repository } from '../git/repository.js';
import type { Stage } from '../iter/pipe.js';
import { problemOf } from '../problem.js';
import { type FoundRecord, failed } from './record.js';
import { repositoryOf } from './repository-of.js';

/** A record with the lines that say what was done to it, or would be. */
export type ChangedRecord = FoundRecord & { changes: string[] };

/**
 * A stage that changes one repository's config after another, and goes on after a failure. Worktrees
 * share their config, so `change` sees only the first of them. It notes each change as it makes it.
 */
export function eachConfig(
  context: Needs<'cwd' | 'open'>,
  tool: string,
  change: (repository: Repository, note: (line: string) => void) => Promise<void>,
): Stage<FoundRecord, ChangedRecord> {
  return async function* (records) {
    const seen = new Set<string>();
    for await (const record of records) {
      const changes: string[] = [];
      let result: ChangedRecord = { ...record, changes };
      try {
        const repository = await repositoryOf(context, record);
        if (seen.has(repository.commonDir)) continue;
        seen.add(repository.commonDir);
        await change(repository, (line) => changes.push(line));
      } catch (error) {
        if (problemOf(error)?.kind === 'configuration') throw error;
        result = failed(result, tool, error);
      }
      yield result;
    }
  };
}
