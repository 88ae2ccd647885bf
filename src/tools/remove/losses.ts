// What deleting a clone would take with it. All of it is asked of git, never proved in process.
import { join, relative } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isFolder, isSymlink, isTaken, readEntries } from '../../files/read.js';
import { describeTie, layoutsWithin, tiesInto, tiesUnderRoot } from '../../fleet/ties.js';
import { submoduleGitDirs } from '../../git/disk/borrowing.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import { type Git, linesOf, needsGit } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { STATUS_ARGS, StatusFromGit } from '../../git/status/from-git.js';
import { StatusReader } from '../../git/status/reader.js';
import type { Status } from '../../git/status/types.js';
import { messageOf } from '../../problem.js';

export interface Losses {
  /** Work that exists nowhere else, what depends on the clone, and what could not be checked. */
  work: string[];
  /** Paths that git ignores, relative to the clone. */
  ignored: string[];
}

function lossesInStatus(status: Status): string[] {
  const counts = (['staged', 'unstaged', 'untracked', 'conflicted'] as const).filter(
    (kind) => status[kind] > 0,
  );
  return [
    counts.length > 0 &&
      `uncommitted changes (${counts.map((kind) => `${status[kind]} ${kind}`).join(', ')})`,
    status.stashes > 0 && `${status.stashes} ${status.stashes === 1 ? 'stash' : 'stashes'}`,
    status.operation && `a ${status.operation} under way`,
    status.unpushed.length > 0 && `unpushed commits on ${status.unpushed.join(', ')}`,
  ].filter((loss) => typeof loss === 'string');
}

/** `git status` looks neither at files marked as unchanged nor into a submodule that is not checked out. */
async function hiddenEdits(git: Git, repository: Repository): Promise<string[]> {
  const losses: string[] = [];
  for (const entry of (await git.read(repository, ['ls-files', '-v', '--stage', '-z'])).split('\0')) {
    const [, mark, mode, oid, name = ''] = /^(.) (\d+) (\w+) \d\t(.*)$/s.exec(entry) ?? [];
    const file = join(repository.path, name);
    if (mode === '160000') {
      if (!layoutAt(file) && readEntries(file).length > 0)
        losses.push(`files in the unused submodule folder ${name}`);
    } else if (mark && mark !== 'H' && mark !== 'M' && isTaken(file) && !isSymlink(file)) {
      const now = isFolder(file) ? '' : await git.read(repository, ['hash-object', '--', name]);
      if (now.trim() !== oid) losses.push(`changes to ${name}, which git was told to overlook`);
    }
  }
  return losses;
}

/** Tags, notes and the like may be all that holds a commit. */
async function commitsOffBranches(git: Git, repository: Repository): Promise<string[]> {
  const others = ['--exclude=refs/stash', '--exclude=refs/prefetch/*', '--glob=refs/*'];
  const args = [
    'log',
    '--no-show-signature',
    '--source',
    '--format=%S',
    ...others,
    '--not',
    '--remotes',
    '--branches',
    '--',
  ];
  const refs = [...new Set(linesOf(await git.read(repository, args)))];
  return refs.length > 0 ? [`commits that no branch has, under ${refs.slice(0, 5).join(', ')}`] : [];
}

async function ignoredPaths(git: Git, repository: Repository): Promise<string[]> {
  const entries = (await git.read(repository, [...STATUS_ARGS, '-z', '--ignored=traditional'])).split('\0');
  return entries.filter((entry) => entry.startsWith('! ')).map((entry) => entry.slice(2));
}

/** A submodule that was deinitialised keeps its commits in the superproject's git folder. */
async function lossesInStore(git: Git, gitDir: string): Promise<string[]> {
  const env = { GIT_DIR: gitDir, GIT_WORK_TREE: gitDir };
  const commit = await git.read({ path: gitDir }, ['rev-list', '-1', '--all', '--not', '--remotes'], { env });
  return commit === '' ? [] : ['unpushed commits or stashes'];
}

export async function lossesOf(
  context: Needs<'env' | 'cwd' | 'home' | 'signal' | 'git' | 'open'>,
  top: Layout,
): Promise<Losses> {
  const { git } = context;
  if (!git.program) return { work: [needsGit('checking for unsaved work').message], ignored: [] };
  const losses: Losses = { work: [], ignored: [] };

  async function note(folder: string, find: () => Promise<string[]>): Promise<void> {
    const found = await find().catch((error: unknown) => [
      `whatever git could not read: ${messageOf(error)}`,
    ]);
    const where = folder === top.path ? '' : `in ${relative(top.path, folder)}: `;
    losses.work.push(...found.map((loss) => where + loss));
  }

  async function inspect(layout: Layout): Promise<string[]> {
    const repository = await context.open(layout);
    const status = await new StatusReader(repository, new StatusFromGit(git)).status();
    const found = [...lossesInStatus(status), ...(await commitsOffBranches(git, repository))];
    if (repository.kind === 'bare') return found;
    const folder = relative(top.path, layout.path);
    losses.ignored.push(...(await ignoredPaths(git, repository)).map((path) => join(folder, path)));
    return [...found, ...(await hiddenEdits(git, repository))];
  }

  const warn = (message: string): void => void (message.startsWith('skipped') && losses.work.push(message));
  const layouts = layoutsWithin(top, warn);
  for (const layout of layouts) {
    await note(layout.path, async () => {
      const ask = ['ls-files', '--', `:(literal)${join(layout.path, 'HEAD')}`];
      const isFixture =
        layout.kind === 'bare' && layout.path !== top.path && (await git.read(top, ask)) !== '';
      return isFixture ? [] : inspect(layout);
    });
  }
  await note(top.path, async () => {
    const stores = submoduleGitDirs(top.gitDir);
    for (const store of stores.filter((gitDir) => !layouts.some((layout) => layout.gitDir === gitDir))) {
      await note(store, () => lossesInStore(git, store));
    }
    const ties = tiesInto(top, layouts, await tiesUnderRoot(context)).filter(({ kind }) => kind !== 'remote');
    const isLocked = top.kind === 'worktree' && isTaken(join(top.gitDir, 'locked'));
    return [...ties.map(describeTie), ...(isLocked ? ['a worktree that was locked against removal'] : [])];
  });
  return losses;
}
