// Turns the uncommitted changes of a saved work tree into a stash commit, as `git stash --include-untracked` would make
// it. That way they can be added to a clone whose own work tree must stay as it is.

import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import type { SavedWorkTree, TarMember } from '../../../archive/format.js';
import { configArgs, GITLINK_MODE, quotePath, unquotePath } from '../../../archive/git-text.js';
import type { IsolatedGit, ListedIndexEntry } from '../../../archive/isolated-git.js';
import { isInside } from '../../../files/paths.js';
import type { Job } from '../staging/job.js';
import { shortRefName } from '../staging/messages.js';
import { cleanPaths, PLAIN_INDEX } from '../staging/restored-index.js';
import type { Stash } from '../staging/staged-git.js';
import { overrideAttributes } from '../staging/work-tree.js';
import { isSameAtDestination, statAtDestination } from './files.js';

export interface UncommittedWork {
  /** Undefined if the work tree at the destination lacks none of the changes. */
  stash?: Stash;
  /** The files that a stash does not take. */
  ignored: TarMember[];
}

/** Line endings and modes are judged by the saved repository's own settings. */
const WORK_TREE_SETTINGS = ['core.autocrlf', 'core.eol', 'core.filemode', 'core.excludesfile'];
/** The side of a conflict that is "ours". */
const OUR_STAGE = 2;

export async function collectUncommitted(
  job: Job,
  git: IsolatedGit,
  checkout: SavedWorkTree,
): Promise<UncommittedWork> {
  const { staging } = job;
  const builder = new TreeBuilder(job, git, checkout);
  const index = await git.listIndex(staging.directory(checkout.gitDir));
  const tracked = new Set(index.map(({ path }) => path));
  const notIgnored = await builder.listUntracked();

  const ignored: TarMember[] = [];
  const untracked: string[] = [];
  for (const member of membersOfWorkTree(job, checkout)) {
    const name = member.path.slice(checkout.workTree.length + 1);
    if (tracked.has(name)) continue;
    if (!notIgnored.has(name)) ignored.push(member);
    // `git stash pop` would refuse a file that is there already.
    else if (!(await isSameAtDestination(job, member))) untracked.push(name);
  }
  const changed = changedPaths(job, git, checkout, index);
  return { stash: await makeStash(job, builder, checkout, { index, changed, untracked }), ignored };
}

/** The files and symlinks of a work tree, without those of git folders and of other work trees inside it. */
function membersOfWorkTree({ manifest, staging }: Job, { workTree }: SavedWorkTree): TarMember[] {
  const repositories = [
    ...manifest.stores.map(({ path }) => path),
    ...manifest.checkouts.map((each) => each.workTree),
  ];
  const inner = [
    `${workTree}/.git`,
    ...repositories.filter((path) => path !== workTree && isInside(path, workTree)),
  ];
  return [...staging.members.values()].filter(
    ({ path, type }) =>
      type !== 'directory' && isInside(path, workTree) && !inner.some((folder) => isInside(path, folder)),
  );
}

/** The tracked paths whose files are deleted, or may differ from the index. */
function changedPaths(
  { staging }: Job,
  git: IsolatedGit,
  checkout: SavedWorkTree,
  index: readonly ListedIndexEntry[],
): string[] {
  const clean = cleanPaths(staging, git, checkout);
  const except = new Set(checkout.except);
  for (const { path } of checkout.lfs) except.delete(path);
  const isChanged = ({ path, mode, stage }: ListedIndexEntry): boolean => {
    const savedPath = `${checkout.workTree}/${path}`;
    if (mode === GITLINK_MODE || clean.has(savedPath)) return false;
    return stage > 0 || except.has(path) || staging.members.has(savedPath);
  };
  return [...new Set(index.filter(isChanged).map(({ path }) => path))];
}

interface Changes {
  index: readonly ListedIndexEntry[];
  changed: readonly string[];
  untracked: readonly string[];
}

async function makeStash(
  job: Job,
  builder: TreeBuilder,
  checkout: SavedWorkTree,
  changes: Changes,
): Promise<Stash | undefined> {
  const { index, changed, untracked } = changes;
  // A tree cannot hold a conflict, so "our" side stands for a conflicted file.
  const merged = new Set(index.filter(({ stage }) => stage === 0).map(({ path }) => path));
  const staged = index.filter(({ path, stage }) => stage === 0 || (stage === OUR_STAGE && !merged.has(path)));
  const indexTree = await builder.treeOf(staged, []);
  const workTreeTree = await builder.treeOf(staged, changed);
  let head = checkout.head;
  if (head === undefined) {
    // A stash needs a parent, which an unborn branch does not have.
    const emptyTree = await builder.treeOf([], []);
    head = await builder.commit(emptyTree, [], 'empty');
  }
  const headTree = await builder.treeOfCommit(head);

  const hasStagedChanges = indexTree !== headTree;
  const hasEdits = workTreeTree !== indexTree && !(await areAllAtDestination(job, checkout, changed));
  if (!hasStagedChanges && !hasEdits && untracked.length === 0) return undefined;

  const branch = checkout.ref ? shortRefName(checkout.ref) : '(no branch)';
  const parents = [head, await builder.commit(indexTree, [head], `index on ${branch}`)];
  if (untracked.length > 0) {
    const untrackedTree = await builder.treeOf([], untracked);
    parents.push(await builder.commit(untrackedTree, [], `untracked files on ${branch}`));
  }
  const message = `On ${branch}: uncommitted changes of ${basename(checkout.workTree)}, saved at ${job.header.created}`;
  return { oid: await builder.commit(workTreeTree, parents, message), message };
}

