// A scan lists worktrees and submodules, but they cannot be cloned on their own. If the input has their
// repository too, that is no failure, so they are dropped here with a note.

import type { Needs } from '../../context/context.js';
import { hasFolderAbove } from '../../files/paths.js';
import type { Stage } from '../../iter/pipe.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

/** For each kind of record that cannot be cloned, the git command that brings it back. */
export const RESTORED_BY = { worktree: 'git worktree add', submodule: 'git submodule update --init' };

export function isPartOfRepository(kind: RepoRecord['kind']): kind is keyof typeof RESTORED_BY {
  return kind === 'worktree' || kind === 'submodule';
}

/**
 * Keeps the order. If a repository may still come later in the input, the records wait for the input's end.
 */
export function passOverParts(context: Needs<'report'>): Stage<RepoRecord> {
  return async function* (records) {
    const listed = new ListedRepositories();

    function* unlessPassedOver(record: RepoRecord): Generator<RepoRecord, void> {
      const { kind } = record;
      if (isPartOfRepository(kind) && listed.hasRepositoryOf(record)) {
        const advice = `"${RESTORED_BY[kind]}" in its repository makes it`;
        context.report.warn(`passed over the ${kind} ${nameOf(record)}; ${advice}`);
      } else {
        yield record;
      }
    }

    const waiting: RepoRecord[] = [];
    for await (const record of records) {
      listed.add(record);
      const isUndecided = isPartOfRepository(record.kind) && !listed.hasRepositoryOf(record);
      if (isUndecided || waiting.length > 0) waiting.push(record);
      else yield* unlessPassedOver(record);
    }
    for (const record of waiting) yield* unlessPassedOver(record);
  };
}

class ListedRepositories {
  readonly #paths = new Set<string>();
  readonly #rels = new Set<string>();
  /** The URLs of the scanned repositories, without those of worktrees and submodules. */
  readonly #urls = new Set<RepoRecord['url']>();

  add({ path, rel, url, kind }: RepoRecord): void {
    if (path) this.#paths.add(path);
    if (rel) this.#rels.add(rel);
    if (path && !isPartOfRepository(kind)) this.#urls.add(url);
  }

  /** Whether the repository of a worktree, or the superproject of a submodule, is listed. */
  hasRepositoryOf({ kind, path, rel, url, worktreeOf }: RepoRecord): boolean {
    if (kind === 'submodule') {
      return path ? hasFolderAbove(this.#paths, path) : hasFolderAbove(this.#rels, rel ?? '');
    }
    if (worktreeOf) return this.#paths.has(worktreeOf);
    // A stream that an older release saved has no `worktreeOf`, but a worktree has its repository's URL.
    return this.#urls.has(url);
  }
}
