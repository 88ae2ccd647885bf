// The stage behind `ggman relocate`. It moves each repository to its place, which is ROOT/host/owner/name by
// the URL of its remote, and keeps its linked worktrees working. For each repository:
//
//   plan.ts            decides whether it moves, and where to
//   moves-so-far.ts    checks that the destination is free
//   obstacles.ts       refuses a move that would break this repository or another
//   worktree-links.ts  works out the new links between the repository and its worktrees
//   move.ts            moves the folder, and writes the same as shell commands
//
// One repository may stand in the place of another. So those that are blocked are tried again, round after
// round, for as long as a round moves anything.

import { join } from 'node:path';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { pathBelow, withRealParent } from '../../files/paths.js';
import type { Repository } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { changedIncludes } from '../../placement/changed-includes.js';
import { problemOf } from '../../problem.js';
import type { ChangedRecord } from '../../record/once-per-repository.js';
import { type FoundRecord, withError } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { type FolderMove, moveFolder, moveScript } from './move.js';
import { DestinationBlocked, MovesSoFar } from './moves-so-far.js';
import type { RelocateOptions } from './options.js';
import { MovePlanner } from './plan.js';

/** Adds `changes` to each record: the shell commands for its move. */
export function relocate(context: Context, options: RelocateOptions): Stage<FoundRecord, ChangedRecord> {
  return async function* (records) {
    let remaining = await toArray(records);
    const moves = new MovesSoFar(context);
    const planner = new MovePlanner(context, options, moves, remaining);

    async function relocateOne(record: FoundRecord): Promise<string[]> {
      // By this time a worktree or an inner clone may have moved along with its repository.
      if (record.kind === 'worktree' || planner.isPartOfOuterClone(record)) return [];
      const repository = await repositoryOf(context, record);
      const move = await planner.plan(record, repository);
      if (!move) return [];

      // Both must be worked out while the repository is still at its old path.
      const source = withRealParent(move.from);
      const includeNotes = await includesChangedBy(context, move, record, repository);

      if (!options.simulate) await moveFolder(context, move);
      if (move.from !== move.to) moves.add(source, move.to);
      for (const note of includeNotes) context.report.warn(`${move.from}: at ${move.to}, ${note}`);
      return moveScript(move);
    }

    while (remaining.length > 0) {
      const movesBefore = moves.count;
      const blocked: { record: FoundRecord; error: DestinationBlocked }[] = [];
      for (const record of remaining) {
        let result: ChangedRecord;
        try {
          result = { ...record, changes: await relocateOne(record) };
        } catch (error) {
          if (problemOf(error)?.kind === 'configuration') throw error;
          if (error instanceof DestinationBlocked) {
            blocked.push({ record, error });
            continue;
          }
          result = failedRecord(record, error);
        }
        yield result;
      }
      if (moves.count === movesBefore) {
        yield* blocked.map(({ record, error }) => failedRecord(record, error));
        return;
      }
      remaining = blocked.map(({ record }) => record);
    }
  };
}

function failedRecord(record: FoundRecord, error: unknown): ChangedRecord {
  return withError({ ...record, changes: [] }, 'relocate', error);
}

/** A note for each `includeIf` of the user's config that the move turns on or off. */
async function includesChangedBy(
  context: Context,
  { from, to }: FolderMove,
  record: FoundRecord,
  repository: Repository,
): Promise<string[]> {
  if (from === to) return [];
  const { gitDir, workTree } = repository;
  const before = { gitDirs: [gitDir], workTree };
  // If only a symlink moves, the real paths stay.
  const workTreeMoves = workTree !== undefined && !record.link;
  const after = { gitDirs: [gitDir], workTree: workTreeMoves ? to : workTree };

  // A git folder outside the repository's folder does not move.
  const gitDirBelowTop = pathBelow(gitDir, record.path);
  if (gitDirBelowTop !== null) {
    // Git also tries `gitdir:` on the path by which the user came, which may lead through symlinks.
    for (const root of context.roots) {
      const rel = pathBelow(from, root.real);
      if (rel !== null) before.gitDirs.push(join(root.path, rel, gitDirBelowTop));
    }
    const movedGitDir = join(to, gitDirBelowTop);
    after.gitDirs = record.link ? [gitDir, movedGitDir] : [movedGitDir];
  }
  return changedIncludes(context, repository, before, after);
}
