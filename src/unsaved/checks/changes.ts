// The check for uncommitted changes. It takes the counts of `git status`, less three things that are no work: a
// submodule that only waits for `git submodule update`, a worktree inside the folder, and a worktree's symlink to
// something that its clone ignores.

import { relative } from 'node:path';
import { isInside, pathBelow } from '../../files/paths.js';
import { isSymlink, pathExists, realPath } from '../../files/read.js';
import { mainLayout } from '../../git/checkout/branch-worktrees.js';
import { layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import { straysIn } from '../../git/disk/strays.js';
import { linesOf } from '../../git/git.js';
import type { Gitlink } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import { type Changes, isDirty } from '../../git/status/types.js';
import { askAboutFiles, statusLines, unquoted } from '../../git/status/work-tree-from-git.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, nameSome } from './finding.js';
import { peelToCommits } from './made-here.js';

export async function checkChanges(target: CheckTarget): Promise<Finding[]> {
  const { reader, repository, ownsRefs, outer } = target;
  const findings: Finding[] = [];
  // A linked worktree that is examined alone has nobody to check the worktrees inside it.
  const changes = await uncommittedWork(reader, { skipsWorktrees: ownsRefs || outer !== undefined });
  if (isDirty(changes)) {
    const counts = Object.entries(changes).flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []));
    const detail = `uncommitted changes (${counts.join(', ')})`;
    findings.push({ kind: 'changes', detail, suggestedFix: { advice: 'commit and push them' } });
  }

  // Git sees no file at all beside a `.git` that is bare, or whose work tree is elsewhere.
  const { path, gitDir, workTree } = repository;
  const strays = path === gitDir || path === workTree ? [] : straysIn(path, { skips: ['.git'] });
  if (strays.length > 0) {
    const detail = `files that no work tree holds: ${nameSome(strays.map((stray) => relative(path, stray.path)))}`;
    findings.push({
      kind: 'changes',
      detail,
      suggestedFix: { advice: 'move them into a worktree, or copy them' },
    });
  }
  return findings;
}

/** True where the repository has no submodule and no worktree, so that none of the exceptions can apply. */
export async function isEveryChangeWork(reader: StatusReader): Promise<boolean> {
  return (
    !pathExists(`${reader.repository.commonDir}/worktrees`) && (await reader.fact('gitlinks')).length === 0
  );
}

/** The changes that are work. With `skipsWorktrees`, the repository's own worktrees do not count as untracked. */
export async function uncommittedWork(
  reader: StatusReader,
  options: { skipsWorktrees: boolean },
): Promise<Changes> {
  const changes = await withoutPendingSubmodules(reader);
  // It takes git to name the untracked paths, which is not worth it where there is a loss anyway.
  if (changes.untracked === 0 || isDirty({ ...changes, untracked: 0 })) return changes;
  return { ...changes, untracked: changes.untracked - (await countHarmlessUntracked(reader, options)) };
}

/** To commit a submodule that is only behind would undo a colleague's update. */
async function withoutPendingSubmodules(reader: StatusReader): Promise<Changes> {
  const changes = { ...(await reader.changes()) };
  if (changes.unstaged === 0 || changes.conflicted > 0) return changes;
  const pending: Gitlink[] = [];
  for (const gitlink of await reader.fact('gitlinks'))
    if (await isPendingSubmodule(reader, gitlink)) pending.push(gitlink);
  if (pending.length > 0) changes.unstaged -= await countListedByStatus(reader, pending);
  return changes;
}

/** `git status` does not count a submodule that is marked assume-unchanged or skip-worktree. */
async function countListedByStatus(
  { repository, sources }: StatusReader,
  gitlinks: readonly Gitlink[],
): Promise<number> {
  // Without git, an index with such marks is not read at all.
  if (!sources.git.program) return gitlinks.length;
  const pathspecs = gitlinks.map(({ path }) => `:(top,literal)${path}`);
  const rows = linesOf(await askAboutFiles(sources.git, repository, ['ls-files', '-v', '--', ...pathspecs]));
  return rows.filter((row) => row.startsWith('H ')).length;
}

