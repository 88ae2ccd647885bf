// Finds the objects that a git folder names in other places than its refs: in reflogs, in the index, and in the files
// of a merge, a rebase or any other tool.

import { readFileSync } from 'node:fs';
import { GITLINK_MODE } from '../../archive/git-text.js';
import { oidBytesOf } from '../../archive/index-file.js';
import type { Needs } from '../../context/context.js';
import { encodeFileName } from '../../files/raw-names.js';
import { linesOf } from '../../git/git.js';
import type { GitFolder } from './git-folder.js';

/** Some of these ids may be abbreviated, or name objects that are long gone. */
export interface NamedObjects {
  /** Named by the user's own work: a local reflog, the index, or a merge or rebase that is under way. */
  own: Set<string>;
  /** These only tell what a remote once had. If a remote still has them, they are left to it. */
  mentioned: Set<string>;
}

/** Git is asked about these files, or they name no object that is needed. */
const NOT_SEARCHED =
  /^(?:(?:refs|reftable|objects|hooks|lfs|annex|rr-cache)\/|(?:packed-refs|index|shallow|info\/refs)$|sharedindex\.)/;
/** The reflogs of local refs, and the state of a merge, a rebase, a bisection or the like. */
const NAMES_OWN_OBJECTS =
  /^(?:logs\/(?!refs\/(?:remotes|prefetch)\/)|rebase-(?:merge|apply)\/|sequencer\/|(?!FETCH_HEAD)[A-Z_]+$)/;
/** The to-do lists of a rebase or a cherry-pick may abbreviate ids. */
const HAS_ABBREVIATED_IDS = /^(?:rebase-merge|sequencer)\/(?:.*todo.*|done|stopped-sha)$/;
const SHORTEST_ABBREVIATION = 4;
/** A larger file is searched only if it is a reflog. */
const MAX_SEARCHED_BYTES = 2 ** 22;

export async function objectsNamedBesideRefs(
  context: Needs<'git'>,
  gitFolder: GitFolder,
): Promise<NamedObjects> {
  const { algorithm, repository } = await gitFolder.isolatedGit();
  const named: NamedObjects = { own: new Set(), mentioned: new Set() };
  addNamedInFiles(gitFolder, 2 * oidBytesOf(algorithm), named);
  for (const gitDir of gitFolder.gitDirs()) {
    if (!repository.hasRefFiles) await addNamedInReftable(context, gitFolder, gitDir, named);
    const { entries, stagedObjects } = await gitFolder.indexOf(gitDir);
    for (const oid of stagedObjects) named.own.add(oid);
    // An older git does not count the sides of resolved conflicts among the objects of an index.
    for (const { oid, mode, stage } of entries) if (stage > 0 && mode !== GITLINK_MODE) named.own.add(oid);
  }
  return named;
}

/** Any file may name an object, so all are searched, and not just those of the operations that we know. */
function addNamedInFiles(gitFolder: GitFolder, idLength: number, named: NamedObjects): void {
  for (const file of gitFolder.files) {
    const name = file.name.replace(/^worktrees\/[^/]+\//, '');
    if (NOT_SEARCHED.test(name)) continue;
    if (file.size > MAX_SEARCHED_BYTES && !name.startsWith('logs/')) continue;
    const shortest = HAS_ABBREVIATED_IDS.test(name) ? SHORTEST_ABBREVIATION : idLength;
    const objectId = new RegExp(`\\b[0-9a-f]{${shortest},${idLength}}\\b`, 'g');
    const found = NAMES_OWN_OBJECTS.test(name) ? named.own : named.mentioned;
    const text = readFileSync(encodeFileName(`${gitFolder.path}/${file.name}`), 'latin1');
    for (const [oid] of text.matchAll(objectId)) if (!/^0+$/.test(oid)) found.add(oid);
  }
}

/** In a reftable, the reflogs and refs such as ORIG_HEAD are not in text files, so git is asked for them. */
async function addNamedInReftable(
  context: Needs<'git'>,
  gitFolder: GitFolder,
  gitDir: string,
  named: NamedObjects,
): Promise<void> {
  const ask = async (args: string[]): Promise<string[]> =>
    linesOf(await context.git.read(gitFolder.layoutOf(gitDir), args, { input: [] }));
  // With `--stdin`, rev-list does not fail if there is no reflog entry at all.
  const revList = (...args: string[]): Promise<string[]> => ask(['rev-list', '--stdin', ...args, '--']);

  const inTrackingReflogs = new Set(await revList('--walk-reflogs', '--remotes'));
  const inOtherReflogs = await revList('--walk-reflogs', '--exclude=refs/remotes/*', '--all');
  // This also gives the old values of the entries, which a walk does not.
  const inAnyReflog = await revList('--no-walk', '--reflog');
  const rootRefs = await ask([
    'for-each-ref',
    '--include-root-refs',
    '--exclude=refs/',
    '--format=%(objectname)',
  ]);

  for (const oid of inAnyReflog) {
    if (inTrackingReflogs.has(oid)) named.mentioned.add(oid);
    else named.own.add(oid);
  }
  for (const oid of [...inOtherReflogs, ...rootRefs]) named.own.add(oid);
}
