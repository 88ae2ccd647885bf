// Fetches from a repository's remotes what the archive has left to them.
//
// It first asks for the objects by id, which brings just what was there and keeps a shallow or single-branch clone
// small. But a server need not allow that, and refuses the whole request if it lacks one id. Then all branches and tags
// are fetched. Their refs land in the scratch repository only, where a repair can look up what the remote has today.

import { isDiskFull } from '../../../archive/disk-full.js';
import type { SavedGitDir } from '../../../archive/format.js';
import { configArgs, parseRefList } from '../../../archive/git-text.js';
import type { IsolatedGit } from '../../../archive/isolated-git.js';
import type { RunTransfer } from '../../../context/transfers.js';
import { pathExists } from '../../../files/read.js';
import type { Refs } from '../../../git/disk/refs.js';
import { REMOTES, USUAL_DEFAULTS } from '../../../git/ref-names.js';
import { Problem } from '../../../problem.js';
import { TransferProblem } from '../../../remote/failure.js';

const FETCH_ARGS = [
  'fetch',
  '--progress',
  '--no-tags',
  '--no-write-fetch-head',
  '--recurse-submodules=no',
  '--refmap=',
  '--stdin',
];
/** Each costs a connection to each remote. */
const MAX_ASKED_ONE_BY_ONE = 20;

/** The restore needs a remote that has not answered, and may work later. */
export class RemoteUnavailable extends Problem {
  constructor(
    remote: string,
    readonly url: string,
    readonly failure: TransferProblem,
  ) {
    super('failed', `could not fetch from ${remote}: ${failure.message.replace(/\.$/, '')}`);
  }
}

/** A branch as its remote has it now. */
export interface RemoteBranch {
  /** Such as `origin/main`. */
  name: string;
  oid: string;
}

export class Fetcher {
  /** The remotes that are gone or do not answer. They are not asked again. */
  readonly failures = new Map<string, TransferProblem>();
  readonly #git: IsolatedGit;
  readonly #needs: readonly string[];
  readonly #urls: Map<string, string>;

  constructor(
    git: IsolatedGit,
    store: SavedGitDir,
    readonly runTransfer: RunTransfer,
  ) {
    this.#git = git;
    this.#needs = store.needs;
    this.#urls = new Map(store.remotes);
  }

