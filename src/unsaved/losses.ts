// This folder answers one question: what would deleting this repository's folder lose?
//
// The answer comes from one list of checks, below, each of which looks for one kind of loss. A quick examination reads
// only the disk, and is part of every status. A deep one (deep.ts) runs the same checks with the remotes' answers at
// hand, and adds those that are too slow for a status. Submodules, worktrees and repositories inside the folder go
// through the same list in their turn.
//
//   checks/       the checks, and the fix that each suggests
//   merged/       which branches are merged
//   remotes/      what the remotes have now
//   large-files/  which content of git-lfs and git-annex no remote has

import { realLocation } from '../files/paths.js';
import type { Layout } from '../git/disk/layout.js';
import type { Repository } from '../git/repository.js';
import type { StatusReader } from '../git/status/reader.js';
import { isDirty, type LossKind, type Status } from '../git/status/types.js';
import { once } from '../iter/once.js';
import { checkAnnexJournal } from './checks/bookkeeping.js';
import { checkBranches } from './checks/branches.js';
import { checkChanges, isEveryChangeWork } from './checks/changes.js';
import type { Check, CheckTarget, DeepInquiry } from './checks/check-target.js';
import { checkCleanFilters } from './checks/clean-filters.js';
import { type Finding, unreadable } from './checks/finding.js';
import { checkLargeFiles } from './checks/large-files.js';
import { checkNestedRepositories } from './checks/nested.js';
import { checkOtherRefs, checkPinnedCommits } from './checks/refs.js';
import { checkRemotesAnswered } from './checks/remote-failures.js';
import { checkSubmodules, checkWorktrees } from './checks/submodules-and-worktrees.js';
import { checkHiddenEdits, checkOperation, checkStashes } from './checks/work-tree.js';
import { mergedBranches } from './merged/merged.js';
import { branchesAsLastFetched, branchesOnRemotes } from './merged/remote-branches.js';

/** The order is that of `status.losses`. */
const CHECKS: readonly { check: Check; level: 'quick' | 'deep' }[] = [
  { check: checkChanges, level: 'quick' },
  { check: checkAnnexJournal, level: 'quick' },
  { check: checkStashes, level: 'quick' },
  { check: checkOperation, level: 'quick' },
  { check: checkBranches, level: 'quick' },
  { check: checkOtherRefs, level: 'quick' },
  { check: checkHiddenEdits, level: 'quick' },
  { check: checkSubmodules, level: 'quick' },
  { check: checkWorktrees, level: 'quick' },
  { check: checkPinnedCommits, level: 'deep' },
  { check: checkCleanFilters, level: 'deep' },
  { check: checkRemotesAnswered, level: 'deep' },
  { check: checkLargeFiles, level: 'deep' },
  { check: checkNestedRepositories, level: 'deep' },
];

const ALL_CHECKS = CHECKS.map(({ check }) => check);
const QUICK_CHECKS = CHECKS.filter(({ level }) => level === 'quick').map(({ check }) => check);

export interface ExamineOptions {
  /** Without it, the examination is a quick one. */
  deep?: DeepInquiry;
  /** True has a linked worktree also report the branches, stashes and other worktrees of its repository. */
  ownsRefs?: boolean;
}

export interface Examined {
  status: Status;
  /** The same as `status.losses`, with the suggested fixes. */
  findings: Finding[];
}

/** What the repository that was asked about shares with those inside it. */
interface Examination {
  top: Repository;
  deep: DeepInquiry | undefined;
  /** The git folders so far, since a worktree or submodule can be reached in more than one way. */
  visited: Set<string>;
}

async function targetOf(
  examination: Examination,
  reader: StatusReader,
  { outer, ownsRefs }: { outer?: Repository; ownsRefs?: boolean },
): Promise<CheckTarget> {
  const { repository } = reader;
  const { top, deep, visited } = examination;
  const remoteCommits = once(async () => deep?.remoteCommitsOf(reader));
  const remoteBranches = once(async () => {
    const commits = await remoteCommits();
    return commits ? branchesOnRemotes(commits) : branchesAsLastFetched(reader);
  });

  async function findingsIn(layout: Layout, kind: LossKind, where: string): Promise<Finding[]> {
    const gitDir = realLocation(layout.gitDir);
    if (visited.has(gitDir)) return [];
    visited.add(gitDir);
    try {
      const inner = await targetOf(examination, await reader.readerOf(layout), { outer: repository });
      return (await runChecks(inner)).map((finding) => ({
        ...finding,
        kind: finding.kind === 'unknown' ? 'unknown' : kind,
        detail: `in ${where}: ${finding.detail}`,
      }));
    } catch (error) {
      return [unreadable(where, error)];
    }
  }

  return {
    reader,
    repository,
    ownsRefs: ownsRefs ?? repository.kind !== 'worktree',
    outer,
    top,
    deep,
    provenance: await reader.provenance(),
    remoteCommits,
    remoteBranches,
    mergedBranches: once(async () => mergedBranches(reader, await remoteBranches())),
    findingsIn,
  };
}

function topTarget(reader: StatusReader, { deep, ownsRefs }: ExamineOptions): Promise<CheckTarget> {
  const top = reader.repository;
  // Only a deep examination walks the folder, and so may come back to the top.
  const visited = new Set(deep ? [realLocation(top.gitDir)] : []);
  return targetOf({ top, deep, visited }, reader, { ownsRefs });
}

async function runChecks(target: CheckTarget): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const check of target.deep ? ALL_CHECKS : QUICK_CHECKS) findings.push(...(await check(target)));
  await target.deep?.onChecked(target);
  return findings;
}

/** A quick examination that stops at the first loss. */
export async function hasLosses(reader: StatusReader): Promise<boolean> {
  // Finding one change is much faster than counting them all.
  if ((await reader.isDirty()) && (await isEveryChangeWork(reader))) return true;
  const target = await topTarget(reader, {});
  for (const check of QUICK_CHECKS) if ((await check(target)).length > 0) return true;
  return false;
}

/** A repository's whole status. */
export async function examine(reader: StatusReader, options: ExamineOptions = {}): Promise<Examined> {
  const target = await topTarget(reader, options);
  const changes = await reader.changes();
  const findings = await runChecks(target);
  // This runs for every repository, and `Object.assign` is faster here than spreading.
  const status: Status = Object.assign({}, changes, { dirty: isDirty(changes) }, await reader.branches(), {
    stashes: await reader.fact('stashes'),
    operation: await reader.operation(),
    unsaved: findings.length > 0,
    losses: findings.map(({ kind, detail }) => ({ kind, detail })),
    merged: (await target.mergedBranches()).map(({ name }) => name),
    defaultBranch: await reader.defaultBranch(),
    head: await reader.fact('head'),
  });
  return { status, findings };
}
