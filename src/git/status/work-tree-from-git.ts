// Asks git about the index and the files of a work tree: what has changed, which submodules there are, and whether
// a file that git was told to overlook has been edited. None of this may write in the repository.
import { lstatSync, readlinkSync } from 'node:fs';
import { pathExists, unlessMissing } from '../../files/read.js';
import { messageOf } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { blobId } from '../disk/blob-id.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import type { Gitlink } from './facts.js';
import { withLockedIndex } from './locked-index.js';
import { type Changes, NO_CHANGES } from './types.js';

/** These override whatever the user's config could change about a status. Unlike options, they reach submodules. */
const STATUS_SETTINGS = [
  'status.showUntrackedFiles=normal',
  'status.renames=true',
  'core.quotePath=true',
  'diff.ignoreSubmodules=none',
  'status.renameLimit=1000',
];
const STATUS_COMMAND = ['status', '--porcelain=v2', '--untracked-files=normal', '--ignore-submodules=none'];

/** The settings that keep git-annex from committing to its own branch. */
export const LEAVE_ANNEX_BRANCH = ['annex.merge-annex-branches=false', 'annex.alwayscommit=false'];

const GITLINK_MODE = '160000';
const SYMLINK_MODE = '120000';
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

const asOptions = (settings: readonly string[]): string[] => settings.flatMap((setting) => ['-c', setting]);

/** The bytes of a path that git has printed, in quotes and with C escapes if it is unusual. */
export function unquoted(name: string): Buffer {
  if (!name.startsWith('"')) return Buffer.from(name);
  const characterOf = (code: string): string =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code);
  const text = name.slice(1, -1).replace(/\\(\d{3}|.)/g, (_escape, code: string) => characterOf(code));
  return Buffer.from(text, 'latin1');
}

/**
 * Runs a git command that looks at the index and the files. Git and its filters write even then, so this sends
 * what they write to a folder that is thrown away.
 */
export async function askAboutFiles(
  git: Git,
  repository: Repository,
  args: readonly string[],
  input?: readonly string[],
): Promise<string> {
  const { workTree, config, commonDir, gitDir } = repository;
  const throwaway = await git.throwawayFolder();
  const usesAnnex = config.mayHave('annex.uuid');
  const settings: string[] = [];
  const env: Record<string, string> = {};

  // Git would refuse to look at the files of a checkout that was declared bare.
  if (workTree && config.getBoolean('core.bare')) env.GIT_WORK_TREE = workTree;
  // The filter of git-lfs stores each file that it reads, and installs its hooks.
  if (throwaway) settings.push(`lfs.storage=${throwaway}/lfs`, `core.hooksPath=${throwaway}/hooks`);
  settings.push(...LEAVE_ANNEX_BRANCH);
  // Git writes trees when it expands a sparse index. With git-annex they must stay in the repository, because its
  // filter might point a ref at one of them.
  if (throwaway && config.mayHave('core.sparsecheckout') && !usesAnnex) {
    env.GIT_OBJECT_DIRECTORY = throwaway;
    // The quotes keep a colon in the path from ending it.
    env.GIT_ALTERNATE_OBJECT_DIRECTORIES = JSON.stringify(`${commonDir}/objects`);
  }

  const ask = (indexEnv: Environment): Promise<string> =>
    git.read(repository, [...asOptions(settings), ...args], { env: { ...env, ...indexEnv }, input });
  return throwaway && usesAnnex ? withLockedIndex(gitDir, throwaway, ask) : ask({});
}

/** The lines of `git status --porcelain=v2`. */
export async function statusLines(git: Git, repository: Repository, ...options: string[]): Promise<string[]> {
  const { path, workTree, config } = repository;
  const args = [...asOptions(STATUS_SETTINGS), ...STATUS_COMMAND];
  // The work tree of a dotfiles repository is a whole home folder, most of which was never meant to be tracked.
  const isDotfiles = workTree !== path && config.get('status.showuntrackedfiles') === 'no';
  if (isDotfiles) args.push('--untracked-files=no');
  args.push(...options);

  try {
    return linesOf(await askAboutFiles(git, repository, args));
  } catch (error) {
    // To pair renamed files, a partial clone would have to fetch them, which we do not allow.
    if (!/lazy fetching|promisor|not allowed/.test(messageOf(error))) throw error;
    return linesOf(await askAboutFiles(git, repository, [...args, '--no-renames']));
  }
}

/** For a work tree that is not there, or that only `--work-tree` names, the index is all that we can look at. */
async function stagedChangesFromGit(git: Git, repository: Repository): Promise<Changes> {
  if (!pathExists(`${repository.gitDir}/index`)) return NO_CHANGES;
  const output = await askAboutFiles(git, repository, ['diff', '--cached', '--name-only', '--no-renames']);
  return { ...NO_CHANGES, staged: linesOf(output).length };
}

