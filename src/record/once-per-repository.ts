import type { Needs } from '../context/context.js';
import type { Repository } from '../git/repository.js';
import { mapConcurrent } from '../iter/concurrent.js';
import type { Stage } from '../iter/pipe.js';
import { problemOf } from '../problem.js';
import { type FoundRecord, withError } from './record.js';
import { repositoryOf } from './repository-of.js';

/** A record with the lines that say what was done to it, or would be. */
export type ChangedRecord = FoundRecord & { changes: string[] };

/**
 * A stage that changes what the worktrees of a repository share, and goes on after a failure. `change`
 * sees only the first of them. It notes each change as it makes it.
 */
export function oncePerRepository(
  context: Needs<'cwd' | 'signal' | 'open'>,
  { tool, limit }: { tool: string; limit: number },
  change: (repository: Repository, note: (line: string) => void, signal: AbortSignal) => Promise<void>,
): Stage<FoundRecord, ChangedRecord> {
  const seen = new Set<string>();

  async function changeOne(record: FoundRecord, signal: AbortSignal): Promise<ChangedRecord> {
    const result: ChangedRecord = { ...record, changes: [] };
    try {
      const repository = await repositoryOf(context, record);
      if (seen.has(repository.commonDir)) return result;
      seen.add(repository.commonDir);
      await change(repository, (line) => result.changes.push(line), signal);
      return result;
    } catch (error) {
      if (problemOf(error)?.kind === 'configuration') throw error;
      return withError(result, tool, error);
    }
  }

  return mapConcurrent(changeOne, { limit, signal: context.signal });
}
