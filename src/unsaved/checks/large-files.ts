// The content of git-lfs and git-annex, which a push of the commits need not have taken along.

import { relative } from 'node:path';
import { remotesOf } from '../../git/remotes.js';
import { annexRemote, unpushedAnnexFiles } from '../large-files/annex.js';
import {
  type LfsObject,
  looseContent,
  storedLfsObjects,
  unpushedLfsObjects,
  withoutOrphans,
} from '../large-files/lfs.js';
import type { LargeFileStores, StoresContext } from '../large-files/stores.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, howMany, some } from './finding.js';
import { annexSyncCure, gitIn, homeOf, NO_REMOTE } from './suggested-fixes.js';

/** Beyond this many, a cure does not name each. */
const MOST_NAMED = 8;

async function lfsFinding(
  subject: CheckTarget,
  unheld: readonly LfsObject[],
  loose: readonly LfsObject[],
): Promise<Finding> {
  const { path, branch } = subject.repository;
  const oids = new Set(unheld.map(({ oid }) => oid));
  const files = loose.filter(({ oid }) => oids.has(oid)).map(({ file }) => relative(path, file));
  const where = files.length > 0 ? `; only in the work tree: ${some(files)}` : '';
  const detail = `LFS content that no remote is shown to have (${howMany(oids.size, 'file')}${where})`;
  const remote = (await homeOf(subject, branch ?? undefined))?.name;
  if (!remote) return { kind: 'large-files', detail, suggestedFix: NO_REMOTE };
  const steps = [
    // Adding a file again puts its content back in the store.
    ...(files.length > 0
      ? [gitIn(subject, '--literal-pathspecs', 'add', '--renormalize', '--', ...files)]
      : []),
    gitIn(
      subject,
      'lfs',
      'push',
      ...(oids.size > MOST_NAMED ? ['--all', remote] : ['--object-id', remote, ...oids]),
    ),
  ];
  return { kind: 'large-files', detail, suggestedFix: steps.join(' && ') };
}

async function annexFinding(
  subject: CheckTarget,
  count: number,
  remote: string | undefined,
): Promise<Finding> {
  const detail = `git-annex content that no remote is shown to have (${howMany(count, 'file')})`;
  if (!remote)
    return {
      kind: 'large-files',
      detail,
      suggestedFix: 'set up a remote that takes annexed content, and copy it there',
    };
  const steps = [gitIn(subject, 'annex', 'copy', '--all', '--to', remote), await annexSyncCure(subject)];
  return {
    kind: 'large-files',
    detail,
    suggestedFix: steps.filter((step) => step !== NO_REMOTE).join(' && '),
  };
}

export async function largeFiles(
  context: StoresContext,
  subject: CheckTarget,
  reach: Omit<LargeFileStores, 'repository' | 'remotes'>,
): Promise<Finding[]> {
  const { repository, ownsRefs } = subject;
  const here: LargeFileStores = { ...reach, repository, remotes: [] };
  const loose = await looseContent(context, here);
  if (!ownsRefs && loose.length === 0) return [];
  const lost = (await subject.holdings())?.lost;
  const stores = {
    ...here,
    remotes: [...remotesOf(repository).keys()].filter((remote) => !lost?.has(remote)),
  };
  const stored = ownsRefs ? await storedLfsObjects(context, stores) : [];
  const lfs = await withoutOrphans(
    context,
    stores,
    await unpushedLfsObjects(context, stores, [...stored, ...loose]),
  );
  const annex = ownsRefs ? await unpushedAnnexFiles(context, stores) : [];
  return [
    ...(lfs.length > 0 ? [await lfsFinding(subject, lfs, loose)] : []),
    ...(annex.length > 0 ? [await annexFinding(subject, annex.length, annexRemote(context, stores))] : []),
  ];
}
