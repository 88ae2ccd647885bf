// Makes one pack of all the objects that a git folder names, except those that can be left to its remotes:
//
// - What the user's own refs, reflogs and index name is left out only if a remote's default branch or a tag has it,
//   since a server deletes other branches once they are merged.
// - What only remote-tracking refs name is left out if any ref of a remote has it.

import { mkdirSync, readdirSync, statSync } from 'node:fs';
import type { SavedGitDir } from '../../archive/format.js';
import { isRemoteTracking, readPackedRefs } from '../../archive/git-text.js';
import type { IsolatedGit } from '../../archive/isolated-git.js';
import type { MemberToWrite } from '../../archive/write.js';
import type { Needs } from '../../context/context.js';
import type { GitFolder } from './git-folder.js';
import { findOwnCommits } from './own-commits.js';
import type { RemoteContents } from './remote-contents.js';
import type { NamedObjects } from './tips.js';

export interface PackedGitDir {
  store: Omit<SavedGitDir, 'annexed'>;
  /** The pack and its index. They are in the scratch repository until that is disposed of. */
  packFiles: MemberToWrite[];
}

/** An object that a ref, a reflog or another file names, and that the repository has. */
interface Tip {
  oid: string;
  /** The commit that it is, or that it leads to as a tag. */
  commit: string | undefined;
}

/** How some tips stand to the history that the remotes have. */
interface Comparison {
  isOnRemote: (tip: Tip) => boolean;
  /** The remotes' commits that the tips are, or that they directly build on. */
  boundary: Set<string>;
}

export async function packObjects(
  context: Needs<'git' | 'env'>,
  gitFolder: GitFolder,
  named: NamedObjects,
  remote: RemoteContents,
): Promise<PackedGitDir> {
  const git = await gitFolder.isolatedGit();
  // 1. Look up all the objects that are named. `own` has those of the user's refs, and `tracking` those of
  //    remote-tracking refs.
  const { own, tracking } = await namedByRefs(gitFolder, remote);
  for (const name of named.own) own.add(name);
  const found = await lookUp(git, new Set([...own, ...tracking, ...named.mentioned, ...remote.tips]));
  const tipsOf = (names: Iterable<string>): Tip[] => [...names].flatMap((name) => found.get(name) ?? []);
  const oidsOf = (names: Iterable<string>): Set<string> => new Set(tipsOf(names).map(({ oid }) => oid));

  // 2. A colleague's branch that the remote has dropped may exist only here, so it is treated like the user's own.
  const othersTips = tipsOf(new Set([...tracking, ...named.mentioned].filter((name) => !own.has(name))));
  const others = await compare(git, othersTips, oidsOf(remote.tips));
  const wanted = [...tipsOf(own), ...othersTips.filter((tip) => !others.isOnRemote(tip))];

  // 3. Pack what no default branch and no tag of a remote has. A tag, a tree or a blob is packed in any case.
  const lastingTips = oidsOf(remote.lastingTips);
  const projectTips = oidsOf(remote.projectTips);
  const { isOnRemote, boundary } = await compare(git, wanted, lastingTips);
  const toPack = wanted.filter((tip) => tip.oid !== tip.commit || !isOnRemote(tip)).map(({ oid }) => oid);

  // 4. Also pack the user's commits that only a tag, a fork or a deploy remote has; see `own-commits.ts`.
  if (lastingTips.size > projectTips.size) {
    const { commits, parents } = await findOwnCommits(context, git, boundary, projectTips);
    for (const oid of commits) {
      toPack.push(oid);
      boundary.delete(oid);
    }
    for (const oid of parents) boundary.add(oid);
  }

  const mentioned = othersTips.filter((tip) => !tracking.has(tip.oid) && others.isOnRemote(tip));
  const store = {
    path: gitFolder.path,
    remotes: [...remote.remotes],
    needs: [...boundary],
    refs: await refsBesidePackedRefs(gitFolder),
    mentioned: mentioned.map(({ oid }) => oid),
  };
  const packFiles = toPack.length > 0 ? await writePack(git, gitFolder.path, toPack, boundary) : [];
  return { store, packFiles };
}

