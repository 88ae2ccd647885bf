// Which commits the remotes have now. Where their tips do not settle that, more is fetched into a scratch store.

import type { RunTransfer } from '../../context/transfers.js';
import { pathExists } from '../../files/read.js';
import { HEADS, PULL_REQUEST_REFS, USUAL_DEFAULTS } from '../../git/ref-names.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { squashedIntoFromGit } from '../../git/status/squash-from-git.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { Problem } from '../../problem.js';
import { TransferProblem } from '../../remote/failure.js';
import { type Answers, type Remote, type RemoteFailure, sourceOf } from './ask-remotes.js';
import type { ScratchStore, Wants } from './scratch-store.js';
import { commitsBeyond, type LoneCommit, type LoneCommits, reachedFrom } from './unpushed-commits.js';

/** A server may keep a ref for each of 100,000 pull requests. */
const MOST_REQUESTS = 500;
/** How far a shallow clone's history is followed beyond its ends. */
const DEEPENING = 200;
/** How much it gets of the refs that it does not follow. */
const OTHERS_DEPTH = 20;

/** A tip of a remote's. */
export interface Base {
  remote: Remote;
  oid: string;
}

export interface Sifting<T> {
  /** Commits that something else answers for. */
  except?: readonly string[];
  /** Whether a commit that no remote has makes its tip count. Default: each does. */
  counts?: (tip: T, commit: LoneCommit) => boolean;
}

const numberIn = (ref: string): number =>
  Number(/(\d+)\D*$/.exec(ref.replace(/^(refs\/changes\/.*)\/\d+$/, '$1'))?.[1] ?? 0);

/** All of a remote's tips, but of its pull requests only the newest. */
function likelyTips({ refs }: Remote, wanted = /./): string[] {
  const names = [...refs.keys()].filter((name) => wanted.test(name) && !name.endsWith('^{}'));
  const requests = names
    .filter((name) => PULL_REQUEST_REFS.test(name) && !name.endsWith('/merge'))
    .map((name) => ({ name, number: numberIn(name) }))
    .sort((a, b) => b.number - a.number)
    .slice(0, MOST_REQUESTS);
  return [...names.filter((name) => !PULL_REQUEST_REFS.test(name)), ...requests.map(({ name }) => name)].map(
    (name) => refs.get(name) as string,
  );
}

export class RemoteCommits {
  readonly remotes: readonly Remote[];
  readonly lost: ReadonlyMap<string, string>;
  readonly unreachable: RemoteFailure[];
  /** Some remote was not asked, so what plainly came from one counts as held. */
  readonly trustsDisk: boolean;
  readonly #reader: StatusReader;
  readonly #contact: RunTransfer | undefined;
  readonly #store: () => Promise<ScratchStore>;
  readonly #tips: ReadonlySet<string>;
  readonly #failed = new Set<Remote>();
  readonly #compared = new Map<string, Promise<boolean>>();
  readonly #lone = new Map<string, Promise<LoneCommits>>();

  constructor(
    reader: StatusReader,
    answers: Answers,
    contact: RunTransfer | undefined,
    openStore: () => Promise<ScratchStore>,
  ) {
    this.remotes = answers.remotes;
    this.lost = answers.lost;
    this.unreachable = answers.unreachable;
    this.trustsDisk = this.remotes.some(({ isAsked }) => !isAsked);
    this.#reader = reader;
    this.#contact = contact;
    this.#store = once(openStore);
    this.#tips = new Set(this.remotes.flatMap(({ refs }) => [...refs.values()]));
  }

  /** Whether a ref of some remote is at this very object. */
  isTip(oid: string): boolean {
    return this.#tips.has(oid);
  }

  /** Where the remotes, or the one of this name, have a ref. */
  find(ref: string, name?: string): Base[] {
    return this.remotes.flatMap((remote) => {
      const oid = name === undefined || remote.name === name ? remote.refs.get(ref) : undefined;
      return oid ? { remote, oid } : [];
    });
  }

