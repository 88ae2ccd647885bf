// The objects that a git folder names.

import { readFileSync } from 'node:fs';
import { GITLINK } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { encodeFileName } from '../../files/raw-names.js';
import { linesOf } from '../../git/git.js';
import type { GitFolder } from './git-folder.js';

export interface Tips {
  /** The user's own: they come back, or the repository fails. Some may be abbreviated, or long gone. */
  own: Set<string>;
  /** They only tell what a remote once had. Where one still has them, they are left to it. */
  mentioned: Set<string>;
}

export const isTracking = (ref: string): boolean => /^refs\/(?:remotes|prefetch)\//.test(ref);

/** Git is asked about these, or they name no object that is needed. */
const UNREAD =
  /^(?:(?:refs|reftable|objects|hooks|lfs|annex|rr-cache)\/|(?:packed-refs|index|shallow|info\/refs)$|sharedindex\.)/;
/** Reflogs, and the state of a merge, rebase, bisection or the like. */
const OWN =
  /^(?:logs\/(?!refs\/(?:remotes|prefetch)\/)|rebase-(?:merge|apply)\/|sequencer\/|(?!FETCH_HEAD)[A-Z_]+$)/;
const TODO = /^(?:rebase-merge|sequencer)\/(?:.*todo.*|done|stopped-sha)$/;
const LARGEST_UNKNOWN = 2 ** 22;

/** Any file may name an object, so all are searched, and not just those of the operations that we know. */
function addNamedInFiles({ path, files }: GitFolder, digits: number, tips: Tips): void {
  for (const { below, size } of files) {
    const name = below.replace(/^worktrees\/[^/]+\//, '');
    if (UNREAD.test(name) || (size > LARGEST_UNKNOWN && !name.startsWith('logs/'))) continue;
    const form = new RegExp(`\\b[0-9a-f]{${TODO.test(name) ? 4 : digits},${digits}}\\b`, 'g');
    for (const [oid] of readFileSync(encodeFileName(`${path}/${below}`), 'latin1').matchAll(form))
      if (/[^0]/.test(oid)) tips[OWN.test(name) ? 'own' : 'mentioned'].add(oid);
  }
}

/** For reflogs and the likes of ORIG_HEAD that are not in text files. */
async function addNamedInTables(
  { git }: Needs<'git'>,
  folder: GitFolder,
  gitDir: string,
  tips: Tips,
): Promise<void> {
  const ask = async (...args: string[]): Promise<string[]> =>
    linesOf(await git.read(folder.layoutOf(gitDir), args));
  const logged = (...refs: string[]): Promise<string[]> => ask('rev-list', '--walk-reflogs', ...refs, '--');
  const theirs = new Set(await logged('--remotes'));
  for (const oid of await ask('rev-list', '--no-walk', '--reflog'))
    tips[theirs.has(oid) ? 'mentioned' : 'own'].add(oid);
  for (const oid of await logged('--exclude=refs/remotes/*', '--all')) tips.own.add(oid);
  const roots = await ask('for-each-ref', '--include-root-refs', '--exclude=refs/', '--format=%(objectname)');
  for (const oid of roots) tips.own.add(oid);
}

/** All but the refs, whose standing depends on what the remotes say. */
export async function tipsBesideRefs(context: Needs<'git'>, folder: GitFolder): Promise<Tips> {
  const { algorithm, repository } = await folder.bench;
  const tips: Tips = { own: new Set(), mentioned: new Set() };
  addNamedInFiles(folder, algorithm === 'sha1' ? 40 : 64, tips);
  for (const gitDir of folder.gitDirs) {
    if (!repository.hasRefFiles) await addNamedInTables(context, folder, gitDir, tips);
    const { entries, staged } = await folder.indexOf(gitDir);
    for (const oid of staged) tips.own.add(oid);
    // An older git does not count resolved conflicts among the objects of an index.
    for (const { oid, mode, stage } of entries) if (stage > 0 && mode !== GITLINK) tips.own.add(oid);
  }
  return tips;
}
