import { readEntries, unlessMissing } from '../../files/read.js';
import { type Layout, layoutAt } from '../disk/layout.js';
import { RefFiles, type Refs } from '../disk/refs.js';
import { Unproved } from '../disk/unproved.js';
import { type CommittedFiles, subjectOf } from '../proof/commit.js';
import { History } from '../proof/history.js';
import { readIndex } from '../proof/index-file.js';
import { Settings, type Surroundings } from '../proof/settings.js';
import { compareWithCommit } from '../proof/staged.js';
import { workTreeDifferences } from '../proof/work-tree.js';
import type { Repository } from '../repository.js';
import { operationOnDisk } from '../status/operation.js';
import { hasDiverged, summarise } from '../status/tracking.js';
import { type Changes, commitDate, isDirty, NO_CHANGES, type StatusSource } from '../status/types.js';
import { CommitGraph } from './commit-graph.js';
import { type Library, withLibrary } from './library.js';

export async function committedFiles(
  { git, store }: Library,
  commit: string | undefined,
): Promise<CommittedFiles> {
  const files: CommittedFiles = new Map();
  const trees = commit ? [{ folder: '', oid: commit }] : [];
  for (const { folder, oid } of trees) {
    for (const entry of (await git.readTree({ ...store, oid })).tree) {
      if (entry.type === 'tree') trees.push({ folder: `${folder}${entry.path}/`, oid: entry.oid });
      else files.set(folder + entry.path, `${entry.mode} ${entry.oid}`);
    }
  }
  return files;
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
        return work(repository, library, new History(repository, settings), settings);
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
        staged: compareWithCommit(await committedFiles(library, headOid), index.entries).count,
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

    branches: using(async (_repository, library, history) => {
      const { branches, current } = history;
      const graph = new CommitGraph(library);
      const tips = history.remoteTips();
      const pushed = history.tipsBeyond(tips).length > 0 ? await graph.reachable(tips) : tips;
      const divergence = hasDiverged(current)
        ? {
            ahead: await graph.countBeyond(current.oid, current.upstreamOid),
            behind: await graph.countBeyond(current.upstreamOid, current.oid),
          }
        : undefined;
      return summarise(branches, current, divergence, history.tipsBeyond(pushed));
    }),

    head: using(async (_repository, { git, store }, { headOid: oid }) => {
      if (oid === undefined) return null;
      const { commit } = await git.readCommit({ ...store, oid });
      return { oid, date: commitDate(commit.committer.timestamp), subject: subjectOf(commit.message) };
    }),

    stashes: using((_repository, _library, history) => history.stashes()),
    operation: async ({ gitDir }) => operationOnDisk(gitDir),
    refs: (repository): Promise<Refs> =>
      withLibrary(repository, surroundings, () => new RefFiles(repository.commonDir).under('refs')),
  };
  return source;
}