export async function changesFromGit(git: Git, repository: Repository): Promise<Changes> {
  if (!repository.workTree) return stagedChangesFromGit(git, repository);
  const changes = { ...NO_CHANGES };
  for (const line of await statusLines(git, repository)) {
    // A changed or renamed file's line starts "1 XY" or "2 XY". X is for the index, Y for the work tree.
    const type = line[0];
    const inIndex = line[2];
    const inWorkTree = line[3];
    if (type === '?') changes.untracked++;
    if (type === 'u') changes.conflicted++;
    if (type !== '1' && type !== '2') continue;
    if (inIndex !== '.') changes.staged++;
    if (inWorkTree !== '.') changes.unstaged++;
  }
  return changes;
}

/** One line of `git ls-files -v --stage`. */
export interface IndexRow {
  /** Quoted as git printed it, so that a name that is not UTF-8 stays intact. */
  name: string;
  mode: string;
  oid: string;
  /** By assume-unchanged or skip-worktree. */
  isOverlooked: boolean;
}

/**
 * "<tag> <mode> <id> <stage>\t<name>", for a submodule or an overlooked file. The tag is `S` for skip-worktree,
 * and in lower case for assume-unchanged.
 */
const UNUSUAL_ROW = /^([Sa-z]|.(?= 160000)) (\d+) (\w+) \d\t(.*)$/gm;
/** A whole folder that a sparse index leaves out. */
const SPARSE_FOLDER_ROW = /^S 040000 .*\t(.*)$/gm;

async function listIndex(git: Git, repository: Repository): Promise<string> {
  const command = ['-c', 'core.quotePath=true', 'ls-files', '-v', '--stage', '--full-name'];
  const list = (...options: string[]): Promise<string> =>
    askAboutFiles(git, repository, [...command, ...options, '--', ':/']);
  if (!repository.config.getBoolean('index.sparse')) return list();

  // Expanding a sparse index is slow. It is needed only if a folder that the index leaves out is on disk, or
  // if git is too old for `--sparse`.
  const sparse = await list('--sparse').catch(() => undefined);
  if (!sparse) return list();
  const folders = [...sparse.matchAll(SPARSE_FOLDER_ROW)].map(([, name = '']) => name);
  const mayBeOnDisk = (name: string): boolean =>
    name.startsWith('"') || pathExists(`${repository.workTree}/${name}`);
  return folders.some(mayBeOnDisk) ? list() : sparse;
}

/** The submodules in the index, and the files that `git status` does not look at. */
export async function unusualRows(git: Git, repository: Repository): Promise<IndexRow[]> {
  if (!repository.workTree) return [];
  const output = await listIndex(git, repository);
  return [...output.matchAll(UNUSUAL_ROW)].map(([, tag, mode = '', oid = '', name = '']) => {
    // `H` is a plain entry, and `M` one with a conflict.
    const isOverlooked = tag !== 'H' && tag !== 'M';
    return { name, mode, oid, isOverlooked };
  });
}

export function gitlinksIn(rows: readonly IndexRow[]): Gitlink[] {
  const submodules = rows.filter(({ mode }) => mode === GITLINK_MODE);
  return submodules.map(({ name, oid }) => ({ path: unquoted(name).toString(), oid }));
}

/** The rows whose files differ from their blobs. Git must hash them, since it may apply filters or convert line ends. */
async function rowsWithOtherContent(
  git: Git,
  repository: Repository,
  rows: readonly IndexRow[],
): Promise<IndexRow[]> {
  if (rows.length === 0) return [];
  // Git takes the paths from the folder that it runs in, which need not be the work tree.
  const { workTree, path } = repository;
  const escapedPrefix = workTree === path ? '' : JSON.stringify(`${workTree}/`).slice(1, -1);
  const quotedPaths = rows.map(({ name }) => `"${escapedPrefix}${name.replace(/^"(.*)"$/, '$1')}"`);
  const oids = linesOf(await askAboutFiles(git, repository, ['hash-object', '--stdin-paths'], quotedPaths));
  return rows.filter(({ oid }, index) => oids[index] !== oid);
}

/** The paths of the overlooked files that differ from the index. A missing one does not count. */
export async function hiddenEditsFromGit(
  git: Git,
  repository: Repository,
  rows: readonly IndexRow[],
): Promise<string[]> {
  const top = Buffer.from(`${repository.workTree}/`);
  const edited: IndexRow[] = [];
  const toHash: IndexRow[] = [];
  for (const row of rows) {
    if (!row.isOverlooked || row.mode === GITLINK_MODE) continue;
    const path = Buffer.concat([top, unquoted(row.name)]);
    const stat = unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }));
    if (!stat) continue;

    const wasSymlink = row.mode === SYMLINK_MODE;
    const hasSameType = wasSymlink ? stat.isSymbolicLink() : stat.isFile();
    if (!hasSameType) edited.push(row);
    else if (!wasSymlink) toHash.push(row);
    else if (blobId(readlinkSync(path, 'buffer'), row.oid.length) !== row.oid) edited.push(row);
  }
  edited.push(...(await rowsWithOtherContent(git, repository, toHash)));
  return edited.map(({ name }) => unquoted(name).toString());
}
