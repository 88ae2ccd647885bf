// This folder knows where repositories are, and where they belong. It finds them under the roots (this
// file), turns a path or URL that the user names into a record, tells which repositories depend on a
// folder, and moves a new repository to its destination.
//
// A scan has two halves. `locate` walks the folders and yields records that have only a location.
// `describe` (in record/) then opens each repository. A command that needs only paths skips the second half.
import { createContext, type Needs } from '../context/context.js';
import { booleanSetting } from '../context/settings.js';
import { expandPath, isInside, pathBelow, realLocation, withRealParent } from '../files/paths.js';
import { isFolder, pathExists, realPath } from '../files/read.js';
import { rootOf } from '../files/roots.js';
import { adviceOnScratchFolder, isInUse } from '../files/scratch-name.js';
import type { Layout } from '../git/disk/layout.js';
import { type WalkOptions, walk } from '../git/disk/walk.js';
import { Problem, reasonOf } from '../problem.js';
import type { FoundRecord } from '../record/record.js';
import { compileGlob } from '../url/glob.js';
import { type MissingWorktree, repositoryPathOf, worktreesOf } from './worktrees.js';

export interface ScanOptions {
  /** The folders to scan. Default: the roots. */
  dirs?: readonly string[];
  /** Also look for repositories inside repositories. Default: the setting `ggman.nested`. */
  nested?: boolean;
  /**
   * Also list the linked worktrees of each repository, wherever they are. All worktrees then come last.
   * Default: the setting `ggman.worktrees`.
   */
  worktrees?: boolean;
  /** Globs for the names of folders to leave out. */
  exclude?: readonly string[];
  /** How many levels to go down. */
  depth?: number;
}

export interface LocateOptions extends ScanOptions {
  /** Ignore the setting `ggman.exclude`. A command that guards against lost work must see every repository. */
  seesAll?: boolean;
  /** Is called with each scratch folder of a clone, move or removal. Default: warn of the abandoned ones. */
  onUnfinished?: (folder: string) => void;
  /** With `worktrees`, is called for each worktree whose folder is gone. Those get no record. */
  onMissingWorktree?: (worktree: MissingWorktree) => void;
}

/** A folder at which a walk starts. */
export interface ScanStart {
  /** Its path with all symlinks resolved. */
  real: string;
  /** The path by which the walk reports it; see `foundAtOf`. */
  foundAt: string;
}

/** The walk is synchronous, so it pauses this often to let timers and signal handlers run. */
const YIELD_INTERVAL_MS = 50;

/**
 * The path by which a scan of the roots would reach `path`. Symlinks in the root itself are resolved.
 * Symlinks below a root stay, because they give a linked-in repository its `rel`.
 */
export function foundAtOf({ roots }: Needs<'roots'>, path: string): string {
  const enclosingRoot = roots.find((root) => isInside(path, root.path));
  if (enclosingRoot) return enclosingRoot.real + path.slice(enclosingRoot.path.length);
  const real = realLocation(path);
  if (roots.some((root) => root.real === real)) return real;
  return rootOf(roots, path) ? path : withRealParent(path);
}

/** Where to start in each of `dirs`, or else in each root. A missing root is empty; any other missing folder is an error. */
export function scanStarts(
  context: Needs<'cwd' | 'home' | 'roots'>,
  dirs: readonly string[] = [],
): ScanStart[] {
  const { roots } = context;
  if (dirs.length === 0) {
    return roots.filter(({ real }) => pathExists(real)).map(({ real }) => ({ real, foundAt: real }));
  }
  return dirs.flatMap((dir) => {
    const path = expandPath(dir, context);
    const real = dir === '' ? undefined : realPath(path);
    if (real !== undefined && isFolder(real)) return [{ real, foundAt: foundAtOf(context, path) }];
    if (roots.some((root) => root.path === path)) return [];
    throw new Problem('missing', `no such folder: ${dir}; check the path`);
  });
}

/** The `rel` of a record at this path and, where there are several roots, its `root`. */
export function placeFields({ roots }: Needs<'roots'>, path: string): { rel: string | null; root?: string } {
  const root = rootOf(roots, path);
  if (!root) return { rel: null };
  const rel = pathBelow(path, root.real);
  return roots.length > 1 ? { rel, root: root.real } : { rel };
}

function matchesAny(globs: readonly string[]): (name: string) => boolean {
  // As in a .gitignore, people end the name of a folder with a slash.
  const tests = globs.map((glob) => compileGlob(glob.replace(/\/$/, ''), { ignoreCase: false }));
  return (name) => tests.some((matches) => matches(name));
}

/** Makes the test for the names of folders that `ggman.exclude` or one of `globs` leaves out. */
export function exclusions(
  { settings }: Needs<'settings'>,
  globs: readonly string[] = [],
): (name: string) => boolean {
  return matchesAny([...settings.getAll('ggman.exclude'), ...globs]);
}

/** The record of a repository with only its location. `foundAt` differs from its path if a symlink led to it. */
export function foundRecord(context: Needs<'roots' | 'home'>, layout: Layout, foundAt: string): FoundRecord {
  const { path, kind } = layout;
  const isLinked = foundAt !== path;
  const isLinkedIntoRoot = isLinked && rootOf(context.roots, foundAt) !== undefined;
  const { rel, root } = placeFields(context, isLinkedIntoRoot ? foundAt : path);
  const record: FoundRecord = isLinked ? { path, rel, link: foundAt, kind } : { path, rel, kind };
  if (root) record.root = root;
  const worktreeOf = kind === 'worktree' ? repositoryPathOf(layout, context.home) : undefined;
  if (worktreeOf) record.worktreeOf = worktreeOf;
  return record;
}

