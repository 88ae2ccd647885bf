// What the view suggests: a command for a diverged branch, and `--from upstream` for a fork that is behind.
//
// People paste these commands without a second look. So a rebase is suggested only where it is sure to replay
// nothing but the user's own unpushed commits. In every other case the suggestion is a `git log` of both sides.
import type { Needs } from '../../context/context.js';
import { mainLayout, worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { type Git, linesOf } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { operationOf } from '../../git/status/from-git.js';
import { suggestedGitCommand } from '../../git/suggested-command.js';
import type { ForkBranch, Upstream } from './results.js';

type AdviceContext = Needs<'git' | 'open'>;

export interface DivergedBranch {
  name: string;
  /** The branch's commit. */
  from: string;
  /** The upstream's commit. */
  to: string;
  upstream: Upstream;
  /** How many commits only the branch has. */
  ahead: number;
}

export interface Advice {
  /** What the command is for. */
  remark: string;
  command: string;
}

/** The newest commit of `commit`'s history that `ref` has ever been at, by the reflog. Undefined if that cannot be told. */
async function forkPoint(
  git: Git,
  repository: Repository,
  ref: string,
  commit: string,
): Promise<string | undefined> {
  const output = await git.read(repository, ['merge-base', '--fork-point', ref, commit], { okExitCode: 1 });
  return output.trim() || undefined;
}

/** The author of each commit in a range, as `<email>` in lower case. */
async function authorsOf(git: Git, repository: Repository, range: string[]): Promise<string[]> {
  const output = await git.read(repository, ['log', '--no-show-signature', '--format=<%ae>', ...range, '--']);
  return linesOf(output.toLowerCase());
}

/** Where a rebase of the branch can run: the worktree that has it checked out, or else the main one. */
async function worktreeForRebase(
  context: AdviceContext,
  repository: Repository,
  branch: string,
): Promise<Repository | undefined> {
  const [checkout] = await worktreesUsingBranch(context, repository, branch);
  const worktree = checkout ?? (await context.open(mainLayout(repository)));
  if (!worktree.workTree || worktree.kind === 'bare') return undefined;
  // The rebase would leave a detached HEAD, and with it any commits that only HEAD has.
  if (worktree.branch === null) return undefined;
  return (await operationOf(context.git, worktree)) ? undefined : worktree;
}

/** A short name as people type it, unless git would take that for an option, a tag or a local branch. */
async function safeNameOf(git: Git, repository: Repository, ref: string, shortName: string): Promise<string> {
  if (shortName.startsWith('-')) return ref;
  for (const other of [`refs/tags/${shortName}`, HEADS + shortName]) {
    if (other !== ref && (await resolveRef(git, repository, other))) return ref;
  }
  return shortName;
}

/** Undefined where a rebase could do harm, or where that cannot be told. */
async function rebaseAdvice(
  context: AdviceContext,
  repository: Repository,
  { name, from, to, upstream, ahead }: DivergedBranch,
): Promise<Advice | undefined> {
  const { git } = context;
  // Git would take such a name for an option. A clone gets it if the remote's default branch has it.
  if (name.startsWith('-')) return undefined;
  const worktree = await worktreeForRebase(context, repository, name);
  if (!worktree) return undefined;

  // Only the upstream's reflog can tell which commits the remote once had and has since dropped.
  if (upstream.ref === undefined) return undefined;
  const base = await forkPoint(git, repository, upstream.ref, from);
  if (base === undefined) return undefined;
  // If the branch itself was once at the upstream's commit, the user has rewritten it, and means to push.
  const isRewritten = (await forkPoint(git, repository, HEADS + name, to)) === to;
  if (isRewritten) return undefined;

  const email = await git.read(worktree, ['config', 'user.email'], { okExitCode: 1 });
  const user = `<${email.trim().toLowerCase()}>`;
  const replayed = await authorsOf(git, repository, ['--no-merges', from, '--not', base, '--remotes']);
  const dropped = await authorsOf(git, repository, [base, '--not', to]);
  const hasMergesOrPushedCommits = replayed.length + dropped.length !== ahead;
  if (hasMergesOrPushedCommits) return undefined;
  if (dropped.includes(user) || replayed.some((author) => author !== user)) return undefined;

  const onto = await safeNameOf(git, repository, upstream.ref, upstream.label);
  if (dropped.length === 0) {
    return { remark: 'to put yours on top', command: suggestedGitCommand(worktree, 'rebase', onto, name) };
  }
  return {
    remark: `${upstream.label} has dropped ${dropped.length} of the ${ahead}; to keep only yours`,
    command: suggestedGitCommand(worktree, 'rebase', '--onto', onto, base.slice(0, 12), name),
  };
}

function compareAdvice(repository: Repository, { name, to, upstream }: DivergedBranch): Advice {
  const range = `${HEADS}${name}...${upstream.ref ?? to.slice(0, 12)}`;
  const command = suggestedGitCommand(repository, 'log', '--oneline', '--left-right', range);
  return { remark: 'to compare them', command };
}

export async function adviseOnDiverged(
  context: AdviceContext,
  repository: Repository,
  branch: DivergedBranch,
): Promise<Advice> {
  // Where git cannot answer, the comparison is still safe to suggest.
  const rebase = await rebaseAdvice(context, repository, branch).catch(() => undefined);
  return rebase ?? compareAdvice(repository, branch);
}

/** True if `--from` would fast-forward this branch. */
export async function isForkBehind(git: Git, repository: Repository, branch: ForkBranch): Promise<boolean> {
  const tip = await resolveRef(git, repository, HEADS + branch.name);
  const original = await resolveRef(git, repository, branch.upstreamRef);
  if (!tip || !original || tip === original) return false;
  const mergeBase = await git.read(repository, ['merge-base', tip, original], { okExitCode: 1 });
  return mergeBase.trim() === tip;
}
