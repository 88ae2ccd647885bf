// The walk over all that belongs to an item. It keeps whatever it finds, and only a git folder or a work tree
// that it understands may leave something out.

import { type Dirent, readdirSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { isFollowed, type SavedWorkTree } from '../../archive/format.js';
import type { Context } from '../../context/context.js';
import { childPath, isInside, realLocation, selfAndAncestors } from '../../files/paths.js';
import { decodeFileName, encodeFileName, isUtf8Name, linkTarget } from '../../files/raw-names.js';
import { realPath } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import { isInUse } from '../../files/scratch-name.js';
import { isForeignCheckout } from '../../git/disk/foreign.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { eventLoopYielder } from '../../placement/locate.js';
import { GitFolder, isRemade } from './git-folder.js';
import { MemberList } from './member-list.js';
import { takeWorkTree } from './work-tree.js';

export interface SurveyOptions {
  /** Take all ignored files. */
  ignored?: boolean;
  /** The git folders that git cannot read, which are taken as plain files. */
  unreadable: ReadonlySet<string>;
  /** Whether a file is the archive that is being written. */
  isArchive: (stat: Stats) => boolean;
}

/** A failure of git in one repository, which the others need not share. */
export class Unreadable extends Error {
  constructor(
    readonly commonDir: string,
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

export class FileCollector {
  readonly listing = new MemberList();
  readonly trees: string[] = [];
  readonly gitFolders = new Map<string, GitFolder>();
  readonly checkouts: SavedWorkTree[] = [];
  /** The ignored paths that were left out; that of a folder ends in a slash. */
  readonly left: string[] = [];
  readonly breathe: () => Promise<void> | undefined;
  /** Those that `core.worktree` names. */
  readonly #workTrees = new Map<string, Repository>();

  constructor(
    readonly context: Context,
    readonly options: SurveyOptions,
  ) {
    this.breathe = eventLoopYielder(context);
  }

  async addTree(path: string): Promise<void> {
    this.trees.push(path);
    await this.visit(path, this.listing.look(path));
  }

  /** From now on, this folder counts as the work tree of a repository whose `.git` is not in it. */
  expectWorkTree(workTree: string, repository: Repository): void {
    this.#workTrees.set(workTree, repository);
  }

  /** What is in a folder, but for what is being written there and what another tree has. */
  *children(folder: string, folderStat: Stats): Generator<[path: string, stat: Stats], void> {
    for (const name of this.listing.names(folder, folderStat)) {
      const path = childPath(folder, name);
      if (isInUse(name) || this.trees.includes(path)) continue;
      const stat = this.listing.look(path);
      if (!this.options.isArchive(stat)) yield [path, stat];
    }
  }

  /** The repository whose top this folder is, unless it is to be taken as plain files. */
  layoutOf(folder: string): Layout | undefined {
    const layout = this.#workTrees.get(folder) ?? (isUtf8Name(folder) ? layoutAt(folder) : undefined);
    return layout && !this.options.unreadable.has(realLocation(layout.commonDir)) ? layout : undefined;
  }

  async visit(path: string, stat: Stats): Promise<void> {
    await this.breathe();
    const layout = stat.isDirectory() ? this.layoutOf(path) : undefined;
    if (layout && this.#isListedByScan(layout)) return;
    this.listing.keep(path, stat);
    if (layout && (layout.gitDir !== path || this.#workTrees.has(path)))
      return this.#checkout(layout, path, stat);
    if (layout) return this.#gitFolder(this.gitFolderAt(path), path, stat);
    if (stat.isDirectory()) for (const each of this.children(path, stat)) await this.visit(...each);
  }

  /** Takes nothing from an ignored folder but the repositories in it. */
  async search(folder: string): Promise<void> {
    await this.breathe();
    let entries: Dirent<Buffer>[];
    try {
      entries = readdirSync(encodeFileName(folder), { withFileTypes: true, encoding: 'buffer' });
    } catch {
      return;
    }
    const names = entries.map(({ name }) => decodeFileName(name));
    if (this.trees.includes(folder) || isInUse(basename(folder))) return;
    if (names.includes('.git') || ['HEAD', 'objects', 'refs'].every((name) => names.includes(name))) {
      for (const above of [...selfAndAncestors(folder)].slice(1)) {
        if (this.listing.isWatched(above)) break;
        this.listing.keep(above, this.listing.look(above));
      }
      return this.visit(folder, this.listing.look(folder));
    }
    for (const entry of entries)
      if (entry.isDirectory()) await this.search(childPath(folder, decodeFileName(entry.name)));
  }

  gitFolderAt(commonDir: string): GitFolder {
    return getOrCreate(this.gitFolders, commonDir, () => new GitFolder(this.context, commonDir));
  }

  async dispose(): Promise<void> {
    for (const folder of this.gitFolders.values()) await folder.dispose();
  }

  /** Where a root is a repository, or lies in one, the clones under that root are items of their own. */
  #isListedByScan({ path, gitDir }: Layout): boolean {
    const root = rootOf(this.context.roots, path)?.real;
    const tree = this.trees.at(-1) as string;
    if (!root || !isInside(root, tree) || path === tree || !isInside(gitDir, path)) return false;
    const between = [...selfAndAncestors(path)]
      .slice(1)
      .filter((above) => above !== root && isInside(above, root));
    return basename(path) !== '.git' && !between.some((above) => layoutAt(above) || isForeignCheckout(above));
  }

  async #checkout(layout: Layout, workTree: string, stat: Stats): Promise<void> {
    const commonDir = realLocation(layout.commonDir);
    try {
      const repository = await this.context.open(layout);
      const folder = this.gitFolderAt(realLocation(repository.commonDir));
      folder.know(repository);
      if ((repository.workTree ?? workTree) === workTree)
        this.checkouts.push(await takeWorkTree(this, { repository, folder, workTree, stat }));
      else for (const each of this.children(workTree, stat)) await this.visit(...each);
    } catch (error) {
      throw error instanceof Unreadable ? error : new Unreadable(commonDir, error);
    }
  }

  async #gitFolder(owner: GitFolder, folder: string, folderStat: Stats): Promise<void> {
    await this.breathe();
    owner.isWalked = true;
    for (const name of this.listing.names(folder, folderStat)) {
      const path = childPath(folder, name);
      const below = path.slice(owner.path.length + 1);
      if (isRemade(below) || isInUse(name) || this.trees.includes(path)) continue;
      if (this.listing.look(path).isSymbolicLink() && isFollowed(below, linkTarget(path))) {
        if (!realPath(path)) continue;
        this.listing.follow(path);
      }
      const stat = this.listing.look(path);
      if (this.options.isArchive(stat)) continue;
      if (stat.isDirectory() && this.layoutOf(path)) await this.visit(path, stat);
      else {
        this.listing.keep(path, stat);
        if (stat.isDirectory()) await this.#gitFolder(owner, path, stat);
        else if (stat.isFile()) owner.files.push({ below, size: stat.size });
      }
    }
  }
}
