// What git says of the files: their changes, and those that it was told to overlook.

import { lstatSync, readlinkSync } from 'node:fs';
import { pathExists, unlessMissing } from '../../files/read.js';
import { messageOf } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { blobId } from '../disk/blob-id.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { withLockedIndex } from './locked-index.js';
import { type Changes, NO_CHANGES } from './types.js';

/** Pins all that the user's config could change. The `-c` settings reach submodules too. */
const STATUS_ARGS = [
  ...['-c', 'status.showUntrackedFiles=normal', '-c', 'status.renames=true', '-c', 'core.quotePath=true'],
  ...['-c', 'diff.ignoreSubmodules=none', '-c', 'status.renameLimit=1000'],
  ...['status', '--porcelain=v2', '--untracked-files=normal', '--ignore-submodules=none'],
];
export const LEAVE_ANNEX_BRANCH = ['annex.merge-annex-branches=false', 'annex.alwayscommit=false'];
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

export interface IndexRow {
  /** Quoted as git does, so that a name which is not UTF-8 stays whole. */
  name: string;
  mode: string;
  oid: string;
  isOverlooked: boolean;
}

export function unquoted(name: string): Buffer {
  if (!name.startsWith('"')) return Buffer.from(name);
  const text = name
    .slice(1, -1)
    .replace(/\\(\d{3}|.)/g, (_all, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(text, 'latin1');
}

/** Asks git about the index and the files. What that would write in the repository goes to a dump. */
export async function askAboutFiles(
  git: Git,
  repository: Repository,
  args: readonly string[],
  input?: readonly string[],
): Promise<string> {
  const { workTree, config, commonDir } = repository;
  const dump = await git.throwawayFolder();
  const settings = [
    // The filter of git-lfs stores each file that it reads, and installs its hooks.
    ...(dump ? [`lfs.storage=${dump}/lfs`, `core.hooksPath=${dump}/hooks`] : []),
    ...LEAVE_ANNEX_BRANCH,
  ];
  // Git expands a sparse index by writing trees. The filter of git-annex might point a ref at what went to the dump.
  const writesTrees = config.mayHave('core.sparsecheckout') && !config.mayHave('annex.uuid');
  const env: Environment = {
    // Git would refuse to look at the files of a checkout that was declared bare.
    ...(workTree && config.getBoolean('core.bare') && { GIT_WORK_TREE: workTree }),
    ...(dump &&
      writesTrees && {
        GIT_OBJECT_DIRECTORY: dump,
        GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(`${commonDir}/objects`),
      }),
  };
  const allArgs = [...settings.flatMap((setting) => ['-c', setting]), ...args];
  const ask = (indexEnv: Environment): Promise<string> =>
    git.read(repository, allArgs, { env: { ...env, ...indexEnv }, input });
  return dump && config.mayHave('annex.uuid') ? withLockedIndex(repository.gitDir, dump, ask) : ask({});
}

/** The lines of `git status`. */
export async function statusLines(git: Git, repository: Repository, ...more: string[]): Promise<string[]> {
  const { path, workTree, config } = repository;
  // The work tree of dotfiles is a whole home, most of which was never meant to be tracked.
  const skipsUntracked = workTree !== path && config.get('status.showuntrackedfiles') === 'no';
  const args = [...STATUS_ARGS, ...(skipsUntracked ? ['--untracked-files=no'] : []), ...more];
  const porcelain = await askAboutFiles(git, repository, args).catch((error: unknown) => {
    // To pair renamed files, a partial clone would have to fetch them.
    if (!/lazy fetching|promisor|not allowed/.test(messageOf(error))) throw error;
    return askAboutFiles(git, repository, [...args, '--no-renames']);
  });
  return linesOf(porcelain);
}

export async function changesFromGit(git: Git, repository: Repository): Promise<Changes> {
  if (!repository.workTree) {
    // Of a work tree that is not there, or that only `--work-tree` names, the index is left to tell.
    if (!pathExists(`${repository.gitDir}/index`)) return NO_CHANGES;
    const staged = await askAboutFiles(git, repository, ['diff', '--cached', '--name-only', '--no-renames']);
    return { ...NO_CHANGES, staged: linesOf(staged).length };
  }
  const changes = { ...NO_CHANGES };
  for (const [type, , inIndex, inWorkTree] of await statusLines(git, repository)) {
    if (type === '?') changes.untracked++;
    else if (type === 'u') changes.conflicted++;
    else if (type === '1' || type === '2') {
      if (inIndex !== '.') changes.staged++;
      if (inWorkTree !== '.') changes.unstaged++;
    }
  }
  return changes;
}

/** The submodules in the index, and the files that `git status` does not look at. */
export async function unusualRows(git: Git, repository: Repository): Promise<IndexRow[]> {
  if (!repository.workTree) return [];
  const list = (...options: string[]): Promise<string> =>
    askAboutFiles(git, repository, [
      '-c',
      'core.quotePath=true',
      'ls-files',
      '-v',
      '--stage',
      '--full-name',
      ...options,
      '--',
      ':/',
    ]);
  // A sparse index need not be expanded, unless a folder that it leaves out is there.
  const sparse = repository.config.getBoolean('index.sparse')
    ? await list('--sparse').catch(() => undefined)
    : undefined;
  const isThere = ([, name = '']: RegExpMatchArray): boolean =>
    name.startsWith('"') || pathExists(`${repository.workTree}/${name}`);
  const output =
    sparse && ![...sparse.matchAll(/^S 040000 .*\t(.*)$/gm)].some(isThere) ? sparse : await list();
  return [...output.matchAll(/^([Sa-z]|.(?= 160000)) (\d+) (\w+) \d\t(.*)$/gm)].map(
    ([, mark, mode = '', oid = '', name = '']) => ({
      name,
      mode,
      oid,
      isOverlooked: mark !== 'H' && mark !== 'M',
    }),
  );
}

export async function hiddenEditsFromGit(
  git: Git,
  repository: Repository,
  rows: readonly IndexRow[],
): Promise<string[]> {
  const top = Buffer.from(`${repository.workTree}/`);
  const [edited, files]: [IndexRow[], IndexRow[]] = [[], []];
  for (const row of rows.filter(({ isOverlooked, mode }) => isOverlooked && mode !== '160000')) {
    const path = Buffer.concat([top, unquoted(row.name)]);
    const stat = unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }));
    if (stat?.isFile() && row.mode !== '120000') files.push(row);
    else if (stat?.isSymbolicLink() && row.mode === '120000') {
      if (blobId(readlinkSync(path, 'buffer'), row.oid.length) !== row.oid) edited.push(row);
    } else if (stat) edited.push(row);
  }
  if (files.length > 0) {
    // Git takes these paths from the folder that it runs in.
    const prefix =
      repository.workTree === repository.path ? '' : JSON.stringify(`${repository.workTree}/`).slice(1, -1);
    const input = files.map(({ name }) => `"${prefix}${name.replace(/^"(.*)"$/, '$1')}"`);
    const oids = linesOf(await askAboutFiles(git, repository, ['hash-object', '--stdin-paths'], input));
    edited.push(...files.filter(({ oid }, index) => oids[index] !== oid));
  }
  return edited.map(({ name }) => unquoted(name).toString());
}
