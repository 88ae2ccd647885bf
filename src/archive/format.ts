// The archive that `ggman save` writes and `ggman restore` reads. It is a gzipped tar of numbered items. An item is
// one repository with all that belongs to it: a manifest, then its files, then a checksum. The manifest says what was
// left out of the files, and how to get that back from the remotes.
//
// This file has the names and types of the format, `write.ts` and `read.ts` stream it, and `isolated-git.ts` and
// `index-file.ts` are what save and restore share for reading a repository. The format is stored data, which
// docs/archive-format.md describes: no field here may be renamed.
//
// Each path in an archive is the absolute, real path on the machine that saved it, as `decodeFileName` spells it.

import { createHash, type Hash } from 'node:crypto';
import type { RepoRecord } from '../record/record.js';

export const FORMAT = 'ggman-archive';
export const VERSION = 1;

export const HEADER_MEMBER = 'ggman-archive.json';
export const RECORDS_MEMBER = 'repos.ndjson';
export const SAMPLES_PREFIX = 'samples/';

/** The names of the tar members of one item. */
export interface ItemMemberNames {
  manifest: string;
  /** The absolute path of each file follows this. */
  filesPrefix: string;
  checksum: string;
  /** Stands in place of the checksum if the item does not count. */
  voidMark: string;
}

export function itemMemberNames(number: number): ItemMemberNames {
  return {
    manifest: `${number}/manifest.json`,
    filesPrefix: `${number}/files`,
    checksum: `${number}/checksum`,
    voidMark: `${number}/void`,
  };
}

export interface Header {
  format: typeof FORMAT;
  version: number;
  /** An ISO 8601 time. */
  created: string;
  home: string;
  roots: string[];
}

/** A folder, or a file in no repository, that comes back in one piece. */
export interface SavedFolder {
  path: string;
  /** The path under a root that led here through a symlink. */
  foundAt?: string;
  /** Absent for a git folder or work tree that only belongs to another folder of the item. */
  record?: RepoRecord;
  /** `rm` did not delete this folder, and saved it only because the deleted one needs it. */
  stays?: true;
}

/** A git folder with objects of its own. */
export interface SavedGitDir {
  path: string;
  /** The remotes to which objects were left. */
  remotes: [name: string, url: string][];
  /** The commits that were left to the remotes, and that the user's refs and reflogs name or build on. */
  needs: string[];
  /** The refs that the saved `packed-refs` does not give. */
  refs: [name: string, oid: string][];
  /** Objects left to the remotes that only a remote-tracking reflog or a file such as FETCH_HEAD names. */
  mentioned: string[];
  /** How many files of git-annex were left to the remotes. */
  annexed: number;
}

/** Stands for an index that `git read-tree` can make again. */
export interface IndexAsTree {
  tree: string;
  /** The mode and time of the index file. */
  mode: number;
  mtime: number;
  /** The entries' mtimes, run-length encoded. 0 marks an entry whose file has been touched since. */
  times: [count: number, mtime: number][];
}

/** A work tree, and the git folder that has its index. */
export interface SavedWorkTree {
  /** The folder that has the `.git`, or else the git folder itself. */
  path: string;
  workTree: string;
  gitDir: string;
  commonDir: string;
  /** The commit of HEAD. Absent on an unborn branch. */
  head?: string;
  /** The branch of HEAD, with `refs/heads/`. Absent when detached. */
  ref?: string;
  index?: IndexAsTree;
  /** A restore checks out the whole index except these paths, whose files differ from their blobs or are deleted. */
  except: string[];
  /** Gives the modes of the files that are written from blobs, except those in `modes`. */
  umask: number;
  modes: [path: string, mode: number][];
  /** The files whose LFS content was left to a remote. */
  lfs: LfsFile[];
}

export interface LfsFile {
  /** Relative to the work tree. */
  path: string;
  oid: string;
  size: number;
  mode: number;
}

/** A file, folder or repository that should be in the archive, and is not. */
export interface NotSaved {
  path: string;
  reason: string;
}

export interface Manifest {
  /** The outermost folders of the item. They are not git's tree objects. */
  trees: SavedFolder[];
  /** The git folders with objects: that of the clone, and one for each submodule and each repository inside it. */
  stores: SavedGitDir[];
  /** The work trees: that of the clone, and those of its linked worktrees, submodules and inner repositories. */
  checkouts: SavedWorkTree[];
  /** Git's sample hooks are alike in most clones, so the archive has each text once. */
  samples: [path: string, id: string, mode: number][];
  /** Only in an item that has nothing else. */
  notSaved?: NotSaved[];
}

export interface TarMember {
  path: string;
  type: 'file' | 'directory' | 'symlink';
  /** The permission bits. */
  mode: number;
  /** In whole seconds. */
  mtime: number;
  size: number;
  /** Of a symlink. */
  target?: string;
}

/** The parts of a git folder that git writes to, and that tools such as `repo` share among clones by symlinks. */
const SHARABLE_PART = /^(?:(?:objects|refs|logs|reftable)(?:\/|$)|(?:packed-refs|config|info|shallow|lfs)$)/;
const REFS_OF_WORKTREE = /^worktrees\/[^/]+\/(?:refs|logs|reftable)(?:\/|$)/;
/** The target of a symbolic ref of the old kind, which is a symlink. */
const SYMBOLIC_REF_TARGET = /^refs\/(?!.*\.\.)/s;

/** True if a symlink in a git folder is stored as the file or folder that it leads to. */
export function isFollowedLink(pathInGitDir: string, target: string): boolean {
  const isWrittenByGit = SHARABLE_PART.test(pathInGitDir) || REFS_OF_WORKTREE.test(pathInGitDir);
  return isWrittenByGit && !SYMBOLIC_REF_TARGET.test(target);
}

/** The mode of a file that is written from its blob, unless `modes` names another. */
export function defaultFileMode(indexMode: number, umask: number): number {
  const isExecutable = (indexMode & 0o100) !== 0;
  return (isExecutable ? 0o777 : 0o666) & ~umask;
}

export function defaultFolderMode(umask: number): number {
  return 0o777 & ~umask;
}

export function sampleId(content: Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 12);
}

/** An item's checksum covers its manifest, and then each member's `checksumLine` and content. */
export function startChecksum(manifest: Buffer): Hash {
  return createHash('sha256').update(manifest);
}

export function checksumLine({ type, mode, size, path, target = '' }: TarMember): string {
  return `${type} ${mode.toString(8)} ${size} ${path}\0${target}\0`;
}
