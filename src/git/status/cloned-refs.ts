// Tells which refs are still just as `git clone` wrote them. Such a ref came from the remote, so a status need not
// read its commit, and a clone may have a thousand tags. Git keeps no reflog for tags or in a bare clone, so each
// ref backend has its own evidence. Where that is missing or doubtful, no ref counts as cloned.
import { existsSync } from 'node:fs';
import { modifiedAt, pathExists } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { unlessNeedsGit } from '../disk/needs-git.js';
import { RefFiles, readReflogFile } from '../disk/ref-files.js';
import { isCloneEntry, type RefStore } from '../disk/refs.js';
import { ReftableRefs } from '../disk/reftable-refs.js';
import { REMOTES } from '../ref-names.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';

/** Git dates a reflog entry by a clock that may be a few kernel ticks behind the one that dates files. */
const CLOCK_LAG_MS = 50;

/** Takes the full name of a tag that exists. */
export type ClonedTagTest = (tag: string) => boolean;

/**
 * `git clone` writes `packed-refs`, and right after that the remote's HEAD with a reflog entry. So `packed-refs`
 * is unchanged if it is no newer than those two.
 */
function isPackedRefsFromClone(repository: Repository): boolean {
  const { commonDir } = repository;
  const [remote] = remotesOf(repository).keys();
  const remoteHead = `${REMOTES}${remote}/HEAD`;
  const packedAt = modifiedAt(`${commonDir}/packed-refs`);
  const remoteHeadAt = modifiedAt(`${commonDir}/${remoteHead}`);
  if (packedAt === undefined || remoteHeadAt === undefined || packedAt > remoteHeadAt) return false;

  // `git fetch` and `git remote set-head` write the remote's HEAD too, and so does copying the folder.
  const lastEntry = readReflogFile(`${commonDir}/logs/${remoteHead}`).at(-1);
  if (!lastEntry || !isCloneEntry(lastEntry)) return false;
  if (Math.floor((packedAt - CLOCK_LAG_MS) / 1000) > lastEntry.seconds) return false;
  // `git gc` packs the refs and leaves this file. That shows it even within the second of the clone.
  return !existsSync(`${commonDir}/info/refs`);
}

/** Undefined where nothing shows which tags came with the clone. */
export function clonedTagTest(repository: Repository, refs: RefStore | undefined): ClonedTagTest | undefined {
  if (refs instanceof ReftableRefs) {
    if (unlessNeedsGit(refs.cloneUpdateIndex) === undefined) return undefined;
    return (tag) => unlessNeedsGit(() => refs.isClonedTag(tag)) ?? false;
  }
  if (refs instanceof RefFiles && isPackedRefsFromClone(repository)) {
    const looseTags = once(() => refs.looseUnder('refs/tags'));
    return (tag) => !looseTags().has(tag);
  }
  return undefined;
}

/** True if the repository is a bare clone, and nothing has written this ref since `git clone`. */
export function isFromBareClone(
  { commonDir, config }: Repository,
  refs: RefStore | undefined,
  ref: string,
): boolean {
  if (!refs || !config.getBoolean('core.bare')) return false;
  if (refs instanceof ReftableRefs) return unlessNeedsGit(() => refs.isFromBareClone(ref)) ?? false;

  // `git clone --bare` packs all refs, and writes HEAD last.
  if (pathExists(`${commonDir}/${ref}`)) return false;
  const packedAt = modifiedAt(`${commonDir}/packed-refs`);
  const headAt = modifiedAt(`${commonDir}/HEAD`);
  return packedAt !== undefined && headAt !== undefined && packedAt <= headAt;
}
