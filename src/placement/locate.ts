import type { Needs } from '../context/context.js';
import { expandPath, isInside, pathBelow, realLocation, withRealParent } from '../files/paths.js';
import { isFolder, pathExists, realPath } from '../files/read.js';
import { rootOf } from '../files/roots.js';
import { adviceOnScratchFolder, isInUse } from '../files/scratch-name.js';
import type { Layout } from '../git/disk/layout.js';
import { walk } from '../git/disk/walk.js';
import { Problem } from '../problem.js';
import type { FoundRecord } from '../record/record.js';
import { compileGlob } from '../url/glob.js';

export interface ScanOptions {
  /** Default: the roots. */
  dirs?: readonly string[];
  /** Look inside repositories too. */
  nested?: boolean;
  /** Globs for the names of folders to leave out. */
  exclude?: readonly string[];
  /** How many levels to go down. */
  depth?: number;
}

export interface LocateOptions extends ScanOptions {
  /** Pass over `ggman.exclude`, as whatever guards against a loss must. */
  seesAll?: boolean;
  /** Gets each scratch folder. Default: a warning for those that no run is using. */
  onUnfinished?: (folder: string) => void;
}

export interface Start {
  real: string;
  foundAt: string;
}

/** The walk never waits, so it lets timers and signals have their turn this often. */
const BREATH_MS = 50;

/** The path under the real root where it lies under a root, however that root was spelt. */
export function foundAtOf({ roots }: Needs<'roots'>, path: string): string {
  const spelt = roots.find((root) => isInside(path, root.path));
  if (spelt) return spelt.real + path.slice(spelt.path.length);
  const real = realLocation(path);
  return roots.some((root) => root.real === real) ? real : rootOf(roots, path) ? path : withRealParent(path);
}

/** Where to start in each folder, or else in each root. A missing root is empty; any other missing folder is an error. */
export function scanStarts(context: Needs<'cwd' | 'home' | 'roots'>, dirs: readonly string[] = []): Start[] {
  const { roots } = context;
  if (dirs.length === 0)
    return roots.flatMap(({ real }) => (pathExists(real) ? { real, foundAt: real } : []));
  return dirs.flatMap((dir) => {
    const path = expandPath(dir, context);
    const real = dir === '' ? undefined : realPath(path);
    if (real !== undefined && isFolder(real)) return [{ real, foundAt: foundAtOf(context, path) }];
    if (roots.some((root) => root.path === path)) return [];
    throw new Problem('missing', `no such folder: ${dir}; check the path`);
  });
}

/** A record's `rel` and, where there are several roots, its `root`. */
export function placeFields({ roots }: Needs<'roots'>, path: string): { rel: string | null; root?: string } {
  const root = rootOf(roots, path);
  if (!root) return { rel: null };
  const rel = pathBelow(path, root.real);
  return roots.length > 1 ? { rel, root: root.real } : { rel };
}

/** The test for the names of folders that are left out, by the user's settings and by these globs. */
export function exclusions(
  { settings }: Needs<'settings'>,
  globs: readonly string[] = [],
  seesAll = false,
): (name: string) => boolean {
  const all = [...(seesAll ? [] : settings.getAll('ggman.exclude')), ...globs];
  const tests = all.map((glob) => compileGlob(glob.replace(/\/$/, ''), { ignoreCase: false }));
  return (name) => tests.some((matches) => matches(name));
}

export function foundRecord(context: Needs<'roots'>, { path, kind }: Layout, foundAt: string): FoundRecord {
  const linked = foundAt === path ? undefined : placeFields(context, foundAt);
  const { rel, root } = linked && linked.rel !== null ? linked : placeFields(context, path);
  const record: FoundRecord = foundAt === path ? { path, rel, kind } : { path, rel, link: foundAt, kind };
  if (root) record.root = root;
  return record;
}

/** Makes a function that gives the event loop a turn when one is due, and else gives nothing to await. */
export function eventLoopYielder({ signal }: Needs<'signal'>): () => Promise<void> | undefined {
  let lastBreath = Date.now();
  return () => {
    if (Date.now() - lastBreath < BREATH_MS) return undefined;
    return new Promise((resolve) => setImmediate(resolve)).then(() => {
      lastBreath = Date.now();
      signal?.throwIfAborted();
    });
  };
}

/** The first half of a scan: where the repositories are, without a look inside any. */
export async function* locate(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots'>,
  options: LocateOptions = {},
): AsyncGenerator<FoundRecord, void> {
  const warnOfUnfinished = (folder: string): void => {
    if (!isInUse(folder)) context.report.warn(`skipped ${folder}: ${adviceOnScratchFolder(folder)}`);
  };
  const walkOptions = {
    roots: context.roots.map(({ real }) => real),
    nested: options.nested ?? false,
    depth: options.depth ?? Number.POSITIVE_INFINITY,
    followLinks: true,
    isExcluded: exclusions(context, options.exclude, options.seesAll),
    warn: context.report.warn,
  };
  const listed = new Set<string>();
  context.signal?.throwIfAborted();
  const breathe = eventLoopYielder(context);
  for (const start of scanStarts(context, options.dirs)) {
    for (const { foundAt, layout, isUnfinished } of walk(start.real, start.foundAt, walkOptions)) {
      const breath = breathe();
      if (breath) await breath;
      if (isUnfinished) (options.onUnfinished ?? warnOfUnfinished)(foundAt);
      if (!layout || listed.has(layout.path)) continue;
      listed.add(layout.path);
      yield foundRecord(context, layout, foundAt);
    }
  }
}