/** Whether `git status` lists a submodule, but only because it, or one inside it, waits for an update. */
async function isPendingSubmodule(reader: StatusReader, gitlink: Gitlink): Promise<boolean> {
  const folder = `${reader.repository.workTree}/${gitlink.path}`;
  const layout = pathExists(`${folder}/.git`) && !isSymlink(folder) ? layoutAt(folder) : undefined;
  if (!layout) return false;
  const submodule = await reader.readerOf(layout);
  const head = await submodule.fact('head');
  if (!head || isDirty(await withoutPendingSubmodules(submodule))) return false;
  if (head.oid === gitlink.oid) return isDirty(await submodule.changes());

  // A commit that the submodule has never seen can only have come with a pull of the superproject.
  const wanted = await peelToCommits(submodule, [{ name: gitlink.path, oid: gitlink.oid }]);
  if (wanted.length === 0) return true;
  const ahead = await submodule.notIn([{ name: 'HEAD', oid: head.oid }], [gitlink.oid]);
  // An update may also go back, or to another branch.
  return ahead.length === 0 || wasOnceCommitted(reader, { path: gitlink.path, oid: head.oid });
}

/** Whether the superproject's history ever had a submodule at this commit. */
async function wasOnceCommitted(
  { repository, sources }: StatusReader,
  { path, oid }: Gitlink,
): Promise<boolean> {
  if (!sources.git.program) return false;
  const log = ['log', '-1', '--format=%H', '--no-patch', '--ignore-submodules=none', `--find-object=${oid}`];
  const found = await sources.git.read(repository, [...log, '--', `:(top,literal)${path}`]).catch(() => '');
  return found !== '';
}

/** Whether a path in a linked worktree is a symlink to something that the clone ignores, such as its `node_modules`. */
export async function isLinkToIgnored({ repository, sources }: StatusReader, path: string): Promise<boolean> {
  if (repository.kind !== 'worktree' || !isSymlink(path)) return false;
  const clone = mainLayout(repository);
  const linked = realPath(path);
  if (clone.kind === 'bare' || !linked || isInside(linked, repository.path)) return false;
  const inClone = pathBelow(linked, clone.path);
  if (!inClone) return false;
  // Git exits with 1 for a path that is not ignored.
  const answer = await sources.git.read(clone, ['check-ignore', '--', `./${inClone}`]).catch(() => '');
  return answer !== '';
}

async function countHarmlessUntracked(
  reader: StatusReader,
  { skipsWorktrees }: { skipsWorktrees: boolean },
): Promise<number> {
  const { repository, sources } = reader;
  const top = repository.path;
  const registered = skipsWorktrees ? registeredWorktrees(repository.commonDir) : [];
  const worktrees = registered.filter(({ layout, path }) => layout && path !== top && isInside(path, top));
  const mayHaveSome = worktrees.length > 0 || repository.kind === 'worktree';
  if (!mayHaveSome || repository.workTree !== top || !sources.git.program) return 0;

  // Git lists a repository inside the folder by its path and a slash.
  const worktreeNames = worktrees.map(({ path }) => `${pathBelow(path, top)}/`);
  async function holdsOnlyWorktrees(folder: string): Promise<boolean> {
    if (!folder.endsWith('/') || !worktreeNames.some((name) => name.startsWith(folder))) return false;
    const list = ['-c', 'core.quotePath=true', 'ls-files', '--others', '--exclude-standard'];
    const names = linesOf(
      await askAboutFiles(sources.git, repository, [...list, '--', `:(literal)${folder}`]),
    );
    return names.every((name) => worktreeNames.includes(unquoted(name).toString()));
  }

  let count = 0;
  for (const line of await statusLines(sources.git, repository)) {
    if (!line.startsWith('? ')) continue;
    const name = unquoted(line.slice(2)).toString();
    if ((await holdsOnlyWorktrees(name)) || (await isLinkToIgnored(reader, `${top}/${name}`))) count++;
  }
  return count;
}
