// What a move would break.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Context } from '../../context/context.js';
import { alternates, linkedWorktrees, submoduleGitDirs } from '../../git/disk/borrowing.js';
import { readText } from '../../git/disk/files.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { isInside, upwards } from '../../git/disk/paths.js';
import { needsGit } from '../../git/git.js';
import { type Repository, remotesOf } from '../../git/repository.js';
import { Problem } from '../../problem.js';
import { parseRemote } from '../../url/parse.js';

/** The repository that a place under the root lies in, if any. */
export function repositoryAbove({ root }: Context, place: string): string | undefined {
  return [...upwards(dirname(place))].find(
    (folder) => folder !== root && isInside(folder, root) && layoutNamed(folder),
  );
}

export function hiddenBy(place: string, outer: string): Problem {
  return new Problem(
    'failed',
    `its place ${place} is inside the repository ${outer}, where no scan looks; move that one`,
  );
}

export function assertVisible(context: Context, place: string): void {
  const outer = repositoryAbove(context, place);
  if (outer) throw hiddenBy(place, outer);
}

function whatWouldBreak(repository: Repository): string | undefined {
  const { path, gitDir, config } = repository;
  const isRelative = (text: string): boolean => !isAbsolute(text) && !/^(?:~|file:)/.test(text);
  const [remote] =
    [...remotesOf(repository)].find(([, url]) => parseRemote(url).kind === 'local' && isRelative(url)) ?? [];
  if (remote) return `its remote ${remote} is a relative path; make that absolute first`;
  if (alternates(repository).some(isRelative))
    return 'it borrows objects by a relative path; make that absolute first';
  if (config.mayHave('core.worktree')) return 'its config sets core.worktree; move it by hand';
  if (submoduleGitDirs(gitDir).some((folder) => linkedWorktrees(folder).length > 0)) {
    return 'one of its submodules has linked worktrees; move it by hand';
  }
  if (gitDir === path || gitDir === join(path, '.git')) return undefined;
  const pointer = readText(join(path, '.git'))?.slice('gitdir: '.length).trimEnd() ?? '';
  const survives = isAbsolute(pointer) !== isInside(resolve(path, pointer), path);
  return survives ? undefined : 'its .git file would point nowhere; move it by hand';
}

/** Throws unless the repository, and all that depends on it, will work after a move. */
export function assertMovable({ git }: Context, repository: Repository, borrowers: readonly string[]): void {
  const reason = borrowers[0]
    ? `${borrowers[0]} borrows its objects; run "git repack -a -d" there and delete its objects/info/alternates`
    : whatWouldBreak(repository);
  if (reason) throw new Problem('failed', `not moved: ${reason}`);
  if (!git.program && linkedWorktrees(repository.gitDir).length > 0)
    throw needsGit('moving it with its worktrees');
}
