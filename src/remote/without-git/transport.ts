// This folder is the transport for a machine without git. It has isomorphic-git clone and fetch over http(s), and
// fast-forward a clean checkout. Whatever that library does not do safely fails with a message that it needs git.
import type { Staging } from '../../files/staging.js';
import { Config } from '../../git/disk/config.js';
import { layoutOfRemote } from '../../git/disk/layout.js';
import { RefFiles } from '../../git/disk/ref-files.js';
import { gitMissingProblem } from '../../git/git.js';
import type { Surroundings } from '../../git/in-process/settings.js';
import type { Repository } from '../../git/repository.js';
import type { StatusReader } from '../../git/status/reader.js';
import { fetchUrl, localPathOf } from '../../git/url-rewrites.js';
import { loadIsomorphicGit, withIsomorphicGit } from '../../git/without-git/isomorphic-git.js';
import { parseRemote } from '../../url/parse.js';
import { TransferProblem } from '../failure.js';
import type { Transport } from '../transport.js';
import { fastForward } from './fast-forward.js';
import { fetchSafely } from './fetch.js';
import { overHttp } from './http.js';

export function transportWithoutGit(
  surroundings: Surroundings,
  stateOf: (repository: Repository) => StatusReader,
  staging: () => Staging,
): Transport {
  /** The URL that git would connect to. Throws if the user's config forbids its protocol. */
  function urlOf(remote: string, own = new Config()): string {
    const config = Config.layered([surroundings.config, own]);
    const url = fetchUrl(remote, config);
    const { kind, scheme } = parseRemote(url);
    const protocol = kind === 'local' ? 'file' : scheme || 'ssh';
    const policy = config.get(`protocol.${protocol}.allow`) ?? config.get('protocol.allow');
    if (policy !== 'never') return url;
    throw new TransferProblem(`your git config does not allow the protocol ${protocol}; see protocol.allow`);
  }

  const fetch: Transport['fetch'] = (repository, { remote, prune, commit }, attempt) =>
    withIsomorphicGit(repository, surroundings, (library) => {
      if (commit) throw gitMissingProblem('fetching one commit');
      return overHttp(urlOf(remote, repository.config), attempt, (connection) =>
        staging().use(repository.commonDir, (scratch) =>
          fetchSafely(library, scratch, { ...connection, remote, prune }),
        ),
      );
    });

  return {
    async clone({ url, destination, gitArgs, remote = 'origin', bare, mirror }, attempt) {
      if (gitArgs.length > 0) throw gitMissingProblem(`passing ${gitArgs[0]} to git clone`);
      if (bare || mirror) throw gitMissingProblem('a bare clone');
      const { git, store } = await loadIsomorphicGit(`${destination}/.git`);
      await overHttp(urlOf(url), attempt, (connection) =>
        git.clone({ ...store, ...connection, dir: destination, remote }),
      );
      await git.setConfig({ ...store, path: `remote.${remote}.url`, value: url });
      // The library writes the settings of a Windows file system, which would hide changes here.
      if (process.platform !== 'linux') return;
      await git.setConfig({ ...store, path: 'core.filemode', value: true });
      for (const path of ['core.symlinks', 'core.ignorecase'])
        await git.setConfig({ ...store, path, value: undefined });
    },
    fetch,
    async pull(repository, { prune }, attempt) {
      const remote = repository.config.get(`branch.${repository.branch}.remote`) ?? '.';
      if (remote !== '.') await fetch(repository, { remote, prune }, attempt);
      return withIsomorphicGit(repository, surroundings, (library) =>
        fastForward(stateOf(repository), library, surroundings),
      );
    },
    list: (repository, remote, attempt) =>
      withIsomorphicGit(repository, surroundings, async ({ git }) => {
        const url = urlOf(remote, repository.config);
        const path = localPathOf(url, repository.path, surroundings.home);
        if (path !== undefined) {
          const layout = layoutOfRemote(path);
          if (!layout) throw new TransferProblem(`${path} is no repository`, 'missing');
          return new RefFiles(layout.commonDir).under('refs');
        }
        const refs = await overHttp(url, attempt, (connection) =>
          git.listServerRefs({ ...connection, protocolVersion: 1 }),
        );
        return new Map(refs.map(({ ref, oid }) => [ref, oid]));
      }),
    switchTo: (repository, name, remote) =>
      withIsomorphicGit(repository, surroundings, ({ git, store }) =>
        git.checkout({ ...store, dir: repository.path, ref: name, remote }),
      ),
  };
}
