// A root that is missing or empty makes every command succeed at nothing, so it is named, with the way in.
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

const QUIETLY = { roots: [], nested: false, warn() {} };
/** The current folder may be anything, so it gets only a short look. */
const MOST_FOLDERS = 2000;
/** Tools keep clones of their own in these. */
const NOT_YOURS = /^(?:\..*|Library|node_modules)$/;

function holdsRepository(context: Context, root: string): boolean {
  const options: WalkOptions = {
    ...QUIETLY,
    depth: Infinity,
    followLinks: true,
    isExcluded: exclusions(context),
  };
  for (const { layout } of walk(root, root, options)) if (layout) return true;
  return false;
}

function clonesBelow(folder: string): number {
  const isExcluded = (name: string): boolean => NOT_YOURS.test(name);
  let [seen, clones] = [0, 0];
  for (const { layout } of walk(folder, folder, { ...QUIETLY, depth: 4, followLinks: false, isExcluded })) {
    if (layout && layout.path !== folder) clones++;
    if (++seen > MOST_FOLDERS) break;
  }
  return clones;
}

/** The current folder, or the one above the current clone. In the home, a folder of clones is the better root. */
function nearbyClones({ cwd, home, boundaries }: Context): string | undefined {
  const around = enclosingLayout(cwd, boundaries);
  const start = around ? dirname(around.path) : cwd;
  if (start === dirname(start)) return undefined;
  const inHome = (start === realLocation(home) ? (listFolder(start, QUIETLY.warn) ?? []) : [])
    .filter((entry) => entry.isDirectory() && !NOT_YOURS.test(entry.name))
    .map(({ name }) => ({ folder: childPath(start, name), clones: clonesBelow(childPath(start, name)) }));
  const [best] = inHome.sort((a, b) => b.clones - a.clones);
  return best?.clones ? best.folder : clonesBelow(start) > 0 ? start : undefined;
}

function commandFor({ env, settings }: Context, root: string): string {
  if (env.GGROOT) return `export GGROOT=${quote(root)}`;
  const add = settings.getAll('ggman.root').length > 1 ? '--add ' : '';
  return `git config --global ${add}ggman.root ${quote(root)}`;
}

function wayIn(context: Context): string | undefined {
  const ghqRoot = findGhqRoot(context);
  const isGhqs = ghqRoot !== undefined && holdsRepository(context, ghqRoot);
  const found = isGhqs ? ghqRoot : nearbyClones(context);
  if (!found || context.roots.some(({ real }) => real === realLocation(found))) return undefined;
  return `to use ${isGhqs ? "ghq's" : `the clones in ${found}`}, run: ${commandFor(context, found)}`;
}

/** A command that makes the root, or was told where to look, can do without one. */
export function noteMissingRoot(session: Session, { makesIt = false, looksElsewhere = false } = {}): void {
  const { context } = session;
  const say = (message: string): void => void session.say(`${session.name}: ${message}`);
  const missing = context.roots.filter(({ path }) => !isFolder(path));
  if (looksElsewhere && !session.err.isTerminal) return;
  if (makesIt || looksElsewhere) {
    const way = missing.length === context.roots.length && wayIn(context);
    if (way) say(`the root ${context.root} does not exist; ${way}`);
    return;
  }
  const isAllEmpty = !context.roots.some(({ real }) => holdsRepository(context, real));
  const way =
    (isAllEmpty && wayIn(context)) ||
    'set GGROOT, or ggman.root in your git config, to the folder of your clones';
  for (const root of isAllEmpty ? context.roots : missing) {
    const unless = context.settings.get('ggman.exclude') ? ' that ggman.exclude leaves in' : '';
    say(
      `the root ${root.path} ${missing.includes(root) ? 'does not exist' : `holds no repository${unless}`}; ${way}`,
    );
  }
}
