// What the readers of git's two ref backends have in common. `ref-files.ts` reads loose and packed refs, and
// `reftable-refs.ts` reads reftables.
import { NeedsGit } from './needs-git.js';

/** Object ids by full ref name. */
export type Refs = ReadonlyMap<string, string>;

export interface ReflogEntry {
  /** What the ref was set to. */
  oid: string;
  email: string;
  message: string;
}

/** The refs that one worktree sees, read without git. Each method gives git's answer or throws `NeedsGit`. */
export interface RefStore {
  /** The object id behind a full name under `refs/`. A symbolic ref is followed. */
  get(name: string): string | undefined;
  /** The ref that a symbolic ref points to, whether or not that exists. Undefined for any other ref. */
  targetOf(name: string): string | undefined;
  /** All refs in a folder such as `refs/heads`. */
  under(folder: string): Refs;
  hasAnyUnder(folder: string): boolean;
  /**
   * All refs but the branches, the remote-tracking branches and the stash. An annotated tag has its own id or
   * that of what it tags. Pass `skipsClonedTags` only if `Provenance` can tell which tags came with the clone.
   */
  otherRefs(options: { skipsClonedTags: boolean }): Refs;
  /** The refs under `refs/worktree`, which each worktree has to itself. */
  worktreeRefs(): Refs;
  /** The reflog of a ref, oldest entry first. */
  reflog(name: string): ReflogEntry[];
}

export const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;

const PLAIN_NAME = /^refs\/(?!.*(?:\.\.|@\{|\.lock(?:\/|$)|[./]$|\/[./]))[^\p{Cc} ~^:?*[\\\uFFFD]+$/u;

/** This is stricter than git-check-ref-format(1). It leaves every doubtful name to git. */
export function assertPlainRefName(name: string): void {
  if (!PLAIN_NAME.test(name)) throw new NeedsGit(`${name} is an unusual ref name`);
}

/** True for the entry that `git clone` writes in the reflogs of HEAD, the first branch and the remote's HEAD. */
export function isCloneEntry({ message }: ReflogEntry): boolean {
  return message.startsWith('clone:');
}
