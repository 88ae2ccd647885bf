// The short form of a repository's state, such as `↑2 ~1 $1`, and the legend that explains it.
import type { LossKind, Status } from '../../git/status/types.js';

const LEGEND = [
  '* unsaved work   + staged   ~ unstaged   ? untracked   ! conflicted   $ stashes',
  '↑ ahead   ↓ behind   ^ branches with unpushed commits   ≠ a branch is unsynced',
  'gone: its upstream was deleted   worktree: unsaved work in a linked worktree (└)',
];

/** The rarer words of the state column. Each is in the legend only if a row has it. */
const RARE_WORDS: Partial<Record<LossKind, string>> = {
  ref: 'commits that only a tag or another ref holds',
  hidden: 'changes that "git status" does not show',
  submodule: 'unsaved work in a submodule',
  nested: 'unsaved work in a repository inside this one',
  'large-files': 'files of Git LFS or git-annex that no remote has',
  unknown: 'a part of it could not be checked',
};

/** These kinds of loss show as a mark or as the name of an operation. The others show as words. */
const KINDS_WITH_MARKS: readonly LossKind[] = ['changes', 'stash', 'operation', 'branch'];

export function hasBranchLoss(status: Status): boolean {
  return status.losses.some(({ kind }) => kind === 'branch');
}

/** How many branches the mark `^` stands for. */
function countUnpushedBranches(status: Status, currentBranch: string | null | undefined): number {
  // A branch can be on no remote-tracking ref and still hold nobody's work, as in a bare clone.
  if (!hasBranchLoss(status)) return 0;
  const hasArrow = (name: string): boolean => name === currentBranch && Boolean(status.ahead);
  return status.unpushed.filter((name) => !hasArrow(name) && !status.merged.includes(name)).length;
}

function countedMarks(status: Status, branch: string | null | undefined): string[] {
  const counts = {
    '↑': status.ahead,
    '↓': status.behind,
    '^': countUnpushedBranches(status, branch),
    '!': status.conflicted,
    '+': status.staged,
    '~': status.unstaged,
    '?': status.untracked,
    $: status.stashes,
  };
  return Object.entries(counts).flatMap(([mark, count]) => (count ? `${mark}${count}` : []));
}

export function isCurrentBranchSynced({ ahead, behind, gone }: Status): boolean {
  return !ahead && !behind && !gone;
}

/** The state in a few characters. It is empty if there is nothing to tell. */
export function describeState(status: Status, branch: string | null | undefined): string {
  const marks = countedMarks(status, branch);
  const lossKinds = status.losses.map(({ kind }) => kind);
  const lossWords = new Set(lossKinds.filter((kind) => !KINDS_WITH_MARKS.includes(kind)));

  const parts: string[] = [];
  if (status.operation) parts.push(status.operation);
  if (status.gone) parts.push('gone');
  if (!status.synced && isCurrentBranchSynced(status)) parts.push('≠');
  parts.push(...marks, ...lossWords);
  // Unsaved work always gets a reason, even where the count behind its usual mark is zero.
  const isExplained = marks.length > 0 || lossWords.size > 0 || Boolean(status.operation);
  if (status.unsaved && !isExplained) parts.push(...lossKinds.slice(0, 1));
  return parts.join(' ');
}

/** The lines that explain the states of a table in which these kinds of loss occur. */
export function legendFor(lossKinds: ReadonlySet<string>): string[] {
  const rareWords = Object.entries(RARE_WORDS).filter(([word]) => lossKinds.has(word));
  return [...LEGEND, ...rareWords.map(([word, meaning]) => `${word}: ${meaning}`)];
}
