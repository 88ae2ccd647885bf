// Chooses which tips to compare with which remote branches. With hundreds of each, trying every pair would take
// minutes. But a remote branch can only have a tip's changes if its own commits touch one of the same files.
//
// Here a "tip" is the commit of a local branch, and a "base" that of a remote branch into which it may be merged.

import { PatchReader, type ReadGit } from '../../git/status/patches.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { Problem } from '../../problem.js';
import { listCommits, reachableFrom } from '../remotes/unpushed-commits.js';
import type { RemoteBranches } from './remote-branches.js';

/** Up to this many pairs, trying each is cheaper than starting git to choose among them. */
const MOST_PAIRS = 24;

/** Gives a function from a tip to the files that its commits change, leaving out the history of `excluded`. */
async function readChangedFiles(
  read: ReadGit,
  tips: readonly string[],
  excluded: readonly string[],
): Promise<(tip: string) => Set<string>> {
  const commits = await listCommits(read, tips, excluded);
  const ranges = [...commits.values()].map(({ oid, parents }) => ({ from: parents[0], to: oid }));
  const diffs = await new PatchReader(read).diffs(ranges);
  const filesOf = new Map(ranges.map(({ to }, index) => [to, [...(diffs[index]?.keys() ?? [])]]));
  return (tip) => new Set([...reachableFrom(commits, tip)].flatMap(({ oid }) => filesOf.get(oid) ?? []));
}

async function pairsWithCommonFiles(
  read: ReadGit,
  tips: readonly string[],
  bases: readonly string[],
  defaultBases: readonly string[],
): Promise<Map<string, readonly string[]>> {
  const filesOfTip = await readChangedFiles(read, tips, [...bases, ...defaultBases]);
  const tipsByFile = new Map<string, string[]>();
  for (const tip of tips)
    for (const file of filesOfTip(tip)) getOrCreate(tipsByFile, file, () => []).push(tip);

  const filesOfBase = await readChangedFiles(read, bases, defaultBases);
  const pairs = new Map<string, readonly string[]>();
  for (const base of bases) {
    const withCommonFile = [...filesOfBase(base)].flatMap((file) => tipsByFile.get(file) ?? []);
    pairs.set(base, [...new Set(withCommonFile)]);
  }
  return pairs;
}

/** Maps each base to the tips to compare it with. Default branches are compared with every tip. */
export async function chooseComparisons(
  remote: RemoteBranches,
  tips: readonly string[],
  bases: readonly string[],
): Promise<Map<string, readonly string[]>> {
  const everyPair = new Map(bases.map((base) => [base, tips]));
  if (tips.length * bases.length <= MOST_PAIRS) return everyPair;
  const defaultBases = await remote.defaultBases();
  const others = bases.filter((base) => !defaultBases.includes(base));
  const read = others.length > 1 ? remote.git() : undefined;
  if (!read) return everyPair;
  try {
    return new Map([...everyPair, ...(await pairsWithCommonFiles(read, tips, others, defaultBases))]);
  } catch (error) {
    // A partial clone may lack the trees.
    if (error instanceof Problem) return everyPair;
    throw error;
  }
}
