// Finds the branch that a repository is on, or the commit of a detached HEAD.
import { existsSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { childPath } from '../files/paths.js';
import { isSymlink, readText } from '../files/read.js';
import { Problem } from '../problem.js';
import { commandLine } from '../process/quote.js';
import type { RepositoryFormat } from './disk/format.js';
import type { Layout } from './disk/layout.js';
import { unlessNeedsGit } from './disk/needs-git.js';
import { RefFiles } from './disk/ref-files.js';
import { OBJECT_ID } from './disk/refs.js';
import { ReftableRefs } from './disk/reftable-refs.js';
import { type Git, gitMissingProblem } from './git.js';
import { HEADS } from './ref-names.js';

export interface Head {
  /** Null when HEAD is detached. */
  branch: string | null;
  /** Only when HEAD is detached. */
  commit?: string;
}

const ON_BRANCH = /^ref:[ \t]*refs\/heads\/([^ \t\r\n]+)[ \t\r\n]*$/;
/** The file HEAD names this branch where the real HEAD is stored elsewhere, as in a reftable. */
const PLACEHOLDER_BRANCH = '.invalid';

/** Without this folder, git does not take the git folder for a repository. */
const hasRefsFolder = ({ commonDir }: Layout): boolean => existsSync(childPath(commonDir, 'refs'));

function headInFiles(layout: Layout, text: string): Head | undefined {
  const branch = ON_BRANCH.exec(text)?.[1];
  if (branch === PLACEHOLDER_BRANCH) return undefined;
  if (branch) {
    const branchText = new RefFiles(layout.commonDir).looseText(HEADS + branch);
    // A branch may be a symbolic ref itself. Git then reports the branch that it points to.
    if (branchText?.startsWith('ref:')) return undefined;
    return branchText || hasRefsFolder(layout) ? { branch } : undefined;
  }
  const commit = text.trimEnd();
  // An old form of symbolic ref is a symlink, which reads like a detached HEAD.
  const isDetached = OBJECT_ID.test(commit) && !isSymlink(childPath(layout.gitDir, 'HEAD'));
  return isDetached && hasRefsFolder(layout) ? { branch: null, commit } : undefined;
}

function headInReftable(refs: ReftableRefs): Head | undefined {
  const target = refs.targetOf('HEAD');
  if (target === undefined) {
    const commit = refs.getRootRef('HEAD');
    return commit === undefined ? undefined : { branch: null, commit };
  }
  const isPlainBranch = target.startsWith(HEADS) && refs.targetOf(target) === undefined;
  return isPlainBranch ? { branch: target.slice(HEADS.length) } : undefined;
}

/** The folder alone does not tell whether its repository was moved or deleted, so the advice covers both. */
function gitDirIsGone({ path, gitDir }: Layout): Problem {
  const repair = commandLine(['git', 'worktree', 'repair', path]);
  const ifMoved = `if its repository has moved, run "${repair}" there`;
  const ifDeleted = 'if that was deleted, restore it, or copy out the files you need and delete this folder';
  return new Problem('failed', `its .git points to ${gitDir}, which is gone; ${ifMoved}; ${ifDeleted}`);
}

/** Undefined where git must be asked. */
export function headOnDisk(layout: Layout, format: RepositoryFormat): Head | undefined {
  const { gitDir } = layout;
  const text = readText(childPath(gitDir, 'HEAD'));
  if (text === undefined && !existsSync(gitDir)) throw gitDirIsGone(layout);
  if (text === undefined || format.unknownSetting !== undefined) return undefined;

  if (format.refStorage === 'files') return headInFiles(layout, text);
  if (format.refStorage !== 'reftable' || !ON_BRANCH.test(text) || !hasRefsFolder(layout)) return undefined;
  return unlessNeedsGit(() => headInReftable(new ReftableRefs(layout, format.hashBytes)));
}

export async function headFromGit(layout: Layout, format: RepositoryFormat, git: Git): Promise<Head> {
  if (!git.program && format.unknownSetting !== undefined)
    throw gitMissingProblem(`a repository with ${format.unknownSetting}`);
  // GIT_CEILING_DIRECTORIES keeps git from taking an outer repository for a damaged one, but it cannot name a
  // folder with a colon. There, this command fails if the git folder is damaged.
  if (dirname(layout.path).includes(delimiter))
    await git.read(layout, ['rev-parse', '--resolve-git-dir', layout.gitDir]);

  const target = await git.read(layout, ['symbolic-ref', '--quiet', 'HEAD'], { okExitCode: 1 });
  const branch = /^refs\/heads\/(.+)/.exec(target)?.[1];
  if (branch) return { branch };
  const commit = await git.read(layout, ['rev-parse', '--verify', 'HEAD']);
  return { branch: null, commit: commit.trimEnd() };
}
