// Finds what a move of a repository would break, apart from its own worktrees, whose links are repaired.

import { existsSync, readlinkSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { isInside, realLocation, withRealParent } from '../../files/paths.js';
import { isFolder, isSymlink, readEntries, readText } from '../../files/read.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import { commonDirOf, type Layout } from '../../git/disk/layout.js';
import { alternates, registeredWorktrees, submoduleGitDirs } from '../../git/disk/linked-folders.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import {
  type Dependency,
  dependenciesOn,
  describeDependency,
  layoutsWithin,
} from '../../placement/dependencies.js';
import { Problem } from '../../problem.js';
import { parseRemote } from '../../url/parse.js';

/** `dependencies` are those of all repositories under the roots. */
export function assertMovable(repository: Repository, dependencies: readonly Dependency[]): void {
  const within = layoutsWithin(repository);
  const reason =
    breaksSubmodulesOfWorktree(repository) ??
    breaksOtherRepository(repository, within, dependencies) ??
    breaksInnerRepository(repository, within) ??
    breaksOwnConfig(repository);
  if (reason) throw new Problem('failed', `not moved: ${reason}`);
}

/**
 * The submodules of an outside worktree point into the repository's git folder, and no repair covers them.
 */
function breaksSubmodulesOfWorktree({ path, gitDir }: Repository): string | undefined {
  const worktree = registeredWorktrees(gitDir).find(
    (each) => each.layout && !isInside(each.path, path) && submoduleGitDirs(each.gitDir).length > 0,
  );
  return worktree && `that would break the submodules of its worktree ${worktree.path}; remove that first`;
}

function breaksOtherRepository(
  repository: Repository,
  within: readonly Layout[],
  dependencies: readonly Dependency[],
): string | undefined {
  const isOwnWorktree = ({ kind, to }: Dependency): boolean =>
    kind === 'worktree' && to === repository.gitDir;
  const dependency = dependenciesOn(repository, within, dependencies).find((each) => !isOwnWorktree(each));
  return dependency && `that would break ${describeDependency(dependency)}; move it by hand`;
}

/** `within` has the repository itself, and every repository and worktree in its folder. */
function breaksInnerRepository({ path, gitDir }: Repository, within: readonly Layout[]): string | undefined {
  const inner = within.find((layout) => {
    if (layout.kind === 'worktree') return layout.commonDir !== gitDir;
    return wouldLoseGitDir(layout, path);
  });
  return inner && `that would cut ${inner.path} off from its git folder; move it by hand`;
}

/** Whether a symlink, a `.git` file or a `commondir` file of the layout would lead nowhere after the move. */
function wouldLoseGitDir({ path, gitDir }: Layout, movedFolder: string): boolean {
  // A pointer survives if it is relative and its target moves along, or absolute and its target stays.
  const wouldBreak = (pointer: string, target: string): boolean => {
    const targetMoves = isInside(realLocation(target), movedFolder);
    return isAbsolute(pointer) ? targetMoves : !targetMoves;
  };

  // Some tools link the parts of a git folder, and not the whole.
  const dotGit = join(path, '.git');
  const gitDirParts = readEntries(gitDir).map(({ name }) => join(gitDir, name));
  const movedLinks = [dotGit, ...gitDirParts].filter(
    (link) => isSymlink(link) && isInside(withRealParent(link), movedFolder) && existsSync(link),
  );
  if (movedLinks.some((link) => wouldBreak(readlinkSync(link), link))) return true;

  const isBare = gitDir === path;
  if (isBare) return false;
  if (!isFolder(dotGit)) return wouldBreak(readText(dotGit)?.slice('gitdir: '.length) ?? '', gitDir);
  const commonDir = commonDirOf(gitDir);
  return commonDir !== undefined && wouldBreak(readText(join(gitDir, 'commondir')) ?? '', commonDir);
}

function breaksOwnConfig(repository: Repository): string | undefined {
  const { path, commonDir, config } = repository;
  for (const [name, url] of remotesOf(repository)) {
    if (parseRemote(url).kind === 'local' && isRelative(url)) {
      return `its remote ${name} is a relative path; make that absolute first`;
    }
  }
  if (alternates(repository).some(isRelative)) {
    return 'it borrows objects by a relative path; make that absolute first';
  }
  for (const { key, value } of parseConfig(readText(join(commonDir, 'config')) ?? '', 'its config')) {
    if (!key.startsWith('include') || !value || !isRelative(value)) continue;
    const movesAlong = isInside(resolve(commonDir, value), path);
    if (!movesAlong) return `its config includes ${value} by a relative path; make that absolute first`;
  }
  if (config.mayHave('core.worktree')) return 'its config sets core.worktree; move it by hand';
  return undefined;
}

function isRelative(path: string): boolean {
  return !isAbsolute(path) && !path.startsWith('~') && !path.startsWith('file:');
}
