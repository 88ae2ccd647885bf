import { closeSync, openSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { isFolder, isSymlink, isTaken } from '../../files/read.js';
import { Problem } from '../../problem.js';
import { RefFiles } from '../disk/refs.js';
import { needsGit } from '../git.js';
import type { CommittedFiles } from '../proof/commit.js';
import type { Pulled } from '../remote/transport.js';
import type { Repository } from '../repository.js';
import type { LocalBranch } from '../status/tracking.js';
import { HEADS } from '../status/tracking.js';
import type { StatusSource } from '../status/types.js';
import { CommitGraph } from './commit-graph.js';
import type { Library } from './library.js';
import { committedFiles } from './status.js';

/** The library's checkout leaves a wrong tree where a file, a folder or a link has become another of these. */
function changesShape(before: CommittedFiles, after: CommittedFiles): boolean {
  const isInFile = (path: string, files: CommittedFiles): boolean =>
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
  repository: Repository,
  library: Library,
  status: StatusSource,
  from: string,
  to: string,
): Promise<string | undefined> {
  const { staged, unstaged, conflicted } = await status.changes(repository);
  if (staged + unstaged + conflicted > 0 || (await status.operation(repository)))
    return 'a pull over uncommitted changes';
  if (repository.kind === 'worktree') return 'a pull in a linked worktree';
  const [before, after] = [await committedFiles(library, from), await committedFiles(library, to)];
  if (changesShape(before, after)) return 'a pull that turns a file, folder or link into another of these';
  for (const [path, entry] of after) {
    const parents = [...path.matchAll(/\//g)].map(
      ({ index }) => `${repository.path}/${path.slice(0, index)}`,
    );
    const isBlocked = (): boolean =>
      isTaken(`${repository.path}/${path}`) ||
      parents.some((folder) => isSymlink(folder) || (isTaken(folder) && !isFolder(folder)));
    if (!before.has(path) && isBlocked()) return `a pull over your own ${path}`;
    if (basename(path) !== '.gitattributes') continue;
    const { blob } = await library.git.readBlob({ ...library.store, oid: entry.replace(/^\d+ /, '') });
    if (Buffer.from(blob).includes('filter=')) return 'a pull through filters';
  }
  return undefined;
}

/** The library's own fast-forward moves the branch first, and leaves it moved when the checkout fails. */
export async function fastForward(
  repository: Repository,
  library: Library,
  current: LocalBranch | undefined,
  status: StatusSource,
): Promise<Pulled | undefined> {
  const { git, store } = library;
  if (!current?.upstreamOid) {
    const isRemoteEmpty = !new RefFiles(repository.commonDir).hasAnyUnder('refs/remotes');
    if (isRemoteEmpty) return undefined;
    throw new Problem('failed', 'its branch or its upstream does not exist');
  }
  const { oid: from, upstreamOid: to } = current;
  const graph = new CommitGraph(library);
  const commits = from === to ? 0 : await graph.countBeyond(to, from);
  if (commits === 0) return undefined;
  if ((await graph.countBeyond(from, to)) > 0) throw needsGit('a pull that must merge');

  const lock = `${repository.gitDir}/index.lock`;
  if (isTaken(lock)) throw new Problem('failed', `another git is at work here; if none is, delete ${lock}`);
  closeSync(openSync(lock, 'wx'));
  try {
    const refusal = await whyRefused(repository, library, status, from, to);
    if (refusal) throw needsGit(refusal);
    await git.checkout({ ...store, dir: repository.path, ref: to, noUpdateHead: true });
    await git.writeRef({ ...store, ref: HEADS + current.name, value: to, force: true });
  } finally {
    rmSync(lock);
  }
  return { from, to, commits };
}
