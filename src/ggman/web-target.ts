import type { Needs } from '../context/context.js';
import { pathBelow } from '../files/paths.js';
import { mainRemote, remotesOf } from '../git/repository.js';
import { Problem } from '../problem.js';
import { withoutSecrets } from '../url/login.js';
import { type ParsedUrl, parseRemote, parseUrl } from '../url/parse.js';
import { currentRepository, notInRepository } from './current.js';

/** What `ggman web` makes an address for. */
export interface WebTarget {
  url: ParsedUrl;
  /** The current folder, relative to the repository. */
  below: string;
  isDetached: boolean;
  /** The current branch, or the commit of a detached HEAD. */
  ref: () => Promise<string | undefined>;
}

/** The repository around the current folder or, where it `mayPretend`, one that would belong in that folder. */
export async function webTarget(
  context: Needs<'cwd' | 'realRoot' | 'boundaries' | 'backend' | 'open'>,
  remote: string | undefined,
  mayPretend: boolean,
): Promise<WebTarget> {
  const current = currentRepository(context);
  const repository = current && (await context.open(current.layout));
  const remotes = repository ? remotesOf(repository) : new Map<string, string>();
  const url = repository && remotes.get(remote ?? mainRemote(repository, remotes) ?? '');
  if (current && repository && url) {
    const commit = async (): Promise<string | undefined> =>
      (await (await context.backend).source.head(repository))?.oid;
    const { branch } = repository;
    return {
      url: parseRemote(withoutSecrets(url)),
      below: current.below,
      isDetached: branch === null,
      ref: async () => branch ?? commit(),
    };
  }

  const rel = pathBelow(context.cwd, context.realRoot);
  if (mayPretend && rel && rel !== '.')
    return { url: parseUrl(rel), below: '.', isDetached: false, ref: async () => undefined };
  if (!repository) throw notInRepository(context);
  const advice =
    remotes.size > 0 ? `it has ${[...remotes.keys()].join(', ')}` : 'add one with git remote add';
  throw new Problem('missing', `${repository.path} has no remote${remote ? ` "${remote}"` : ''}; ${advice}`);
}
