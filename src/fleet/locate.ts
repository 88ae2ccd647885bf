import type { Needs } from '../context/context.js';
import { expandPath, isInside, pathBelow, realLocation, withRealParent } from '../files/paths.js';
import { isFolder, isTaken, realPath } from '../files/read.js';
import { adviceOn, isInUse } from '../files/scratch-name.js';
import type { Layout } from '../git/disk/layout.js';
import { walk } from '../git/disk/walk.js';
import { Problem } from '../problem.js';
import { compileGlob } from '../url/glob.js';
import type { FoundRecord } from './record.js';

export interface ScanOptions {
  /** Default: the root. */
  dirs?: readonly string[];
  /** Look inside repositories too. */
  nested?: boolean;
  /** Globs for the names of folders to leave out. */
  exclude?: readonly string[];
  /** How many levels to go down. */
  depth?: number;
}

export interface LocateOptions extends ScanOptions {
  /** Gets each scratch folder. Default: a warning for those that no run is using. */
  onUnfinished?: (folder: string) => void;
}

export interface Start {
  real: string;
  foundAt: string;
}

/** The walk never waits, so it lets timers and signals have their turn this often. */
const BREATH_MS = 50;

/** The path under the real root where it lies under the root, however the root was spelt. */
export function foundAtOf({ root, realRoot }: Needs<'root' | 'realRoot'>, path: string): string {
  if (isInside(path, root)) return realRoot + path.slice(root.length);
  return realLocation(path) === realRoot ? realRoot : isInside(path, realRoot) ? path : withRealParent(path);
}

/** Where to start in each folder. A missing root is empty; any other missing folder is an error. */
export function startsOf(
  context: Needs<'cwd' | 'home' | 'root' | 'realRoot'>,
  dirs: readonly string[] = [],
): Start[] {
  const { realRoot } = context;
  if (dirs.length === 0) return isTaken(realRoot) ? [{ real: realRoot, foundAt: realRoot }] : [];
  return dirs.flatMap((dir) => {
    const path = expandPath(dir, context);
    const real = dir === '' ? undefined : realPath(path);
    if (real !== undefined && isFolder(real)) return [{ real, foundAt: foundAtOf(context, path) }];
    if (path === context.root) return [];
    throw new Problem('missing', `no such folder: ${dir}; check the path`);
  });
}

export function foundRecord(
  { realRoot }: Needs<'realRoot'>,
  { path, kind }: Layout,
  foundAt: string,
): FoundRecord {
  const rel = pathBelow(foundAt, realRoot) ?? pathBelow(path, realRoot);
  return foundAt === path ? { path, rel, kind } : { path, rel, link: foundAt, kind };
}

/** Makes a function that gives the event loop a turn when one is due, and else gives nothing to await. */
export function breathing({ signal }: Needs<'signal'>): () => Promise<void> | undefined {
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
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'root' | 'realRoot'>,
  options: LocateOptions = {},
): AsyncGenerator<FoundRecord, void> {
  const warnOfUnfinished = (folder: string): void => {
    if (!isInUse(folder)) context.report.warn(`skipped ${folder}: ${adviceOn(folder)}`);
  };
  const excluded = (options.exclude ?? []).map((glob) =>
    compileGlob(glob.replace(/\/$/, ''), { ignoreCase: false }),
  );
  const walkOptions = {
    root: context.realRoot,
    nested: options.nested ?? false,
    depth: options.depth ?? Number.POSITIVE_INFINITY,
    followLinks: true,
    isExcluded: (name: string) => excluded.some((matches) => matches(name)),
    warn: context.report.warn,
  };
  const listed = new Set<string>();
  context.signal?.throwIfAborted();
  const breathe = breathing(context);
  for (const start of startsOf(context, options.dirs)) {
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
