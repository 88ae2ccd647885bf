// The two files by which a repository and a linked worktree find each other. `git worktree repair` would
// leave a gap for Ctrl-C, and make relative links absolute.

import { basename, dirname, isAbsolute, relative } from 'node:path';
import { isInside, realLocation } from '../../files/paths.js';
import { readText } from '../../files/read.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';

export interface Relinking {
  /** The worktrees, at the paths that they have afterwards. */
  worktrees: string[];
  rewrites: [file: string, text: string][];
}

/** What must be written for the links to hold once the repository is at `to`. With `to` its own path, what an earlier move broke.
 * `known` are folders that may be worktrees which were moved without telling git. */
export function relinking(
  { path: from, gitDir: commonDir }: Layout,
  to: string,
  known: readonly string[] = [],
): Relinking {
  const after = (path: string): string =>
    isInside(path, from) ? realLocation(to) + path.slice(from.length) : path;
  const result: Relinking = { worktrees: [], rewrites: [] };
  for (const registered of registeredWorktrees(commonDir)) {
    const { gitDir, layout, isCutOff } = registered;
    // Another repository's worktree may have taken the place of one of ours.
    if (isCutOff && !layout?.gitDir.endsWith(`/worktrees/${basename(gitDir)}`)) continue;
    const path = layout ? registered.path : known.find((each) => layoutAt(each)?.gitDir === gitDir);
    if (!path || (from === to && layout && !isCutOff)) continue;
    const links = [
      { file: `${path}/.git`, prefix: 'gitdir: ', target: gitDir },
      { file: `${gitDir}/gitdir`, prefix: '', target: `${path}/.git` },
    ];
    for (const { file, prefix, target } of links) {
      const isRelative = !isAbsolute(readText(file)?.slice(prefix.length) ?? '/');
      const text = isRelative ? relative(dirname(after(file)), after(target)) : after(target);
      result.rewrites.push([after(file), `${prefix}${text}\n`]);
    }
    result.worktrees.push(after(path));
  }
  return result;
}
