// Decides which submodules follow a move of their superproject, and how.
//
// A submodule follows if it is checked out at the commit that the superproject named before the move. At any
// other commit, the user has moved it, and it is left alone.
import { readText } from '../../files/read.js';
import { Config } from '../disk/config.js';
import { parseConfig } from '../disk/config-syntax.js';
import { layoutAt } from '../disk/layout.js';
import type { Git } from '../git.js';
import { mainRemote, remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import { resolveRef } from '../resolve-ref.js';
import { Blocked } from './blocked.js';
import { type FileChange, MODE, textOf } from './changed-files.js';
import { type SubmoduleMethod, submoduleUpdateCommand } from './commands.js';
import { fetchSubmoduleCommit } from './fetch-missing.js';
import type { CheckoutContext, CheckoutNetwork, Move, PlannedMove } from './types.js';

interface SubmoduleSettings {
  /** `checkout`, `merge`, `rebase` or `!command`. */
  update: string;
  /** The URL in .gitmodules. */
  url: string | undefined;
}

/** The file .gitmodules as `git submodule update` will find it, after the superproject has moved. */
async function gitmodulesAfter(git: Git, { worktree, changes }: PlannedMove): Promise<Config> {
  const file = `${worktree.workTree}/.gitmodules`;
  const change = changes.find(({ path }) => path === '.gitmodules');
  if (!change) return new Config(parseConfig(readText(file) ?? '', file));
  if (change.after.mode === MODE.absent) return new Config();
  return new Config(parseConfig(await git.run(worktree, ['cat-file', 'blob', change.after.oid]), file));
}

/** In .gitmodules, a URL that starts with ./ or ../ is relative to the URL of the superproject's remote. */
function resolveUrl(superproject: Repository, url: string): string {
  const prefix = /^(?:\.\.?\/)+/.exec(url)?.[0];
  if (prefix === undefined) return url;
  const remotes = remotesOf(superproject);
  const remoteUrl = remotes.get(mainRemote(superproject, remotes) ?? '') ?? superproject.path;
  let base = remoteUrl.replace(/\/*$/, '/');
  for (const part of prefix.split('/')) {
    // In `host:owner/name`, the colon also ends a part.
    if (part === '..') base = base.replace(/[^/:]+\/$/, '');
  }
  return base + url.slice(prefix.length);
}

/** Undefined for a submodule that `git submodule update` passes over. */
function settingsOf(
  superproject: Repository,
  gitmodules: Config,
  path: string,
): SubmoduleSettings | undefined {
  const name = gitmodules.named('submodule', 'path').findLast(({ value }) => value === path)?.subsection;
  if (name === undefined) return undefined;
  if (superproject.config.getBoolean(`submodule.${name}.active`) === false) return undefined;
  const updateKey = `submodule.${name}.update`;
  const update = superproject.config.get(updateKey) ?? gitmodules.get(updateKey) ?? 'checkout';
  if (update === 'none') return undefined;
  const url = gitmodules.get(`submodule.${name}.url`);
  return { update, url: url === undefined ? undefined : resolveUrl(superproject, url) };
}

/** Undefined where the submodule stays as it is. Throws `Blocked` where git would make a merge commit, or rebase. */
async function chooseMethod(
  git: Git,
  submodule: Repository,
  { before, after }: FileChange,
  update: string,
): Promise<SubmoduleMethod | undefined> {
  if (update.startsWith('!')) return 'custom';
  if (update === 'checkout' || submodule.branch === null) return 'checkout';
  // With `merge` or `rebase` the submodule stays on its branch. For a fast-forward, the two come to the same.
  const mergeBase = await git.read(submodule, ['merge-base', before.oid, after.oid], { okExitCode: 1 });
  if (mergeBase.trim() === before.oid) return 'fast-forward';
  if (mergeBase.trim() === after.oid) return undefined;
  throw new Blocked(
    `its submodule ${submodule.path} would need a ${update} on ${submodule.branch}; pull that one yourself`,
  );
}

/** The moves of the submodules that follow `parent`. It fetches the commits that they will need. */
export async function submoduleMoves(
  context: CheckoutContext,
  network: CheckoutNetwork,
  parent: PlannedMove,
): Promise<Move[]> {
  const { git } = context;
  const superproject = parent.worktree;
  const gitlinks = parent.changes.filter(
    ({ before, after }) => before.mode === MODE.gitlink && after.mode === MODE.gitlink,
  );
  if (gitlinks.length === 0) return [];
  const gitmodules = await gitmodulesAfter(git, parent);

  const moves: Move[] = [];
  for (const gitlink of gitlinks) {
    const path = textOf(gitlink.path);
    const settings = settingsOf(superproject, gitmodules, path);
    const layout = layoutAt(`${superproject.workTree}/${path}`);
    if (!settings || !layout) continue;
    const submodule = await context.open(layout);
    const from = gitlink.before.oid;
    if ((await resolveRef(git, submodule, 'HEAD')) !== from) continue;

    const to = gitlink.after.oid;
    const wanted = { superproject, path, submodule, oid: to, publishedUrl: settings.url };
    await fetchSubmoduleCommit(context, network, wanted);
    const method = await chooseMethod(git, submodule, gitlink, settings.update);
    if (method === undefined) continue;
    moves.push({
      worktree: submodule,
      from,
      to,
      branchAfter: method === 'checkout' ? null : submodule.branch,
      command: submoduleUpdateCommand(git, { superproject, path, branch: submodule.branch, method }),
      submodulePath: parent.submodulePath === undefined ? path : `${parent.submodulePath}/${path}`,
      needsCleanWorktree: method === 'custom',
    });
  }
  return moves;
}
