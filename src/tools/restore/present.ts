// Whether a place that is taken has the saved work. It may have more, or have gone on from there.

import { createHash } from 'node:crypto';
import { lstatSync, readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import type { Manifest, SavedGitDir, SavedWorkTree, TarMember } from '../../archive/format.js';
import { IsolatedGit, pathFrom } from '../../archive/isolated-git.js';
import type { Context } from '../../context/context.js';
import { digestOf } from '../../files/chunks.js';
import { isInside } from '../../files/paths.js';
import { encodeFileName, linkTarget } from '../../files/raw-names.js';
import { readText, unlessMissing } from '../../files/read.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import { layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import { linesOf } from '../../git/git.js';
import { eventLoopYielder } from '../../placement/locate.js';
import { Problem } from '../../problem.js';
import { savedRefs } from './lost-refs.js';
import { isOccupied, isVacant } from './staging.js';
import type { Part, StagingArea } from './staging-area.js';

/** What git and its extensions rewrite in their daily work. Refs, objects and config are compared by their meaning. */
const BOOKKEEPING =
  /^(?:worktrees\/[^/]+\/)?(?:(?:refs|logs|reftable|objects|branches)(?:\/|$)|(?:lfs|annex)(?:$|\/(?!objects\/|journal))|(?:(?:ORIG_|FETCH_)?HEAD|COMMIT_EDITMSG|AUTO_MERGE|index|packed-refs|shallow|config|config\.worktree|gitdir|commondir|description|gc\.log|info\/refs)$|sharedindex\.|hooks\/.*\.sample$)/;
/** Git sets these by the place and the file system. */
const OF_THE_PLACE =
  /^core\.(?:worktree|filemode|symlinks|ignorecase|precomposeunicode|repositoryformatversion)$/;

const statAt = (path: string): ReturnType<typeof lstatSync> =>
  unlessMissing(() => lstatSync(encodeFileName(path)));

async function isSame(
  context: Context,
  assembly: StagingArea,
  { path, type, size, mode, target }: TarMember,
): Promise<boolean> {
  const there = assembly.final(path);
  const stat = statAt(there);
  if (type === 'directory') return stat !== undefined && !stat.isFile();
  if (type === 'symlink') return !!stat?.isSymbolicLink() && linkTarget(there) === target;
  if (!stat?.isFile() || stat.size !== size || (Number(stat.mode) ^ mode) & 0o100) return false;
  const digest = (file: string): Promise<string> =>
    digestOf(createHash('sha256'), { path: file, size }, eventLoopYielder(context));
  return (await digest(there)) === (await digest(assembly.staged(path)));
}

/** A bench on the repository that is at a store's place. Undefined where there is none. */
export async function benchAt(
  context: Context,
  assembly: StagingArea,
  path: string,
): Promise<IsolatedGit | undefined> {
  const gitDir = assembly.final(path);
  return layoutAt(gitDir) && IsolatedGit.open(context, await context.open(orphanedLayout(gitDir)));
}

async function lackInStore(
  context: Context,
  assembly: StagingArea,
  store: SavedGitDir,
  bench: IsolatedGit,
): Promise<string | undefined> {
  const rows = linesOf(await context.git.read(bench.repository, ['show-ref'], { alsoFine: 1 }));
  const theirs = new Map(rows.map((row) => row.split(' ').reverse() as [string, string]));
  const moved = [...savedRefs(assembly, store)].filter(
    ([name, oid]) => theirs.get(name) !== oid && !/^refs\/(?:remotes|prefetch)\//.test(name),
  );
  const missing = new Set(await bench.missing(moved.map(([, oid]) => oid)));
  for (const [name, oid] of moved) {
    const now = theirs.get(name);
    // A restore drops a tag that the remote has dropped, and a newer stash hides an older one.
    if (name.startsWith('refs/tags/') ? missing.has(oid) : name === 'refs/stash' && now) continue;
    if (!now || missing.has(oid) || (await bench.lines(['rev-list', '-1', oid, `^${now}`])).length > 0)
      return name;
  }

  const env = { GIT_OBJECT_DIRECTORY: assembly.folder(`${store.path}/objects`) };
  const packed = await bench.lines(
    ['cat-file', '--batch-all-objects', '--batch-check=%(objectname)'],
    undefined,
    env,
  );
  if ((await bench.missing([...packed, ...store.needs])).length > 0) return 'commits or staged changes';

  const settingsIn = (text = ''): string[] =>
    parseConfig(text, 'config').map(({ key, value }) => `${key}\n${value}`);
  const settings = new Set(settingsIn(readText(`${assembly.final(store.path)}/config`)));
  const file = assembly.file(`${store.path}/config`);
  const lacking = settingsIn(file && readFileSync(file, 'utf8')).filter((setting) => !settings.has(setting));
  const key = lacking
    .map((setting) => setting.split('\n')[0] as string)
    .find((each) => !OF_THE_PLACE.test(each));
  return key && `setting ${key}`;
}

/** The first staged change that is not in the index of the place. A rename or removal shows nowhere else. */
async function lackInIndex(
  assembly: StagingArea,
  checkout: SavedWorkTree,
  bench: IsolatedGit,
): Promise<string | undefined> {
  const { gitDir, head, index } = checkout;
  if (!head || !(index || assembly.file(`${gitDir}/index`))) return undefined;
  const rows = index
    ? await bench.lines(['diff-tree', '-r', '--end-of-options', head, index.tree])
    : await bench.lines(
        ['diff-index', '--cached', '--ita-invisible-in-index', '--end-of-options', head],
        undefined,
        bench.withIndexOf(assembly.folder(gitDir)),
      );
  if (rows.length === 0) return undefined;
  const theirs = new Map(
    (await bench.indexOf(assembly.final(gitDir))).flatMap(({ path, oid, stage }) =>
      stage === 0 ? [[path, oid]] : [],
    ),
  );
  const changes = rows.map((row) => /(\w+) (\w)\t(.*)/.exec(row) ?? []);
  const lacking = changes.find(
    ([, oid, kind, path = '']) =>
      theirs.get(pathFrom(path)) !== (kind === 'D' || kind === 'U' ? undefined : oid),
  );
  return lacking && `staged change to ${lacking[3]}`;
}

/** The first thing that the place lacks, in words to follow "the saved". Undefined where it has all. */
async function lackAt(
  context: Context,
  assembly: StagingArea,
  manifest: Manifest,
  part: Part,
): Promise<string | undefined> {
  const isOwn = (path: string): boolean => assembly.partOf(path) === part;
  const nameOf = (path: string): string => relative(part.tree.path, path) || 'content';
  const checkouts = manifest.checkouts.filter(({ workTree }) => isOwn(workTree));
  const stores = manifest.stores
    .filter(({ path }) => isOwn(path))
    .sort((a, b) => b.path.length - a.path.length);
  const ask = async (
    gitDir: string,
    question: (bench: IsolatedGit) => Promise<string | undefined>,
  ): Promise<string | undefined> => {
    const bench = await benchAt(context, assembly, gitDir);
    return bench ? question(bench).finally(() => bench.dispose()) : 'repository';
  };
  for (const store of stores) {
    const lack = await ask(store.path, (bench) => lackInStore(context, assembly, store, bench));
    if (lack) return lack;
  }
  for (const checkout of checkouts) {
    if (!layoutAt(assembly.final(checkout.path))) return 'repository';
    // Where its git folder is gone, that comes back with the index.
    if (!isOccupied(assembly.final(checkout.gitDir))) continue;
    const lack = await ask(checkout.commonDir, (bench) => lackInIndex(assembly, checkout, bench));
    if (lack) return lack;
  }
  for (const member of assembly.members.values()) {
    const { path } = member;
    if (!isOwn(path) || checkouts.some((checkout) => path === `${checkout.path}/.git`)) continue;
    const store = stores.find((each) => isInside(path, each.path));
    if (store && (member.type === 'directory' || BOOKKEEPING.test(relative(store.path, path)))) continue;
    if (!(await isSame(context, assembly, member))) return nameOf(path);
  }
  for (const { workTree, except, lfs } of checkouts) {
    const fromLfs = new Set(lfs.map(({ path }) => path));
    const deleted = except.filter((name) => !fromLfs.has(name)).map((name) => `${workTree}/${name}`);
    const back = deleted.find(
      (path) => !assembly.members.has(path) && statAt(assembly.final(path))?.isFile(),
    );
    if (back && assembly.members.get(dirname(back))?.type !== 'symlink') return `deletion of ${nameOf(back)}`;
  }
  return undefined;
}

/** What has become of a tree, or why nothing has. */
export type Verdict = 'restored' | 'present' | Problem;

async function verdictOn(
  context: Context,
  assembly: StagingArea,
  manifest: Manifest,
  part: Part,
): Promise<Verdict> {
  const { tree, destination } = part;
  if (!isOccupied(destination)) return 'restored';
  if (tree.stays) return isVacant(destination) ? 'restored' : 'present';
  const lack = await lackAt(context, assembly, manifest, part);
  if (lack === undefined) return 'present';
  if (isVacant(destination)) return 'restored';
  return new Problem(
    'failed',
    `${destination} is taken, and lacks the saved ${lack}; move it away, or restore under another root`,
  );
}

/** Gives a verdict for each part, and marks those that are free. It changes nothing on disk. */
export async function judge(context: Context, assembly: StagingArea, manifest: Manifest): Promise<Verdict[]> {
  const verdicts = new Map<Part, Verdict>();
  for (const part of assembly.parts) verdicts.set(part, await verdictOn(context, assembly, manifest, part));
  // A work tree is nothing without its git folder.
  for (const { workTree, commonDir } of manifest.checkouts) {
    const [part, verdict] = [assembly.partOf(workTree), verdicts.get(assembly.partOf(commonDir))];
    if (verdicts.get(part) === 'restored' && verdict instanceof Problem) verdicts.set(part, verdict);
  }
  for (const [part, verdict] of verdicts) part.isFree = verdict === 'restored';
  return [...verdicts.values()];
}
