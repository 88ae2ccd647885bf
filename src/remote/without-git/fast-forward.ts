// The second half of a pull without git: moving the current branch and its files forward to the upstream.
// It is done only in a clean checkout, and only where isomorphic-git is known to get the files right.
import { closeSync, openSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { isFolder, isSymlink, pathExists } from '../../files/read.js';
import { gitMissingProblem } from '../../git/git.js';
import type { ObjectStore } from '../../git/in-process/objects.js';
import { openReader } from '../../git/in-process/reader.js';
import type { Surroundings } from '../../git/in-process/settings.js';
import { readFiles, type TreeEntries } from '../../git/in-process/trees.js';
import { HEADS } from '../../git/ref-names.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { IsomorphicGit } from '../../git/without-git/isomorphic-git.js';
import { Problem } from '../../problem.js';
import type { Pulled } from '../transport.js';

/** For `a/b/c`, these are `a` and `a/b`. */
function parentFoldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** An entry is "MODE OID", and the first two digits of the mode tell a file, a link and a submodule apart. */
function typeOf(entry: string): string {
  return entry.slice(0, 2);
}

/** The library's checkout leaves a wrong tree where a file, a folder or a link has become another of these. */
function changesType(before: TreeEntries, after: TreeEntries): boolean {
  const isBelowFile = (path: string, files: TreeEntries): boolean =>
    parentFoldersOf(path).some((folder) => files.has(folder));
  if ([...before.keys()].some((path) => isBelowFile(path, after))) return true;
  return [...after].some(
    ([path, entry]) => isBelowFile(path, before) || typeOf(before.get(path) ?? entry) !== typeOf(entry),
  );
}

/** True if something on disk stands where a new file, or one of its folders, would go. */
function isPathTaken(workTree: string, path: string): boolean {
  const isNoFolder = (folder: string): boolean =>
    isSymlink(folder) || (pathExists(folder) && !isFolder(folder));
  return (
    pathExists(`${workTree}/${path}`) ||
    parentFoldersOf(path).some((folder) => isNoFolder(`${workTree}/${folder}`))
  );
}

/** Names what would need git, if anything does. */
async function whyRefused(
  reader: StatusReader,
  store: ObjectStore,
  before: TreeEntries,
  after: TreeEntries,
): Promise<string | undefined> {
  const { repository } = reader;
  const { staged, unstaged, conflicted } = await reader.changes();
  if (staged + unstaged + conflicted > 0 || (await reader.operation()))
    return 'a pull over uncommitted changes';
  if (repository.kind === 'worktree') return 'a pull in a linked worktree';
  if (changesType(before, after)) return 'a pull that turns a file, folder or link into another of these';
  for (const [path, entry] of after) {
    if (!before.has(path) && isPathTaken(repository.path, path)) return `a pull over your own ${path}`;
    if (basename(path) !== '.gitattributes') continue;
    if (store.read(entry.replace(/^\d+ /, '')).content.includes('filter=')) return 'a pull through filters';
  }
  return undefined;
}

/** The library's own fast-forward moves the branch first, and leaves it moved when the checkout fails. */
export async function fastForward(
  reader: StatusReader,
  library: IsomorphicGit,
  surroundings: Surroundings,
): Promise<Pulled | undefined> {
  const { repository } = reader;
  const { git, store } = library;
  const current = (await reader.fact('branches')).find(({ name }) => name === repository.branch);
  if (!current?.upstreamOid) {
    if ((await reader.fact('trackingRefs')).size === 0) return undefined;
    throw new Problem('failed', 'its branch or its upstream does not exist');
  }
  const { oid: from, upstreamOid: to } = current;
  const { ahead, behind: commits } = await reader.fact('divergence', { ...current, upstreamOid: to });
  if (commits === 0) return undefined;
  if (ahead > 0) throw gitMissingProblem('a pull that must merge');
  const { store: objects, history } = openReader(repository, surroundings, { isGitMissing: true });
  const filesOf = (oid: string): TreeEntries => readFiles(objects, history().commit(oid).tree);

  const lock = `${repository.gitDir}/index.lock`;
  if (pathExists(lock))
    throw new Problem('failed', `another git is at work here; if none is, delete ${lock}`);
  closeSync(openSync(lock, 'wx'));
  try {
    const refusal = await whyRefused(reader, objects, filesOf(from), filesOf(to));
    if (refusal) throw gitMissingProblem(refusal);
    await git.checkout({ ...store, dir: repository.path, ref: to, noUpdateHead: true });
    await git.writeRef({ ...store, ref: HEADS + current.name, value: to, force: true });
  } finally {
    rmSync(lock);
  }
  return { from, to, commits };
}
