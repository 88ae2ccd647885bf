// What an archive holds. It is a stored format, which docs/archive-format.md describes.

import { createHash, type Hash } from 'node:crypto';
import type { RepoRecord } from '../record/record.js';

export const FORMAT = 'ggman-archive';
export const VERSION = 1;

export const HEADER = 'ggman-archive.json';
export const LIST = 'repos.ndjson';
export const SAMPLES = 'samples/';
/** The members of an item, each after its number and a slash. */
export const MANIFEST = 'manifest.json';
export const FILES = 'files';
export const CHECKSUM = 'checksum';
export const VOID = 'void';

/** Here and below, a path is absolute and real on the machine that saved it, and spelt as by `textOf`. */
export interface Header {
  format: typeof FORMAT;
  version: number;
  created: string;
  home: string;
  roots: string[];
}

/** A folder, or a stray file, that comes back in one piece. */
export interface SavedFolder {
  path: string;
  /** Where a symlink under a root led to it. */
  foundAt?: string;
  /** Absent for a git folder or work tree that only belongs to another tree. */
  record?: RepoRecord;
  /** It was taken only because another tree needs it, and is expected to have moved on. */
  stays?: true;
}

/** A git folder with objects of its own. */
export interface SavedGitDir {
  path: string;
  /** The name and URL of each remote that it relies on. */
  remotes: [name: string, url: string][];
  /** The commits that those remotes must still have. */
  needs: string[];
  /** The refs that `packed-refs` does not give. */
  refs: [name: string, oid: string][];
  /** What a remote had, and only the reflog of a remote-tracking ref or a file such as FETCH_HEAD names. */
  mentioned: string[];
  /** How many files of git-annex were left to its remotes. */
  annexed: number;
}

/** A work tree, and the git folder that has its index. */
export interface SavedWorkTree {
  /** The folder that has the `.git`, or else the git folder itself. */
  path: string;
  workTree: string;
  gitDir: string;
  commonDir: string;
  /** The commit of HEAD, and the ref that it stands on. */
  head?: string;
  ref?: string;
  /** In the place of an index that is just a tree. `times` has the mtimes of its entries in runs; 0 is for one that is stale. */
  index?: { tree: string; mode: number; mtime: number; times: [count: number, mtime: number][] };
  /** The paths of the index that are not to be written from their blobs. */
  except: string[];
  /** It gives the modes of what is written from blobs, but for those in `modes`. */
  umask: number;
  modes: [path: string, mode: number][];
  /** The files to be made from LFS content that a remote has. */
  lfs: LfsFile[];
}

export interface LfsFile {
  path: string;
  oid: string;
  size: number;
  mode: number;
}

/** An item is a repository with all that belongs to it, or a stray. */
export interface Manifest {
  trees: SavedFolder[];
  stores: SavedGitDir[];
  checkouts: SavedWorkTree[];
  /** Git's sample hooks are alike in most clones, so the archive has each text once. */
  samples: [path: string, id: string, mode: number][];
}

export interface TarMember {
  path: string;
  type: 'file' | 'directory' | 'symlink';
  /** The permission bits. */
  mode: number;
  /** In whole seconds. */
  mtime: number;
  size: number;
  target?: string;
}

/**
 * Whether a symlink in a git folder is stored as what it leads to. Tools such as `repo` share these parts among
 * clones, and git would write through them. An old kind of symbolic ref is a symlink too, and stays one.
 */
export const isFollowed = (below: string, target: string): boolean =>
  /^(?:(?:objects|refs|logs|reftable)(?:\/|$)|(?:packed-refs|config|info|shallow|lfs)$)/.test(below) &&
  !/^refs\/(?!.*\.\.)/s.test(target);

export const sampleId = (content: Buffer): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 12);

/** An item's checksum takes its manifest, and then each member's `summaryOf` and content. */
export const startChecksum = (manifest: Buffer): Hash => createHash('sha256').update(manifest);

export const summaryOf = ({ type, mode, size, path, target = '' }: TarMember): string =>
  `${type} ${mode.toString(8)} ${size} ${path}\0${target}\0`;
