// This folder deals with one repository on disk, and this file opens one.
//
// There are two ways to learn something about a repository. `git.ts` runs the git program. The files in `disk/`
// and `in-process/` read the git folder themselves, which is several times as fast. They give the answer that git
// would give, or throw `NeedsGit`, and the caller then asks git. `status/` joins both ways into a status. To change
// a repository we always run git, unless the machine has none: `without-git/` is for that case.
//
// Opening a repository reads its config and its HEAD, and that is all that `gg-scan` needs.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { childPath, realLocation } from '../files/paths.js';
import { booleanOf, Config, readConfig } from './disk/config.js';
import type { ConfigEntry } from './disk/config-syntax.js';
import { formatOf, type RepositoryFormat } from './disk/format.js';
import { cloneAt, commonDirOf, type Layout } from './disk/layout.js';
import type { Git } from './git.js';
import { headFromGit, headOnDisk } from './head.js';

export interface Repository extends Layout {
  /** Null when HEAD is detached. */
  branch: string | null;
  /** HEAD's id, only when it is detached. */
  commit?: string;
  /** The repository's own config, without the user's. */
  config: Config;
  /** Where its files are checked out, if anywhere. */
  workTree: string | undefined;
  format: RepositoryFormat;
  /** True if the refs and reflogs are plain files in the git folder. False for reftables and any other storage. */
  hasRefFiles: boolean;
}

/** The config keys that a record is made from. */
const RECORD_KEYS = /^(?:remote|branch|ggman)\./;

/** A setting that git reads while it discovers a repository. At that point it follows no includes. */
function discoverySetting(config: Config, key: string, { commonDir, gitDir }: Layout): string | undefined {
  const isOwnFile = (file: string): boolean =>
    file === childPath(commonDir, 'config') || file === childPath(gitDir, 'config.worktree');
  const entry = config.entries.findLast((each) => each.key === key && isOwnFile(each.file));
  return entry && (entry.value ?? 'true');
}

/** The repository's config, and over it the worktree's where `extensions.worktreeConfig` is on. */
export function readOwnConfig(layout: Layout, home: string): Config {
  const shared = readConfig(childPath(layout.commonDir, 'config'), home);
  const hasWorktreeConfig = booleanOf(discoverySetting(shared, 'extensions.worktreeconfig', layout) ?? '');
  if (!hasWorktreeConfig) return shared;
  return Config.layered([shared, readConfig(childPath(layout.gitDir, 'config.worktree'), home)]);
}

/**
 * A shortcut for a clone with a `.git` folder: its config, without opening the repository. Undefined unless
 * that config is sure to have all its remotes and tags.
 */
export function usualConfig(path: string, home: string): Config | undefined {
  try {
    const layout = cloneAt(path);
    if (existsSync(`${layout.gitDir}/commondir`)) return undefined;
    const config = readOwnConfig(layout, home);
    const isComplete = config.entries.length > 0 && !config.isUncertainAbout(RECORD_KEYS);
    return isComplete ? config : undefined;
  } catch {
    // Opening the repository will say what is wrong with it.
    return undefined;
  }
}

/** The path in an origin such as `file:.git/config`. Git gives the repository's own files as relative paths. */
function fileOfOrigin(origin: string, commonDir: string): string {
  const path = origin.replace(/^file:/, '');
  if (origin.startsWith('file:.git/')) return childPath(commonDir, path.slice('.git/'.length));
  if (origin.startsWith('file:config')) return childPath(commonDir, path);
  return path;
}

/** The config as git reads it in a repository: only the repository's `own`, or `all` with the user's. */
export async function configFromGit(layout: Layout, git: Git, scopes: 'own' | 'all'): Promise<Config> {
  const output = await git.read(layout, ['config', '--list', '-z', '--show-scope', '--show-origin']);
  // Each entry is "<scope>\0<origin>\0<key>\n<value>\0".
  const fields = output.split('\0');
  const entries: ConfigEntry[] = [];
  for (let at = 0; at + 2 < fields.length; at += 3) {
    const [scope, origin = '', setting = ''] = fields.slice(at, at + 3);
    const isOwn = scope === 'local' || scope === 'worktree';
    if (scopes === 'own' && !isOwn) continue;
    const [key = '', ...valueLines] = setting.split('\n');
    const value = valueLines.length > 0 ? valueLines.join('\n') : null;
    entries.push({ key, value, file: fileOfOrigin(origin, layout.commonDir) });
  }
  // Git silently lists no local config for a repository that it does not trust. This command makes it say so.
  if (entries.length === 0) await git.read(layout, ['rev-parse', '--git-dir']);
  return new Config(entries);
}

/** Applies `core.worktree` and `core.bare`, which can overrule what the folders suggest. */
function kindAndWorkTree(layout: Layout, config: Config): Pick<Repository, 'kind' | 'workTree'> {
  const { path, kind, gitDir } = layout;
  if (layout.isOrphaned) return { kind, workTree: undefined };

  // In a linked worktree, git reads these two settings only if each worktree can have its own.
  const ignoresSettings = kind === 'worktree' && !config.getBoolean('extensions.worktreeconfig');
  const setting = (key: string): string | undefined =>
    ignoresSettings ? undefined : discoverySetting(config, key, layout);

  let workTree = gitDir === path ? undefined : path;
  const configuredWorkTree = setting('core.worktree');
  if (configuredWorkTree) workTree = realLocation(resolve(realLocation(gitDir), configuredWorkTree));

  const isDeclaredBare = booleanOf(setting('core.bare') ?? '');
  if (!isDeclaredBare) return { kind: kind === 'bare' && workTree ? 'clone' : kind, workTree };

  // A checkout that was declared bare later on still has its index and its files, which may hold work.
  const hasIndex = existsSync(childPath(gitDir, 'index'));
  return { kind: kind === 'clone' ? 'bare' : kind, workTree: hasIndex ? workTree : undefined };
}

interface OpenOptions {
  home: string;
  git: Git;
  /** False where the environment (`GIT_REFERENCE_BACKEND`) makes git keep the refs elsewhere. */
  mayReadRefs: boolean;
}

/** Reads HEAD and the config from disk, and starts git only for what is not certain there. */
export async function openRepository(
  found: Layout,
  { home, git, mayReadRefs }: OpenOptions,
): Promise<Repository> {
  const { path, gitDir, isOrphaned } = found;
  // Even a full `.git` folder may have a `commondir` file, which a scan does not look for.
  const commonDir = found.commonDir === gitDir ? (commonDirOf(gitDir) ?? gitDir) : found.commonDir;
  const layout = { path, kind: found.kind, gitDir, commonDir, isOrphaned };

  let config = readOwnConfig(layout, home);
  const { kind, workTree } = kindAndWorkTree(layout, config);
  const format = formatOf(config, commonDir);
  if (!mayReadRefs) format.refStorage = 'other';
  const hasRefFiles = format.refStorage === 'files';

  const { branch, commit } = headOnDisk(layout, format) ?? (await headFromGit(layout, format, git));
  if (config.isUncertainAbout(RECORD_KEYS)) config = await configFromGit(layout, git, 'own');
  return { path, kind, gitDir, commonDir, isOrphaned, branch, commit, config, workTree, format, hasRefFiles };
}

/** The config key under which `ggman tag` keeps a repository's tags. These are not git's tags. */
export const TAG_KEY = 'ggman.tag';

export function tagsOf({ config }: Pick<Repository, 'config'>): string[] {
  return [...new Set(config.getAll(TAG_KEY))].filter(Boolean);
}
