// Walks over all that belongs to one item of the archive. It keeps every file that it finds. Only in a git folder or a
// work tree that git can read is anything left out.

import { type Dirent, readdirSync, type Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isFollowedLink, type NotSaved, type SavedWorkTree } from '../../archive/format.js';
import type { Context } from '../../context/context.js';
import { childPath, isInside, realLocation, selfAndAncestors } from '../../files/paths.js';
import { decodeFileName, encodeFileName, isUtf8Name, linkTarget, namesIn } from '../../files/raw-names.js';
import { realPath, unlessMissing } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import { isInUse } from '../../files/scratch-name.js';
import { isForeignCheckout } from '../../git/disk/foreign.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { eventLoopYielder } from '../../placement/locate.js';
import { reasonOf } from '../../problem.js';
import { GitFolder, isGitState, isLeftOutOfGitDir, UnreadableRepository } from './git-folder.js';
import { MemberList } from './member-list.js';
import { type FoundPath, isTopOfRepository, type Walker } from './walker.js';
import { collectWorkTree } from './work-tree.js';

export interface CollectorOptions {
  /** Take all ignored files. */
  ignored?: boolean;
  /** The git folders that git cannot read. Their repositories are taken as plain files. */
  plainGitDirs: ReadonlySet<string>;
  /** True for the archive that is being written. */
  isArchive: (stat: Stats) => boolean;
}

export class FileCollector implements Walker {
  readonly members = new MemberList();
  /** The folders in which a walk has started. */
  readonly folders: string[] = [];
  readonly gitFolders = new Map<string, GitFolder>();
  readonly workTrees: SavedWorkTree[] = [];
  readonly leftOut: string[] = [];
  readonly notSaved: NotSaved[] = [];
  readonly yieldToEventLoop: () => Promise<void> | undefined;
  /** The work trees that have no `.git`, because `core.worktree` names them. */
  readonly #separateWorkTrees = new Map<string, Repository>();

  constructor(
    readonly context: Context,
    readonly options: CollectorOptions,
  ) {
    this.yieldToEventLoop = eventLoopYielder(context);
  }

  /** Starts a walk, unless an earlier one has been there. */
  async addFolder(path: string): Promise<void> {
    if (this.members.hasSeen(path) || this.folders.includes(path)) return;
    this.folders.push(path);
    await this.collect({ path, stat: this.members.stat(path) });
  }

  addSeparateWorkTree(workTree: string, repository: Repository): void {
    this.#separateWorkTrees.set(workTree, repository);
  }

  gitFolderAt(commonDir: string): GitFolder {
    return getOrCreate(this.gitFolders, commonDir, () => new GitFolder(this.context, commonDir));
  }

  *children(folder: FoundPath): Generator<FoundPath, void> {
    this.members.watch(folder.path, folder.stat);
    const names = this.#tryToRead(folder.path, () => namesIn(folder.path)) ?? [];
    for (const name of names) {
      const path = childPath(folder.path, name);
      if (isInUse(name) || this.folders.includes(path)) continue;
      const stat = this.#tryToRead(path, () => this.members.stat(path));
      if (stat && !this.options.isArchive(stat)) yield { path, stat };
    }
  }

  layoutOf(folder: string): Layout | undefined {
    if (!isUtf8Name(folder)) return undefined;
    const layout = this.#separateWorkTrees.get(folder) ?? layoutAt(folder);
    return layout && !this.options.plainGitDirs.has(realLocation(layout.commonDir)) ? layout : undefined;
  }

