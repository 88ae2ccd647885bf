// What a move would break.
import { isAbsolute, join, resolve } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isFolder, readText } from '../../files/read.js';
import { describeTie, layoutsWithin, type Tie, tiesInto } from '../../fleet/ties.js';
import { alternates } from '../../git/disk/borrowing.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import type { Layout } from '../../git/disk/layout.js';
import { needsGit } from '../../git/git.js';
import { type Repository, remotesOf } from '../../git/repository.js';
import { Problem } from '../../problem.js';
import { parseRemote } from '../../url/parse.js';

const isRelative = (path: string): boolean => !isAbsolute(path) && !/^(?:~|file:)/.test(path);

/** A `.git` file must point into what moves by a relative path, and out of it by an absolute one. */
function wouldLoseGitDir({ path, gitDir }: Layout, moved: string): boolean {
  if (gitDir === path || isFolder(join(path, '.git'))) return false;
  const pointer = readText(join(path, '.git'))?.slice('gitdir: '.length) ?? '';
  return isAbsolute(pointer) === isInside(gitDir, moved);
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

/** The repository's own worktrees, which git can repair after a move. Throws where anything else would break. */
export function worktreesToRepair(
  { git }: Needs<'git'>,
  repository: Repository,
  known: readonly Tie[],
): string[] {
  const { path, gitDir } = repository;
  const within = layoutsWithin(repository);
  const ties = tiesInto(repository, within, known);
  const isOwnWorktree = ({ kind, to }: Tie): boolean => kind === 'worktree' && to === gitDir;
  const tie = ties.find((each) => !isOwnWorktree(each));
  const inner = within.find((each) =>
    each.kind === 'worktree' ? each.commonDir !== gitDir : wouldLoseGitDir(each, path),
  );
  const reason =
    (tie && `that would break ${describeTie(tie)}; move it by hand`) ||
    (inner && `that would cut ${inner.path} off from its git folder; move it by hand`) ||
    ownObstacle(repository);
  if (reason) throw new Problem('failed', `not moved: ${reason}`);
  if (ties.length > 0 && !git.program) throw needsGit('moving it with its worktrees');
  return ties.map(({ from }) => from).filter(isFolder);
}
