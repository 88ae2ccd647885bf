// The one list of checks behind "what would deleting this folder lose?".

import { realLocation } from '../files/paths.js';
import type { Repository } from '../git/repository.js';
import type { LocalBranch } from '../git/status/facts.js';
import type { StatusReader } from '../git/status/reader.js';
import { isDirty, type Status } from '../git/status/types.js';
import { once } from '../iter/once.js';
import { annexJournal } from './checks/bookkeeping.js';
import { branch } from './checks/branches.js';
import type { Check, CheckTarget, Depth } from './checks/check-target.js';
import { type Finding, unreadable } from './checks/finding.js';
import { ref } from './checks/refs.js';
import { submodule, worktree } from './checks/submodules-and-worktrees.js';
import { changes, hidden, operation, stash } from './checks/work-tree.js';
import { mergedByDisk, mergedByRemotes } from './merged.js';

/** The quick ones. `Depth` adds the rest. */
const CHECKS: readonly Check[] = [
  changes,
  annexJournal,
  stash,
  operation,
  branch,
  ref,
  hidden,
  submodule,
  worktree,
];

export interface Inquiry {
  depth?: Depth;
  /** Have a linked worktree answer for its clone too. */
  ownsRefs?: boolean;
}

/** `seen` holds the git folders so far, since a worktree or submodule can be reached in more than one way. */
async function subjectOf(
  reader: StatusReader,
  { depth, ownsRefs }: Inquiry,
  seen: Set<string>,
  outer?: Repository,
  top = reader.repository,
): Promise<CheckTarget> {
  const { repository } = reader;
  const holdings = once(() => depth?.holdingsOf(reader));
  return {
    reader,
    repository,
    ownsRefs: ownsRefs ?? repository.kind !== 'worktree',
    outer,
    top,
    provenance: await reader.provenance(),
    holdings,
    merged: once(async () => {
      const held = await holdings();
      return held ? mergedByRemotes(reader, held) : mergedByDisk(reader);
    }),
    async lossesIn(layout, kind, where) {
      if (seen.size === seen.add(realLocation(layout.gitDir)).size) return [];
      try {
        const found = await findAll(
          await subjectOf(await reader.readerOf(layout), { depth }, seen, repository, top),
          depth,
        );
        return found.map((loss) => ({
          ...loss,
          kind: loss.kind === 'unknown' ? loss.kind : kind,
          detail: `in ${where}: ${loss.detail}`,
        }));
      } catch (error) {
        return [unreadable(where, error)];
      }
    },
  };
}

async function findAll(subject: CheckTarget, depth: Depth | undefined): Promise<Finding[]> {
  const found: Finding[] = [];
  for (const check of [...CHECKS, ...(depth?.checks ?? [])]) found.push(...(await check(subject)));
  return found;
}

const topSubject = (reader: StatusReader, inquiry: Inquiry): Promise<CheckTarget> =>
  subjectOf(reader, inquiry, new Set(inquiry.depth ? [realLocation(reader.repository.gitDir)] : []));

/** Stops at the first loss. */
export async function hasLosses(reader: StatusReader): Promise<boolean> {
  // With a submodule, a change may be no loss.
  if ((await reader.isDirty()) && (await reader.fact('gitlinks')).length === 0) return true;
  const subject = await topSubject(reader, {});
  for (const check of CHECKS) if ((await check(subject)).length > 0) return true;
  return false;
}

/** `status.merged`, as of the last fetch. */
export function mergedBranches(reader: StatusReader): Promise<LocalBranch[]> {
  return mergedByDisk(reader);
}

/** The whole status, and its losses with their cures. */
export async function examine(
  reader: StatusReader,
  inquiry: Inquiry = {},
): Promise<{ status: Status; findings: Finding[] }> {
  const subject = await topSubject(reader, inquiry);
  const counts = await reader.changes();
  const findings = await findAll(subject, inquiry.depth);
  const status: Status = Object.assign({}, counts, { dirty: isDirty(counts) }, await reader.branches(), {
    stashes: await reader.fact('stashes'),
    operation: await reader.operation(),
    unsaved: findings.length > 0,
    losses: findings.map(({ kind, detail }) => ({ kind, detail })),
    merged: (await subject.merged()).map(({ name }) => name),
    defaultBranch: await reader.defaultBranch(),
    head: await reader.fact('head'),
  });
  return { status, findings };
}
