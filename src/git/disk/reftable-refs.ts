// Reads the refs and reflogs of a repository that uses git's `reftable` backend.
//
// The refs that all worktrees share are in the stack of the common git folder. A linked worktree has a second
// stack, for its HEAD and the other refs that are its own. `reftable-stack.ts` reads a stack, `reftable-file.ts`
// one table in it, and `reftable-block.ts` one block of a table.
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import type { Layout } from './layout.js';
import { NeedsGit } from './needs-git.js';
import { assertPlainRefName, isCloneEntry, type ReflogEntry, type RefStore, type Refs } from './refs.js';
import { fromKey, oidOf, type RefRecord, updateIndexOf } from './reftable-block.js';
import { ReftableStack } from './reftable-stack.js';

/** HEAD and the other names outside `refs/`, and the three folders that git-worktree(1) lists. */
const PER_WORKTREE = /^(?!refs\/)|^refs\/(?:bisect|rewritten|worktree)\//;
const BRANCH_OR_STASH = /^refs\/(?:heads\/|remotes\/|stash$)/;

export class ReftableRefs implements RefStore {
  readonly #commonDir: string;
  readonly #gitDir: string;
  readonly #hashBytes: number;
  /** By git folder. Each is opened on first use. */
  readonly #stacks = new Map<string, ReftableStack>();

  constructor({ commonDir, gitDir }: Pick<Layout, 'commonDir' | 'gitDir'>, hashBytes: number) {
    this.#commonDir = commonDir;
    this.#gitDir = gitDir;
    this.#hashBytes = hashBytes;
  }

  get(name: string): string | undefined {
    assertPlainRefName(name);
    return this.#resolve(this.#record(name), { peels: false });
  }

  /** The id behind a ref outside `refs/`, such as HEAD or CHERRY_PICK_HEAD. */
  getRootRef(name: string): string | undefined {
    return this.#resolve(this.#record(name), { peels: false });
  }

  targetOf(name: string): string | undefined {
    const target = this.#record(name)?.target;
    if (target !== undefined) assertPlainRefName(target);
    return target;
  }

  under(folder: string): Refs {
    return this.#resolveAll(this.#recordsUnder(folder), { peels: false });
  }

  hasAnyUnder(folder: string): boolean {
    return this.under(folder).size > 0;
  }

  otherRefs({ skipsClonedTags }: { skipsClonedTags: boolean }): Refs {
    const isSkipped = (record: RefRecord): boolean =>
      (skipsClonedTags && this.#isClonedTag(record)) || BRANCH_OR_STASH.test(record.key);
    const records = this.#recordsUnder('refs').filter((record) => !isSkipped(record));
    return this.#resolveAll(records, { peels: true });
  }

  worktreeRefs(): Refs {
    return this.under('refs/worktree');
  }

  reflog(name: string): ReflogEntry[] {
    return this.#reflogIn(this.#stackOf(name), name);
  }

  /** The reflog of HEAD in any worktree of the repository, oldest entry first. */
  headReflogOf(gitDir: string): ReflogEntry[] {
    return this.#reflogIn(this.#stackIn(gitDir), 'HEAD');
  }

  /**
   * The number of the last transaction of `git clone`, which checked out HEAD. Undefined if the tables do not show
   * it. A ref with a lower number came from the remote, and has not changed since.
   */
  readonly cloneUpdateIndex = once((): number | undefined => {
    const stack = this.#stackIn(this.#commonDir);
    const oldest = stack.logsStartingWith('HEAD\0').at(-1);
    if (!oldest?.entry || !isCloneEntry(oldest.entry)) return undefined;
    const lastIndex = updateIndexOf(oldest);
    // `git refs migrate` keeps that entry, but gives the number 1 to all refs, the user's own too. Only in a clone
    // that was never migrated does the remote's HEAD have a number in between.
    const isInBetween = ({ updateIndex }: RefRecord): boolean => updateIndex > 1 && updateIndex < lastIndex;
    return stack.refsStartingWith('refs/remotes/').some(isInBetween) ? lastIndex : undefined;
  });

  /** True for a tag that `git clone` wrote, and that has not changed since. */
  isClonedTag(name: string): boolean {
    const record = this.#record(name);
    return record !== undefined && this.#isClonedTag(record);
  }

  /** The same for any ref of a bare clone, which has no reflog. Its first transaction has all refs, its second HEAD. */
  isFromBareClone(name: string): boolean {
    return (
      this.#record(name)?.updateIndex === 1 && this.#stackIn(this.#commonDir).ref('HEAD')?.updateIndex === 2
    );
  }

  #isClonedTag({ key, updateIndex }: RefRecord): boolean {
    return key.startsWith('refs/tags/') && updateIndex < (this.cloneUpdateIndex() ?? 0);
  }

  #stackIn(gitDir: string): ReftableStack {
    return getOrCreate(this.#stacks, gitDir, () => new ReftableStack(gitDir, this.#hashBytes));
  }

  #stackOf(name: string): ReftableStack {
    return this.#stackIn(PER_WORKTREE.test(name) ? this.#gitDir : this.#commonDir);
  }

  #record(name: string): RefRecord | undefined {
    return this.#stackOf(name).ref(name);
  }

  #recordsUnder(folder: string): RefRecord[] {
    const common = this.#stackIn(this.#commonDir).refsStartingWith(`${folder}/`);
    if (this.#gitDir === this.#commonDir) return common;
    // The common stack also has the main worktree's own refs, which a linked worktree does not see.
    const shared = common.filter(({ key }) => !PER_WORKTREE.test(key));
    const own = this.#stackIn(this.#gitDir).refsStartingWith(`${folder}/`);
    if (!own.every(({ key }) => PER_WORKTREE.test(key)))
      throw new NeedsGit('a worktree has shared refs of its own');
    return [...shared, ...own];
  }

  #reflogIn(stack: ReftableStack, name: string): ReflogEntry[] {
    const newestFirst = stack.logsStartingWith(`${name}\0`).flatMap(({ entry }) => entry ?? []);
    return newestFirst.reverse();
  }

  #resolveAll(records: readonly RefRecord[], options: { peels: boolean }): Refs {
    const refs = new Map<string, string>();
    for (const record of records) {
      const name = fromKey(record.key);
      assertPlainRefName(name);
      const oid = this.#resolve(record, options);
      // A remote's HEAD often outlives the branch that it points to. Git does not list it then.
      if (oid) refs.set(name, oid);
    }
    return refs;
  }

  /** Follows one symbolic ref. A chain of them is left to git. */
  #resolve(record: RefRecord | undefined, options: { peels: boolean }): string | undefined {
    let direct = record;
    if (record?.target !== undefined) {
      assertPlainRefName(record.target);
      direct = this.#record(record.target);
      if (direct?.target !== undefined) throw new NeedsGit(`${fromKey(record.key)} is not a plain ref`);
    }
    return direct && oidOf(direct, this.#hashBytes, options);
  }
}
