// The three git commands that move a checkout: `git merge --ff-only`, `git switch` and `git submodule update`.
//
// Git runs the user's hooks and filters, and honours the user's settings. The options here overrule only the
// settings that would make a move more than a fast-forward, or let it reach a submodule that was not checked.
import type { Command, Environment } from '../../process/command.js';
import type { Git } from '../git.js';
import type { Repository } from '../repository.js';

/** Options that go before git's subcommand, and the variables that they refer to. */
interface GlobalOptions {
  args: string[];
  env: Environment;
}

const COMMON_SETTINGS = [
  // The hard links of backup.ts change the ctime of each file. Git must not take that for an edit.
  ['-c', 'core.trustctime=false'],
  // The fetch has already run the automatic maintenance.
  ['-c', 'maintenance.auto=false'],
  ['-c', 'submodule.recurse=false'],
].flat();

/** Empties `branch.<name>.mergeOptions`. It may hold `--squash` or `--strategy=ours`, and no later option takes a strategy back. */
function withoutMergeOptions(branch: string | null): GlobalOptions {
  if (branch === null) return { args: [], env: {} };
  const key = `branch.${branch}.mergeOptions`;
  if (!branch.includes('=')) return { args: ['-c', `${key}=`], env: {} };
  // `-c` would end the key at the first "=". This other form needs git 2.31.
  return { args: [`--config-env=${key}=GGMAN_EMPTY`], env: { GGMAN_EMPTY: '' } };
}

export function fastForwardCommand(
  git: Git,
  worktree: Repository,
  to: string,
  reflogAction: string,
): Command {
  const mergeOptions = withoutMergeOptions(worktree.branch);
  const merge = [
    'merge',
    '--quiet',
    '--ff-only',
    '--no-autostash',
    '--no-overwrite-ignore',
    // Without a strategy git takes `pull.twohead`, where "ours" or "subtree" forces a merge commit despite --ff-only.
    '--strategy=recursive',
    to,
  ];
  const env = { ...mergeOptions.env, GIT_REFLOG_ACTION: reflogAction };
  return git.command(worktree, [...COMMON_SETTINGS, ...mergeOptions.args, ...merge], env);
}

/** With `upstream`, the branch is created there, and tracks it. */
export function switchCommand(git: Git, worktree: Repository, branch: string, upstream?: string): Command {
  const target = upstream === undefined ? ['--', branch] : [`--create=${branch}`, '--track', upstream];
  const options = ['--quiet', '--no-guess', '--no-overwrite-ignore'];
  return git.command(worktree, [...COMMON_SETTINGS, 'switch', ...options, ...target]);
}

/** How a submodule gets to its new commit: detached, on its branch, or by the user's `update = !command`. */
export type SubmoduleMethod = 'checkout' | 'fast-forward' | 'custom';

export interface SubmoduleUpdate {
  superproject: Repository;
  /** From the top of the superproject. */
  path: string;
  /** The branch that the submodule is on. */
  branch: string | null;
  method: SubmoduleMethod;
}

export function submoduleUpdateCommand(git: Git, update: SubmoduleUpdate): Command {
  const { superproject, path, branch, method } = update;
  // A submodule that is checked out follows even if nobody has run `git submodule init` for it.
  const settings = [...COMMON_SETTINGS, '-c', 'submodule.active=.'];
  const options = ['--quiet', '--no-fetch'];
  let env: Environment = {};
  if (method === 'checkout') options.push('--checkout');
  if (method === 'fast-forward') {
    // Git passes no options on to its `git merge` in the submodule, but it does pass settings on.
    const mergeOptions = withoutMergeOptions(branch);
    settings.push('-c', 'merge.ff=only', '-c', 'merge.autoStash=false', '-c', 'pull.twohead=recursive');
    settings.push(...mergeOptions.args);
    options.push('--merge');
    env = mergeOptions.env;
  }
  const args = [...settings, 'submodule', 'update', ...options, '--', `:(literal)${path}`];
  return git.command(superproject, args, env);
}
