// Whether a git command may prompt for more than a login. Such a command runs alone, with the terminal.
import { readEntries } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import type { Git } from '../git/git.js';
import type { Repository } from '../git/repository.js';

const SIGNING_OPTION = /^(?:-S|--gpg-sign|--signed)/;

async function hasUnpushedCommits(git: Git, repository: Repository): Promise<boolean> {
  try {
    return (await git.read(repository, ['rev-list', '-1', '@{upstream}..', '--'])) !== '';
  } catch {
    // Without an upstream we cannot tell what the pull will merge.
    return true;
  }
}

/** Whether a pull or push may sign, and so ask for a passphrase. A fast-forward signs nothing. */
export async function maySign(
  git: Git,
  repository: Repository,
  config: Config,
  { subcommand, args }: { subcommand: string; args: readonly string[] },
): Promise<boolean> {
  if (args.some((arg) => SIGNING_OPTION.test(arg))) return true;
  if (subcommand === 'push')
    return config.mayHave('push.gpgsign') && config.getBoolean('push.gpgsign') !== false;
  if (subcommand !== 'pull' || !config.getBoolean('commit.gpgsign') || args.includes('--ff-only'))
    return false;

  const alwaysMerges =
    args.includes('--no-ff') || (config.getBoolean('pull.ff') ?? config.getBoolean('merge.ff')) === false;
  const mayPullOtherBranch = args.some((arg) => !arg.startsWith('-'));
  return alwaysMerges || mayPullOtherBranch || hasUnpushedCommits(git, repository);
}

/** Whether git may run any hook in this repository. */
export function mayRunHooks({ commonDir }: Repository, config: Config): boolean {
  const isHookSetting = ({ key }: { key: string }): boolean =>
    key === 'core.hookspath' || key.startsWith('hook.');
  if (config.entries.some(isHookSetting) || config.uncertain.some(isHookSetting)) return true;
  return readEntries(`${commonDir}/hooks`).some(({ name }) => !name.endsWith('.sample'));
}
