// Runs git on the refs of a repository that is still in its scratch folder. The saved config may name programs and
// other folders, so meanwhile it is swapped for one that gives only the repository's format.

import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { SavedGitDir } from '../../../archive/format.js';
import { configArgs } from '../../../archive/git-text.js';
import { objectFormatOf, withoutHooks } from '../../../archive/isolated-git.js';
import { Config } from '../../../git/disk/config.js';
import { parseConfig } from '../../../git/disk/config-syntax.js';
import { orphanedLayout } from '../../../git/disk/layout.js';
import { linesOf } from '../../../git/git.js';
import { Problem } from '../../../problem.js';
import type { Job } from './job.js';
import type { StagingArea } from './staging-area.js';

export interface StagedGit {
  /** The saved paths of the git folder, and of that of each of its worktrees. */
  gitDirs: string[];
  /** Runs git in one of the `gitDirs`. With `--quiet`, an exit code of 1 is the answer "none". */
  lines: (gitDir: string, args: readonly string[], input?: readonly string[]) => Promise<string[]>;
}

export interface ListedRef {
  name: string;
  oid: string;
  /** For a symbolic ref, the ref that it points at. */
  target?: string;
}

export interface Stash {
  oid: string;
  message: string;
}

/** The saved config file itself, without what it includes. */
export function readStagedConfig(staging: StagingArea, gitDir: string): Config {
  const file = staging.regularFile(`${gitDir}/config`);
  return new Config(file ? parseConfig(readFileSync(file, 'utf8'), 'config') : []);
}

export function usesReftable(config: Config): boolean {
  return config.get('extensions.refstorage') === 'reftable';
}

export async function withStagedGit<T>(
  job: Job,
  store: SavedGitDir,
  work: (git: StagedGit) => Promise<T>,
): Promise<T> {
  const { context, staging } = job;
  for (const name of ['objects', 'refs']) staging.directory(`${store.path}/${name}`);
  const worktreeDirs = worktreeDirsOf(staging, store);
  // A saved `commondir` may be an absolute path, which would send git out of the scratch folder.
  for (const gitDir of worktreeDirs) staging.replaceFile(`${gitDir}/commondir`, '../..\n');

  const settings = [
    ...withoutHooks(context.surroundings.config),
    ...configArgs(['core.logAllRefUpdates=false']),
  ];
  // Without this variable, an older git hides the refs whose objects are missing.
  const env = { GIT_REF_PARANOIA: '1', GIT_NO_REPLACE_OBJECTS: '1' };
  const lines: StagedGit['lines'] = async (gitDir, args, input) => {
    const layout = orphanedLayout(staging.stagedPath(gitDir));
    const okExitCode = args.includes('--quiet') ? 1 : undefined;
    return linesOf(await context.git.read(layout, [...settings, ...args], { input, env, okExitCode }));
  };

  const config = staging.regularFile(`${store.path}/config`);
  if (!config) throw new Problem('failed', `${store.path} has no config file in the archive`);
  const plainConfig = formatOnly(readStagedConfig(staging, store.path));
  const aside = `${config}.ggman-saved`;
  renameSync(config, aside);
  try {
    writeFileSync(config, plainConfig, { flag: 'wx' });
    return await work({ gitDirs: [store.path, ...worktreeDirs], lines });
  } finally {
    renameSync(aside, config);
  }
}

function worktreeDirsOf(staging: StagingArea, store: SavedGitDir): string[] {
  const heads = [...staging.members.keys()].filter((path) => path.endsWith('/HEAD'));
  const gitDirs = heads.map((path) => dirname(path));
  return gitDirs.filter((gitDir) => dirname(gitDir) === `${store.path}/worktrees`);
}

/** The text of a config with nothing but the saved repository's hash and ref backend. */
function formatOnly(saved: Config): string {
  const objectFormat = objectFormatOf(saved) === 'sha1' ? 'sha1' : 'sha256';
  const lines = ['[core]', 'repositoryformatversion = 1', '[extensions]', `objectformat = ${objectFormat}`];
  if (usesReftable(saved)) lines.push('refstorage = reftable');
  return `${lines.join('\n')}\n`;
}

type RunGit = (args: readonly string[]) => Promise<string[]>;

/** Lists refs without reading their objects. */
export async function listRefs(run: RunGit, prefixes: readonly string[] = []): Promise<ListedRef[]> {
  const rows = await run(['for-each-ref', '--format=%(refname) %(objectname) %(symref)', ...prefixes]);
  return rows.map((row) => {
    const [name = '', oid = '', target] = row.split(' ');
    return { name, oid, target: target || undefined };
  });
}

/** Lists the stashes, oldest first. */
export async function listStashes(run: RunGit): Promise<Stash[]> {
  const format = '--format=%H %gs';
  // Git fails on a ref that does not exist, but not on a glob that matches nothing.
  const stashIfAny = '--glob=refs/stas[h]';
  const rows = await run(['log', '--walk-reflogs', '--no-show-signature', format, stashIfAny, '--']);
  return rows.reverse().map((row) => {
    const [oid = '', ...words] = row.split(' ');
    return { oid, message: words.join(' ') };
  });
}

/** What `git stash store` does, without its check for changes in the commit. */
export async function pushStash(run: RunGit, { oid, message }: Stash): Promise<void> {
  await run(['update-ref', '--create-reflog', '-m', message || 'restored', 'refs/stash', oid]);
}

/** Makes a name such as `refs/heads/restored/main` that collides with no ref that is `taken`, and adds it to those. */
export function takeRefName(ref: string, folder: string, taken: Set<string>): string {
  const [, namespace = 'refs/', rest = ref] = /^(refs\/(?:heads\/|tags\/|notes\/)?)(.*)$/s.exec(ref) ?? [];
  for (let number = 1; ; number++) {
    const name = `${namespace}${folder}${number > 1 ? `-${number}` : ''}/${rest}`;
    if (!isRefNameFree(name, taken)) continue;
    taken.add(name);
    return name;
  }
}

/** Git cannot have both `a` and `a/b`. */
export function isRefNameFree(name: string, taken: ReadonlySet<string>): boolean {
  if (taken.has(name)) return false;
  for (const other of taken) if (other.startsWith(`${name}/`) || name.startsWith(`${other}/`)) return false;
  return true;
}
