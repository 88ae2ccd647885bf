import { availableParallelism } from 'node:os';
import type { Needs } from '../context/context.js';
import { readText } from '../files/read.js';
import { type ChangedRecord, eachStore } from '../fleet/each-store.js';
import { mergedBranches } from '../fleet/losses/losses.js';
import type { FoundRecord } from '../fleet/record.js';
import { registeredWorktrees } from '../git/disk/borrowing.js';
import { needsGit } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import { HEADS } from '../git/status/facts.js';
import type { Stage } from '../iter/pipe.js';

/** The branches that some worktree has checked out, or is rebasing or bisecting. */
async function busyBranches({ git }: Needs<'git'>, repository: Repository): Promise<Set<string>> {
  const { commonDir } = repository;
  const rows = await git.read(repository, [
    'for-each-ref',
    '--format=%(if)%(worktreepath)%(symref)%(then)%(refname) %(symref)%(end)',
    HEADS,
  ]);
  const gitDirs = [commonDir, ...registeredWorktrees(commonDir).map(({ gitDir }) => gitDir)];
  const marks = gitDirs.flatMap((gitDir) =>
    ['HEAD', 'rebase-merge/head-name', 'rebase-apply/head-name', 'BISECT_START'].map(
      (file) => readText(`${gitDir}/${file}`) ?? '',
    ),
  );
  return new Set([rows, ...marks].flatMap((text) => text.split(/\s+/)).map((ref) => ref.replace(HEADS, '')));
}

/** Deletes the branches that were merged and whose upstream is gone. */
export function prune(
  context: Needs<'cwd' | 'signal' | 'readers' | 'git' | 'open'>,
  { simulate }: { simulate: boolean },
): Stage<FoundRecord, ChangedRecord> {
  return eachStore(
    context,
    { tool: 'prune', limit: availableParallelism() * 2 },
    async (repository, note) => {
      const { git } = context;
      const { stateOf } = await context.readers;
      if ((await mergedBranches(stateOf(repository))).length === 0) return;
      if (!git.program) throw needsGit('deleting a branch');
      // What is deleted rests on git's own word.
      const merged = await mergedBranches(stateOf(repository, true));
      const busy = await busyBranches(context, repository);
      for (const { name, oid } of merged.filter((branch) => !busy.has(branch.name))) {
        if (!simulate) {
          // This fails if the branch has moved since it was looked at.
          await git.run(repository, ['update-ref', '--no-deref', '-d', HEADS + name, oid]);
          await git.run(repository, ['config', '--local', '--remove-section', `branch.${name}`], {
            alsoFine: 128,
          });
        }
        note(`${simulate ? 'would delete' : 'deleted'} ${name} (${oid})`);
      }
    },
  );
}