/**
 * Makes a function for a long synchronous loop to call in each round. When a pause is due, it returns a
 * promise to await. Otherwise it returns undefined, because even a needless `await` costs time.
 */
export function eventLoopYielder({ signal }: Needs<'signal'>): () => Promise<void> | undefined {
  let lastPause = Date.now();

  async function pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    lastPause = Date.now();
    signal?.throwIfAborted();
  }

  return () => (Date.now() - lastPause < YIELD_INTERVAL_MS ? undefined : pause());
}

/** Gathers worktrees during a scan. They wait for its end, since the walk may yet reach one through a symlink. */
class WorktreeCollector {
  readonly #context: Needs<'roots' | 'home' | 'report'>;
  readonly #onMissing: LocateOptions['onMissingWorktree'];
  /** By path. */
  readonly #records = new Map<string, FoundRecord>();
  /** The path of each worktree's repository, where that repository lists it. */
  readonly #repositoryPaths = new Map<string, string>();

  constructor(context: Needs<'roots' | 'home' | 'report'>, onMissing: LocateOptions['onMissingWorktree']) {
    this.#context = context;
    this.#onMissing = onMissing;
  }

  /** Adds a worktree that the walk has reached. Its record is the same as without `worktrees`. */
  addFound(record: FoundRecord): void {
    this.#records.set(record.path, record);
  }

  /** Adds the worktrees that a repository lists. */
  addListedBy(repository: Layout): void {
    try {
      const { present, missing } = worktreesOf(repository);
      for (const layout of present) {
        this.#repositoryPaths.set(layout.path, repository.path);
        if (this.#records.has(layout.path)) continue;
        this.#records.set(layout.path, foundRecord(this.#context, layout, layout.path));
      }
      for (const worktree of missing) this.#onMissing?.(worktree);
    } catch (error) {
      this.#context.report.warn(`skipped the worktrees of ${repository.path}: ${reasonOf(error)}`);
    }
  }

  *records(): Generator<FoundRecord, void> {
    for (const record of this.#records.values()) {
      const worktreeOf = this.#repositoryPaths.get(record.path);
      yield worktreeOf ? { ...record, worktreeOf } : record;
    }
  }
}

function walkOptionsFor(
  context: Needs<'report' | 'settings' | 'roots'>,
  options: LocateOptions,
): WalkOptions {
  const { exclude = [] } = options;
  return {
    roots: context.roots.map(({ real }) => real),
    nested: options.nested ?? booleanSetting(context.settings, 'ggman.nested'),
    depth: options.depth ?? Number.POSITIVE_INFINITY,
    followLinks: true,
    isExcluded: options.seesAll ? matchesAny(exclude) : exclusions(context, exclude),
    warn: context.report.warn,
  };
}

/** Yields a record for each repository, once, without opening any of them. */
export async function* locate(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots'>,
  options: LocateOptions = {},
): AsyncGenerator<FoundRecord, void> {
  function warnIfAbandoned(folder: string): void {
    if (!isInUse(folder)) context.report.warn(`skipped ${folder}: ${adviceOnScratchFolder(folder)}`);
  }

  const { onUnfinished = warnIfAbandoned } = options;
  const walkOptions = walkOptionsFor(context, options);
  const listsWorktrees = options.worktrees ?? booleanSetting(context.settings, 'ggman.worktrees');
  const worktrees = listsWorktrees ? new WorktreeCollector(context, options.onMissingWorktree) : undefined;
  const pauseIfDue = eventLoopYielder(context);
  const seenPaths = new Set<string>();

  context.signal?.throwIfAborted();
  for (const start of scanStarts(context, options.dirs)) {
    for (const { foundAt, layout, isUnfinished } of walk(start.real, start.foundAt, walkOptions)) {
      const pause = pauseIfDue();
      if (pause) await pause;
      if (isUnfinished) onUnfinished(foundAt);
      if (!layout || seenPaths.has(layout.path)) continue;
      seenPaths.add(layout.path);
      // A git folder such as `project/.bare` would look like a second repository inside the first.
      if (walkOptions.nested && isInside(layout.gitDir, layout.path)) seenPaths.add(layout.gitDir);

      const record = foundRecord(context, layout, foundAt);
      if (worktrees && layout.kind === 'worktree') {
        worktrees.addFound(record);
      } else {
        worktrees?.addListedBy(layout);
        yield record;
      }
    }
  }
  if (worktrees) yield* worktrees.records();
}

/**
 * A second scan of the roots, for a check within a command. It ignores `ggman.exclude`, and it gives no
 * warnings, because the command's own scan gives them.
 */
export function locateAllSilently(
  { env, cwd, signal }: Needs<'env' | 'cwd' | 'signal'>,
  onUnfinished?: (folder: string) => void,
): AsyncIterable<FoundRecord> {
  const silentContext = createContext({ env, cwd, signal });
  return locate(silentContext, { seesAll: true, onUnfinished });
}
