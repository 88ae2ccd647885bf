import { basename } from 'node:path';
import { readText } from '../files/read.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { once } from '../iter/once.js';
import type { Layout } from './disk/layout.js';
import { registeredWorktrees } from './disk/linked-folders.js';
import { type Git, linesOf } from './git.js';

export interface ReflogEntry {
  /** What the ref was set to. */
  oid: string;
  email: string;
  message: string;
}

/** The entries come in no set order. */
export interface Reflogs {
  /** Those of every worktree's HEAD. */
  heads: () => ReflogEntry[];
  /** Those of a branch or the stash, by its full name. */
  of: (ref: string) => ReflogEntry[];
}

function readReflog(file: string): ReflogEntry[] {
  return [...(readText(file) ?? '').matchAll(/^\w+ (\w+) [^<\n]*<([^>\n]*)>[^\t\n]*\t?(.*)$/gm)].map(
    ([, oid = '', email = '', message = '']) => ({ oid, email, message }),
  );
}

const worktreeDirs = (commonDir: string): string[] =>
  registeredWorktrees(commonDir).map(({ gitDir }) => gitDir);

/** For git's files backend. */
export function reflogsOnDisk({ commonDir }: Layout): Reflogs {
  return {
    heads: once(() =>
      [commonDir, ...worktreeDirs(commonDir)].flatMap((gitDir) => readReflog(`${gitDir}/logs/HEAD`)),
    ),
    of: (ref) => readReflog(`${commonDir}/logs/${ref}`),
  };
}

export async function reflogsFromGit(git: Git, layout: Layout): Promise<Reflogs> {
  const heads = [
    'main-worktree/HEAD',
    ...worktreeDirs(layout.commonDir).map((gitDir) => `worktrees/${basename(gitDir)}/HEAD`),
  ];
  const output = await git.read(layout, [
    ...[
      'log',
      '--walk-reflogs',
      '--no-show-signature',
      '--format=%gD%x00%H%x00%ge%x00%gs',
      '--ignore-missing',
    ],
    ...[...heads, 'refs/stash', '--glob=refs/heads/*', '--'],
  ]);
  const byRef = new Map<string, ReflogEntry[]>();
  for (const line of linesOf(output)) {
    const [selector = '', oid = '', email = '', message = ''] = line.split('\0');
    getOrCreate(byRef, selector.replace(/@\{.*/, ''), () => []).push({ oid, email, message });
  }
  const of = (ref: string): ReflogEntry[] => byRef.get(ref) ?? [];
  return { heads: once(() => heads.flatMap(of)), of };
}
