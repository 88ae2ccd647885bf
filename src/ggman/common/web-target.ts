// Finds what `ggman web` needs to know about the current folder: its remote, its branch and its path.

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

export interface WebTarget {
  url: ParsedUrl;
  /** The current folder, relative to the top of the repository. At the top it is `.`. */
  folder: string;
  isDetached: boolean;
  /** The current branch, or the commit of a detached HEAD. */
  ref: string | undefined;
}

export interface WebTargetOptions {
  /** The name of the remote to use. */
  remote?: string;
  /** The page is that of the current branch, so the remote should be one that has this branch. */
  showsBranch: boolean;
  /** Without a repository or a remote, read the current folder's path under the root as a URL. */
  fallsBackOnPath: boolean;
}

type WebContext = Needs<
  'env' | 'surroundings' | 'processes' | 'cwd' | 'roots' | 'boundaries' | 'git' | 'open'
>;

/**
 * Finds the remote to which the current branch was pushed, if it tracks a branch of another name or none.
 * A topic branch often tracks the project's main branch, and exists only in the user's fork.
 */
async function remoteWithCurrentBranch(git: Git, repository: Repository): Promise<string | undefined> {
  const { branch, config } = repository;
  if (branch === null) return undefined;
  const tracksSameName = config.get(`branch.${branch}.merge`) === HEADS + branch;
  if (tracksSameName) return undefined;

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

async function chooseRemoteUrl(
  git: Git,
  repository: Repository,
  { remote, showsBranch }: WebTargetOptions,
): Promise<string | undefined> {
  const remotes = remotesOf(repository);
  let name = remote;
  if (showsBranch) name ??= await remoteWithCurrentBranch(git, repository);
  name ??= mainRemote(repository, remotes);
  return name === undefined ? undefined : remotes.get(name);
}

function noRemoteProblem(repository: Repository, wanted: string | undefined): Problem {
  const names = [...remotesOf(repository).keys()];
  const advice = names.length > 0 ? `it has ${names.join(', ')}` : 'add one with git remote add';
  const missing = wanted ? `remote "${wanted}"` : 'remote';
  return new Problem('missing', `${repository.path} has no ${missing}; ${advice}`);
}

/** Reads a folder such as `ROOT/github.com/hello` as a URL. Returns undefined for a folder outside the roots. */
async function targetFromPath(context: WebContext): Promise<WebTarget | undefined> {
  const { rel } = placeFields(context, context.cwd);
  if (!rel || rel === '.') return undefined;
  const url = await sshAliasResolver(context)(parseUrl(rel));
  return { url, folder: '.', isDetached: false, ref: undefined };
}

export async function webTarget(context: WebContext, options: WebTargetOptions): Promise<WebTarget> {
  const current = currentRepository(context);
  const repository = current ? await context.open(current.layout) : undefined;
  const remoteUrl = repository ? await chooseRemoteUrl(context.git, repository, options) : undefined;

  if (current && repository && remoteUrl) {
    const { branch, commit, config } = repository;
    // The host may be an alias from ~/.ssh/config, which a browser does not know.
    const url = await sshAliasResolver(context)(parseRemote(remoteUrl), config);
    return {
      url: { ...url, text: withoutSecrets(remoteUrl) },
      folder: current.relativeCwd,
      isDetached: branch === null,
      ref: branch ?? commit,
    };
  }

  const fallback = options.fallsBackOnPath ? await targetFromPath(context) : undefined;
  if (fallback) return fallback;
  throw repository ? noRemoteProblem(repository, options.remote) : notInRepository(context);
}
