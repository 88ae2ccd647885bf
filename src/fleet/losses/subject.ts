import type { Layout } from '../../git/disk/layout.js';
import type { Provenance } from '../../git/provenance.js';
import type { Repository } from '../../git/repository.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { Loss, LossKind } from '../../git/status/types.js';
import { reasonOf } from '../../problem.js';
import type { Holdings } from './holdings.js';

/** A loss, with what would save the work. */
export interface Finding extends Loss {
  /** One that begins with `git ` is a whole command, for the folder that was asked about. Any other is advice. */
  cure: string;
  /** It says only that a remote could not be asked. */
  isUnreachable?: boolean;
  /** Present where that was the fault of a whole host. */
  hostFailure?: { host: string; message: string };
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
  /** The outermost one, which was asked about. */
  top: Repository;
  provenance: Provenance;
  /** Undefined for a quick check. */
  holdings: () => Promise<Holdings> | undefined;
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

export const howMany = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function unreadable(what: string, error: unknown): Finding {
  return {
    kind: 'unknown',
    detail: `could not read ${what}: ${reasonOf(error)}`,
    cure: 'mend that, or copy the folder',
  };
}
