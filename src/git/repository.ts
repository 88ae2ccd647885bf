import { existsSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { child } from '../files/paths.js';
import { isSymlink, readText } from '../files/read.js';
import { compareBytes } from '../iter/byte-order.js';
import { Problem } from '../problem.js';
import { Config, readConfig } from './disk/config.js';
import type { ConfigEntry } from './disk/config-syntax.js';
import { cloneAt, type Layout } from './disk/layout.js';
import { OBJECT_ID } from './disk/refs.js';
import type { Git } from './git.js';

export interface Repository extends Layout {
  /** Null when detached. */
  branch: string | null;
  /** HEAD's id, only when detached. */
  commit?: string;
  /** The repository's own config, without the user's. */
  config: Config;
}

/** The keys that a record is made from. */
const RECORD_KEYS = /^(?:remote|branch|ggman)\.|^core\.bare$/;
const BRANCH_HEAD = /^ref:[ \t]*refs\/heads\/([^ \t\r\n]+)[ \t\r\n]*$/;

export function readOwnConfig({ commonDir, gitDir }: Layout, home: string): Config {
  const shared = readConfig(child(commonDir, 'config'), home);
  if (!shared.getBoolean('extensions.worktreeconfig')) return shared;
  return Config.layered([shared, readConfig(child(gitDir, 'config.worktree'), home)]);
}

/** The config of a clone with a `.git` folder, where that file alone is sure to tell its remotes and tags. */
export function usualConfig(path: string, home: string): Config | undefined {
  try {
    const config = readOwnConfig(cloneAt(path), home);
    return config.entries.length > 0 && !config.hasDoubtAbout(RECORD_KEYS) ? config : undefined;
  } catch {
    return undefined;
  }
}

/** The config as git reads it in a repository: the repository's own, or `all` of it. */
export async function askConfig(layout: Layout, git: Git, scopes: 'own' | 'all'): Promise<Config> {
  const args = ['config', '--list', '-z', '--show-scope', '--show-origin'];
  const fields = (await git.read(layout, args)).split('\0');
  const entries: ConfigEntry[] = [];
  for (let at = 0; at + 2 < fields.length; at += 3) {
    const [scope, origin = '', setting = ''] = fields.slice(at, at + 3);
    const [key = '', ...lines] = setting.split('\n');
    const file = origin.replace(/^file:(\.git\/|(?=config))?/, (_all, own) =>
      own === undefined ? '' : child(layout.commonDir, ''),
    );
    if (scopes === 'all' || scope === 'local' || scope === 'worktree') {
      entries.push({ key, value: lines.length > 0 ? lines.join('\n') : null, file });
    }
  }
  // Git lists no local config at all for a repository that it does not trust; this makes it say so.
  if (entries.length === 0) await git.read(layout, ['rev-parse', '--git-dir']);
  return new Config(entries);
}

/** The branch by the HEAD file: null when detached, undefined where git must say. */
function branchOnDisk({ gitDir, commonDir }: Layout): string | null | undefined {
  const file = child(gitDir, 'HEAD');
  const head = readText(file);
  if (head === undefined && !existsSync(gitDir)) {
    throw new Problem('failed', `its .git points to ${gitDir}, which is gone; try "git worktree repair"`);
  }
  if (head === undefined || !existsSync(child(commonDir, 'refs'))) return undefined;
  const branch = BRANCH_HEAD.exec(head)?.[1];
  // The reftable format keeps the real HEAD elsewhere.
  if (branch) return branch === '.invalid' ? undefined : branch;
  return OBJECT_ID.test(head.trimEnd()) && !isSymlink(file) ? null : undefined;
}

async function askBranch(layout: Layout, git: Git): Promise<string | null> {
  // The ceiling that keeps git inside a damaged repository cannot name a folder with a colon.
  if (dirname(layout.path).includes(delimiter))
    await git.read(layout, ['rev-parse', '--resolve-git-dir', layout.gitDir]);
  const ref = await git.read(layout, ['symbolic-ref', '--quiet', 'HEAD'], { alsoFine: 1 });
  return /^refs\/heads\/(.+)/.exec(ref)?.[1] ?? null;
}

async function detachedAt(layout: Layout, git: Git): Promise<string> {
  const head = readText(child(layout.gitDir, 'HEAD'))?.trimEnd() ?? '';
  return OBJECT_ID.test(head) ? head : (await git.read(layout, ['rev-parse', '--verify', 'HEAD'])).trimEnd();
}

/** Reads HEAD and the config from disk, and starts git only for what is not certain there. */
export async function openRepository(layout: Layout, home: string, git: Git): Promise<Repository> {
  let branch = branchOnDisk(layout);
  if (branch === undefined) branch = await askBranch(layout, git);
  let config = readOwnConfig(layout, home);
  if (config.hasDoubtAbout(RECORD_KEYS)) config = await askConfig(layout, git, 'own');
  const { path, gitDir, commonDir } = layout;
  const kind = layout.kind === 'clone' && config.getBoolean('core.bare') ? 'bare' : layout.kind;
  const commit = branch === null ? await detachedAt(layout, git) : undefined;
  return { path, kind, gitDir, commonDir, branch, commit, config };
}

/** Each remote's name and the URL that git fetches from, secrets included. */
export function remotesOf({ config }: Pick<Repository, 'config'>): Map<string, string> {
  const remotes = new Map<string, string>();
  for (const { subsection: name, value } of config.named('remote', 'url')) {
    if (value && !remotes.has(name)) remotes.set(name, value);
  }
  return remotes;
}

/** The current branch's remote, else `origin`, else the first by name. */
export function mainRemote(
  { config, branch }: Pick<Repository, 'config' | 'branch'>,
  remotes: ReadonlyMap<string, string>,
): string | undefined {
  const tracked = branch === null ? undefined : config.get(`branch.${branch}.remote`);
  if (tracked !== undefined && remotes.has(tracked)) return tracked;
  return remotes.has('origin') ? 'origin' : [...remotes.keys()].sort(compareBytes)[0];
}

/** Whether a fetch from this remote overwrites all local refs. */
export function isMirrorOf({ config }: Pick<Repository, 'config'>, remote: string): boolean {
  return config.getAll(`remote.${remote}.fetch`).some((refspec) => /^\+?refs\/\*:refs\/\*$/.test(refspec));
}

export const TAG_KEY = 'ggman.tag';

export function tagsOf({ config }: Pick<Repository, 'config'>): string[] {
  return [...new Set(config.getAll(TAG_KEY))].filter(Boolean);
}
