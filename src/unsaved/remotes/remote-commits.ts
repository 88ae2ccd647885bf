// Which commits the remotes of one repository have now.
//
// A remote plainly has a commit that one of its refs points at. For any other commit we must know the history behind
// those refs. Where the clone lacks that history, we fetch it into a temporary repository (scratch-store.ts) in
// two steps:
//
// 1. the commits and trees of the default branches, and of the branches that local ones track or share a name with;
// 2. if a commit is still not found, the commits of all other refs.

import type { RunTransfer } from '../../context/transfers.js';
import { pathExists } from '../../files/read.js';
import { HEADS, PULL_REQUEST_REFS, USUAL_DEFAULTS } from '../../git/ref-names.js';
import type { ReadGit } from '../../git/status/patches.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { Problem } from '../../problem.js';
import { TransferProblem } from '../../remote/failure.js';
import { type Remote, type RemoteAnswers, type RemoteFailure, trackingRefMapper } from './ask-remotes.js';
import type { FetchOptions, ScratchStore } from './scratch-store.js';
import {
  listCommits,
  oidsOf,
  reachableFrom,
  type UnpushedCommit,
  type UnpushedCommits,
} from './unpushed-commits.js';

/** A server may keep a ref for each of 100,000 pull requests, so only the newest are fetched. */
const MOST_PULL_REQUESTS = 500;
/** A shallow clone's history is followed this many commits beyond its ends. */
const DEEPEN_BY = 200;
/** For a shallow clone, only this many commits are fetched of each ref that it does not know. */
const DEPTH_OF_UNKNOWN_REFS = 20;

/** A ref on a remote. */
export interface RemoteTip {
  remote: Remote;
  oid: string;
}

export interface UnpushedOptions<T> {
  /** Commits to leave out with their history, because another check reports them. */
  except?: readonly string[];
  /** Whether a commit that no remote has makes its tip count as unpushed. By default each does. */
  counts?: (tip: T, commit: UnpushedCommit) => boolean;
}

function pullRequestNumber(ref: string): number {
  // Gerrit's refs end in the number of the patch set.
  const withoutPatchSet = ref.replace(/^(refs\/changes\/.*)\/\d+$/, '$1');
  return Number(/(\d+)\D*$/.exec(withoutPatchSet)?.[1] ?? 0);
}

/** The last commits of a remote's newest pull requests. */
function pullRequestTips({ refs }: Remote): string[] {
  return [...refs]
    .filter(([name]) => PULL_REQUEST_REFS.test(name) && !name.endsWith('/merge') && !name.endsWith('^{}'))
    .map(([name, oid]) => ({ oid, number: pullRequestNumber(name) }))
    .sort((a, b) => b.number - a.number)
    .slice(0, MOST_PULL_REQUESTS)
    .map(({ oid }) => oid);
}

/** The tips of a remote's refs with such names, and those of its newest pull requests. */
function tipsWorthFetching(remote: Remote, names: RegExp): string[] {
  const refs = [...remote.refs].filter(
    ([name]) => names.test(name) && !PULL_REQUEST_REFS.test(name) && !name.endsWith('^{}'),
  );
  return [...refs.map(([, oid]) => oid), ...pullRequestTips(remote)];
}

const tipsOn = (remote: Remote, tips: readonly RemoteTip[]): string[] =>
  oidsOf(tips.filter((tip) => tip.remote === remote));

export class RemoteCommits {
  readonly remotes: readonly Remote[];
  /** The named remotes that are no second copy, each with words that say why. */
  readonly notCopies: ReadonlyMap<string, string>;
  /** The names in `notCopies` that lead to no second copy either. All that came from them counts as unpushed. */
  readonly remotesWithoutServer: readonly string[];
  /** This list grows when a fetch fails. */
  readonly failures: RemoteFailure[];
  /** Some remote has not answered, so whatever plainly came from a remote counts as pushed. */
  readonly reliesOnLastFetch: boolean;
  readonly #reader: StatusReader;
  readonly #runTransfer: RunTransfer | undefined;
  readonly #store: () => Promise<ScratchStore>;
  readonly #tips: ReadonlySet<string>;
  readonly #failedRemotes = new Set<Remote>();
  readonly #mappers = new Map<string, (ref: string) => string | undefined>();
  /** Answers of `unpushedCommits`, which hold until more is fetched. */
  readonly #listings = new Map<string, Promise<UnpushedCommits>>();

