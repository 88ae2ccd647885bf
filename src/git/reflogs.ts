// The reflogs that tell where a commit came from: those of every worktree's HEAD, and those of local and
// remote-tracking branches. They come from ref files, from reftables or from git.
import { basename } from 'node:path';
import { getOrCreate } from '../iter/get-or-create.js';
import { once } from '../iter/once.js';
import { Problem } from '../problem.js';
import type { Layout } from './disk/layout.js';
import { worktreeGitDirs } from './disk/linked-folders.js';
import { unlessNeedsGit } from './disk/needs-git.js';
import { readReflogFile } from './disk/ref-files.js';
import type { ReflogEntry } from './disk/refs.js';
import type { ReftableRefs } from './disk/reftable-refs.js';
import { type Git, linesOf } from './git.js';

/** The entries come in no set order. */
export interface Reflogs {
  /** The entries of every worktree's HEAD. */
  heads: () => ReflogEntry[];
  /** The entries of a branch or a remote-tracking branch, by its full name. */
  of: (ref: string) => ReflogEntry[];
}

/** Reads each file only when it is needed. */
export function reflogsOnDisk({ commonDir }: Layout): Reflogs {
  const heads = once(() => {
    const gitDirs = [commonDir, ...worktreeGitDirs(commonDir)];
    return gitDirs.flatMap((gitDir) => readReflogFile(`${gitDir}/logs/HEAD`));
  });
  return { heads, of: (ref) => readReflogFile(`${commonDir}/logs/${ref}`) };
}

/**
 * Reads the reflogs of the HEADs at once, so that a damaged table throws `NeedsGit` here, where the caller can
 * still turn to git. The others are seldom needed, and may be long.
 */
export function reflogsInReftables(refs: ReftableRefs, { commonDir }: Layout): Reflogs {
  const gitDirs = [commonDir, ...worktreeGitDirs(commonDir)];
  const heads = gitDirs.flatMap((gitDir) => refs.headReflogOf(gitDir));
  function of(ref: string): ReflogEntry[] {
    const entries = unlessNeedsGit(() => refs.reflog(ref));
    if (!entries)
      throw new Problem('failed', `the reflog of ${ref} is damaged; check the repository with "git fsck"`);
    return entries;
  }
  return { heads: () => heads, of };
}

/** One git command lists them all, and the reflog of `refs/stash` too. */
export async function reflogsFromGit(git: Git, layout: Layout): Promise<Reflogs> {
  const linkedHeads = worktreeGitDirs(layout.commonDir).map((gitDir) => `worktrees/${basename(gitDir)}/HEAD`);
  const heads = ['main-worktree/HEAD', ...linkedHeads];
  const options = [
    '--walk-reflogs',
    '--no-show-signature',
    '--format=%gD%x00%H%x00%ge%x00%gs',
    '--ignore-missing',
  ];
  const refs = [...heads, 'refs/stash', '--glob=refs/heads/*', '--glob=refs/remotes/*'];
  const output = await git.read(layout, ['log', ...options, ...refs, '--']);

  const entriesByRef = new Map<string, ReflogEntry[]>();
  for (const line of linesOf(output)) {
    // A selector is "<ref>@{<number>}".
    const [selector = '', oid = '', email = '', message = ''] = line.split('\0');
    const ref = selector.replace(/@\{.*/, '');
    getOrCreate(entriesByRef, ref, () => []).push({ oid, email, message });
  }
  const of = (ref: string): ReflogEntry[] => entriesByRef.get(ref) ?? [];
  return { heads: once(() => heads.flatMap(of)), of };
}
