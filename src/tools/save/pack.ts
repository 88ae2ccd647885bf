// One pack of all that a git folder names, less what its remotes can be relied on for.

import { mkdirSync, readdirSync, statSync } from 'node:fs';
import type { SavedGitDir } from '../../archive/format.js';
import { type IsolatedGit, packedRefsIn } from '../../archive/isolated-git.js';
import type { MemberToWrite } from '../../archive/write.js';
import type { GitFolder } from './git-folder.js';
import type { RemoteContents } from './remote-contents.js';
import { isTracking, type Tips } from './tips.js';

interface Found {
  oid: string;
  /** The commit that it is, or that it leads to as a tag. */
  commit: string | undefined;
}

const not = (oids: Iterable<string>): string[] => [...oids].map((oid) => `^${oid}`);

/** Those that are here, by the names that they were asked for. */
async function lookUp(bench: IsolatedGit, names: readonly string[]): Promise<Map<string, Found>> {
  const input = names.flatMap((name) => [name, `${name}^{}`]);
  const lines =
    names.length > 0
      ? await bench.lines(['cat-file', '--batch-check=%(objectname) %(objecttype)'], input)
      : [];
  const found = new Map<string, Found>();
  for (const [index, name] of names.entries()) {
    const [[oid = '', type] = [], [peeled, peeledType] = []] = lines
      .slice(2 * index, 2 * index + 2)
      .map((line) => line.split(' '));
    if (type !== 'missing' && type !== 'ambiguous')
      found.set(name, { oid, commit: peeledType === 'commit' ? peeled : undefined });
  }
  return found;
}

/** The commits that these reach and `base` does not, and the commits of `base` that they rest on. */
async function beyond(
  bench: IsolatedGit,
  tips: readonly Found[],
  base: ReadonlySet<string>,
): Promise<{ isBeyond: (tip: Found) => boolean; restsOn: Set<string> }> {
  const commits = new Set(tips.flatMap(({ commit }) => commit ?? []));
  const open = [...commits].filter((commit) => !base.has(commit));
  const asks = open.length > 0 && base.size > 0;
  const lines = asks
    ? await bench.lines(['rev-list', '--boundary', '--stdin'], [...open, ...not(base)])
    : open;
  const outside = new Set(lines.filter((line) => commits.has(line)));
  const boundary = lines.flatMap((line) => (line.startsWith('-') ? line.slice(1) : []));
  return {
    // A tag, tree or blob is the remote's only where one of its refs names that very object.
    isBeyond: ({ oid, commit }) => (oid === commit ? outside.has(oid) : !base.has(oid)),
    restsOn: new Set([...boundary, ...[...commits].filter((commit) => !outside.has(commit))]),
  };
}

/** The pack is not thin, so it opens even where the remote has lost what it rests on. */
async function packed(
  bench: IsolatedGit,
  commonDir: string,
  input: readonly string[],
): Promise<MemberToWrite[]> {
  const folder = `${bench.scratch.path}/outgoing`;
  mkdirSync(folder);
  const missing = bench.isPartial ? ['--missing=allow-any'] : [];
  await bench.lines(
    ['pack-objects', '--quiet', '--revs', '--delta-base-offset', ...missing, `${folder}/pack`],
    input,
  );
  return readdirSync(folder).flatMap((name): MemberToWrite[] => {
    const source = `${folder}/${name}`;
    const { size, mtimeMs } = statSync(source);
    const path = `${commonDir}/objects/pack/${name}`;
    const entry: MemberToWrite = {
      path,
      type: 'file',
      mode: 0o444,
      mtime: Math.floor(mtimeMs / 1000),
      size,
      source,
    };
    // Git then takes what this pack lacks for promised by the remote.
    const promise = { ...entry, path: path.replace(/pack$/, 'promisor'), size: 0, content: Buffer.of() };
    if (name.endsWith('.pack')) return bench.isPartial ? [entry, promise] : [entry];
    return name.endsWith('.idx') ? [entry] : [];
  });
}

export async function packObjects(
  folder: GitFolder,
  tips: Tips,
  reliance: RemoteContents,
): Promise<{ store: Omit<SavedGitDir, 'annexed'>; entries: MemberToWrite[] }> {
  const bench = await folder.bench;
  const [own, tracking] = [new Set(tips.own), new Set<string>()];
  for (const gitDir of folder.gitDirs)
    for (const [name, oid] of await folder.refsOf(gitDir))
      if (!reliance.tags.has(`${oid} ${name}`)) (isTracking(name) ? tracking : own).add(oid);
  const found = await lookUp(bench, [...new Set([...own, ...tracking, ...tips.mentioned, ...reliance.held])]);
  const here = (names: Iterable<string>): Found[] => [...names].flatMap((name) => found.get(name) ?? []);
  const idsOf = (names: Iterable<string>): Set<string> => new Set(here(names).map(({ oid }) => oid));

  const others = here(new Set([...tracking, ...tips.mentioned].filter((oid) => !own.has(oid))));
  const { isBeyond: isLost } = await beyond(bench, others, idsOf(reliance.held));
  const wanted = [...here(own), ...others.filter(isLost)];
  const base = idsOf(reliance.base);
  const { isBeyond, restsOn } = await beyond(bench, wanted, base);
  const toPack = wanted.filter((tip) => tip.oid !== tip.commit || isBeyond(tip)).map(({ oid }) => oid);

  const inFile = packedRefsIn(folder.path);
  const refs = [...(await folder.refsOf(folder.path))].filter(
    ([name, oid]) => name !== 'HEAD' && inFile.get(name) !== oid,
  );
  return {
    store: {
      path: folder.path,
      remotes: reliance.remotes,
      needs: [...restsOn],
      refs,
      mentioned: others.filter((tip) => !tracking.has(tip.oid) && !isLost(tip)).map(({ oid }) => oid),
    },
    entries: toPack.length > 0 ? await packed(bench, folder.path, [...toPack, ...not(restsOn)]) : [],
  };
}
