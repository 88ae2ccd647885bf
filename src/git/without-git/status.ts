import { readEntries, unlessMissing } from '../disk/files.js';
import { type Layout, layoutAt } from '../disk/layout.js';
import { type Refs, readRefs } from '../disk/refs.js';
import { Unproved } from '../disk/unproved.js';
import { type History, readHistory } from '../proof/history.js';
import { type IndexEntry, readIndex } from '../proof/index-file.js';
import { subjectOf } from '../proof/objects.js';
import { Settings, type Surroundings } from '../proof/settings.js';
import { workTreeDifferences } from '../proof/work-tree.js';
import type { Repository } from '../repository.js';
import { operationOnDisk } from '../status/operation.js';
import { hasDiverged, maybeUnpushed, remoteTips, summarise } from '../status/tracking.js';
import { type Changes, commitDate, isDirty, NO_CHANGES, type StatusSource } from '../status/types.js';
import { CommitGraph } from './commit-graph.js';
import { type Library, withLibrary } from './library.js';

/** Each committed file's path, with its mode and object id. */
async function committedFiles(
  { git, store }: Library,
  commit: string | undefined,
): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  const trees = commit ? [{ folder: '', oid: commit }] : [];
  for (const { folder, oid } of trees) {
    for (const entry of (await git.readTree({ ...store, oid })).tree) {
      if (entry.type === 'tree') trees.push({ folder: `${folder}${entry.path}/`, oid: entry.oid });
      else files.set(folder + entry.path, `${entry.mode} ${entry.oid}`);
    }
  }
  return files;
}

/** A file that was moved unchanged counts once, as in git. One that was also edited counts twice. */
function countStaged(committed: Map<string, string>, entries: readonly IndexEntry[]): number {
  const added: string[] = [];
  let modified = 0;
  for (const entry of entries) {
    const before = committed.get(entry.path);
    const now = `${entry.mode.toString(8)} ${entry.oid}`;
    committed.delete(entry.path);
    if (entry.isConflicted || before === now) continue;
    if (before === undefined) added.push(now);
    else modified++;
  }
  const deleted = [...committed.values()];
  for (const file of added) if (deleted.includes(file)) deleted.splice(deleted.indexOf(file), 1);
  return modified + added.length + deleted.length;
}

/**
 * isomorphic-git reads the objects. The work tree is compared by our own reader, because the library's
 * trusts whole seconds and ignores letter case in ignore rules, and so calls some changes clean.
 */
export function statusWithoutGit(
  surroundings: Surroundings,
  open: (layout: Layout) => Promise<Repository>,
): StatusSource {
  const using =
    <T>(
      work: (
        repository: Repository,
        library: Library,
        history: History,
        settings: Settings,
      ) => T | Promise<T>,
    ) =>
    (repository: Repository): Promise<T> =>
      withLibrary(repository, surroundings, (library) => {
        const settings = new Settings(repository, surroundings);
        return work(repository, library, readHistory(repository, settings), settings);
      });

  async function hasSubmoduleChanged(path: string, recorded: string): Promise<boolean> {
    const layout = layoutAt(path);
    if (!layout) {
      if (readEntries(path).length > 0) throw new Unproved('a submodule that is not checked out holds files');
      return false;
    }
    const submodule = await open(layout);
    return (await source.head(submodule))?.oid !== recorded || isDirty(await source.changes(submodule));
  }

  const source: StatusSource = {
    changes: using(async ({ kind, path, gitDir }, library, { headOid }, settings): Promise<Changes> => {
      if (kind === 'bare') return NO_CHANGES;
      const empty = { entries: [], tree: undefined, writtenSeconds: 0 };
      const index = unlessMissing(() => readIndex(gitDir, Number.POSITIVE_INFINITY)) ?? empty;
      const changes = {
        ...NO_CHANGES,
        staged: countStaged(await committedFiles(library, headOid), index.entries),
        conflicted: new Set(index.entries.filter((entry) => entry.isConflicted).map((entry) => entry.path))
          .size,
      };
      for (const found of workTreeDifferences(path, index, settings, { contentDecides: true })) {
        if (found.type !== 'submodule') changes[found.type]++;
        else if (await hasSubmoduleChanged(`${path}/${found.entry.path}`, found.entry.oid))
          changes.unstaged++;
      }
      return changes;
    }),

    branches: using(async (_repository, library, { refs, branches, current, detachedAt }) => {
      const graph = new CommitGraph(library);
      const candidates = maybeUnpushed(branches, detachedAt, remoteTips(refs));
      const pushed = await graph.reachable(candidates.length > 0 ? remoteTips(refs) : []);
      const divergence = hasDiverged(current)
        ? {
            ahead: await graph.countBeyond(current.oid, current.upstreamOid),
            behind: await graph.countBeyond(current.upstreamOid, current.oid),
          }
        : undefined;
      return summarise(branches, current, divergence, maybeUnpushed(branches, detachedAt, pushed));
    }),

    head: using(async (_repository, { git, store }, { headOid: oid }) => {
      if (oid === undefined) return null;
      const { commit } = await git.readCommit({ ...store, oid });
      return { oid, date: commitDate(commit.committer.timestamp), subject: subjectOf(commit.message) };
    }),

    stashes: using((_repository, _library, { stashes }) => stashes),
    operation: async ({ gitDir }) => operationOnDisk(gitDir),
    refs: (repository): Promise<Refs> =>
      withLibrary(repository, surroundings, () =>
        readRefs(repository.commonDir, ['heads', 'remotes', 'tags']),
      ),
  };
  return source;
}
