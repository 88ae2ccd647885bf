import type { HttpClient } from 'isomorphic-git';
import { readText } from '../../files/read.js';
import { schedule } from '../../iter/schedule.js';
import { messageOf, Problem } from '../../problem.js';
import { redact, withoutSecrets } from '../../url/login.js';
import { Config } from '../disk/config.js';
import { needsGit } from '../git.js';
import { History } from '../proof/history.js';
import { Settings, type Surroundings } from '../proof/settings.js';
import { effectiveUrl, TransferProblem, type Transport } from '../remote/transport.js';
import { type Repository, remotesOf } from '../repository.js';
import { HEADS, hasDiverged } from '../status/tracking.js';
import type { StatusSource } from '../status/types.js';
import { CommitGraph } from './commit-graph.js';
import { type Library, loadLibrary, withLibrary } from './library.js';

async function overHttp(
  configured: string,
  config: Config,
  transfer: (connection: { http: HttpClient; url: string }) => Promise<unknown>,
): Promise<void> {
  const url = effectiveUrl(configured, config);
  if (!/^https?:\/\//i.test(url)) throw needsGit(`${withoutSecrets(url)} is not an http(s) URL, so it`);
  const { request } = await import('isomorphic-git/http/node');
  try {
    await transfer({ http: { request }, url });
  } catch (error) {
    const message = redact(messageOf(error));
    throw /HTTP Error: 401/.test(message)
      ? needsGit('a login that is not in the URL')
      : new TransferProblem(message);
  }
}

export function transportWithoutGit(surroundings: Surroundings, status: StatusSource): Transport {
  function fetchRemote(repository: Repository, { git, store }: Library, remote: string): Promise<void> {
    const config = Config.layered([surroundings.config, repository.config]);
    const url = remotesOf(repository).get(remote) ?? '';
    return overHttp(url, config, (connection) =>
      git.fetch({ ...store, ...connection, remote, remoteRef: 'HEAD' }),
    );
  }

  /** The library's own fast-forward moves the branch first, and leaves it moved when the checkout fails. */
  async function fastForward(repository: Repository, library: Library): Promise<void> {
    const { git, store } = library;
    const { current } = new History(repository, new Settings(repository, surroundings));
    if (!current?.upstreamOid) throw new Problem('failed', 'its branch or its upstream does not exist');
    if (!hasDiverged(current)) return;
    const graph = new CommitGraph(library);
    if ((await graph.countBeyond(current.upstreamOid, current.oid)) === 0) return;
    if ((await graph.countBeyond(current.oid, current.upstreamOid)) > 0)
      throw needsGit('a pull that must merge');
    const { staged, unstaged, conflicted } = await status.changes(repository);
    if (staged + unstaged + conflicted > 0 || (await status.operation(repository))) {
      throw needsGit('a pull over uncommitted changes');
    }
    if (repository.kind === 'worktree') throw needsGit('a pull in a linked worktree');
    if (/filter=/.test(readText(`${repository.path}/.gitattributes`) ?? ''))
      throw needsGit('a pull through filters');
    await git.checkout({ ...store, dir: repository.path, ref: current.upstreamOid, noUpdateHead: true });
    await git.writeRef({ ...store, ref: HEADS + current.name, value: current.upstreamOid, force: true });
  }

  return {
    async clone({ url, destination, gitArgs, remote = 'origin', bare }) {
      if (gitArgs.length > 0) throw needsGit(`passing ${gitArgs[0]} to git clone`);
      if (bare) throw needsGit('a bare clone');
      const { git, store } = await loadLibrary(`${destination}/.git`);
      await overHttp(url, surroundings.config, (connection) =>
        git.clone({ ...store, ...connection, dir: destination, remote }),
      );
      await git.setConfig({ ...store, path: `remote.${remote}.url`, value: url });
      // The library writes the settings of a Windows file system, which would hide changes here.
      if (process.platform !== 'linux') return;
      await git.setConfig({ ...store, path: 'core.filemode', value: true });
      for (const path of ['core.symlinks', 'core.ignorecase'])
        await git.setConfig({ ...store, path, value: undefined });
    },
    fetch: (repository) =>
      withLibrary(repository, surroundings, async (library) => {
        const fetches = [...remotesOf(repository).keys()].map(
          (remote) => () => fetchRemote(repository, library, remote),
        );
        await schedule(fetches, { limit: 1, force: true });
      }),
    pull: (repository) =>
      withLibrary(repository, surroundings, async (library) => {
        const remote = repository.config.get(`branch.${repository.branch}.remote`) ?? '.';
        if (remote !== '.') await fetchRemote(repository, library, remote);
        await fastForward(repository, library);
      }),
    switchTo: (repository, remote, branch) =>
      withLibrary(repository, surroundings, ({ git, store }) =>
        git.checkout({ ...store, dir: repository.path, ref: branch, remote }),
      ),
  };
}