/** The values of all refs, except for the tags that a remote has under the same name. */
async function namedByRefs(
  gitFolder: GitFolder,
  remote: RemoteContents,
): Promise<{ own: Set<string>; tracking: Set<string> }> {
  const own = new Set<string>();
  const tracking = new Set<string>();
  for (const gitDir of gitFolder.gitDirs()) {
    for (const [name, oid] of await gitFolder.refsOf(gitDir)) {
      if (isRemoteTracking(name)) tracking.add(oid);
      else if (!remote.tags.has(`${oid} ${name}`)) own.add(oid);
    }
  }
  return { own, tracking };
}

/** The refs that the file `packed-refs` lacks, or has with an older value. */
async function refsBesidePackedRefs(gitFolder: GitFolder): Promise<SavedGitDir['refs']> {
  const packedRefs = readPackedRefs(gitFolder.path);
  const refs = await gitFolder.refsOf(gitFolder.path);
  return [...refs].filter(([name, oid]) => name !== 'HEAD' && packedRefs.get(name) !== oid);
}

/** Resolves object ids, which may be abbreviated. Those that the repository lacks are not in the result. */
async function lookUp(git: IsolatedGit, names: ReadonlySet<string>): Promise<Map<string, Tip>> {
  const found = new Map<string, Tip>();
  if (names.size === 0) return found;
  const input = [...names].flatMap((name) => [name, `${name}^{}`]);
  const answers = await git.lines(['cat-file', '--batch-check=%(objectname) %(objecttype)'], { input });
  for (const [index, name] of [...names].entries()) {
    const [oid = '', type] = answers[2 * index]?.split(' ') ?? [];
    const [peeledOid, peeledType] = answers[2 * index + 1]?.split(' ') ?? [];
    if (type === 'missing' || type === 'ambiguous') continue;
    found.set(name, { oid, commit: peeledType === 'commit' ? peeledOid : undefined });
  }
  return found;
}

function excluding(oids: Iterable<string>): string[] {
  return [...oids].map((oid) => `^${oid}`);
}

/** Finds out which of `tips` are in the history of `remoteTips`, and where the other tips' history meets that. */
async function compare(
  git: IsolatedGit,
  tips: readonly Tip[],
  remoteTips: ReadonlySet<string>,
): Promise<Comparison> {
  const commits = new Set(tips.flatMap(({ commit }) => commit ?? []));
  const undecided = [...commits].filter((commit) => !remoteTips.has(commit));
  // rev-list prints the commits that the remotes lack, and the boundary with a minus in front.
  const needsGit = undecided.length > 0 && remoteTips.size > 0;
  const input = [...undecided, ...excluding(remoteTips)];
  const lines = needsGit ? await git.lines(['rev-list', '--boundary', '--stdin'], { input }) : undecided;

  const onlyHere = new Set(lines.filter((line) => commits.has(line)));
  const boundary = new Set(lines.filter((line) => line.startsWith('-')).map((line) => line.slice(1)));
  for (const commit of commits) if (!onlyHere.has(commit)) boundary.add(commit);
  // A remote is known to have a tag, a tree or a blob only if one of its refs names that very object.
  const isOnRemote = ({ oid, commit }: Tip): boolean =>
    oid === commit ? !onlyHere.has(oid) : remoteTips.has(oid);
  return { isOnRemote, boundary };
}

/** The pack is not thin, so its objects can be read even if the remote loses the history below them. */
async function writePack(
  git: IsolatedGit,
  commonDir: string,
  tips: readonly string[],
  boundary: Iterable<string>,
): Promise<MemberToWrite[]> {
  const folder = `${git.scratch.path}/outgoing`;
  mkdirSync(folder);
  const args = ['pack-objects', '--quiet', '--revs', '--delta-base-offset'];
  if (git.isPartial) args.push('--missing=allow-any');
  await git.text([...args, `${folder}/pack`], { input: [...tips, ...excluding(boundary)] });

  const files: MemberToWrite[] = [];
  for (const name of readdirSync(folder).filter((each) => /\.(?:pack|idx)$/.test(each))) {
    const source = `${folder}/${name}`;
    const { size, mtimeMs } = statSync(source);
    const path = `${commonDir}/objects/pack/${name}`;
    const file = { path, type: 'file', mode: 0o444, mtime: Math.floor(mtimeMs / 1000) } as const;
    files.push({ ...file, size, source });
    // A `.promisor` file tells git that the remote has promised the objects that this pack refers to and lacks.
    if (git.isPartial && name.endsWith('.pack'))
      files.push({ ...file, path: path.replace(/pack$/, 'promisor'), size: 0, content: Buffer.of() });
  }
  return files;
}
