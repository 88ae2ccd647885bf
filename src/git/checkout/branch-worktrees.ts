// Finds the worktrees that use a branch. Such a branch cannot move, be renamed or be deleted by its ref alone.
import { dirname } from 'node:path';
import { readText } from '../../files/read.js';
import { type Layout, layoutAt, orphanedLayout } from '../disk/layout.js';
import { registeredWorktrees } from '../disk/linked-folders.js';
import type { Git } from '../git.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { operationOf } from '../status/from-git.js';
import { suggestedGitCommand } from '../suggested-command.js';
import { Blocked } from './blocked.js';

interface WorktreeContext {
  git: Git;
  open: (layout: Layout) => Promise<Repository>;
}

/** A rebase or bisection detaches HEAD. In these files it names the branches that it will update or return to. */
const FILES_THAT_NAME_BRANCHES = [
  'rebase-merge/head-name',
  'rebase-merge/update-refs',
  'rebase-apply/head-name',
  'BISECT_START',
];

/** The clone or bare repository that a worktree belongs to. */
export function mainLayout(repository: Layout): Layout {
  const { gitDir, commonDir } = repository;
  if (gitDir === commonDir) return repository;
  const parent = layoutAt(dirname(commonDir));
  if (parent?.gitDir === commonDir) return parent;
  return { path: commonDir, kind: 'bare', gitDir: commonDir, commonDir };
}

function usesBranch(worktree: Repository, branch: string): boolean {
  // The HEAD of a bare repository names a branch, but does not have it checked out.
  const isBare =
    worktree.kind === 'bare' && !worktree.workTree && worktree.config.getBoolean('core.bare') !== false;
  if (isBare) return false;
  if (worktree.branch === branch) return true;
  const named = FILES_THAT_NAME_BRANCHES.flatMap(
    (file) => readText(`${worktree.gitDir}/${file}`)?.split('\n') ?? [],
  );
  return named.includes(branch) || named.includes(HEADS + branch);
}

/** The worktrees that have a branch checked out, or are rebasing or bisecting it. They are read afresh. */
export async function worktreesUsingBranch(
  { open }: WorktreeContext,
  repository: Layout,
  branch: string,
): Promise<Repository[]> {
  const linked = registeredWorktrees(repository.commonDir).map(({ layout, gitDir, isCutOff }) =>
    layout && !isCutOff ? layout : orphanedLayout(gitDir),
  );
  const worktrees = await Promise.all([mainLayout(repository), ...linked].map(open));
  return worktrees.filter((worktree) => usesBranch(worktree, branch));
}

/** Throws `Blocked` during a merge, rebase, cherry-pick, revert or bisection. */
export async function assertNoOperation(git: Git, worktree: Repository): Promise<void> {
  const operation = await operationOf(git, worktree);
  if (operation) throw new Blocked(`a ${operation} is under way in ${worktree.path}; finish or abort it`);
}

/** The one worktree that has a branch checked out, if any. Throws `Blocked` if its files cannot move with the branch. */
export async function checkoutOf(
  context: WorktreeContext,
  repository: Layout,
  branch: string,
): Promise<Repository | undefined> {
  const [worktree, second] = await worktreesUsingBranch(context, repository, branch);
  if (!worktree) return undefined;
  if (second) {
    throw new Blocked(`it is checked out in ${worktree.path} and ${second.path}; switch one of them away`);
  }
  if (!worktree.workTree || worktree.kind === 'bare') {
    const command = suggestedGitCommand(mainLayout(repository), 'worktree', 'list');
    throw new Blocked(
      `it is checked out in a worktree that cannot be found; repair or prune that, see "${command}"`,
    );
  }
  await assertNoOperation(context.git, worktree);
  if (worktree.branch !== branch) {
    throw new Blocked(`a rebase or bisection in ${worktree.path} holds it; finish or abort that`);
  }
  return worktree;
}
