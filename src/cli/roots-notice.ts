// Tells the user when a root is missing or empty, since every command would then succeed and do nothing.
// The notice looks for the user's clones, in ghq's root and around the current folder, and gives the
// command that makes their folder the root.

import { dirname } from 'node:path';
import type { Context } from '../context/context.js';
import { findGhqRoot } from '../context/settings.js';
import { childPath, realLocation } from '../files/paths.js';
import { isFolder } from '../files/read.js';
import { enclosingLayout } from '../git/disk/layout.js';
import { listFolder, type WalkOptions, walk } from '../git/disk/walk.js';
import { exclusions } from '../placement/locate.js';
import { quote } from '../process/quote.js';
import type { Session } from './session.js';

export interface RootUse {
  /** The command creates the root if it is missing, as `clone` does. */
  makesIt?: boolean;
  /** The user has named folders to look in, so the command can do without a root. */
  looksElsewhere?: boolean;
}

const SILENT_WALK = { roots: [], nested: false, warn() {} };
/** The current folder may hold anything, so the search for clones in it is kept short. */
const MAX_SEARCHED_FOLDERS = 2000;
const MAX_SEARCH_DEPTH = 4;
/** Other programs keep clones of their own in these folders. */
const PROGRAM_FOLDERS = /^(?:\..*|Library|node_modules)$/;
const GENERAL_ADVICE = 'set GGROOT, or ggman.root in your git config, to the folder of your clones';

function holdsRepository(context: Context, root: string): boolean {
  const options: WalkOptions = {
    ...SILENT_WALK,
    depth: Infinity,
    followLinks: true,
    isExcluded: exclusions(context),
  };
  for (const { layout } of walk(root, root, options)) {
    if (layout) return true;
  }
  return false;
}

function countClonesBelow(folder: string): number {
  const options: WalkOptions = {
    ...SILENT_WALK,
    depth: MAX_SEARCH_DEPTH,
    followLinks: false,
    isExcluded: (name) => PROGRAM_FOLDERS.test(name),
  };
  let searched = 0;
  let clones = 0;
  for (const { layout } of walk(folder, folder, options)) {
    if (layout && layout.path !== folder) clones++;
    searched++;
    if (searched > MAX_SEARCHED_FOLDERS) break;
  }
  return clones;
}

function subfolderWithMostClones(parent: string): string | undefined {
  let best: string | undefined;
  let mostClones = 0;
  for (const entry of listFolder(parent, SILENT_WALK.warn) ?? []) {
    if (!entry.isDirectory() || PROGRAM_FOLDERS.test(entry.name)) continue;
    const folder = childPath(parent, entry.name);
    const clones = countClonesBelow(folder);
    if (clones <= mostClones) continue;
    best = folder;
    mostClones = clones;
  }
  return best;
}

/** Returns the current folder if it holds clones, or the parent of the clone that we are in. */
function nearbyFolderOfClones({ cwd, home, boundaries }: Context): string | undefined {
  const currentClone = enclosingLayout(cwd, boundaries);
  const folder = currentClone ? dirname(currentClone.path) : cwd;
  const isFileSystemRoot = folder === dirname(folder);
  if (isFileSystemRoot) return undefined;

  // A folder such as ~/code is a better root than the whole home.
  if (folder === realLocation(home)) {
    const subfolder = subfolderWithMostClones(folder);
    if (subfolder) return subfolder;
  }
  return countClonesBelow(folder) > 0 ? folder : undefined;
}

function commandToSetRoot({ env, settings }: Context, root: string): string {
  // GGROOT overrides the git config, so changing the config would have no effect.
  if (env.GGROOT) return `export GGROOT=${quote(root)}`;
  // Git refuses to replace a setting that has several values.
  const add = settings.getAll('ggman.root').length > 1 ? '--add ' : '';
  return `git config --global ${add}ggman.root ${quote(root)}`;
}

/** Says how to use the clones that were found elsewhere, if any were. */
function suggestRoot(context: Context): string | undefined {
  const ghqRoot = findGhqRoot(context);
  const usesGhq = ghqRoot !== undefined && holdsRepository(context, ghqRoot);
  const folder = usesGhq ? ghqRoot : nearbyFolderOfClones(context);
  if (!folder || context.roots.some(({ real }) => real === realLocation(folder))) return undefined;
  const clones = usesGhq ? "ghq's" : `the clones in ${folder}`;
  return `to use ${clones}, run: ${commandToSetRoot(context, folder)}`;
}

/** For a command that works on the roots: names each missing root, and the empty ones if all are empty. */
function noticesForNeededRoots(context: Context): string[] {
  const areAllEmpty = !context.roots.some(({ real }) => holdsRepository(context, real));
  const suggestion = areAllEmpty ? suggestRoot(context) : undefined;
  const advice = suggestion ?? GENERAL_ADVICE;

  const notices: string[] = [];
  for (const { path } of context.roots) {
    if (!isFolder(path)) {
      notices.push(`the root ${path} does not exist; ${advice}`);
    } else if (areAllEmpty) {
      const exception = context.settings.get('ggman.exclude') ? ' that ggman.exclude leaves in' : '';
      notices.push(`the root ${path} holds no repository${exception}; ${advice}`);
    }
  }
  return notices;
}

/** For a command that can do without a root: speaks only if there is none, and clones were found elsewhere. */
function noticesForOptionalRoots(context: Context): string[] {
  if (context.roots.some(({ path }) => isFolder(path))) return [];
  const suggestion = suggestRoot(context);
  return suggestion ? [`the root ${context.root} does not exist; ${suggestion}`] : [];
}

export function noteMissingRoot(session: Session, { makesIt, looksElsewhere }: RootUse = {}): void {
  // A script that names its own folders should not get a notice on every run.
  if (looksElsewhere && !session.err.isTerminal) return;
  const { context } = session;
  const notices =
    makesIt || looksElsewhere ? noticesForOptionalRoots(context) : noticesForNeededRoots(context);
  for (const notice of notices) void session.say(`${session.name}: ${notice}`);
}
