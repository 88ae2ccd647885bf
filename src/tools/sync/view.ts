// Sync's output for people: a line for each branch that moved or could not, the counts, and what to do next.
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pluralize } from '../../cli/views/table.js';
import type { Repository } from '../../git/repository.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { deletableBranches } from '../../unsaved/deletable-branches.js';
import { redact } from '../../url/login.js';
import { Summary } from '../update/view.js';
import { adviseOnDiverged, isForkBehind } from './advice.js';
import type { BranchResult, SyncDetails, SyncResult } from './results.js';
import type { SyncedRecord, SyncHooks } from './stage.js';

/** What other commands could do after this sync. */
interface NextSteps {
  mergedBranches: number;
  mergedAndCheckedOut: number;
  forksBehind: number;
}

function resultLine(result: string, text: string): string {
  return redact(`${result.padEnd('forwarded'.length)}  ${text}`);
}

function branchLine(record: RepoRecord, { name, result }: BranchResult, details: string): string {
  return resultLine(result, `${nameOf(record)}: ${name} (${details})`);
}

function detailsOf({ result, commits, remark }: BranchResult): string {
  const details = remark ? [remark] : [];
  if (result !== 'blocked' && commits > 0) details.push(pluralize(commits, 'commit'));
  return details.join(', ');
}

function needsAttention({ branches }: SyncResult): boolean {
  return branches.some(({ result }) => result === 'diverged' || result === 'blocked');
}

function nextStepLines(session: Session, nextSteps: NextSteps): string[] {
  const { mergedBranches, mergedAndCheckedOut, forksBehind } = nextSteps;
  const merged = (count: number): string => pluralize(count, 'merged branch', 'merged branches');
  const lines: string[] = [];
  if (mergedBranches > 0) {
    lines.push(`"${session.ggmanCommand('prune')}" would delete ${merged(mergedBranches)}`);
  }
  if (mergedAndCheckedOut > 0) {
    const command = session.ggmanCommand('prune', '--checked-out');
    lines.push(`${merged(mergedAndCheckedOut)} checked out; see "${command}"`);
  }
  if (forksBehind > 0) {
    const command = session.ggmanCommand('sync', '--from', 'upstream');
    lines.push(`"${command}" would update ${pluralize(forksBehind, 'fork')}`);
  }
  return lines;
}

/** The view, and the hooks by which the stage must feed it. */
export function syncView(session: Session): { view: View; hooks: SyncHooks } {
  const { context } = session;
  const summary = new Summary(session);
  const nextSteps: NextSteps = { mergedBranches: 0, mergedAndCheckedOut: 0, forksBehind: 0 };
  // The hooks fill these by the record's path, and the view prints from them when that record arrives.
  const branchLines = new Map<string | undefined, string[]>();
  const skipReasons = new Map<string | undefined, string>();

  async function linesForBranch(
    record: RepoRecord,
    repository: Repository,
    branch: BranchResult,
    mergedNames: readonly string[],
  ): Promise<string[]> {
    const { name, from, to, commits, divergence } = branch;
    if (!divergence || from === null) return [branchLine(record, branch, detailsOf(branch))];
    const counts = `${divergence.ahead} ahead of ${divergence.upstream.label} and ${commits} behind`;
    if (mergedNames.includes(name)) {
      return [branchLine(record, branch, `${counts}; it is merged, so prune can delete it`)];
    }
    const diverged = { name, from, to, ...divergence };
    const { remark, command } = await adviseOnDiverged(context, repository, diverged);
    return [branchLine(record, branch, `${counts}; ${remark}, run this`), `  → ${command}`];
  }

  async function onSynced(record: RepoRecord, details: SyncDetails): Promise<void> {
    const { repository, branches, redirects, forkBranch } = details;
    for (const redirect of redirects) summary.addRedirect(record, redirect);

    // A hint is not worth a failure, so an error here only means that there is no hint.
    const merged = await deletableBranches(context, repository).catch(() => []);
    for (const { holders } of merged) {
      if (holders.length > 0) nextSteps.mergedAndCheckedOut++;
      else nextSteps.mergedBranches++;
    }
    // A branch that is blocked now would be blocked with `--from` too.
    const isBlocked = branches.some(({ name, result }) => name === forkBranch?.name && result === 'blocked');
    if (forkBranch && !isBlocked) {
      const isBehind = await isForkBehind(context.git, repository, forkBranch).catch(() => false);
      if (isBehind) nextSteps.forksBehind++;
    }

    const mergedNames = merged.map(({ name }) => name);
    const lines: string[] = [];
    for (const branch of branches) {
      lines.push(...(await linesForBranch(record, repository, branch, mergedNames)));
    }
    branchLines.set(record.path, lines);
  }

  function linesForRecord(record: SyncedRecord): string[] {
    if (record.sync.result === 'skipped') {
      return [resultLine('skipped', `${nameOf(record)} (${skipReasons.get(record.path)})`)];
    }
    const lines = branchLines.get(record.path) ?? [];
    branchLines.delete(record.path);
    return lines;
  }

  const view: View = async (records, out) => {
    for await (const record of records as AsyncIterable<SyncedRecord>) {
      const { result } = record.sync;
      const isForAttention = result !== 'failed' && needsAttention(record.sync);
      summary.add(record, isForAttention ? 'needs attention' : result);
      await out.lines(linesForRecord(record));
    }
    await summary.print();
    await out.lines(nextStepLines(session, nextSteps));
  };

  return { view, hooks: { onSynced, onSkipped: (record, reason) => skipReasons.set(record.path, reason) } };
}
