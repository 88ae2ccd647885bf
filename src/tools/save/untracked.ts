// Collects the untracked files of a work tree. All are taken, except for ignored ones that are large or build output.
// Small ignored files and folders, such as `.env` and `.idea/`, are often the hardest to make again.

import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { quotePath, unquotePath } from '../../archive/git-text.js';
import { childPath, isInside, realLocation } from '../../files/paths.js';
import { encodeFileName, namesIn } from '../../files/raw-names.js';
import { linesOf } from '../../git/git.js';
import { isBuildOutput } from '../../unsaved/build-output.js';
import { type FoundPath, isTopOfRepository, type Walker } from './walker.js';

interface WorkTreePaths {
  gitDir: string;
  workTree: string;
}

const MAX_IGNORED_BYTES = 2 ** 20;
/** Bounds the look into an ignored folder of empty files. */
const MAX_IGNORED_ENTRIES = 10_000;

export async function collectUntracked(
  walker: Walker,
  paths: WorkTreePaths,
  untracked: FoundPath[],
): Promise<void> {
  // The work tree of a dotfiles repository is a whole home, most of which was never meant to be tracked.
  if (isInside(realLocation(walker.context.home), paths.workTree)) {
    for (const found of untracked) walker.leftOut.push(displayPath(found));
    return;
  }
  if (walker.options.ignored) {
    for (const found of untracked) await walker.collect(found);
    return;
  }
  // Going down a level at a time takes one git process a level, and never asks about the inside of an ignored folder.
  let level = untracked;
  while (level.length > 0) level = await collectLevel(walker, paths, level);
}

/** Returns the next level: what is in the folders that are not ignored. */
async function collectLevel(walker: Walker, paths: WorkTreePaths, level: FoundPath[]): Promise<FoundPath[]> {
  const parents = level.map(({ path }) => dirname(path)).filter((folder) => folder !== paths.workTree);
  const ignored = await ignoredAmong(walker, paths, [...level.map(({ path }) => path), ...parents]);
  const nextLevel: FoundPath[] = [];
  for (const found of level) {
    const { path, stat } = found;
    if (stat.isDirectory() && isRepository(walker, path)) {
      await walker.collect(found);
    } else if (!ignored.has(path)) {
      walker.members.add(path, stat);
      if (stat.isDirectory()) for (const child of walker.children(found)) nextLevel.push(child);
    } else if (isWorthKeeping(found, paths.workTree, ignored)) {
      await walker.collect(found);
    } else {
      walker.leftOut.push(displayPath(found));
      if (stat.isDirectory()) await walker.collectRepositoriesIn(path);
    }
  }
  return nextLevel;
}

function displayPath({ path, stat }: FoundPath): string {
  return stat.isDirectory() ? `${path}/` : path;
}

function isRepository(walker: Walker, folder: string): boolean {
  return folder.endsWith('/.jj') || walker.layoutOf(folder) !== undefined;
}

async function ignoredAmong(
  walker: Walker,
  { gitDir, workTree }: WorkTreePaths,
  paths: string[],
): Promise<Set<string>> {
  // The dot in front keeps git from reading a name that starts with a colon as pathspec magic.
  const input = [...new Set(paths)].map((path) => quotePath(`.${path.slice(workTree.length)}`));
  const env = { GIT_DIR: gitDir, GIT_WORK_TREE: workTree, GIT_LITERAL_PATHSPECS: '0' };
  const args = ['-c', 'core.quotePath=true', 'check-ignore', '--no-index', '--stdin'];
  const output = await walker.context.git.read({ path: workTree }, args, { input, env, okExitCode: 1 });
  return new Set(linesOf(output).map((line) => workTree + unquotePath(line).slice(1)));
}

/** Decides on a file or folder that is ignored. */
function isWorthKeeping({ path, stat }: FoundPath, workTree: string, ignored: ReadonlySet<string>): boolean {
  if (stat.isDirectory()) return !liesInBuildOutput(path, workTree) && isSmallFolder(path);
  // An ignored folder is walked only if it has a tracked file too.
  const parent = dirname(path);
  if (ignored.has(parent) && liesInBuildOutput(parent, workTree)) return false;
  return stat.size <= MAX_IGNORED_BYTES;
}

/** Looks at the folders above too: `.venv` is not ignored itself, but has a `.gitignore` for all that is in it. */
function liesInBuildOutput(folder: string, workTree: string): boolean {
  const names = folder.slice(workTree.length + 1).split('/');
  return names.some((name) => isBuildOutput(`${name}/`));
}

/** The repositories in a folder do not count towards its size, since they are saved in any case. */
function isSmallFolder(top: string): boolean {
  let bytes = 0;
  let entries = 0;
  const folders = [top];
  try {
    for (const folder of folders) {
      const names = namesIn(folder);
      if (isTopOfRepository(names)) continue;
      for (const name of names) {
        const path = childPath(folder, name);
        const stat = lstatSync(encodeFileName(path));
        if (stat.isDirectory()) folders.push(path);
        else bytes += stat.size;
        entries++;
        if (bytes > MAX_IGNORED_BYTES || entries > MAX_IGNORED_ENTRIES) return false;
      }
    }
    return true;
  } catch {
    // A folder that we may not read, such as a container's data, is left out and named like any large one.
    return false;
  }
}
