// What a move would break.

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

const isRelative = (path: string): boolean => !isAbsolute(path) && !/^(?:~|file:)/.test(path);

/** A `.git` file or link must point into what moves by a relative path, and out of it by an absolute one. */
function wouldLoseGitDir({ path, gitDir }: Layout, moved: string): boolean {
  const dotGit = join(path, '.git');
  const wouldBreak = (pointer: string, target: string): boolean =>
    isAbsolute(pointer) === isInside(realLocation(target), moved);
  // Some tools link the parts of a git folder, and not the whole.
  const links = [dotGit, ...readEntries(gitDir).map(({ name }) => join(gitDir, name))].filter(
    (link) => isSymlink(link) && isInside(withRealParent(link), moved) && existsSync(link),
  );
  if (links.some((link) => wouldBreak(readlinkSync(link), link))) return true;
  if (gitDir === path) return false;
  if (!isFolder(dotGit)) return wouldBreak(readText(dotGit)?.slice('gitdir: '.length) ?? '', gitDir);
  const common = commonDirOf(gitDir);
  return common !== undefined && wouldBreak(readText(join(gitDir, 'commondir')) ?? '', common);
}

function ownObstacle(repository: Repository): string | undefined {
  const { path, commonDir, config } = repository;
  const [remote] =
    [...remotesOf(repository)].find(([, url]) => parseRemote(url).kind === 'local' && isRelative(url)) ?? [];
  if (remote) return `its remote ${remote} is a relative path; make that absolute first`;
  if (alternates(repository).some(isRelative))
    return 'it borrows objects by a relative path; make that absolute first';
  const include = parseConfig(readText(join(commonDir, 'config')) ?? '', 'its config').find(
    ({ key, value }) =>
      key.startsWith('include') && value && isRelative(value) && !isInside(resolve(commonDir, value), path),
  );
  if (include) return `its config includes ${include.value} by a relative path; make that absolute first`;
  return config.mayHave('core.worktree') ? 'its config sets core.worktree; move it by hand' : undefined;
}

/** Throws where a move would break anything but the links of the repository's own worktrees. */
export function assertMovable(repository: Repository, known: readonly Dependency[]): void {
  const { path, gitDir } = repository;
  const within = layoutsWithin(repository);
  const isOwnWorktree = ({ kind, to }: Dependency): boolean => kind === 'worktree' && to === gitDir;
  const tie = dependenciesOn(repository, within, known).find((each) => !isOwnWorktree(each));
  const inner = within.find((each) =>
    each.kind === 'worktree' ? each.commonDir !== gitDir : wouldLoseGitDir(each, path),
  );
  const withSubmodules = registeredWorktrees(gitDir).find(
    (each) => each.layout && !isInside(each.path, path) && submoduleGitDirs(each.gitDir).length > 0,
  );
  const reason =
    (withSubmodules &&
      `that would break the submodules of its worktree ${withSubmodules.path}; remove that first`) ||
    (tie && `that would break ${describeDependency(tie)}; move it by hand`) ||
    (inner && `that would cut ${inner.path} off from its git folder; move it by hand`) ||
    ownObstacle(repository);
  if (reason) throw new Problem('failed', `not moved: ${reason}`);
}