  /** The remotes that have not failed, with `origin` first. */
  get remotes(): string[] {
    const names = [...this.#urls.keys()].filter((remote) => !this.failures.has(remote));
    return names.sort((a, b) => Number(b === 'origin') - Number(a === 'origin'));
  }

  /** Fetches the commits that the manifest needs, and if possible the `others`. Returns the ids that did not come. */
  async fetchHistory(others: readonly string[]): Promise<Set<string>> {
    const all = [...this.#needs, ...others];
    let missing = await this.#fetchByIds(all);
    if (missing.length === 0) return new Set();

    // All branches would bring a shallow clone the whole history, so it first tries those that it follows.
    if (pathExists(`${this.#git.scratch.path}/shallow`)) {
      for (const remote of this.remotes)
        await this.#fetch(remote, this.#git.config.getAll(`remote.${remote}.fetch`));
      missing = await this.#fetchByIds(this.#needs);
    }
    if (missing.length > 0) {
      await this.#fetchAllRefs();
      // A server may still have a commit that is on no branch, as in a pull request.
      const stillMissing = await this.#git.missing(this.#needs);
      for (const oid of stillMissing.slice(0, MAX_ASKED_ONE_BY_ONE)) await this.#fetchByIds([oid]);
    }
    return new Set(await this.#git.missing(all));
  }

  /** Fetches the trees or blobs that a partial clone needs for its work tree. */
  async fetchContent(oids: readonly string[]): Promise<void> {
    let missing = await this.#git.missing(oids);
    for (const remote of this.remotes) {
      if (missing.length === 0) return;
      const failure = await this.#fetch(remote, missing, 'blob:none');
      if (failure) this.failures.set(remote, failure);
      missing = await this.#git.missing(missing);
    }
    if (missing.length === 0) return;
    throw (
      this.unavailable() ??
      new Problem('failed', `no remote has the object ${missing[0]} of its work tree any more`)
    );
  }

  /** The problem with a remote that has failed. One that may come back goes before one that is gone. */
  unavailable(): RemoteUnavailable | undefined {
    const problems = [...this.failures].map(
      ([remote, failure]) => new RemoteUnavailable(remote, this.#urls.get(remote) ?? remote, failure),
    );
    return problems.find(({ failure }) => failure.reason !== 'missing') ?? problems[0];
  }

  /** The branches that were fetched by name, under the names of their remote-tracking refs. */
  async currentBranches(): Promise<Refs> {
    return parseRefList(await this.#git.text(['for-each-ref', '--format=%(objectname) %(refname)', REMOTES]));
  }

  /** The default branch of the first remote that has one. Call this after all refs have been fetched. */
  async currentDefaultBranch(): Promise<RemoteBranch | undefined> {
    const branches = await this.currentBranches();
    for (const remote of this.remotes) {
      const command = this.#git.command(['ls-remote', '--symref', '--', remote, 'HEAD']);
      const listing = await this.runTransfer(remote, (_transport, attempt) => attempt.runOrThrow(command));
      const named = /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(listing)?.[1];
      for (const branch of named ? [named] : USUAL_DEFAULTS) {
        const oid = branches.get(`${REMOTES}${remote}/${branch}`);
        if (oid) return { name: `${remote}/${branch}`, oid };
      }
    }
    return undefined;
  }

  /** Returns the ids that are still missing. */
  async #fetchByIds(oids: readonly string[]): Promise<string[]> {
    let missing = await this.#git.missing(oids);
    for (const remote of this.remotes) {
      if (missing.length === 0) break;
      const failure = await this.#fetch(remote, missing);
      if (!failure) missing = await this.#git.missing(missing);
    }
    return missing;
  }

  async #fetchAllRefs(): Promise<void> {
    for (const remote of this.remotes) {
      const refspecs = [`+refs/heads/*:${REMOTES}${remote}/*`, `+refs/tags/*:refs/tags/${remote}/*`];
      const failure = await this.#fetch(remote, refspecs);
      if (failure) this.failures.set(remote, failure);
    }
  }

  /** Returns why the fetch has failed, if it has. A remote is given up here only if its whole host has failed. */
  async #fetch(
    remote: string,
    refspecs: readonly string[],
    contentFilter?: string,
  ): Promise<TransferProblem | undefined> {
    if (refspecs.length === 0) return undefined;
    const command = this.#git.command(this.#fetchArgs(remote, contentFilter), refspecs);
    try {
      await this.runTransfer(remote, (_transport, attempt) => attempt.runOrThrow(command));
      return undefined;
    } catch (error) {
      if (!(error instanceof TransferProblem) || isDiskFull(error)) throw error;
      if (error.host !== undefined) this.failures.set(remote, error);
      return error;
    }
  }

  #fetchArgs(remote: string, contentFilter: string | undefined): string[] {
    const settings: string[] = [];
    const args = [...FETCH_ARGS];
    if (this.#git.isPartial) {
      // Whatever a partial clone fetches must be marked as promised, or git would take the clone for damaged.
      settings.push(`remote.${remote}.promisor=true`);
      const filter = contentFilter ?? this.#git.config.get(`remote.${remote}.partialclonefilter`);
      if (filter) settings.push(`remote.${remote}.partialclonefilter=${filter}`);
      if (filter) args.push(`--filter=${filter}`);
    }
    // If the server heard of our commits, it would assume that we have their content too.
    if (contentFilter) settings.push('fetch.negotiationAlgorithm=noop');
    return [...configArgs(settings), ...args, '--', remote];
  }
}
