import type { Layout } from '../../git/disk/layout.js';
import type { Refs } from '../../git/disk/refs.js';
import type { Provenance } from '../../git/provenance.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { LocalBranch, RemoteHead } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { Loss, LossKind } from '../../git/status/types.js';
import { reasonOf } from '../../problem.js';
import { commandLine } from '../../process/quote.js';

/** A loss, with what would save the work. */
export interface Finding extends Loss {
  cure: string;
  /** It says only that a remote could not be asked. */
  isUnreachable?: boolean;
}

/** What the remotes of a repository are known to have. */
export interface Holdings {
  /** The refs here that count as a remote's, and the default branches among them. */
  refs: Refs;
  heads: RemoteHead[];
  /** More commits and tags that some remote has. */
  oids: string[];
  /** The remotes that are no second copy: gone, or deleted along with this. */
  lost: string[];
  /** Some remote was not asked, so what plainly came from one counts as held. */
  trustsDisk: boolean;
  unreachable: Finding[];
}

/** What a deep check has beyond the disk. */
export interface Depth {
  holdingsOf: (reader: StatusReader) => Promise<Holdings>;
  /** The checks that only a deep status makes. */
  checks: readonly Check[];
}

/** A repository under the question "what would deleting its folder lose?". */
export interface Subject {
  reader: StatusReader;
  repository: Repository;
  /** False for a linked worktree, which does not answer for the branches and stashes of its clone. */
  ownsRefs: boolean;
  /** The repository whose submodule or worktree this is, or that it lies in. */
  outer: Repository | undefined;
  provenance: Provenance;
  /** Undefined for a quick check. */
  holdings: () => Promise<Holdings> | undefined;
  /** The branches whose upstream is gone, and whose changes a default branch has. */
  merged: () => Promise<LocalBranch[]>;
  /** The losses of a submodule, a worktree or a repository inside, each said to be `where`. */
  lossesIn: (layout: Layout, kind: LossKind, where: string) => Promise<Finding[]>;
}

export type Check = (subject: Subject) => Promise<Finding[]>;

const MOST_NAMED = 3;

/** "a, b, c and 4 more". */
export function some(names: readonly string[]): string {
  return (
    names.slice(0, MOST_NAMED).join(', ') +
    (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

export function unreadable(what: string, error: unknown): Finding {
  return {
    kind: 'unknown',
    detail: `could not read ${what}: ${reasonOf(error)}`,
    cure: 'mend that, or copy the folder',
  };
}

/** The command that pushes to a remote which is a second copy. */
export function pushCure(repository: Repository, lost: readonly string[], ...args: string[]): string {
  const remotes = new Map([...remotesOf(repository)].filter(([name]) => !lost.includes(name)));
  const preferred = repository.config.get('remote.pushdefault') ?? '';
  const remote = remotes.has(preferred)
    ? preferred
    : remotes.has('origin')
      ? 'origin'
      : mainRemote(repository, remotes);
  return remote ? commandLine(['git', 'push', remote, ...args]) : 'add a remote on another machine, and push';
}
