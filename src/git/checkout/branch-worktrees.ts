// Which worktrees have a hold on a branch.
import { dirname } from 'node:path';
import { readText } from '../../files/read.js';
import { type Layout, layoutAt, orphanedLayout } from '../disk/layout.js';
import { registeredWorktrees } from '../disk/linked-folders.js';
import type { Git } from '../git.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { operationOf } from '../status/from-git.js';
import { Blocked } from './blocked.js';

interface Opener {
  git: Git;
  open: (layout: Layout) => Promise<Repository>;
}

/** The files in which a rebase or bisection names the branches that it will come back to. */
const RETURN_MARKS = [
  'rebase-merge/head-name',
  'rebase-merge/update-refs',
  'rebase-apply/head-name',
  'BISECT_START',
];

/** The clone or bare repository that a worktree belongs to. */
export function mainLayout(repository: Layout): Layout {
  const { gitDir, commonDir } = repository;
  if (gitDir === commonDir) return repository;
  const around = layoutAt(dirname(commonDir));
  return around?.gitDir === commonDir
    ? around
    : { path: commonDir, kind: 'bare', gitDir: commonDir, commonDir };
}

/** The worktrees that have a branch checked out, or are rebasing or bisecting it, as they are now. */
export async function worktreesUsingBranch(
  { open }: Opener,
  repository: Layout,
  branch: string,
): Promise<Repository[]> {
  const linked = registeredWorktrees(repository.commonDir).map(({ layout, gitDir, isCutOff }) =>
    layout && !isCutOff ? layout : orphanedLayout(gitDir),
  );
  const worktrees = await Promise.all([mainLayout(repository), ...linked].map(open));
  return worktrees.filter(({ gitDir, kind, workTree, config, branch: current }) => {
    const isBare = kind === 'bare' && !workTree && config.getBoolean('core.bare') !== false;
    const marked = RETURN_MARKS.flatMap((file) => readText(`${gitDir}/${file}`)?.split('\n') ?? []);
    return !isBare && (current === branch || marked.includes(branch) || marked.includes(HEADS + branch));
  });
}

export async function assertNoOperation(git: Git, worktree: Repository): Promise<void> {
  const operation = await operationOf(git, worktree);
  if (operation) throw new Blocked(`a ${operation} is under way in ${worktree.path}; finish or abort it`);
}

/** The one worktree whose files go with a branch, if any. Throws `Blocked` where they cannot. */
export async function checkoutOf(
  opener: Opener,
  repository: Layout,
  branch: string,
): Promise<Repository | undefined> {
  const [holder, other] = await worktreesUsingBranch(opener, repository, branch);
  if (!holder) return undefined;
  if (other)
    throw new Blocked(`it is checked out in ${holder.path} and ${other.path}; switch one of them away`);
  if (!holder.workTree || holder.kind === 'bare') {
    throw new Blocked(
      'it is checked out in a worktree that cannot be found; run "git worktree repair" or "git worktree prune"',
    );
  }
  await assertNoOperation(opener.git, holder);
  if (holder.branch !== branch)
    throw new Blocked(`a rebase or bisection in ${holder.path} holds it; finish or abort that`);
  return holder;
}
