// A saved repository while it is completed in its scratch folder, with the means to run git on its objects and to fetch
// from its remotes.

import type { SavedGitDir, SavedWorkTree } from '../../../archive/format.js';
import { isLockFile } from '../../../archive/git-text.js';
import { IsolatedGit } from '../../../archive/isolated-git.js';
import { fullConfig } from '../../../context/transfers.js';
import { pathBelow } from '../../../files/paths.js';
import { includesOnlyIn } from '../../../git/disk/conditional-includes.js';
import { Config } from '../../../git/disk/config.js';
import { orphanedLayout } from '../../../git/disk/layout.js';
import type { Repository } from '../../../git/repository.js';

import { Fetcher } from './fetch.js';
import type { Job } from './job.js';
import { savedRefs } from './saved-objects.js';
import type { Action } from './staging-area.js';

/** Dispose of it after use. */
export class StagedRepository {
  /** What happens to its git folder. With `keep`, it is here only for a worktree that joins the existing clone. */
  readonly action: Action;
  /** Its work trees that are to be written. A repair replaces the entry of one whose commit is lost. */
  checkouts: SavedWorkTree[];
  readonly fetcher: Fetcher;
  readonly #job: Job;

  static async open(job: Job, store: SavedGitDir): Promise<StagedRepository> {
    const { context, staging } = job;
    for (const name of ['objects/pack', 'objects/info', 'refs']) staging.directory(`${store.path}/${name}`);
    // Archives of earlier releases may have the lock of a reftable.
    for (const path of staging.members.keys())
      if (isLockFile(pathBelow(path, store.path) ?? '')) staging.remove(path);

    const repository = await context.open(orphanedLayout(staging.directory(store.path)));
    const config = await configAtDestination(job, store, repository);
    const git = await IsolatedGit.open(context, repository, {
      objects: staging.directory(`${store.path}/objects`),
      config,
    });
    return new StagedRepository(job, store, git);
  }

  private constructor(
    job: Job,
    readonly store: SavedGitDir,
    readonly git: IsolatedGit,
  ) {
    const { manifest, staging, transfers, signal } = job;
    this.#job = job;
    this.action = staging.actionFor(store.path);
    this.checkouts = manifest.checkouts.filter(
      ({ commonDir, workTree }) => commonDir === store.path && staging.actionFor(workTree) !== 'keep',
    );
    this.fetcher = new Fetcher(git, store, transfers.forConfig(git.config, git.repository.path, signal));
  }

  /** Fetches all that the archive has left to the remotes. Returns the ids that none of them has any more. */
  fetchHistory(): Promise<Set<string>> {
    const { store } = this;
    if (this.action === 'keep') return this.fetcher.fetchHistory([]);
    return this.fetcher.fetchHistory([...savedRefs(this.#job.staging, store).values(), ...store.mentioned]);
  }

  dispose(): void {
    this.git.dispose();
  }
}

/**
 * The config for the fetches. An `includeIf "gitdir:…"` often chooses the ssh key or rewrites the URL, and git would not
 * apply it in a scratch folder. So those for the repository's old and new folder are added.
 */
async function configAtDestination(
  { context, staging }: Job,
  store: SavedGitDir,
  staged: Repository,
): Promise<Config> {
  const config = await fullConfig(context, staged);
  const atHome = { gitDirs: [staging.finalPath(store.path), store.path] };
  const missed = includesOnlyIn(atHome, { gitDirs: [staged.gitDir] }, config, context.home);
  return Config.layered([config, new Config(missed.flatMap(({ settings }) => settings))]);
}
