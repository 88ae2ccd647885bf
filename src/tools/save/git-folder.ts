// A git folder with objects of its own, and what git says of it and of its worktrees.

import { IsolatedGit, type ListedIndexEntry } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { type Layout, layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { Refs } from '../../git/disk/refs.js';
import { linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';

/** The objects, which go as one pack, and what git makes anew by itself. */
const REMADE = [
  /^objects\/(?:[0-9a-f]{2}|(?:tmp_objdir-)?incoming-\w+|maintenance\.lock)$/,
  /^objects\/pack\/(?:(?:pack|loose)-[0-9a-f]+\.\w+|multi-pack-index.*|\.?tmp[-_].*)$/,
  /^objects\/info\/(?:alternates|commit-graphs?|packs)$/,
  /^(?:worktrees\/[^/]+\/)?(?:(?:index|HEAD|config|packed-refs|shallow|refs\/.*)\.lock|gc\.pid|fsmonitor--daemon.*)$/,
  /^lfs\/(?:tmp|incomplete|cache)$/,
];

export const isRemade = (below: string): boolean => REMADE.some((form) => form.test(below));

export interface Index {
  entries: ListedIndexEntry[];
  /** Its objects that HEAD's tree does not have. */
  staged: Set<string>;
  /** Its blobs that a partial clone has not fetched. */
  lacking: Set<string>;
}

export class GitFolder {
  /** The plain files that the walk has kept. */
  readonly files: { below: string; size: number }[] = [];
  isWalked = false;
  readonly #context: Needs<'git' | 'processes' | 'surroundings' | 'open'>;
  readonly #known = new Map<string, Repository>();
  readonly #refs = new Map<string, Promise<Refs>>();
  readonly #indexes = new Map<string, Promise<Index>>();
  #bench: Promise<IsolatedGit> | undefined;

  constructor(
    context: Needs<'git' | 'processes' | 'surroundings' | 'open'>,
    readonly path: string,
  ) {
    this.#context = context;
  }

  /** Git is asked from the work tree where there is one, as the user would ask it. */
  know(repository: Repository): void {
    this.#known.set(realLocation(repository.gitDir), repository);
  }

  get bench(): Promise<IsolatedGit> {
    const open = async (): Promise<IsolatedGit> =>
      IsolatedGit.open(this.#context, await this.#context.open(this.layoutOf(this.path)));
    this.#bench ??= open();
    return this.#bench;
  }

  /** Its own, and that of each worktree, be that there or not. */
  get gitDirs(): string[] {
    return [this.path, ...registeredWorktrees(this.path).map(({ gitDir }) => gitDir)];
  }

  layoutOf(gitDir: string): Layout {
    const isInner = /\/(?:modules|worktrees)\/|\/\.git$/.test(gitDir);
    return this.#known.get(gitDir) ?? (isInner ? undefined : layoutAt(gitDir)) ?? orphanedLayout(gitDir);
  }

  /** With HEAD, unless that is unborn. */
  refsOf(gitDir: string): Promise<Refs> {
    return getOrCreate(this.#refs, gitDir, async () => {
      const output = await this.#context.git.read(this.layoutOf(gitDir), ['show-ref', '--head'], {
        alsoFine: 1,
      });
      return new Map(linesOf(output).map((row) => row.split(' ').reverse() as [string, string]));
    });
  }

  indexOf(gitDir: string): Promise<Index> {
    return getOrCreate(this.#indexes, gitDir, async (): Promise<Index> => {
      const [head, bench] = [(await this.refsOf(gitDir)).get('HEAD'), await this.bench];
      if (!pathExists(`${gitDir}/index`)) return { entries: [], staged: new Set(), lacking: new Set() };
      const objects = (...more: string[]): Promise<string[]> =>
        bench.lines(
          ['rev-list', '--objects', '--no-object-names', '--indexed-objects', ...more],
          undefined,
          bench.withIndexOf(gitDir),
        );
      const staged = await objects(
        ...(bench.isPartial ? ['--missing=allow-any'] : []),
        ...(head ? [`^${head}^{tree}`] : []),
      );
      const entries = await bench.indexOf(gitDir);
      const lacking = bench.isPartial
        ? await bench.missing(entries.flatMap(({ oid, isWritten }) => (isWritten ? oid : [])))
        : [];
      return { entries, staged: new Set(staged), lacking: new Set(lacking) };
    });
  }

  async dispose(): Promise<void> {
    (await this.#bench?.catch(() => undefined))?.dispose();
  }
}
