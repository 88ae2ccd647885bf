// Repairs the refs, stashes and reflogs that lead to lost history. Git would fail on any of them, in a fetch or a gc.

import { readFileSync, writeFileSync } from 'node:fs';
import { pathBelow } from '../../../files/paths.js';
import { encodeFileName } from '../../../files/raw-names.js';
import { HEADS, REMOTES } from '../../../git/ref-names.js';
import { type ListedRef, pushStash, type Stash, takeRefName, usesReftable } from '../staging/staged-git.js';
import type { RefChange, Repair } from './state.js';

/** A ref with rebuilt commits goes into this folder of refs, so that nobody takes it for the branch as it was. */
const RECOVERED_FOLDER = 'recovered';
export const RECOVERED_REFS = `refs/${RECOVERED_FOLDER}/`;
const STASH = 'refs/stash';

/** Each unusable ref moves to where its remote has it today, or is deleted. Its rebuilt commits get a ref of their own. */
export async function repairRefs(repair: Repair, gitDir: string, refs: readonly ListedRef[]): Promise<void> {
  const { damage, rebuilt, refChanges } = repair;
  const unusable = refs.filter(({ name, oid }) => !damage.isUsable(oid) && name !== STASH);
  const commands: string[] = [];
  for (const { name, oid } of unusable.filter(({ target }) => !target)) {
    const change: RefChange = { movedTo: currentVersionOf(repair, name) };
    commands.push(change.movedTo ? `update ${name} ${change.movedTo}` : `delete ${name}`);
    if (rebuilt.has(oid)) {
      change.recoveredAs = takeRefName(name, RECOVERED_FOLDER, repair.refNames);
      commands.push(`create ${change.recoveredAs} ${rebuilt.get(oid)}`);
      repair.rescued.add(oid);
    }
    refChanges.set(name, change);
  }
  // A symbolic ref, such as `origin/HEAD`, follows its target or goes with it.
  for (const { name, target } of unusable)
    if (target && !refChanges.get(target)?.movedTo) commands.push(`delete ${name}`);
  if (commands.length > 0) await repair.git.lines(gitDir, ['update-ref', '--no-deref', '--stdin'], commands);
}

/** For a local branch, this is its upstream. A tag is never moved, since the next fetch brings the remote's. */
function currentVersionOf({ repository, currentBranches }: Repair, ref: string): string | undefined {
  if (!ref.startsWith(HEADS)) return currentBranches.get(ref);
  const { config } = repository.git.repository;
  const branch = ref.slice(HEADS.length);
  const remote = config.get(`branch.${branch}.remote`) ?? repository.fetcher.remotes[0];
  const upstream = config.get(`branch.${branch}.merge`) ?? ref;
  return currentBranches.get(`${REMOTES}${remote}/${upstream.slice(HEADS.length)}`);
}

/** Writes the stash list anew, in its order and with its messages. Returns how many stashes were rebuilt. */
export async function repairStashes(
  repair: Repair,
  refs: readonly ListedRef[],
  stashes: readonly Stash[],
): Promise<number> {
  const { git, repository, rebuilt } = repair;
  const run = (args: readonly string[]): Promise<string[]> => git.lines(repository.store.path, args);
  // The ref may have outlived its reflog.
  const top = refs.find(({ name, oid }) => name === STASH && oid !== stashes.at(-1)?.oid);
  const listed = top ? [...stashes, { oid: top.oid, message: 'stash' }] : stashes;
  const isListBroken = listed.some(({ oid }) => rebuilt.has(oid));
  if (isListBroken) await run(['update-ref', '-d', STASH]);

  const toPush = isListBroken ? [...listed, ...repair.autostashes] : repair.autostashes;
  for (const { oid, message } of toPush) {
    await pushStash(run, { oid: rebuilt.get(oid) ?? oid, message });
    repair.rescued.add(oid);
  }
  return toPush.filter(({ oid }) => rebuilt.has(oid)).length;
}

/** Gives a ref to each rebuilt commit that nothing leads to, such as one that only a reflog named. Returns how many. */
export async function keepUnnamedCommits(repair: Repair): Promise<number> {
  const { damage, rebuilt, rescued } = repair;
  const commits = [...rebuilt.keys()].filter((oid) => damage.commits.has(oid));
  const parents = new Set(commits.flatMap((oid) => damage.commits.get(oid)?.parents ?? []));
  const tagged = new Set([...rescued].map((oid) => damage.tags.get(oid)?.target));
  const unnamed = commits.filter((oid) => !parents.has(oid) && !rescued.has(oid) && !tagged.has(oid));
  const commands = unnamed.map((oid) => {
    const name = takeRefName(`refs/${oid.slice(0, 12)}`, RECOVERED_FOLDER, repair.refNames);
    return `create ${name} ${rebuilt.get(oid)}`;
  });
  if (commands.length > 0)
    await repair.git.lines(repair.repository.store.path, ['update-ref', '--stdin'], commands);
  return commands.length;
}

/** Call this last, since each change of a ref logs its old value. */
export async function dropUnusableReflogEntries({ job, repository, git, damage }: Repair): Promise<void> {
  if (usesReftable(repository.git.repository.config)) {
    // In a partial clone, git would take every commit with an unfetched blob for broken.
    if (repository.git.isPartial) return;
    const args = ['reflog', 'expire', '--stale-fix', '--expire=never', '--expire-unreachable=never', '--all'];
    for (const gitDir of git.gitDirs) await git.lines(gitDir, [...args, '--single-worktree']);
    return;
  }
  const isReflog = (path: string): boolean =>
    /^(?:worktrees\/[^/]+\/)?logs\//.test(pathBelow(path, repository.store.path) ?? '');
  for (const path of [...job.staging.members.keys()].filter(isReflog)) {
    const file = job.staging.regularFile(path);
    if (!file) continue;
    const text = readFileSync(encodeFileName(file), 'latin1');
    const repaired = text.replace(/^(\w+) (\w+) [^\n]*\n/gm, (entry, oldOid: string, newOid: string) => {
      if (!damage.isUsable(newOid)) return '';
      return damage.isUsable(oldOid) ? entry : '0'.repeat(oldOid.length) + entry.slice(oldOid.length);
    });
    writeFileSync(encodeFileName(file), repaired, 'latin1');
  }
}
