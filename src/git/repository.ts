import { existsSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';
import { childPath, realLocation } from '../files/paths.js';
import { isSymlink, readText } from '../files/read.js';
import { Problem } from '../problem.js';
import { booleanOf, Config, readConfig } from './disk/config.js';
import type { ConfigEntry } from './disk/config-syntax.js';
import { cloneAt, commonDirOf, type Layout } from './disk/layout.js';
import { OBJECT_ID, RefFiles } from './disk/refs.js';
import { type Git, linesOf } from './git.js';
import { HEADS } from './ref-names.js';

export interface Repository extends Layout {
  /** Null when detached. */
  branch: string | null;
  /** HEAD's id, only when detached. */
  commit?: string;
  /** The repository's own config, without the user's. */
  config: Config;
  /** Where its files are checked out; undefined for none. */
  workTree: string | undefined;
  /** False where the refs are not, or not surely, in git's usual files. */
  hasRefFiles: boolean;
}

/** The keys that a record is made from. */
const RECORD_KEYS = /^(?:remote|branch|ggman)\./;
const BRANCH_HEAD = /^ref:[ \t]*refs\/heads\/([^ \t\r\n]+)[ \t\r\n]*$/;

/** Git takes a repository's format and shape from its own files alone, and follows no include for that. */
function formatSetting(
  config: Config,
  key: string,
  commonDir: string,
  gitDir = commonDir,
): string | undefined {
  const isOwn = (file: string): boolean =>
    file === childPath(commonDir, 'config') || file === childPath(gitDir, 'config.worktree');
  const entry = config.entries.findLast((each) => each.key === key && isOwn(each.file));
  return entry && (entry.value ?? 'true');
}

export function readOwnConfig({ commonDir, gitDir }: Layout, home: string): Config {
  const shared = readConfig(childPath(commonDir, 'config'), home);
  if (!booleanOf(formatSetting(shared, 'extensions.worktreeconfig', commonDir) ?? '')) return shared;
  return Config.layered([shared, readConfig(childPath(gitDir, 'config.worktree'), home)]);
}

/** The config of a clone with a `.git` folder, where that file alone is sure to tell its remotes and tags. */
export function usualConfig(path: string, home: string): Config | undefined {
  try {
    const layout = cloneAt(path);
    if (existsSync(`${layout.gitDir}/commondir`)) return undefined;
    const config = readOwnConfig(layout, home);
    return config.entries.length > 0 && !config.isUncertainAbout(RECORD_KEYS) ? config : undefined;
  } catch {
    return undefined;
  }
}

/** The config as git reads it in a repository: the repository's own, or `all` of it. */
export async function configFromGit(layout: Layout, git: Git, scopes: 'own' | 'all'): Promise<Config> {
  const args = ['config', '--list', '-z', '--show-scope', '--show-origin'];
  const fields = (await git.read(layout, args)).split('\0');
  const entries: ConfigEntry[] = [];
  for (let at = 0; at + 2 < fields.length; at += 3) {
    const [scope, origin = '', setting = ''] = fields.slice(at, at + 3);
    const [key = '', ...lines] = setting.split('\n');
    const file = origin.replace(/^file:(\.git\/|(?=config))?/, (_all, own) =>
      own === undefined ? '' : childPath(layout.commonDir, ''),
    );
    if (scopes === 'all' || scope === 'local' || scope === 'worktree') {
      entries.push({ key, value: lines.length > 0 ? lines.join('\n') : null, file });
    }
  }
  // Git lists no local config at all for a repository that it does not trust; this makes it say so.
  if (entries.length === 0) await git.read(layout, ['rev-parse', '--git-dir']);
  return new Config(entries);
}

type Head = Pick<Repository, 'branch' | 'commit'>;

/** By the HEAD file; undefined where git must say. */
function headOnDisk({ gitDir, commonDir }: Layout): Head | undefined {
  const file = childPath(gitDir, 'HEAD');
  const head = readText(file);
  if (head === undefined && !existsSync(gitDir)) {
    throw new Problem('failed', `its .git points to ${gitDir}, which is gone; try "git worktree repair"`);
  }
  if (head === undefined) return undefined;
  const branch = BRANCH_HEAD.exec(head)?.[1];
  // The reftable format keeps the real HEAD elsewhere.
  if (branch === '.invalid') return undefined;
  const ref = branch && new RefFiles(commonDir).looseText(HEADS + branch);
  if (!ref && !existsSync(childPath(commonDir, 'refs'))) return undefined;
  // A branch may be a symbolic ref itself, and then its target is the one that counts.
  if (branch) return ref?.startsWith('ref:') ? undefined : { branch };
  return OBJECT_ID.test(head.trimEnd()) && !isSymlink(file)
    ? { branch: null, commit: head.trimEnd() }
    : undefined;
}

async function askHead(layout: Layout, git: Git): Promise<Head> {
  // The ceiling that keeps git inside a damaged repository cannot name a folder with a colon.
  if (dirname(layout.path).includes(delimiter))
    await git.read(layout, ['rev-parse', '--resolve-git-dir', layout.gitDir]);
  // A reftable is asked every time, so one question does for both there, but for a branch with no commit yet.
  const both = ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD', '--'];
  const isReftable = existsSync(childPath(layout.gitDir, 'reftable'));
  const [commit, name] = isReftable ? linesOf(await git.read(layout, both, { alsoFine: 128 })) : [];
  const ref =
    name?.startsWith('refs/') || name === 'HEAD'
      ? name
      : await git.read(layout, ['symbolic-ref', '--quiet', 'HEAD'], { alsoFine: 1 });
  const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
  if (branch) return { branch };
  const isKnown = commit !== undefined && OBJECT_ID.test(commit);
  return {
    branch: null,
    commit: isKnown ? commit : (await git.read(layout, ['rev-parse', '--verify', 'HEAD'])).trimEnd(),
  };
}

/** Bare or not as git decides it. A checkout that was only declared bare still has its files, and so a work tree. */
function shapeOf(layout: Layout, config: Config): Pick<Repository, 'kind' | 'workTree'> {
  const { path, kind, gitDir, commonDir } = layout;
  if (layout.isOrphaned) return { kind, workTree: undefined };
  // Of a linked worktree, git reads these only where each may have its own.
  const isShared = kind === 'worktree' && !config.getBoolean('extensions.worktreeconfig');
  const setting = (key: string): string | undefined =>
    isShared ? undefined : formatSetting(config, key, commonDir, gitDir);
  const named = setting('core.worktree');
  const workTree = named
    ? realLocation(resolve(realLocation(gitDir), named))
    : gitDir === path
      ? undefined
      : path;
  if (!booleanOf(setting('core.bare') ?? ''))
    return { kind: kind === 'bare' && workTree ? 'clone' : kind, workTree };
  return {
    kind: kind === 'clone' ? 'bare' : kind,
    workTree: existsSync(childPath(gitDir, 'index')) ? workTree : undefined,
  };
}

interface Opening {
  home: string;
  git: Git;
  /** False where the environment has git keep refs elsewhere. */
  mayReadRefs: boolean;
}

/** Reads HEAD and the config from disk, and starts git only for what is not certain there. */
export async function openRepository(
  found: Layout,
  { home, git, mayReadRefs }: Opening,
): Promise<Repository> {
  const { path, gitDir, isOrphaned } = found;
  const commonDir = (found.commonDir === gitDir && commonDirOf(gitDir)) || found.commonDir;
  const layout = { path, kind: found.kind, gitDir, commonDir, isOrphaned };
  let config = readOwnConfig(layout, home);
  const { kind, workTree } = shapeOf(layout, config);
  const hasRefFiles = mayReadRefs && !config.mayHave('extensions.refstorage');
  const { branch, commit } = (hasRefFiles && headOnDisk(layout)) || (await askHead(layout, git));
  if (config.isUncertainAbout(RECORD_KEYS)) config = await configFromGit(layout, git, 'own');
  return { path, kind, gitDir, commonDir, isOrphaned, branch, commit, config, workTree, hasRefFiles };
}

export const TAG_KEY = 'ggman.tag';

export function tagsOf({ config }: Pick<Repository, 'config'>): string[] {
  return [...new Set(config.getAll(TAG_KEY))].filter(Boolean);
}
