import type { Needs } from '../../context/context.js';
import { sshAliasResolver } from '../../context/ssh-aliases.js';
import type { Git } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs } from '../../git/resolve-ref.js';
import { placeFields } from '../../placement/locate.js';
import { Problem } from '../../problem.js';
import { withoutSecrets } from '../../url/login.js';
import { type ParsedUrl, parseRemote, parseUrl } from '../../url/parse.js';
import { currentRepository, notInRepository } from './current.js';

/** What `ggman web` makes an address for. */
export interface WebTarget {
  url: ParsedUrl;
  /** The current folder, relative to the repository. */
  below: string;
  isDetached: boolean;
  /** The current branch, or the commit of a detached HEAD. */
  ref: string | undefined;
}

/** The remote that has the current branch: for one that was pushed to a fork, not the one that it tracks. */
async function remoteOfBranch(git: Git, repository: Repository): Promise<string | undefined> {
  const { branch, config } = repository;
  if (branch === null || config.get(`branch.${branch}.merge`) === HEADS + branch) return undefined;
  const remotes = remotesOf(repository);
  const refs = await listRefs(git, repository, 'refs/remotes');
  const candidates = [
    config.get(`branch.${branch}.pushremote`),
    config.get('remote.pushdefault'),
    mainRemote(repository, remotes),
    ...remotes.keys(),
  ];
  return candidates.find((name) => name && remotes.has(name) && refs.has(`refs/remotes/${name}/${branch}`));
}

/** The repository around the current folder or, where it `mayPretend`, one that would belong in that folder. */
export async function webTarget(
  context: Needs<'env' | 'surroundings' | 'processes' | 'cwd' | 'roots' | 'boundaries' | 'git' | 'open'>,
  { remote, showsBranch, mayPretend }: { remote?: string; showsBranch: boolean; mayPretend: boolean },
): Promise<WebTarget> {
  const current = currentRepository(context);
  const repository = current && (await context.open(current.layout));
  const remotes = repository ? remotesOf(repository) : new Map<string, string>();
  const chosen =
    remote ?? (repository && showsBranch ? await remoteOfBranch(context.git, repository) : undefined);
  const url = repository && remotes.get(chosen ?? mainRemote(repository, remotes) ?? '');
  if (current && repository && url) {
    const { branch, commit } = repository;
    return {
      url: {
        ...(await sshAliasResolver(context)(parseRemote(url), repository.config)),
        text: withoutSecrets(url),
      },
      below: current.below,
      isDetached: branch === null,
      ref: branch ?? commit,
    };
  }

  const rel = placeFields(context, context.cwd).rel;
  if (mayPretend && rel && rel !== '.')
    return {
      url: await sshAliasResolver(context)(parseUrl(rel)),
      below: '.',
      isDetached: false,
      ref: undefined,
    };
  if (!repository) throw notInRepository(context);
  const advice =
    remotes.size > 0 ? `it has ${[...remotes.keys()].join(', ')}` : 'add one with git remote add';
  throw new Problem('missing', `${repository.path} has no remote${remote ? ` "${remote}"` : ''}; ${advice}`);
}
