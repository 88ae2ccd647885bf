// A git folder with objects of its own, and what git says about its refs and about the indexes of its worktrees.

import type { NotSaved } from '../../archive/format.js';
import { isLockFile, parseRefList } from '../../archive/git-text.js';
import { IsolatedGit, type ListedIndexEntry } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { type Layout, layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { Refs } from '../../git/disk/refs.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { messageOf } from '../../problem.js';

const LEFT_OUT = [
  // The objects go as one pack, which also has those that are borrowed from alternates.
  /^objects\/(?:[0-9a-f]{2}|(?:tmp_objdir-)?incoming-\w+|maintenance\.lock)$/,
  /^objects\/pack\/(?:(?:pack|loose)-[0-9a-f]+\.\w+|multi-pack-index.*|\.?tmp[-_].*)$/,
  /^objects\/info\/(?:alternates|commit-graphs?|packs)$/,
  // These belong to running processes, or are caches.
  /^(?:worktrees\/[^/]+\/)?(?:gc\.pid|fsmonitor--daemon.*)$/,
  /^lfs\/(?:tmp|incomplete|cache)$/,
];

const GIT_STATE =
  /^(?:worktrees\/[^/]+\/)?(?:(?:refs|logs|reftable|rebase-merge|rebase-apply|sequencer)\/|(?:HEAD|MERGE_HEAD|index|packed-refs|shallow)$)/;

/** Takes a path relative to a git folder. */
export function isLeftOutOfGitDir(name: string): boolean {
  return isLockFile(name) || LEFT_OUT.some((pattern) => pattern.test(name));
}

/** True for a file that decides which objects must be in the pack. Takes a path relative to a git folder. */
export function isGitState(name: string): boolean {
  return GIT_STATE.test(name);
}

/** Git has failed in one repository. The other repositories of the same item need not fail with it. */
export class UnreadableRepository extends Error {
  constructor(
    readonly commonDir: string,
    cause: unknown,
    /** What even a plain copy of the repository lacks. */
    readonly notSaved?: NotSaved,
  ) {
    super(messageOf(cause), { cause });
  }

  /** An error from a repository further inside stays that repository's. */
  static from(commonDir: string, error: unknown): UnreadableRepository {
    return error instanceof UnreadableRepository ? error : new UnreadableRepository(commonDir, error);
  }
}

export interface IndexContents {
  entries: ListedIndexEntry[];
  /** The objects of the index that HEAD's tree does not have. */
  stagedObjects: Set<string>;
  /** The blobs of the index that a partial clone has not fetched. */
  unfetchedBlobs: Set<string>;
}

export interface FileInGitDir {
  /** Relative to the git folder. */
  name: string;
  size: number;
}

type GitFolderContext = Needs<'git' | 'processes' | 'surroundings' | 'open'>;

/** Dispose of it after use. */
export class GitFolder {
  /** The plain files in it that go into the archive. */
  readonly files: FileInGitDir[] = [];
  /** False while only a work tree of it has been found. */
  isCollected = false;
  readonly #context: GitFolderContext;
  /** The keys of these maps are git folders: this one, or that of one of its worktrees. */
  readonly #checkouts = new Map<string, Repository>();
  readonly #refs = new Map<string, Promise<Refs>>();
  readonly #indexes = new Map<string, Promise<IndexContents>>();
  #isolatedGit: Promise<IsolatedGit> | undefined;

  constructor(
    context: GitFolderContext,
    readonly path: string,
  ) {
    this.#context = context;
  }

  /** Git is asked from the work tree where there is one, as the user would ask it. */
  addCheckout(repository: Repository): void {
    this.#checkouts.set(realLocation(repository.gitDir), repository);
  }

  isolatedGit(): Promise<IsolatedGit> {
    this.#isolatedGit ??= this.#openIsolatedGit();
    return this.#isolatedGit;
  }

  /** This git folder, and that of each worktree, even of one whose folder is gone. */
  gitDirs(): string[] {
    return [this.path, ...registeredWorktrees(this.path).map(({ gitDir }) => gitDir)];
  }

  /** Where git is to run for one of the `gitDirs`. */
  layoutOf(gitDir: string): Layout {
    const checkout = this.#checkouts.get(gitDir);
    if (checkout) return checkout;
    const expectsWorkTree = /\/(?:modules|worktrees)\/|\/\.git$/.test(gitDir);
    if (expectsWorkTree) return orphanedLayout(gitDir);
    return layoutAt(gitDir) ?? orphanedLayout(gitDir);
  }

  /** The refs that one of the `gitDirs` sees, with HEAD unless that is unborn. */
  refsOf(gitDir: string): Promise<Refs> {
    return getOrCreate(this.#refs, gitDir, async () => {
      const output = await this.#context.git.read(this.layoutOf(gitDir), ['show-ref', '--head'], {
        okExitCode: 1,
      });
      return parseRefList(output);
    });
  }

  indexOf(gitDir: string): Promise<IndexContents> {
    return getOrCreate(this.#indexes, gitDir, () => this.#readIndex(gitDir));
  }

  async dispose(): Promise<void> {
    const git = await this.#isolatedGit?.catch(() => undefined);
    git?.dispose();
  }

  async #openIsolatedGit(): Promise<IsolatedGit> {
    const repository = await this.#context.open(this.layoutOf(this.path));
    return IsolatedGit.open(this.#context, repository);
  }

  async #readIndex(gitDir: string): Promise<IndexContents> {
    const refs = await this.refsOf(gitDir);
    const git = await this.isolatedGit();
    if (!pathExists(`${gitDir}/index`))
      return { entries: [], stagedObjects: new Set(), unfetchedBlobs: new Set() };

    const args = ['rev-list', '--objects', '--no-object-names', '--indexed-objects'];
    if (git.isPartial) args.push('--missing=allow-any');
    if (refs.has('HEAD')) args.push(`^${refs.get('HEAD')}^{tree}`);
    const staged = await git.lines(args, { env: git.envForIndex(gitDir) });

    const entries = await git.listIndex(gitDir);
    const checkedOut = entries.filter(({ isCheckedOut }) => isCheckedOut);
    const unfetched = git.isPartial ? await git.missing(checkedOut.map(({ oid }) => oid)) : [];
    return { entries, stagedObjects: new Set(staged), unfetchedBlobs: new Set(unfetched) };
  }
}