async function areAllAtDestination(
  job: Job,
  { workTree }: SavedWorkTree,
  names: readonly string[],
): Promise<boolean> {
  for (const name of names) {
    const path = `${workTree}/${name}`;
    const member = job.staging.members.get(path);
    const isSame = member ? await isSameAtDestination(job, member) : !statAtDestination(job.staging, path);
    if (!isSame) return false;
  }
  return true;
}

/** Writes trees and commits from the files of a staged work tree. */
class TreeBuilder {
  readonly #job: Job;
  readonly #git: IsolatedGit;
  readonly #checkout: SavedWorkTree;
  readonly #settings: string[];

  constructor(job: Job, git: IsolatedGit, checkout: SavedWorkTree) {
    this.#job = job;
    this.#git = git;
    this.#checkout = checkout;
    const own = git.repository.config.entries.filter(({ key }) => WORK_TREE_SETTINGS.includes(key));
    const settings = own.map(({ key, value }) => `${key}=${value ?? 'true'}`);
    this.#settings = [...PLAIN_INDEX, ...configArgs([...settings, 'core.safecrlf=false'])];
    // No filter program runs during a restore.
    overrideAttributes(git, '* !filter');
  }

  /** The untracked files that are not ignored. */
  async listUntracked(): Promise<Set<string>> {
    const { staging } = this.#job;
    const { gitDir, commonDir, workTree } = this.#checkout;
    const args = [...this.#settings, 'ls-files', '--others', '--exclude-standard'];
    const excludeFile = staging.regularFile(`${commonDir}/info/exclude`);
    if (excludeFile) args.push(`--exclude-from=${excludeFile}`);
    const env = {
      ...this.#git.envForIndex(staging.directory(gitDir)),
      GIT_WORK_TREE: staging.directory(workTree),
    };
    const lines = await this.#git.lines(args, { env });
    return new Set(lines.map(unquotePath));
  }

  /** The tree of some index entries, with the `files` as they are in the work tree. One that is not there is removed. */
  async treeOf(entries: readonly ListedIndexEntry[], files: readonly string[]): Promise<string> {
    const { staging } = this.#job;
    const { workTree } = this.#checkout;
    const indexFile = `${this.#git.scratch.path}/stash-index`;
    rmSync(indexFile, { force: true });
    const env = { GIT_INDEX_FILE: indexFile, GIT_WORK_TREE: staging.directory(workTree) };
    const update = async (args: string[], input: string[]): Promise<void> => {
      if (input.length > 0)
        await this.#git.text([...this.#settings, 'update-index', ...args], { input, env });
    };
    const isFile = (name: string): boolean => {
      const member = staging.members.get(`${workTree}/${name}`);
      return member !== undefined && member.type !== 'directory';
    };
    const rows = entries.map(({ mode, oid, path }) => `${mode.toString(8)} ${oid}\t${quotePath(path)}`);
    await update(['--index-info'], rows);
    await update(['--force-remove', '--stdin'], files.filter((name) => !isFile(name)).map(quotePath));
    await update(['--add', '--replace', '--stdin'], files.filter(isFile).map(quotePath));
    return this.#firstLine(['write-tree', '--missing-ok'], env);
  }

  treeOfCommit(commit: string): Promise<string> {
    return this.#firstLine(['rev-parse', `${commit}^{tree}`], {});
  }

  /** The user may not have told git their name yet on a new machine, so the commits are ggman's. */
  commit(tree: string, parents: readonly string[], message: string): Promise<string> {
    const seconds = Math.floor(Date.parse(this.#job.header.created) / 1000) || 0;
    const env: Record<string, string> = {};
    for (const role of ['AUTHOR', 'COMMITTER']) {
      env[`GIT_${role}_NAME`] = 'ggman restore';
      env[`GIT_${role}_EMAIL`] = 'ggman@restore';
      env[`GIT_${role}_DATE`] = `@${seconds} +0000`;
    }
    const parentArgs = parents.flatMap((parent) => ['-p', parent]);
    return this.#firstLine(['commit-tree', '--no-gpg-sign', ...parentArgs, '-m', message, tree], env);
  }

  async #firstLine(args: readonly string[], env: Record<string, string>): Promise<string> {
    const [line = ''] = await this.#git.lines([...this.#settings, ...args], { env });
    return line;
  }
}
