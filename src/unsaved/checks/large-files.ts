// The check for content of git-lfs and git-annex, which a push of the commits need not have taken along.

import { relative } from 'node:path';
import { remotesOf } from '../../git/remotes.js';
import { annexRemote, unpushedAnnexFiles } from '../large-files/annex.js';
import {
  contentOnlyInWorkTree,
  type LfsObject,
  storedLfsObjects,
  unpushedLfsObjects,
  withoutOrphans,
} from '../large-files/lfs.js';
import type { LargeFileStores, StoresContext } from '../large-files/stores.js';
import type { CheckTarget } from './check-target.js';
import { countOf, type Finding, nameSome } from './finding.js';
import { annexSyncCommand, pushRemoteOf } from './push-advice.js';
import { ADD_A_REMOTE, type GitCommand } from './suggested-fix.js';

/** For more LFS objects than this, the suggested command does not name each. */
const MOST_OBJECTS_NAMED = 8;

export async function checkLargeFiles(target: CheckTarget): Promise<Finding[]> {
  const { repository, ownsRefs, deep } = target;
  if (!deep) return [];
  const { context, scope, timeoutSeconds } = deep;
  const { config, runTransfer } = await deep.connect(repository);
  const localStores = { repository, config, runTransfer, remotes: [], deletionScope: scope, timeoutSeconds };
  const onlyInWorkTree = await contentOnlyInWorkTree(context, localStores);
  if (!ownsRefs && onlyInWorkTree.length === 0) return [];

  const notCopies = (await target.remoteCommits())?.notCopies;
  const remotes = [...remotesOf(repository).keys()].filter((remote) => !notCopies?.has(remote));
  const stores: LargeFileStores = { ...localStores, remotes };
  const findings = await checkLfs(target, context, stores, onlyInWorkTree);
  if (ownsRefs) findings.push(...(await checkAnnex(target, context, stores)));
  return findings;
}

async function checkLfs(
  target: CheckTarget,
  context: StoresContext,
  stores: LargeFileStores,
  onlyInWorkTree: readonly LfsObject[],
): Promise<Finding[]> {
  const { repository, ownsRefs } = target;
  const stored = ownsRefs ? await storedLfsObjects(context, stores) : [];
  const unpushed = await unpushedLfsObjects(context, stores, [...stored, ...onlyInWorkTree]);
  const oids = new Set((await withoutOrphans(context, stores, unpushed)).map(({ oid }) => oid));
  if (oids.size === 0) return [];

  const files = onlyInWorkTree
    .filter(({ oid }) => oids.has(oid))
    .map(({ file }) => relative(repository.path, file));
  const where = files.length > 0 ? `; only in the work tree: ${nameSome(files)}` : '';
  const detail = `LFS content that no remote is shown to have (${countOf(oids.size, 'file')}${where})`;
  const remote = await pushRemoteOf(target, repository.branch ?? undefined);
  if (remote?.kind !== 'configured') return [{ kind: 'large-files', detail, suggestedFix: ADD_A_REMOTE }];

  const commands: GitCommand[] = [];
  // Adding a file again puts its content back in the store.
  if (files.length > 0)
    commands.push({ repository, args: ['--literal-pathspecs', 'add', '--renormalize', '--', ...files] });
  const selection =
    oids.size > MOST_OBJECTS_NAMED ? ['--all', remote.name] : ['--object-id', remote.name, ...oids];
  commands.push({ repository, args: ['lfs', 'push', ...selection] });
  return [{ kind: 'large-files', detail, suggestedFix: { commands } }];
}

async function checkAnnex(
  target: CheckTarget,
  context: StoresContext,
  stores: LargeFileStores,
): Promise<Finding[]> {
  const files = await unpushedAnnexFiles(context, stores);
  if (files.length === 0) return [];
  const detail = `git-annex content that no remote is shown to have (${countOf(files.length, 'file')})`;
  const remote = annexRemote(context, stores);
  if (!remote) {
    const advice = 'set up a remote that takes annexed content, and copy it there';
    return [{ kind: 'large-files', detail, suggestedFix: { advice } }];
  }
  const copy = { repository: target.repository, args: ['annex', 'copy', '--all', '--to', remote] };
  const sync = await annexSyncCommand(target);
  return [{ kind: 'large-files', detail, suggestedFix: { commands: sync ? [copy, sync] : [copy] } }];
}
