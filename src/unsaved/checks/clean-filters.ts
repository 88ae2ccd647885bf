// The check for content that a clean filter keeps out of git. With nbstripout, for one, a notebook's outputs are only in
// the work tree, and `git status` shows no change. A filter is harmless where a checkout would give the same file back,
// as with git-crypt.

import { lstatSync, readFileSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import { type Git, linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { askAboutFiles, unquoted } from '../../git/status/work-tree-from-git.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, nameSome } from './finding.js';

/** The check of large files covers these. */
const LARGE_FILE_FILTERS = ['lfs', 'annex'];

interface FilteredFile {
  /** Relative to the work tree, and quoted as git does. */
  quotedName: string;
  /** The blob in the index. */
  oid: string;
}

/** The regular files in the work tree that have a filter attribute. */
async function filteredFiles(git: Git, repository: Repository): Promise<FilteredFile[]> {
  const unwanted = ['!filter', '-filter', ...LARGE_FILE_FILTERS.map((name) => `filter=${name}`)];
  const pathspecs = ['.', ...unwanted.map((attribute) => `:(exclude,attr:${attribute})`)];
  const args = ['-c', 'core.quotePath=true', 'ls-files', '--stage', '--', ...pathspecs];
  const rows = (await askAboutFiles(git, repository, inWorkTree(repository, args))).matchAll(
    /^100\d+ (\w+) 0\t(.*)$/gm,
  );
  const files = [...rows].map(([, oid = '', quotedName = '']) => ({ quotedName, oid }));
  return files.filter((file) => unlessMissing(() => lstatSync(pathOf(repository, file)))?.isFile());
}

/** The work tree of a repository for dotfiles is not the folder in which git starts. */
function inWorkTree(
  { path, gitDir, workTree = path }: Repository,
  args: readonly string[],
): readonly string[] {
  return workTree === path ? args : [`--git-dir=${gitDir}`, '-C', workTree, ...args];
}

function pathOf({ workTree }: Repository, { quotedName }: FilteredFile): Buffer {
  return Buffer.concat([Buffer.from(`${workTree}/`), unquoted(quotedName)]);
}

/** The id that each file would get as a blob. */
async function hashFiles(
  git: Git,
  repository: Repository,
  files: readonly FilteredFile[],
  options: string[],
): Promise<string[]> {
  if (files.length === 0) return [];
  const args = inWorkTree(repository, ['hash-object', ...options, '--stdin-paths']);
  const names = files.map(({ quotedName }) => quotedName);
  return linesOf(await askAboutFiles(git, repository, args, names));
}

/** Whether a checkout, with its smudge filter, would write the file as it is. */
async function survivesCheckout(git: Git, repository: Repository, file: FilteredFile): Promise<boolean> {
  const args = ['cat-file', '--filters', `--path=${unquoted(file.quotedName)}`, file.oid];
  const checkedOut = await askAboutFiles(git, repository, inWorkTree(repository, args)).catch(
    () => undefined,
  );
  return checkedOut === readFileSync(pathOf(repository, file), 'utf8');
}

export async function checkCleanFilters({ reader, repository, deep }: CheckTarget): Promise<Finding[]> {
  if (!deep || !repository.workTree) return [];
  const { git } = reader.sources;
  const { config } = await deep.connect(repository);
  const hasFilter = [...config.entries, ...config.uncertain].some(({ key }) => {
    const name = /^filter\.(.+)\.(?:clean|process)$/.exec(key)?.[1];
    return name !== undefined && !LARGE_FILE_FILTERS.includes(name);
  });
  if (!hasFilter) return [];

  const files = await filteredFiles(git, repository);
  const rawIds = await hashFiles(git, repository, files, ['--no-filters']);
  const altered = files.filter(({ oid }, index) => rawIds[index] !== oid);
  // A file that differs even after the filter is an ordinary change, which another check reports.
  const cleanIds = await hashFiles(git, repository, altered, []);
  const seemUnchanged = altered.filter(({ oid }, index) => cleanIds[index] === oid);

  const names: string[] = [];
  for (const file of seemUnchanged)
    if (!(await survivesCheckout(git, repository, file))) names.push(unquoted(file.quotedName).toString());
  if (names.length === 0) return [];
  const detail = `parts of ${nameSome(names)} that a clean filter keeps out of git`;
  return [{ kind: 'hidden', detail, suggestedFix: { advice: 'copy these files' } }];
}
