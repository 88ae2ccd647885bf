// Git-annex and jj make commits for their own records, which they can make again. This file tells those from the
// user's work, and has the check for git-annex's journal.

import { existsSync } from 'node:fs';
import { readEntries } from '../../files/read.js';
import { linesOf } from '../../git/git.js';
import type { ReadGit } from '../../git/status/patches.js';
import type { Tip } from '../../git/status/reader.js';
import { listCommits, oidsOf, reachableFrom, type UnpushedCommits } from '../remotes/unpushed-commits.js';
import type { CheckTarget } from './check-target.js';
import type { Finding } from './finding.js';
import { annexSyncFix } from './push-advice.js';

export const ANNEX_BRANCH = /^(?:synced\/)?git-annex$/;

/** The files that say which repositories there are, and which has what. Metadata, URLs and special remotes are in others. */
const ANNEX_LOCATION_LOG = /^(?:uuid|activity|\w{3}[/_]\w{3}[/_].*)\.log$/s;

interface CommitSummary {
  subject: string;
  /** The files that it changes. */
  files: string[];
}

interface Rule {
  /** The branches, by their short names, or the other refs to which it applies. */
  names: RegExp;
  isBookkeeping: (commit: CommitSummary) => boolean;
}

const RULES: readonly Rule[] = [
  { names: ANNEX_BRANCH, isBookkeeping: ({ files }) => files.every((file) => ANNEX_LOCATION_LOG.test(file)) },
  {
    names: /^(?:refs\/basis\/)?adjusted\/.*\)$/,
    isBookkeeping: ({ subject }) => subject === 'git-annex adjusted branch',
  },
  { names: /^refs\/jj\//, isBookkeeping: ({ files }) => files.length === 0 },
];

function ruleFor({ name }: Tip): Rule | undefined {
  return RULES.find(({ names }) => names.test(name));
}

async function summarize(read: ReadGit, oids: readonly string[]): Promise<Map<string, CommitSummary>> {
  const diffTree = [
    'diff-tree',
    '--stdin',
    '--always',
    '--root',
    '-r',
    '-c',
    '--name-only',
    '--format=%x00%H %s',
  ];
  const output = await read(['-c', 'core.quotePath=false', ...diffTree], oids);
  const summaries = new Map<string, CommitSummary>();
  for (const text of output.split('\0')) {
    const [header = '', ...files] = linesOf(text);
    const [oid = '', ...words] = header.split(' ');
    summaries.set(oid, { subject: words.join(' '), files });
  }
  return summaries;
}

/** The commits of a tool's tips that neither a remote nor one of the user's own branches has. */
async function commitsAddedBy(
  target: CheckTarget,
  read: ReadGit,
  toolTips: readonly Tip[],
): Promise<UnpushedCommits> {
  const { reader } = target;
  const usersTips = oidsOf((await reader.tips()).filter((tip) => !ruleFor(tip)));
  const remoteCommits = await target.remoteCommits();
  if (remoteCommits) return remoteCommits.unpushedCommits(toolTips, usersTips);
  const trackingRefs = await reader.fact('trackingRefs');
  return listCommits(read, oidsOf(toolTips), [...usersTips, ...trackingRefs.values()]);
}

/** Leaves out the tips that add nothing but bookkeeping. */
export async function withoutBookkeeping(target: CheckTarget, tips: readonly Tip[]): Promise<Tip[]> {
  const { git } = target.reader.sources;
  const toolTips = tips.filter(ruleFor);
  if (toolTips.length === 0 || !git.program) return [...tips];
  const read: ReadGit = (args, input) => git.read(target.repository, args, { input });
  const commits = await commitsAddedBy(target, read, toolTips);
  const summaries = await summarize(read, [...commits.keys()]);

  return tips.filter((tip) => {
    const rule = ruleFor(tip);
    if (!rule) return true;
    for (const { oid } of reachableFrom(commits, tip.oid)) {
      const summary = summaries.get(oid);
      if (!summary || !rule.isBookkeeping(summary)) return true;
    }
    return false;
  });
}

/** Finds metadata that git-annex has yet to commit to its branch. */
export async function checkAnnexJournal(target: CheckTarget): Promise<Finding[]> {
  const annex = `${target.repository.commonDir}/annex`;
  if (!target.ownsRefs || !existsSync(annex)) return [];
  const hasWork = (journal: string): boolean =>
    readEntries(`${annex}/${journal}`).some(({ name }) => !ANNEX_LOCATION_LOG.test(name));
  const loss = { kind: 'changes', detail: 'uncommitted git-annex metadata' } as const;
  // Git-annex never commits the journal of a private repository.
  if (hasWork('journal-private'))
    return [{ ...loss, suggestedFix: { advice: 'copy .git/annex/journal-private' } }];
  if (hasWork('journal')) return [{ ...loss, suggestedFix: await annexSyncFix(target) }];
  return [];
}
