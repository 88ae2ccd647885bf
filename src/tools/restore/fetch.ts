// Getting from the remotes what the archive has left to them.

import type { SavedGitDir } from '../../archive/format.js';
import type { IsolatedGit } from '../../archive/isolated-git.js';
import type { RunTransfer } from '../../context/transfers.js';
import { pathExists } from '../../files/read.js';
import { Problem } from '../../problem.js';
import { TransferProblem } from '../../remote/failure.js';

const FETCH = [
  'fetch',
  '--progress',
  '--no-tags',
  '--no-write-fetch-head',
  '--recurse-submodules=no',
  '--refmap=',
  '--stdin',
];

export class Fetcher {
  /** For each remote, why the fetch of its branches failed. */
  readonly failures = new Map<string, TransferProblem>();
  readonly #remotes: string[];
  readonly #outOfReach = new Set<string>();

  constructor(
    readonly bench: IsolatedGit,
    readonly store: SavedGitDir,
    readonly contact: RunTransfer,
  ) {
    this.#remotes = store.remotes.map(([name]) => name);
  }

  /**
   * Asking by id brings just what was there, which keeps a shallow or single-branch clone small. But a server need
   * not allow it, and refuses all where it lacks one. Gives those of `wished` that did not come.
   */
  async history(wished: readonly string[]): Promise<Set<string>> {
    const { needs, path } = this.store;
    const { config, scratch } = this.bench;
    const all = [...needs, ...wished];
    let missing = await this.byId(all);
    if (missing.length === 0) return new Set();
    // All branches would bring a shallow clone all of the history, so it first tries with those that it follows.
    if (pathExists(`${scratch.path}/shallow`)) {
      for (const remote of this.#remotes) {
        const refspecs = config.getAll(`remote.${remote}.fetch`);
        if (refspecs.length > 0) await this.#fetch(remote, refspecs, false);
      }
      missing = await this.byId(needs);
    }
    for (const remote of missing.length > 0 ? this.#remotes : [])
      await this.#fetch(
        remote,
        [`+refs/heads/*:refs/remotes/${remote}/*`, `+refs/tags/*:refs/tags/${remote}/*`],
        true,
      );
    const [lost] = await this.byId(needs);
    if (lost) throw this.#problem(`commit ${lost.slice(0, 12)}, on which ${path} rests`);
    return new Set(await this.bench.missing(all));
  }

  /** The trees and blobs that a partial clone had fetched for its work tree. */
  async content(oids: readonly string[]): Promise<void> {
    const [lost] = await this.byId(oids, 'blob:none');
    if (lost) throw this.#problem(`the object ${lost.slice(0, 12)} of its work tree`);
  }

  /** Gives those that are still missing. */
  async byId(oids: readonly string[], filter?: string): Promise<string[]> {
    let missing = await this.bench.missing(oids);
    for (const remote of this.#remotes)
      if (missing.length > 0 && (await this.#fetch(remote, missing, false, filter)))
        missing = await this.bench.missing(missing);
    return missing;
  }

  async #fetch(
    remote: string,
    refspecs: readonly string[],
    shouldWork: boolean,
    otherFilter?: string,
  ): Promise<boolean> {
    if (this.#outOfReach.has(remote)) return false;
    const { bench } = this;
    const filter =
      bench.isPartial && (otherFilter ?? bench.config.get(`remote.${remote}.partialclonefilter`));
    // Whatever a partial clone fetches must be marked as promised, or git would take it for damaged.
    const settings = [
      ...(bench.isPartial ? [`remote.${remote}.promisor=true`] : []),
      ...(filter ? [`remote.${remote}.partialclonefilter=${filter}`] : []),
      ...(otherFilter ? ['fetch.negotiationAlgorithm=noop'] : []),
    ];
    const args = [
      ...settings.flatMap((setting) => ['-c', setting]),
      ...FETCH,
      ...(filter ? [`--filter=${filter}`] : []),
      '--',
      remote,
    ];
    try {
      await this.contact(remote, (_transport, line) => line.runOrThrow(bench.command(args, refspecs)));
      return true;
    } catch (error) {
      if (!(error instanceof TransferProblem)) throw error;
      const isOutOfReach = shouldWork || error.host !== undefined;
      if (isOutOfReach || otherFilter) this.failures.set(remote, error);
      if (isOutOfReach) this.#outOfReach.add(remote);
      return false;
    }
  }

  #problem(what: string): Problem {
    const [[remote, failure] = []] = this.failures;
    if (failure?.host) return failure;
    if (failure)
      return new Problem(
        'failed',
        `could not fetch from ${remote}: ${failure.message.replace(/\.$/, '')}; mend that, and run this again`,
      );
    const remotes = this.#remotes.join(' and ');
    return new Problem('failed', `the history of ${remotes} has been rewritten, and no longer has ${what}`);
  }
}