  /** Where the remotes have what a remote-tracking ref is a copy of. */
  sourcesOf(ref: string): Base[] {
    return [...new Set(this.remotes.map(({ name }) => name))].flatMap((name) =>
      this.find(sourceOf(this.#reader.repository, name, ref) ?? '', name),
    );
  }

  /** The commits of these tips that no remote is known to have so far. It fetches nothing. */
  async loneCommits(tips: readonly Tip[], except: readonly string[] = []): Promise<LoneCommits> {
    const open = [...new Set(tips.map(({ oid }) => oid))].filter(
      (oid) => !this.isTip(oid) && !except.includes(oid),
    );
    if (open.length === 0) return new Map();
    const store = await this.#store();
    return getOrCreate(this.#lone, `${open} ${except}`, () =>
      commitsBeyond((args, input) => store.read(args, input), open, [...this.#tips, ...except]),
    );
  }

  /** The tips with commits that no remote has. */
  async unheld<T extends Tip>(tips: readonly T[], { except, counts }: Sifting<T> = {}): Promise<T[]> {
    const sift = async (open: readonly T[]): Promise<T[]> => {
      const commits = await this.loneCommits(open, except);
      return open.filter((tip) => {
        for (const commit of reachedFrom(commits, tip.oid)) if (counts?.(tip, commit) ?? true) return true;
        return false;
      });
    };
    let open = await sift(tips);
    for (const fetchMore of [this.#fetchFollowed, this.#fetchRest]) {
      if (open.length === 0) break;
      await fetchMore();
      open = await sift(open);
    }
    return open;
  }

  /** Whether a push of `oid` over `theirs` would be a fast-forward. */
  async leadsTo(oid: string, theirs: string): Promise<boolean> {
    const args = ['rev-list', '--max-count=1', `${theirs}^{commit}`, `^${oid}^{commit}`, '--'];
    // What is not here is no ancestor.
    return (await (await this.#store()).read(args).catch(() => theirs)) === '';
  }

  /** Whether a default branch, a branch that a local one tracks, or one of `more` has a tip's commits or its changes. */
  async hasMerged({ oid }: Tip, more: readonly Base[] = []): Promise<boolean> {
    const bases = [...(await this.#bases()), ...more];
    if (bases.some((base) => base.oid === oid)) return true;
    await this.#fetchFollowed();
    for (const base of bases)
      if (await getOrCreate(this.#compared, `${base.oid} ${oid}`, () => this.#hasChanges(base, oid)))
        return true;
    return false;
  }

  async #hasChanges({ remote, oid: base }: Base, tip: string): Promise<boolean> {
    const [store, contact] = [await this.#store(), this.#contact];
    // Trees and files are fetched only as a comparison comes to need them.
    const read = (args: readonly string[], input?: readonly string[]): Promise<string> =>
      store.read(args, input).catch((error: unknown) => {
        if (!contact || !remote.isAsked || this.#failed.has(remote)) throw error;
        return store.talk(contact, remote.address, args, undefined, input);
      });
    try {
      const mergeBase = await store.read(['merge-base', base, tip]);
      return mergeBase.trim() === tip || (await squashedIntoFromGit(read, base, [tip])).length > 0;
    } catch (error) {
      // Unrelated histories, or files that cannot be had, show no merge.
      if (error instanceof Problem) return false;
      throw error;
    }
  }

  readonly #bases = once(async (): Promise<Base[]> => {
    const { config } = this.#reader.repository;
    const defaults = this.remotes.flatMap((remote) => {
      const names = ['HEAD', ...USUAL_DEFAULTS.map((name) => HEADS + name)];
      const oid = names.map((name) => remote.refs.get(name)).find(Boolean);
      return oid ? { remote, oid } : [];
    });
    const chosen = (await this.#reader.fact('remoteHeads')).flatMap(({ ref }) => this.sourcesOf(ref));
    const tracked = (await this.#reader.fact('branches')).flatMap(({ name }) =>
      this.find(config.get(`branch.${name}.merge`) ?? '', config.get(`branch.${name}.remote`) ?? ''),
    );
    return [...defaults, ...chosen, ...tracked];
  });

  /** The tips that local branches follow. They settle nearly all. */
  async #followed(remote: Remote): Promise<string[]> {
    const namesakes = (await this.#reader.fact('branches')).flatMap(({ name }) => this.find(HEADS + name));
    return [...(await this.#bases()), ...namesakes]
      .filter((base) => base.remote === remote)
      .map(({ oid }) => oid);
  }

  readonly #fetchFollowed = once(async () => {
    for (const remote of this.remotes)
      await this.#fetch(remote, await this.#followed(remote), { withTrees: true });
  });

  readonly #fetchRest = once(async () => {
    const { repository } = this.#reader;
    const copies = [...(await this.#reader.fact('otherRefs')).keys()].flatMap((ref) => this.find(ref));
    const tracked = [...(await this.#reader.fact('trackingRefs')).keys()].flatMap((ref) =>
      this.sourcesOf(ref),
    );
    for (const remote of this.remotes) {
      const known = [...copies, ...tracked].filter((base) => base.remote === remote).map(({ oid }) => oid);
      if (pathExists(`${repository.commonDir}/shallow`)) {
        await this.#fetch(remote, [...(await this.#followed(remote)), ...known], { deepen: DEEPENING });
        // Any other ref might bring the whole history.
        await this.#fetch(remote, likelyTips(remote, /^refs\/(?!tags\/)/), { depth: OTHERS_DEPTH });
      } else await this.#fetch(remote, [...known, ...likelyTips(remote)], {});
    }
  });

  async #fetch(remote: Remote, oids: readonly string[], wants: Wants): Promise<void> {
    if (!this.#contact || !remote.isAsked || this.#failed.has(remote)) return;
    try {
      if (await (await this.#store()).fetch(this.#contact, remote.address, oids, wants)) this.#lone.clear();
    } catch (error) {
      if (!(error instanceof TransferProblem)) throw error;
      // It has answered, so the disk is not trusted in its place.
      this.#failed.add(remote);
      this.unreachable.push({ attempt: `fetch what is new on ${remote.name}`, problem: error });
    }
  }
}
