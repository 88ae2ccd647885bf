// This folder reads the state of one repository: its changes, branches, stashes and the like.
//
// `facts.ts` lists the basic questions. `StatusReader` puts each to the in-process reader first, and runs git
// (`from-git.ts`) only for a question that the in-process reader declines. From those answers it works out the
// rest, such as which branches are unpushed. `src/unsaved` builds the whole status on top of that.
import { SpecialFile } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { Problem, reasonOf } from '../../problem.js';
import type { Config } from '../disk/config.js';
import { type Layout, layoutAt } from '../disk/layout.js';
import { unlessNeedsGit } from '../disk/needs-git.js';
import { openRefStore } from '../disk/ref-store.js';
import type { RefStore } from '../disk/refs.js';
import { ReftableRefs } from '../disk/reftable-refs.js';
import { type Git, gitMissingProblem } from '../git.js';
import { REMOTES, USUAL_DEFAULTS } from '../ref-names.js';
import { type Reflogs, reflogsInReftables, reflogsOnDisk } from '../reflogs.js';
import { mainRemote, remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { Divergence, Facts, Gitlink, LocalBranch, RemoteHead } from './facts.js';
import { factsFromGit, operationOf } from './from-git.js';
import { Provenance } from './provenance.js';
import { type Branches, type Changes, isDirty } from './types.js';

/** What a `StatusReader` needs from the context. */
export interface StatusSources {
  git: Git;
  open: (layout: Layout) => Promise<Repository>;
  /** Undefined if git is to be asked for every fact. */
  readInProcess: ((repository: Repository, refStore: RefStore | undefined) => Facts) | undefined;
  /** The config outside the repository. */
  userConfig: Config;
}

/** A branch, or a detached HEAD under the name `HEAD`. */
export interface Tip {
  name: string;
  oid: string;
}

/** The state of one repository. Answers are kept, so make a new reader after the repository has changed. */
export class StatusReader {
  readonly repository: Repository;
  readonly sources: StatusSources;
  readonly #refStore: RefStore | undefined;
  readonly #inProcess: Facts | undefined;
  readonly #fromGit = once(() => factsFromGit(this.sources.git, this.repository));
  /** The answers to the facts that take no arguments. */
  readonly #answers = new Map<keyof Facts, Promise<unknown>>();
  readonly #readersByPath = new Map<string, Promise<StatusReader>>();

  constructor(repository: Repository, sources: StatusSources) {
    this.repository = repository;
    this.sources = sources;
    this.#refStore = openRefStore(repository);
    this.#inProcess = sources.readInProcess?.(repository, this.#refStore);
  }

  /** Answers one of the questions in `Facts`. */
  fact<Name extends keyof Facts>(
    name: Name,
    ...args: Parameters<Facts[Name]>
  ): Promise<ReturnType<Facts[Name]>> {
    const ask = (): Promise<unknown> => this.#ask(name, args);
    const answer = args.length > 0 ? ask() : getOrCreate(this.#answers, name, ask);
    return answer as Promise<ReturnType<Facts[Name]>>;
  }

  async #ask(name: keyof Facts, args: unknown[]): Promise<unknown> {
    try {
      if (this.#inProcess) return Reflect.apply(this.#inProcess[name], undefined, args);
    } catch (error) {
      // Git would wait for ever on a pipe. Any other error, expected or not, git will meet too and explain better.
      if (error instanceof SpecialFile) throw error;
      if (!this.sources.git.program) throw gitMissingProblem(`${reasonOf(error)}, so this repository`);
    }
    return Reflect.apply(this.#fromGit()[name], undefined, args);
  }

  /** The reader of a submodule, a worktree or a repository inside this one. */
  readerOf(layout: Layout): Promise<StatusReader> {
    return getOrCreate(this.#readersByPath, layout.path, async () => {
      const repository = await this.sources.open(layout);
      return new StatusReader(repository, this.sources);
    });
  }

  readonly changes = once(() => this.#countChanges({ untilFirst: false }));

  /** Stops reading at the first change. */
  async isDirty(): Promise<boolean> {
    return isDirty(await this.#countChanges({ untilFirst: true }));
  }

  readonly operation = once(() => {
    const refStore = this.#inProcess && this.#refStore;
    return operationOf(this.sources.git, this.repository, { refStore, fromGit: this.#fromGit });
  });

  readonly provenance = once(async () => {
    const reflogs = this.#reflogsWithoutGit() ?? (await this.#fromGit().reflogs());
    const { userConfig } = this.sources;
    return new Provenance(this.repository, { userConfig, reflogs, refStore: this.#refStore });
  });

  /** True if every branch that has an upstream is at the same commit as its upstream. */
  async isSynced(): Promise<boolean> {
    // Reading HEAD's commit throws if that object is lost. Such a repository must not pass for synced.
    await this.fact('head');
    const branches = await this.fact('branches');
    return branches.every(({ oid, upstream, upstreamOid }) => upstream === undefined || oid === upstreamOid);
  }

  /** The tips that are not in the history of any commit or tag in `excluded`. */
  async notIn<T extends Tip>(tips: readonly T[], excluded: Iterable<string>): Promise<T[]> {
    const excludedOids = new Set(excluded);
    const candidates = tips.filter(({ oid }) => !excludedOids.has(oid));
    if (candidates.length === 0 || excludedOids.size === 0) return candidates;
    const candidateOids = new Set(candidates.map(({ oid }) => oid));
    const unreached = new Set(await this.fact('unreached', [...candidateOids], [...excludedOids]));
    return candidates.filter(({ oid }) => unreached.has(oid));
  }

  /** HEAD if it is detached, and then all branches. */
  async tips(): Promise<Tip[]> {
    const { commit } = this.repository;
    const detached = commit ? [{ name: 'HEAD', oid: commit }] : [];
    return [...detached, ...(await this.fact('branches'))];
  }

  /** The tips with commits that no remote-tracking ref has. */
  readonly unpushed = once(async (): Promise<Tip[]> => {
    // Most tips are at or behind an upstream. Ruling those out first saves reading the other remote-tracking refs.
    const pushed = new Set<string>();
    for (const { upstream, upstreamOid } of await this.fact('branches')) {
      if (upstreamOid && upstream?.startsWith(REMOTES)) pushed.add(upstreamOid);
    }
    const current = await this.#currentBranch();
    if (current?.upstream?.startsWith(REMOTES)) {
      const divergence = await this.#divergence();
      if (divergence?.ahead === 0) pushed.add(current.oid);
    }

    const candidates = (await this.tips()).filter(({ oid }) => !pushed.has(oid));
    if (candidates.length === 0) return [];
    const trackingRefs = await this.fact('trackingRefs');
    return this.notIn(candidates, trackingRefs.values());
  });

  /** The fields of a status that are about branches. */
  async branches(): Promise<Branches> {
    const { upstream, upstreamOid } = (await this.#currentBranch()) ?? {};
    const divergence = await this.#divergence();
    return {
      upstream: upstream?.replace(/^refs\/(?:remotes|heads)\//, '') ?? null,
      ahead: divergence?.ahead ?? null,
      behind: divergence?.behind ?? null,
      gone: upstream !== undefined && !upstreamOid,
      synced: await this.isSynced(),
      unpushed: (await this.unpushed()).map(({ name }) => name),
    };
  }

  /** The short name of the main remote's default branch, if the clone knows it. */
  async defaultBranch(): Promise<string | null> {
    const main = mainRemote(this.repository, remotesOf(this.repository));
    const head = (await this.fact('remoteHeads')).find(({ remote }) => remote === main);
    const prefix = `${REMOTES}${main}/`;
    return head?.ref.startsWith(prefix) ? head.ref.slice(prefix.length) : null;
  }

  /** Each remote's default branch. For a remote that has no HEAD here, `main` or `master` stands in. */
  async defaultHeads(): Promise<RemoteHead[]> {
    const heads = [...(await this.fact('remoteHeads'))];
    for (const remote of remotesOf(this.repository).keys()) {
      if (heads.some((head) => head.remote === remote)) continue;
      const trackingRefs = await this.fact('trackingRefs');
      const candidates = USUAL_DEFAULTS.map((name) => `${REMOTES}${remote}/${name}`);
      const ref = candidates.find((candidate) => trackingRefs.has(candidate));
      if (ref) heads.push({ remote, ref, oid: trackingRefs.get(ref) as string });
    }
    return heads;
  }

  #reflogsWithoutGit(): Reflogs | undefined {
    if (this.repository.hasRefFiles) return reflogsOnDisk(this.repository);
    const refs = this.#refStore;
    if (!this.#inProcess || !(refs instanceof ReftableRefs)) return undefined;
    return unlessNeedsGit(() => reflogsInReftables(refs, this.repository));
  }

  async #currentBranch(): Promise<LocalBranch | undefined> {
    const branches = await this.fact('branches');
    return branches.find(({ name }) => name === this.repository.branch);
  }

  /** Of the current branch. Undefined if it has no upstream, or if that is gone. */
  readonly #divergence = once(async (): Promise<Divergence | undefined> => {
    const current = await this.#currentBranch();
    if (!current?.upstreamOid) return undefined;
    const { oid, upstreamOid } = current;
    if (oid === upstreamOid) return { ahead: 0, behind: 0 };
    return this.fact('divergence', { ...current, upstreamOid });
  });

  async #countChanges({ untilFirst }: { untilFirst: boolean }): Promise<Changes> {
    const { submodulesToCheck = [], ...changes } = await this.fact('changes', untilFirst);
    for (const submodule of submodulesToCheck) {
      if (untilFirst && isDirty(changes)) break;
      if (await this.#hasSubmoduleChanged(submodule)) changes.unstaged++;
    }
    return changes;
  }

  /** As in `git status`, a submodule has changed if it is at another commit than the index says, or is dirty. */
  async #hasSubmoduleChanged({ path, oid }: Gitlink): Promise<boolean> {
    const layout = layoutAt(`${this.repository.workTree}/${path}`);
    if (!layout)
      throw new Problem('failed', `its submodule ${path} has a damaged .git; try "git submodule update"`);
    const submodule = await this.readerOf(layout);
    const head = await submodule.fact('head');
    if (head && head.oid !== oid) return true;
    return isDirty(await submodule.changes());
  }
}
