// The state of a merge, a rebase, a cherry-pick or a bisection that was going on when a repository was saved.

import { readFileSync } from 'node:fs';
import { pathBelow } from '../../../files/paths.js';
import { encodeFileName } from '../../../files/raw-names.js';
import type { StagedGit, Stash } from './staged-git.js';
import type { StagingArea } from './staging-area.js';

const OPERATION_STATE =
  /^(?:(?:rebase-merge|rebase-apply|sequencer)(?:\/|$)|(?:MERGE|BISECT)_[A-Z_]+$|(?:CHERRY_PICK|REVERT|REBASE)_HEAD$|SQUASH_MSG$)/;
/** In a reftable repository these are no files, so only git can read or delete them. */
const OPERATION_REFS = [
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
  'MERGE_AUTOSTASH',
  'BISECT_EXPECTED_REV',
  'BISECT_HEAD',
];
/** These stay behind after an operation has ended. */
const LEFTOVER_REFS = ['ORIG_HEAD', 'AUTO_MERGE', 'REBASE_HEAD'];
const AUTOSTASH_FILES = ['rebase-merge/autostash', 'rebase-apply/autostash'];

type IsUsable = (oid: string) => boolean;

/** Takes a path relative to a git folder. */
export function isOperationState(name: string): boolean {
  return OPERATION_STATE.test(name);
}

function operationFiles(staging: StagingArea, gitDir: string): string[] {
  return [...staging.members.keys()].filter((path) => isOperationState(pathBelow(path, gitDir) ?? ''));
}

function readStateFile(staging: StagingArea, path: string): string {
  const file = staging.regularFile(path);
  return file ? readFileSync(encodeFileName(file), 'latin1') : '';
}

/** The values of those of the refs that exist. */
async function resolve(
  git: StagedGit,
  gitDir: string,
  refs: readonly string[],
): Promise<Map<string, string>> {
  const values = new Map<string, string>();
  for (const ref of refs) {
    const [oid] = await git.lines(gitDir, ['rev-parse', '--quiet', '--verify', ref]);
    if (oid) values.set(ref, oid);
  }
  return values;
}

/** The edits that `--autostash` has put aside. They are in no stash list until the operation ends. */
export async function autostashesIn(staging: StagingArea, git: StagedGit, gitDir: string): Promise<Stash[]> {
  const inRefs = await resolve(git, gitDir, ['MERGE_AUTOSTASH']);
  const inFiles = AUTOSTASH_FILES.map((name) => readStateFile(staging, `${gitDir}/${name}`).trim());
  const oids = [...inRefs.values(), ...inFiles].filter((oid) => /^[0-9a-f]{40,64}$/.test(oid));
  return oids.map((oid) => ({ oid, message: 'autostash' }));
}

/** True if an operation was going on, and names an object that cannot be used. */
export async function isOperationBroken(
  staging: StagingArea,
  git: StagedGit,
  gitDir: string,
  isUsable: IsUsable,
): Promise<boolean> {
  const inRefs = await resolve(git, gitDir, OPERATION_REFS);
  // A finished rebase may leave REBASE_HEAD behind.
  const files = operationFiles(staging, gitDir).filter((path) => !path.endsWith('/REBASE_HEAD'));
  const inFiles = files.flatMap((path) => readStateFile(staging, path).match(/\b[0-9a-f]{40,64}\b/g) ?? []);
  return ![...inRefs.values(), ...inFiles].every(isUsable);
}

/** Forgets the operation, as its `--quit` would. */
export async function quitOperation(staging: StagingArea, git: StagedGit, gitDir: string): Promise<void> {
  const refs = await resolve(git, gitDir, OPERATION_REFS);
  for (const ref of refs.keys()) await git.lines(gitDir, ['update-ref', '--no-deref', '-d', ref]);
  for (const path of operationFiles(staging, gitDir)) staging.remove(path);
}

export async function deleteUnusableLeftovers(
  git: StagedGit,
  gitDir: string,
  isUsable: IsUsable,
): Promise<void> {
  for (const [ref, oid] of await resolve(git, gitDir, LEFTOVER_REFS))
    if (!isUsable(oid)) await git.lines(gitDir, ['update-ref', '--no-deref', '-d', ref]);
}