  constructor(
    reader: StatusReader,
    { remotes, notCopies, failures }: RemoteAnswers,
    runTransfer: RunTransfer | undefined,
    openStore: () => Promise<ScratchStore>,
  ) {
    this.remotes = remotes;
    this.notCopies = notCopies;
    this.remotesWithoutServer = [...notCopies.keys()].filter(
      (name) => !remotes.some((remote) => remote.name === name && remote.kind === 'indirect'),
    );
    this.failures = failures;
    this.reliesOnLastFetch = remotes.some(({ hasAnswered }) => !hasAnswered);
    this.#reader = reader;
    this.#runTransfer = runTransfer;
    this.#store = once(openStore);
    this.#tips = new Set(remotes.flatMap(({ refs }) => [...refs.values()]));
  }

  /** Whether a ref of some remote points at this very object. */
  isTip(oid: string): boolean {
    return this.#tips.has(oid);
  }

  /** Finds a ref on all remotes, or on the one of this name. */
  find(ref: string, remoteName?: string): RemoteTip[] {
    return this.remotes.flatMap((remote) => {
      const oid = remote.refs.get(ref);
      const isWanted = remoteName === undefined || remote.name === remoteName;
      return oid && isWanted ? { remote, oid } : [];
    });
  }

  /** Finds on the remotes the ref that a remote-tracking ref follows. */
  findTracked(trackingRef: string): RemoteTip[] {
    return this.remotes.flatMap((remote) => {
      const { name, refs } = remote;
      const nameOnRemote = getOrCreate(this.#mappers, name, () =>
        trackingRefMapper(this.#reader.repository, name),
      );
      const oid = refs.get(nameOnRemote(trackingRef) ?? '');
      return oid ? { remote, oid } : [];
    });
  }

  /** Each remote's default branch, and any branch that the user has made `<remote>/HEAD` point at. */
  readonly defaultBranches = once(async (): Promise<RemoteTip[]> => {
    const names = ['HEAD', ...USUAL_DEFAULTS.map((name) => HEADS + name)];
    const onRemotes = this.remotes.flatMap((remote) => {
      const oid = names.map((name) => remote.refs.get(name)).find(Boolean);
      return oid && remote.kind !== 'url' ? { remote, oid } : [];
    });
    const chosen = (await this.#reader.fact('remoteHeads')).flatMap(({ ref }) => this.findTracked(ref));
    return [...onRemotes, ...chosen];
  });

  /** The remote branches that local branches track. */
  readonly trackedBranches = once(async (): Promise<RemoteTip[]> => {
    const { config } = this.#reader.repository;
    return (await this.#reader.fact('branches')).flatMap(({ name }) =>
      this.find(config.get(`branch.${name}.merge`) ?? '', config.get(`branch.${name}.remote`) ?? ''),
    );
  });

  /** The commits of these tips that no remote is known to have so far. This fetches nothing. */
  async unpushedCommits(tips: readonly Tip[], except: readonly string[] = []): Promise<UnpushedCommits> {
    const excluded = new Set(except);
    const undecided = oidsOf(tips).filter((oid) => !this.isTip(oid) && !excluded.has(oid));
    if (undecided.length === 0) return new Map();
    return getOrCreate(this.#listings, `${undecided} ${except}`, () =>
      listCommits(this.readOffline, undecided, [...this.#tips, ...excluded]),
    );
  }

  /** The tips with commits that no remote has. This fetches as much as it takes to tell. */
  async unpushedTips<T extends Tip>(
    tips: readonly T[],
    { except, counts }: UnpushedOptions<T> = {},
  ): Promise<T[]> {
    const stillUnpushed = async (candidates: readonly T[]): Promise<T[]> => {
      const commits = await this.unpushedCommits(candidates, except);
      return candidates.filter((tip) => {
        for (const commit of reachableFrom(commits, tip.oid)) if (!counts || counts(tip, commit)) return true;
        return false;
      });
    };
    let unpushed = await stillUnpushed(tips);
    for (const fetchMore of [this.fetchFollowedBranches, this.#fetchOtherRefs]) {
      if (unpushed.length === 0) break;
      await fetchMore();
      unpushed = await stillUnpushed(unpushed);
    }
    return unpushed;
  }

  /** The last commits of the remotes' newest pull requests, whose history this fetches. */
  async fetchPullRequests(): Promise<string[]> {
    const tips = this.remotes.flatMap(pullRequestTips);
    if (tips.length > 0) await this.#fetchOtherRefs();
    return tips;
  }

  /** Whether a push of `ours` over `theirs` would be a fast-forward. */
  async isFastForward(ours: string, theirs: string): Promise<boolean> {
    const onlyTheirs = ['rev-list', '--max-count=1', `${theirs}^{commit}`, `^${ours}^{commit}`, '--'];
    // A commit that is not here cannot be an ancestor of ours.
    return (await this.readOffline(onlyTheirs).catch(() => theirs)) === '';
  }

  /** Runs git on the objects of the clone and those fetched so far. */
  readonly readOffline: ReadGit = async (args, input) => (await this.#store()).read(args, input);

  /** The same, but where git lacks a tree or a file, it runs again and may fetch that from a remote. */
  readonly readOrFetch: ReadGit = async (args, input) => {
    const store = await this.#store();
    const runTransfer = this.#runTransfer;
    let output = store.read(args, input);
    for (const { address } of this.remotes.filter((remote) => this.#canFetchFrom(remote))) {
      output = output.catch((error: unknown) => {
        if (!runTransfer || !(error instanceof Problem)) throw error;
        return store.runOnline(runTransfer, address, args, { input });
      });
    }
    return output;
  };

  /** Step 1 at the top of this file, which settles nearly every commit. */
  readonly fetchFollowedBranches = once(async (): Promise<void> => {
    const followed = await this.#followedBranches();
    for (const remote of this.remotes)
      await this.#fetch(remote, tipsOn(remote, followed), { withTrees: true });
  });

  /** Step 2 at the top of this file. */
  readonly #fetchOtherRefs = once(async (): Promise<void> => {
    const reader = this.#reader;
    const known = [
      ...[...(await reader.fact('otherRefs')).keys()].flatMap((ref) => this.find(ref)),
      ...[...(await reader.fact('trackingRefs')).keys()].flatMap((ref) => this.findTracked(ref)),
    ];
    const isShallow = pathExists(`${reader.repository.commonDir}/shallow`);
    for (const remote of this.remotes) {
      if (!isShallow) {
        await this.#fetch(remote, [...tipsOn(remote, known), ...tipsWorthFetching(remote, /./)], {});
        continue;
      }
      const followed = await this.#followedBranches();
      await this.#fetch(remote, tipsOn(remote, [...followed, ...known]), { deepen: DEEPEN_BY });
      // Any other ref might bring the whole history.
      await this.#fetch(remote, tipsWorthFetching(remote, /^refs\/(?!tags\/)/), {
        depth: DEPTH_OF_UNKNOWN_REFS,
      });
    }
  });

  readonly #followedBranches = once(async (): Promise<RemoteTip[]> => {
    const sameName = (await this.#reader.fact('branches')).flatMap(({ name }) => this.find(HEADS + name));
    return [...(await this.defaultBranches()), ...(await this.trackedBranches()), ...sameName];
  });

  #canFetchFrom(remote: Remote): boolean {
    return remote.hasAnswered && !this.#failedRemotes.has(remote);
  }

  async #fetch(remote: Remote, oids: readonly string[], options: FetchOptions): Promise<void> {
    if (!this.#runTransfer || !this.#canFetchFrom(remote)) return;
    try {
      const store = await this.#store();
      const hasFetched = await store.fetch(this.#runTransfer, remote.address, oids, options);
      if (hasFetched) this.#listings.clear();
    } catch (error) {
      if (!(error instanceof TransferProblem)) throw error;
      // The remote has listed its refs, so the last fetch does not stand in for it.
      this.#failedRemotes.add(remote);
      const name = remote.kind === 'url' ? "a branch's URL" : remote.name;
      this.failures.push({ attempt: `fetch what is new on ${name}`, problem: error });
    }
  }
}
