// The small text formats of git that save and restore both read or write: quoted paths, lists of refs, and settings.

import { decodeFileName, encodeFileName, isUtf8Name } from '../files/raw-names.js';
import { readTextIfThere } from '../files/read.js';
import type { Refs } from '../git/disk/refs.js';
import { unquoted } from '../git/status/work-tree-from-git.js';

/** The modes of index and tree entries that are no plain files. */
export const SYMLINK_MODE = 0o120000;
export const GITLINK_MODE = 0o160000;
export const TREE_MODE = 0o040000;

/** Quotes a path for git's `--stdin`, as git itself quotes one. Any bytes survive that. */
export function quotePath(path: string): string {
  if (isUtf8Name(path) && !/[\p{Cc}"\\]/u.test(path)) return path;
  const bytes = Buffer.from(encodeFileName(path)).toString('latin1');
  const asOctal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  // All bytes are escaped but printable ASCII other than the quote and the backslash.
  return `"${bytes.replace(/[^ !#-[\]-~]/g, asOctal)}"`;
}

/** Reads a path that git has printed under `core.quotePath`. */
export function unquotePath(printed: string): string {
  return printed.startsWith('"') ? decodeFileName(unquoted(printed)) : printed;
}

/** Reads lines of an object id, a space and a ref's name, as in `git show-ref` and `packed-refs`. */
export function parseRefList(text: string): Refs {
  const refs = new Map<string, string>();
  for (const [, oid = '', name = ''] of text.matchAll(/^([0-9a-f]+) ([^\n]+)$/gm)) refs.set(name, oid);
  return refs;
}

export function readPackedRefs(commonDir: string): Refs {
  return parseRefList(readTextIfThere(`${commonDir}/packed-refs`) ?? '');
}

/** The commits at which the history of a shallow clone ends. */
export function shallowCommits(commonDir: string): string[] {
  return readTextIfThere(`${commonDir}/shallow`)?.match(/^[0-9a-f]+$/gm) ?? [];
}

/** True for a ref that only records what a remote had. */
export function isRemoteTracking(ref: string): boolean {
  return /^refs\/(?:remotes|prefetch)\//.test(ref);
}

/** Turns `key=value` settings into arguments of git. */
export function configArgs(settings: readonly string[]): string[] {
  return settings.flatMap((setting) => ['-c', setting]);
}

const LOCK_FILE =
  /^(?:worktrees\/[^/]+\/)?(?:index|HEAD|config|packed-refs|shallow|(?:refs|reftable)\/.*)\.lock$/;

/** True for a lock in a git folder. It would block git for good if it came back without its process. */
export function isLockFile(pathInGitDir: string): boolean {
  return LOCK_FILE.test(pathInGitDir);
}

/** True if `extensions.refStorage` has this value when the refs are kept outside the git folder. */
export function isRefStorageElsewhere(refStorage: string | undefined): boolean {
  return refStorage?.includes('://') ?? false;
}
