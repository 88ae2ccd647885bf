// What tools write down for themselves, and can make again.

import { existsSync } from 'node:fs';
import { readEntries } from '../../files/read.js';
import { linesOf } from '../../git/git.js';
import type { Tip } from '../../git/status/reader.js';
import { commitsBeyond, reachedFrom } from '../remotes/unpushed-commits.js';
import type { Check, CheckTarget } from './check-target.js';
import { annexSyncCure } from './suggested-fixes.js';

export const ANNEX_BRANCH = /^(?:synced\/)?git-annex$/;

/** Which repositories there are, and which has what. Metadata, URLs and special remotes are in other files. */
const ANNEX_WHEREABOUTS = /^(?:uuid|activity|\w{3}[/_]\w{3}[/_].*)\.log$/s;

interface Written {
  subject: string;
  files: string[];
}

/** By a tip's name, which of its commits are a tool's own. */
const RULES: readonly [name: RegExp, isBookkeeping: (commit: Written) => boolean][] = [
  [ANNEX_BRANCH, ({ files }) => files.every((file) => ANNEX_WHEREABOUTS.test(file))],
  [/^(?:refs\/basis\/)?adjusted\/.*\)$/, ({ subject }) => subject === 'git-annex adjusted branch'],
  [/^refs\/jj\//, ({ files }) => files.length === 0],
];

const ruleFor = ({ name }: Tip): ((commit: Written) => boolean) | undefined =>
  RULES.find(([pattern]) => pattern.test(name))?.[1];

/** Takes out the tips that add only bookkeeping to what the remotes and the user's branches have. */
export async function withoutBookkeeping<T extends Tip>(
  subject: CheckTarget,
  tips: readonly T[],
): Promise<T[]> {
  const { reader, repository } = subject;
  const { git } = reader.sources;
  const doubtful = tips.filter(ruleFor);
  if (doubtful.length === 0 || !git.program) return [...tips];
  const read = (args: readonly string[], input: readonly string[]): Promise<string> =>
    git.read(repository, args, { input });
  const own = (await reader.tips()).filter((tip) => !ruleFor(tip)).map(({ oid }) => oid);
  const commits =
    (await (await subject.holdings())?.loneCommits(doubtful, own)) ??
    (await commitsBeyond(
      read,
      doubtful.map(({ oid }) => oid),
      [...own, ...(await reader.fact('trackingRefs')).values()],
    ));

  const args = [
    '-c',
    'core.quotePath=false',
    'diff-tree',
    '--stdin',
    '--always',
    '--root',
    '-r',
    '-c',
    '--name-only',
    '--format=%x00%H %s',
  ];
  const written = new Map(
    (await read(args, [...commits.keys()])).split('\0').map((text): [string, Written] => {
      const [head = '', ...files] = linesOf(text);
      const [oid = '', ...words] = head.split(' ');
      return [oid, { subject: words.join(' '), files }];
    }),
  );
  const isWork = (tip: T, oid: string): boolean => {
    const commit = written.get(oid);
    return !commit || !ruleFor(tip)?.(commit);
  };
  return tips.filter(
    (tip) => !ruleFor(tip) || [...reachedFrom(commits, tip.oid)].some(({ oid }) => isWork(tip, oid)),
  );
}

/** What git-annex has yet to commit to its branch. */
export const annexJournal: Check = async (subject) => {
  const annex = `${subject.repository.commonDir}/annex`;
  if (!subject.ownsRefs || !existsSync(annex)) return [];
  const hasWork = (journal: string): boolean =>
    readEntries(`${annex}/${journal}`).some(({ name }) => !ANNEX_WHEREABOUTS.test(name));
  const cure = hasWork('journal-private')
    ? 'copy .git/annex/journal-private'
    : hasWork('journal') && (await annexSyncCure(subject));
  return cure ? [{ kind: 'changes', detail: 'uncommitted git-annex metadata', suggestedFix: cure }] : [];
};
