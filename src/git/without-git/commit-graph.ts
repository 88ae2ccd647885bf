import { readText } from '../../files/read.js';
import type { Library } from './library.js';

/** Sets of ancestors. Each commit is read once. */
export class CommitGraph {
  readonly #library: Library;
  readonly #parents = new Map<string, string[]>();

  constructor(library: Library) {
    this.#library = library;
    // A shallow clone lacks the parents of these.
    for (const oid of readText(`${library.store.gitdir}/shallow`)?.split('\n') ?? [])
      this.#parents.set(oid, []);
  }

  /** The tips and all their ancestors. */
  async reachable(tips: Iterable<string>): Promise<Set<string>> {
    const { git, store } = this.#library;
    const found = new Set(tips);
    for (const oid of found) {
      const parents = this.#parents.get(oid) ?? (await git.readCommit({ ...store, oid })).commit.parent;
      this.#parents.set(oid, parents);
      for (const parent of parents) found.add(parent);
    }
    return found;
  }

  /** How many commits `tip` has that `other` lacks. */
  async countBeyond(tip: string, other: string): Promise<number> {
    const shared = await this.reachable([other]);
    return [...(await this.reachable([tip]))].filter((oid) => !shared.has(oid)).length;
  }
}
