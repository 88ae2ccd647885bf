import { SpecialFile } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { Problem, reasonOf } from '../../problem.js';
import type { Config } from '../disk/config.js';
import { type Layout, layoutAt } from '../disk/layout.js';
import type { Refs } from '../disk/refs.js';
import { type Git, gitMissingProblem } from '../git.js';
import { REMOTES, USUAL_DEFAULTS } from '../ref-names.js';
import { reflogsOnDisk } from '../reflogs.js';
import { mainRemote, remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { Divergence, Facts, LocalBranch, RemoteHead } from './facts.js';
import { factsFromGit, operationOf } from './from-git.js';
import { Provenance } from './provenance.js';
import { type Branches, type Changes, isDirty } from './types.js';

/** What a reader needs of the run. */
export interface StatusSources {
  git: Git;
  open: (layout: Layout) => Promise<Repository>;
  /** Undefined where all is to be asked of git. */
  readInProcess: ((repository: Repository, listed?: Refs) => Facts) | undefined;
  /** The user's own config. */
  userConfig: Config;
}

/** A branch, or a detached `HEAD`. */
export interface Tip {
  name: string;
  oid: string;
}

/** One repository's state. Each fact comes from the proof where that has it, and else from git. Nothing is read twice. */
export class StatusReader {
  readonly repository: Repository;
  readonly sources: StatusSources;
  readonly #proof: Facts | undefined;
  readonly #fromGit = once(() => factsFromGit(this.sources.git, this.repository));
  /** For refs that only git can read. */
  readonly #lateProof = once(async () =>
    this.sources.readInProcess?.(this.repository, await this.#fromGit().allRefs()),
  );
  readonly #answers = new Map<string, Promise<unknown>>();
  readonly #others = new Map<string, Promise<StatusReader>>();

  constructor(repository: Repository, sources: StatusSources) {
    this.repository = repository;
    this.sources = sources;
    this.#proof = repository.hasRefFiles ? sources.readInProcess?.(repository) : undefined;
  }

  fact<Name extends keyof Facts>(
    name: Name,
    ...args: Parameters<Facts[Name]>
  ): Promise<ReturnType<Facts[Name]>> {
    const find = async (): Promise<unknown> => {
      const proof = this.repository.hasRefFiles ? this.#proof : await this.#lateProof();
      try {
        if (proof) return Reflect.apply(proof[name], undefined, args);
      } catch (error) {
        // Whatever else goes wrong while proving, git will meet it too, and knows better what it means.
        if (error instanceof SpecialFile) throw error;
        if (!this.sources.git.program) throw gitMissingProblem(`${reasonOf(error)}, so this repository`);
      }
      return Reflect.apply(this.#fromGit()[name], undefined, args);
    };
    return (args.length > 0 ? find() : getOrCreate(this.#answers, name, find)) as Promise<
      ReturnType<Facts[Name]>
    >;
  }

  /** The reader of a submodule, a worktree or a repository inside this one. */
  readerOf(layout: Layout): Promise<StatusReader> {
    return getOrCreate(
      this.#others,
      layout.path,
      async () => new StatusReader(await this.sources.open(layout), this.sources),
    );
  }

  readonly changes = once(() => this.#changes(false));
  readonly operation = once(() => operationOf(this.sources.git, this.repository, this.#fromGit));
  readonly provenance = once(async () => {
    const { repository, sources } = this;
    const reflogs = repository.hasRefFiles ? reflogsOnDisk(repository) : await this.#fromGit().reflogs();
    return new Provenance(repository, sources.userConfig, reflogs);
  });

  /** Stops reading at the first change. */
  async isDirty(): Promise<boolean> {
    return isDirty(await this.#changes(true));
  }

  async isSynced(): Promise<boolean> {
    // This throws for a branch whose commit is lost.
    await this.fact('head');
    return (await this.fact('branches')).every(
      ({ oid, upstream, upstreamOid }) => upstream === undefined || oid === upstreamOid,
    );
  }

  /** The tips whose commits none of `held` has. */
  async notIn<T extends Tip>(tips: readonly T[], held: Iterable<string>): Promise<T[]> {
    const known = new Set(held);
    const open = tips.filter(({ oid }) => !known.has(oid));
    if (open.length === 0 || known.size === 0) return open;
    const unreached = new Set(
      await this.fact('unreached', [...new Set(open.map(({ oid }) => oid))], [...known]),
    );
    return open.filter(({ oid }) => unreached.has(oid));
  }

  /** A detached HEAD first, then the branches. */
  async tips(): Promise<Tip[]> {
    const { commit } = this.repository;
    return [...(commit ? [{ name: 'HEAD', oid: commit }] : []), ...(await this.fact('branches'))];
  }

  /** The tips with commits that no remote-tracking ref has. */
  readonly unpushed = once(async (): Promise<Tip[]> => {
    // Most are at their upstream, which spares reading all other remote-tracking refs.
    const branches = await this.fact('branches');
    const upstreams = new Set(
      branches.map(({ upstream, upstreamOid }) => upstream?.startsWith(REMOTES) && upstreamOid),
    );
    const current = await this.#current();
    if (current?.upstream?.startsWith(REMOTES) && (await this.#divergence())?.ahead === 0)
      upstreams.add(current.oid);
    const tips = (await this.tips()).filter(({ oid }) => !upstreams.has(oid));
    return tips.length === 0 ? [] : this.notIn(tips, (await this.fact('trackingRefs')).values());
  });

  async branches(): Promise<Branches> {
    const { upstream, upstreamOid } = (await this.#current()) ?? {};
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

  async defaultBranch(): Promise<string | null> {
    const main = mainRemote(this.repository, remotesOf(this.repository));
    const head = (await this.fact('remoteHeads')).find(({ remote }) => remote === main);
    const prefix = `${REMOTES}${main}/`;
    return head?.ref.startsWith(prefix) ? head.ref.slice(prefix.length) : null;
  }

  /** Each remote's default branch. Where it has no HEAD here, `main` or `master` stands in. */
  async defaultHeads(): Promise<RemoteHead[]> {
    const heads = await this.fact('remoteHeads');
    const headless = [...remotesOf(this.repository).keys()].filter(
      (name) => !heads.some(({ remote }) => remote === name),
    );
    if (headless.length === 0) return heads;
    const tracking = await this.fact('trackingRefs');
    const standIns = headless.flatMap((remote) => {
      const ref = USUAL_DEFAULTS.map((name) => `${REMOTES}${remote}/${name}`).find((each) =>
        tracking.has(each),
      );
      return ref ? { remote, ref, oid: tracking.get(ref) as string } : [];
    });
    return [...heads, ...standIns];
  }

  async #current(): Promise<LocalBranch | undefined> {
    return (await this.fact('branches')).find(({ name }) => name === this.repository.branch);
  }

  /** Of the current branch; undefined where it has no upstream, or a gone one. */
  readonly #divergence = once(async (): Promise<Divergence | undefined> => {
    const current = await this.#current();
    if (!current?.upstreamOid) return undefined;
    const { oid, upstreamOid } = current;
    return oid === upstreamOid
      ? { ahead: 0, behind: 0 }
      : this.fact('divergence', { ...current, upstreamOid });
  });

  async #changes(untilFirst: boolean): Promise<Changes> {
    const { unopened = [], ...changes } = await this.fact('changes', untilFirst);
    for (const { path, oid } of unopened) {
      if (untilFirst && isDirty(changes)) break;
      const layout = layoutAt(`${this.repository.workTree}/${path}`);
      if (!layout)
        throw new Problem('failed', `its submodule ${path} has a damaged .git; try "git submodule update"`);
      const submodule = await this.readerOf(layout);
      const head = await submodule.fact('head');
      if ((head && head.oid !== oid) || isDirty(await submodule.changes())) changes.unstaged++;
    }
    return changes;
  }
}
