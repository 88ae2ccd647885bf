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

/** The library's checkout leaves a wrong tree where a file, a folder or a link has become another of these. */
function changesShape(before: TreeEntries, after: TreeEntries): boolean {
  const isInFile = (path: string, files: TreeEntries): boolean =>
    [...path.matchAll(/\//g)].some(({ index }) => files.has(path.slice(0, index)));
  const typeOf = (entry: string): string => entry.slice(0, 2);
  return (
    [...before.keys()].some((path) => isInFile(path, after)) ||
    [...after].some(
      ([path, entry]) => isInFile(path, before) || typeOf(before.get(path) ?? entry) !== typeOf(entry),
    )
  );
}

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
  if (changesShape(before, after)) return 'a pull that turns a file, folder or link into another of these';
  for (const [path, entry] of after) {
    const parents = [...path.matchAll(/\//g)].map(
      ({ index }) => `${repository.path}/${path.slice(0, index)}`,
    );
    const isBlocked = (): boolean =>
      pathExists(`${repository.path}/${path}`) ||
      parents.some((folder) => isSymlink(folder) || (pathExists(folder) && !isFolder(folder)));
    if (!before.has(path) && isBlocked()) return `a pull over your own ${path}`;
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
