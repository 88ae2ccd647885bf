// Commits that no remote and no branch has.

import { PULL_REQUEST_REFS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import { withoutBookkeeping } from './bookkeeping.js';
import type { Check, CheckTarget } from './check-target.js';
import { some } from './finding.js';
import { commitsOf, isUsers, madeHere, SCRATCH_REFS, tipsOf } from './made-here.js';
import { pushCure } from './suggested-fixes.js';

/** What a branch or HEAD has is theirs to answer for, unless it was squashed and so is about to be pruned. */
async function answeredFor({ reader, merged }: CheckTarget): Promise<string[]> {
  const over = new Set((await merged()).map(({ name }) => name));
  return (await reader.tips()).filter(({ name }) => !over.has(name)).map(({ oid }) => oid);
}

async function onlyHereByDisk(
  subject: CheckTarget,
  others: readonly Tip[],
  hasRemote: boolean,
): Promise<Tip[]> {
  const { reader, provenance } = subject;
  const refs = hasRemote
    ? await madeHere(subject, others)
    : await commitsOf(
        reader,
        others.filter(({ name, oid }) => !PULL_REQUEST_REFS.test(name) || provenance.made().has(oid)),
      );
  if (refs.length === 0) return [];
  return reader.notIn(refs, [
    ...(await answeredFor(subject)),
    ...(await reader.fact('trackingRefs')).values(),
  ]);
}

async function onlyHere(
  subject: CheckTarget,
  holdings: RemoteCommits,
  others: readonly Tip[],
): Promise<Tip[]> {
  const { reader, ownsRefs, provenance } = subject;
  const tracking = tipsOf(ownsRefs ? await reader.fact('trackingRefs') : new Map()).filter(
    ({ name, oid }) => !name.endsWith('/HEAD') && !holdings.isTip(oid),
  );
  const refs = [
    ...(holdings.trustsDisk ? await madeHere(subject, others) : await commitsOf(reader, others)),
    ...tracking,
  ];
  /** Servers delete branches, move tags such as `nightly` and drop pull requests all the time. Only the user's own commits there count. */
  const isCopy = ({ name }: Tip): boolean => {
    if (name.startsWith(REMOTES))
      return ![...holdings.lost.keys()].some((remote) => name.startsWith(`${REMOTES}${remote}/`));
    const isMovedTag = name.startsWith('refs/tags/') && holdings.find(name).length > 0;
    return (
      holdings.lost.size === 0 && (isMovedTag || PULL_REQUEST_REFS.test(name) || name.startsWith('refs/jj/'))
    );
  };
  const copies = new Set(refs.filter(isCopy));
  const found: Tip[] = [];
  const unheld = await holdings.unheld(refs, {
    except: refs.length > 0 ? await answeredFor(subject) : [],
    counts: (ref, commit) => !copies.has(ref) || isUsers(provenance, commit),
  });
  for (const ref of unheld)
    if (!tracking.includes(ref) || !(await holdings.hasMerged(ref, holdings.sourcesOf(ref.name))))
      found.push(ref);
  const noCommits = holdings.trustsDisk
    ? []
    : others.filter(({ name }) => !refs.some((ref) => ref.name === name));
  return [...found, ...noCommits.map((ref) => ({ ...ref, isCommit: false }))];
}

export const ref: Check = async (subject) => {
  const { reader, repository, ownsRefs, provenance } = subject;
  const hasRemote = remotesOf(repository).size > 0;
  const all = ownsRefs
    ? await reader.fact(
        'otherRefs',
        !(await subject.holdings()) && hasRemote && provenance.hasOnlyFetchedPackedTags(),
      )
    : await reader.fact('worktreeRefs');
  if (!ownsRefs && all.size === 0) return [];
  const holdings = await subject.holdings();
  const others = tipsOf(all).filter(({ name, oid }) => !SCRATCH_REFS.test(name) && !holdings?.isTip(oid));
  const refs = await withoutBookkeeping(
    subject,
    holdings ? await onlyHere(subject, holdings, others) : await onlyHereByDisk(subject, others, hasRemote),
  );
  if (refs.length === 0) return [];
  const detail = `commits that only ${some(refs.map(({ name }) => name))} ${refs.length > 1 ? 'hold' : 'holds'}`;
  return [{ kind: 'ref', detail, suggestedFix: await pushCure(subject, refs) }];
};

/** Commits of a submodule that no ref of its own holds any more, but that its superproject's history names. */
export const pinned: Check = async (subject) => {
  const { reader, repository, provenance, outer } = subject;
  const holdings = repository.kind === 'submodule' && (await subject.holdings());
  if (!holdings || !outer) return [];
  const made = await commitsOf(
    reader,
    [...provenance.made()].map((oid) => ({ name: 'HEAD', oid })),
  );
  const except = (await reader.tips()).map(({ oid }) => oid);
  const lone = await holdings.loneCommits(made, except);
  const loose = made.filter(({ oid }) => lone.has(oid));
  if (loose.length === 0) return [];
  const changes = await reader.sources.git.read(outer, [
    ...[
      'log',
      '--all',
      '-m',
      '--raw',
      '--no-abbrev',
      '--no-renames',
      '--format=',
      '--ignore-submodules=none',
    ],
    ...loose.map(({ oid }) => `--find-object=${oid}`),
  ]);
  const named = await holdings.unheld(
    loose.filter(({ oid }) => changes.includes(oid)),
    { except },
  );
  return Promise.all(
    named.map(async (tip) => ({
      kind: 'ref',
      detail: `commit ${tip.oid.slice(0, 12)}, which the superproject names`,
      suggestedFix: await pushCure(subject, [tip]),
    })),
  );
};