  async collect(found: FoundPath): Promise<void> {
    await this.yieldToEventLoop();
    const { path, stat } = found;
    const layout = stat.isDirectory() ? this.layoutOf(path) : undefined;
    if (layout && this.#isItemOfItsOwn(layout)) return;
    this.members.add(path, stat);
    if (!stat.isDirectory()) return;
    if (!layout) return this.#collectChildren(found);
    const isGitDir = layout.gitDir === path && !this.#separateWorkTrees.has(path);
    return isGitDir
      ? this.#collectGitDir(this.gitFolderAt(path), found)
      : this.#collectCheckout(layout, found);
  }

  async collectRepositoriesIn(folder: string): Promise<void> {
    await this.yieldToEventLoop();
    if (this.folders.includes(folder) || isInUse(basename(folder))) return;
    let entries: Dirent<Buffer>[];
    try {
      entries = readdirSync(encodeFileName(folder), { withFileTypes: true, encoding: 'buffer' });
    } catch {
      // The folder is ignored, and is named as left out.
      return;
    }
    if (isTopOfRepository(entries.map(({ name }) => decodeFileName(name)))) {
      this.#addFoldersAbove(folder);
      return this.collect({ path: folder, stat: this.members.stat(folder) });
    }
    for (const entry of entries)
      if (entry.isDirectory())
        await this.collectRepositoriesIn(childPath(folder, decodeFileName(entry.name)));
  }

  async dispose(): Promise<void> {
    for (const folder of this.gitFolders.values()) await folder.dispose();
  }

  /** Returns undefined for a path that is gone, or that cannot be read. The second is noted. */
  #tryToRead<T>(path: string, read: () => T): T | undefined {
    try {
      return unlessMissing(read);
    } catch (error) {
      this.notSaved.push({ path, reason: reasonOf(error) });
      return undefined;
    }
  }

  #addFoldersAbove(path: string): void {
    for (const folder of selfAndAncestors(dirname(path))) {
      if (this.members.hasSeen(folder)) return;
      this.members.add(folder, this.members.stat(folder));
    }
  }

  /** A root may be a repository, or lie in one. The clones that a scan lists under that root are then not part of it. */
  #isItemOfItsOwn({ path, gitDir }: Layout): boolean {
    const walkStart = this.folders.at(-1) as string;
    const root = rootOf(this.context.roots, path)?.real;
    if (!root || !isInside(root, walkStart)) return false;
    if (path === walkStart || !isInside(gitDir, path) || basename(path) === '.git') return false;
    // A scan does not look inside another checkout.
    const between = [...selfAndAncestors(dirname(path))].filter(
      (folder) => folder !== root && isInside(folder, root),
    );
    return !between.some((folder) => layoutAt(folder) || isForeignCheckout(folder));
  }

  async #collectChildren(folder: FoundPath): Promise<void> {
    for (const child of this.children(folder)) await this.collect(child);
  }

  async #collectCheckout(layout: Layout, top: FoundPath): Promise<void> {
    try {
      const repository = await this.context.open(layout);
      const gitFolder = this.gitFolderAt(realLocation(repository.commonDir));
      gitFolder.addCheckout(repository);
      const hasWorkTreeElsewhere = repository.workTree !== undefined && repository.workTree !== top.path;
      if (hasWorkTreeElsewhere) await this.#collectChildren(top);
      else this.workTrees.push(await collectWorkTree(this, { repository, gitFolder, top }));
    } catch (error) {
      throw UnreadableRepository.from(realLocation(layout.commonDir), error);
    }
  }

  async #collectGitDir(owner: GitFolder, folder: FoundPath): Promise<void> {
    await this.yieldToEventLoop();
    owner.isCollected = true;
    for (const child of this.children(folder)) {
      const { path } = child;
      const name = path.slice(owner.path.length + 1);
      if (isLeftOutOfGitDir(name)) continue;
      const stat = this.#statInGitDir(child, name);
      if (!stat) continue;
      // This is the git folder of a submodule, or a repository that someone has put here.
      if (stat.isDirectory() && this.layoutOf(path)) {
        await this.collect({ path, stat });
        continue;
      }
      this.members.add(path, stat);
      if (stat.isDirectory()) await this.#collectGitDir(owner, { path, stat });
      if (!stat.isFile()) continue;
      owner.files.push({ name, size: stat.size });
      if (isGitState(name)) this.members.markAsGitState(path, owner.path);
    }
  }

  /** Follows the symlinks that git would write through. Undefined for such a link that leads nowhere. */
  #statInGitDir({ path, stat }: FoundPath, name: string): Stats | undefined {
    if (!stat.isSymbolicLink() || !isFollowedLink(name, linkTarget(path))) return stat;
    if (!realPath(path)) return undefined;
    this.members.followLink(path);
    return this.members.stat(path);
  }
}
