// Takes a worktree from one commit to another, wholly or not at all. It uses plumbing, which no merge setting reaches.
import { relative } from 'node:path';
import { pathExists, readText } from '../../files/read.js';
import { messageOf, Problem } from '../../problem.js';
import { quote } from '../../process/quote.js';
import { Config } from '../disk/config.js';
import { parseConfig } from '../disk/config-syntax.js';
import { type Layout, layoutAt } from '../disk/layout.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { resolveRef } from '../resolve-ref.js';
import { unquoted } from '../status/work-tree-from-git.js';
import { Blocked, Locked, retryWhileLocked } from './blocked.js';
import { assertNoOperation } from './branch-worktrees.js';
import { filesInTheWay, GITLINK, type Touched, touchedBetween } from './touched.js';
import { undoCheckout } from './undo.js';
import { type Runner, runUninterrupted, shellLine } from './uninterrupted.js';

export interface Mover extends Runner {
  open: (layout: Layout) => Promise<Repository>;
}

export interface CheckoutMove {
  worktree: Repository;
  /** HEAD's commit; null on a branch that has none. */
  from: string | null;
  to: string;
  /** The git command that takes HEAD there, once the files are. */
  refUpdate: readonly string[];
}

/** Gets what a move needs from a remote. */
export type Supplier = (move: CheckoutMove) => Promise<void>;

interface Prepared extends CheckoutMove {
  /** `from`, or the empty tree. */
  base: string;
  touched: Touched[];
}

const READ_TREE = ['read-tree', '--no-recurse-submodules', '-m', '-u'];

/** The paths of the submodules that the settings keep from being updated. */
function pinnedPaths({ workTree, config }: Repository): string[] {
  const file = `${workTree}/.gitmodules`;
  const settings = Config.layered([new Config(parseConfig(readText(file) ?? '', file)), config]);
  return settings
    .named('submodule', 'path')
    .flatMap(({ subsection, value }) =>
      settings.get(`submodule.${subsection}.update`) === 'none' ? (value ?? []) : [],
    );
}

/** Of the submodules that are at the commit that their superproject names. */
async function submoduleMoves(
  { git, open }: Mover,
  { worktree, touched }: Prepared,
): Promise<CheckoutMove[]> {
  const moves: CheckoutMove[] = [];
  for (const { name, before, after } of touched) {
    if (before.mode !== GITLINK || after.mode !== GITLINK) continue;
    const path = unquoted(name).toString();
    const layout = layoutAt(`${worktree.workTree}/${path}`);
    const submodule = layout && !pinnedPaths(worktree).includes(path) && (await open(layout));
    if (!submodule || (await resolveRef(git, submodule, 'HEAD')) !== before.oid) continue;
    const note = `checkout: moving from ${submodule.branch ?? before.oid} to ${after.oid}`;
    const refUpdate = ['update-ref', '-m', note, '--no-deref', 'HEAD', after.oid, before.oid];
    moves.push({ worktree: submodule, from: before.oid, to: after.oid, refUpdate });
  }
  return moves;
}

async function assertFree(
  { git }: Mover,
  { worktree, base, to, touched }: Prepared,
  prefix: string,
): Promise<void> {
  await assertNoOperation(git, worktree);
  // These would stop it only after the files have moved.
  const locks = [`${worktree.gitDir}/HEAD.lock`, `${worktree.commonDir}/${HEADS}${worktree.branch}.lock`];
  const lock = worktree.hasRefFiles && locks.find(pathExists);
  if (lock) throw new Locked(lock);
  const [file, ...more] = await filesInTheWay(git, worktree, touched);
  if (file !== undefined) {
    const files = `${prefix}${file}${more.length > 0 ? ` and ${more.length} more` : ''}`;
    throw new Blocked(`it would overwrite your ${files}; commit, stash or move that`);
  }
  await git.run(worktree, ['update-index', '--ignore-submodules', '--refresh'], { alsoFine: 1 });
  // Git also knows of conflicts, and of edits that a flag in the index hides.
  await git.run(worktree, [...READ_TREE, '--dry-run', base, to]).catch((error: unknown) => {
    const said = messageOf(error).replace(/\.$/, '');
    if (/resolve your current index/i.test(said))
      throw new Blocked(`${worktree.path} has conflicts; resolve them`);
    const isWork = /not uptodate|would be (?:overwritten|removed)|would lose/.test(said);
    throw isWork ? new Blocked(`${said}; commit, stash or move that`) : error;
  });
}

/** The move after those of its submodules, with all that they need fetched. */
async function prepared(mover: Mover, move: CheckoutMove, supply: Supplier): Promise<Prepared[]> {
  const { git } = mover;
  const { worktree, from, to } = move;
  await supply(move);
  const base = from ?? (await git.read(worktree, ['hash-object', '-t', 'tree', '/dev/null'])).trim();
  const own = { ...move, base, touched: await touchedBetween(git, worktree, base, to) };
  const inner: Prepared[] = [];
  for (const each of await submoduleMoves(mover, own)) inner.push(...(await prepared(mover, each, supply)));
  return [...inner, own];
}

/** Each move is taken back if its own ref or a later move fails. */
function scriptOf(mover: Mover, [move, ...later]: readonly Prepared[]): string {
  if (!move) return 'true';
  const { worktree, from, to, base, refUpdate } = move;
  const line = (...args: string[]): string => shellLine(mover.git.command(worktree, args));
  const branch = worktree.branch === null ? '' : HEADS + worktree.branch;
  const head = `$(${line('symbolic-ref', '--quiet', 'HEAD')}) $(${line('rev-parse', '--quiet', '--verify', 'HEAD')})`;
  const isUnmoved = `[ "${head}" = ${quote(`${branch} ${from ?? ''}`)} ]`;
  const filesBack = `${isUnmoved} && ${line(...READ_TREE, to, base)}`;
  const headBack = branch ? line('symbolic-ref', 'HEAD', branch) : line('update-ref', 'HEAD', base, to);
  return [
    isUnmoved,
    line(...READ_TREE, base, to),
    `{ ${line(...refUpdate)} || { ${filesBack}; false; }; }`,
    ...(later.length > 0 ? [`{ ${scriptOf(mover, later)} || { ${headBack}; ${filesBack}; false; }; }`] : []),
  ].join(' &&\n');
}

async function attempt(mover: Mover, move: CheckoutMove, supply: Supplier): Promise<void> {
  // The branch goes last, so that only a submodule's HEAD is ever taken back.
  const moves = await prepared(mover, move, supply);
  for (const each of moves) {
    const folder =
      each.worktree === move.worktree ? '' : `${relative(move.worktree.path, each.worktree.path)}/`;
    await assertFree(mover, each, folder);
  }
  try {
    await runUninterrupted(mover, scriptOf(mover, moves));
  } catch (error) {
    for (const { worktree, from, touched } of moves) {
      const now = await mover.open(worktree);
      if (now.branch !== worktree.branch || ((await resolveRef(mover.git, now, 'HEAD')) ?? null) !== from)
        throw new Blocked(`HEAD has moved meanwhile in ${worktree.path}; try again`);
      await undoCheckout(mover, worktree, touched).catch((second: unknown) => {
        throw new Problem(
          'failed',
          `${messageOf(error)}; its files could not be put back: ${messageOf(second)}`,
        );
      });
    }
    throw error;
  }
}

/** Throws `Blocked` where it would touch a person's files. Submodules that were in step follow. */
export function moveCheckout(mover: Mover, move: CheckoutMove, supply: Supplier): Promise<void> {
  return retryWhileLocked(() => attempt(mover, move, supply));
}
