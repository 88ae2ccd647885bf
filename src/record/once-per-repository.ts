// A stage for commands that change what all worktrees of a repository share, such as its config or its
// branches. Such a change must be made once, however many of the worktrees are in the input.
import type { Needs } from '../context/context.js';
import { realLocation } from '../files/paths.js';
import type { Repository } from '../git/repository.js';
import { mapConcurrent } from '../iter/concurrent.js';
import type { Stage } from '../iter/pipe.js';
import { problemOf } from '../problem.js';
import { type FoundRecord, withError } from './record.js';
import { repositoryOf } from './repository-of.js';

/** A record with one line for each change that was made to its repository, or would be made. */
export type ChangedRecord = FoundRecord & { changes: string[] };

/** Changes one repository. It calls `note` after each step, so that a later failure does not hide that step. */
type Change = (repository: Repository, note: (line: string) => void, signal: AbortSignal) => Promise<void>;

interface ChangeOptions {
  /** The name under which errors are noted. */
  tool: string;
  /** How many repositories to change at a time. */
  limit: number;
}

/** Runs `change` for the first record of each repository. A failure becomes that record's `error`. */
export function oncePerRepository(
  context: Needs<'cwd' | 'signal' | 'open'>,
  { tool, limit }: ChangeOptions,
  change: Change,
): Stage<FoundRecord, ChangedRecord> {
  const seenCommonDirs = new Set<string>();

  async function changeOnce(record: FoundRecord, signal: AbortSignal): Promise<ChangedRecord> {
    const result: ChangedRecord = { ...record, changes: [] };
    try {
      const repository = await repositoryOf(context, record);
      // A worktree knows the shared git folder by its real path, but a clone's `.git` may be a symlink to it.
      const commonDir = realLocation(repository.commonDir);
      if (seenCommonDirs.has(commonDir)) return result;
      seenCommonDirs.add(commonDir);
      await change(repository, (line) => result.changes.push(line), signal);
      return result;
    } catch (error) {
      // A wrong setting would fail every repository alike, so it ends the run.
      if (problemOf(error)?.kind === 'configuration') throw error;
      return withError(result, tool, error);
    }
  }

  return mapConcurrent(changeOnce, { limit, signal: context.signal });
}
