// Makes each broken commit again on top of what the remote has today, with its author, date and message.
//
// The lost commit cannot be read, so there is no diff to apply. But the pack has the whole content of each file that
// the user has changed. A rebuilt commit therefore has the tree of the remote's default branch, with those files laid
// over it. That keeps every line, but not a deletion or a plain rename of one of the remote's files.

import { quotePath } from '../../../archive/git-text.js';
import type { StagedRepository } from '../staging/staged-repository.js';
import type { Damage, PackedCommit } from './damage.js';

/** fast-import wants a ref to commit to. This one stays in the scratch repository. */
const WORK_REF = 'refs/rebuilding';

/**
 * Returns the new id of each broken commit and tag. `newBase` takes the place of the missing commits. Without it, the
 * rebuilt commits have only the user's files.
 */
export async function rebuildBrokenObjects(
  repository: StagedRepository,
  damage: Damage,
  newBase: string | undefined,
): Promise<Map<string, string>> {
  const rebuilt = await rebuildCommits(repository, damage, newBase);
  for (const [oid, { target, text }] of damage.tags) {
    if (!damage.broken.has(oid)) continue;
    const newTarget = rebuilt.get(target);
    // A tag on a missing commit has nothing to point at, so its text is kept as a blob.
    const type = newTarget ? 'tag' : 'blob';
    const input = [(newTarget ? text.replace(target, newTarget) : text).replace(/\n$/, '')];
    const [newOid = ''] = await repository.git.lines(
      ['hash-object', '-w', '--literally', '-t', type, '--stdin'],
      { input },
    );
    rebuilt.set(oid, newOid);
  }
  return rebuilt;
}

/** Makes all the new commits in one `git fast-import`, and returns their ids by the old ones. */
async function rebuildCommits(
  { git, fetcher }: StagedRepository,
  damage: Damage,
  newBase: string | undefined,
): Promise<Map<string, string>> {
  const order = parentsFirst(damage);
  if (order.length === 0) return new Map();
  const bases = baseCommits(damage, order, newBase);
  const distinctBases = [...new Set(bases.values())].filter((base) => base !== undefined);
  const rows = await git.lines(['rev-list', '--no-walk=unsorted', '--format=%H %T', '--stdin'], {
    input: distinctBases,
  });
  const trees = new Map<string, string>();
  // Git prints a line "commit ID" before each line in our format.
  for (const row of rows.filter((each) => !each.startsWith('commit '))) {
    const [commit = '', tree = ''] = row.split(' ');
    trees.set(commit, tree);
  }
  if (git.isPartial) await fetcher.fetchContent([...trees.values()]);

  const marks = new Map(order.map((oid, index) => [oid, `:${index + 1}`]));
  const newParent = (parent: string): string | undefined =>
    damage.missing.has(parent) ? newBase : (marks.get(parent) ?? parent);
  const script: string[] = [];
  for (const oid of order) {
    const commit = damage.commits.get(oid) as PackedCommit;
    const parents = new Set(commit.parents.flatMap((parent) => newParent(parent) ?? []));
    const baseTree = trees.get(bases.get(oid) ?? '');
    script.push(...commitCommands(commit, marks.get(oid) as string, [...parents]));
    // The empty path stands for the whole tree of the commit.
    script.push(baseTree ? `M 040000 ${baseTree} ""` : 'deleteall');
    for (const file of damage.ownFiles(commit.tree))
      script.push(`M ${file.mode.toString(8)} ${file.oid} ${quotePath(file.path)}`);
    script.push('');
  }
  for (const mark of marks.values()) script.push(`get-mark ${mark}`);

  const newOids = await git.lines(['fast-import', '--quiet', '--force', '--date-format=raw-permissive'], {
    input: script,
  });
  return new Map(order.map((oid, index) => [oid, newOids[index] as string]));
}

/** The start of a commit in the language of git-fast-import(1). */
function commitCommands(
  { author, committer, message }: PackedCommit,
  mark: string,
  parents: readonly string[],
): string[] {
  return [
    `reset ${WORK_REF}`,
    `commit ${WORK_REF}`,
    `mark ${mark}`,
    author,
    committer,
    `data ${Buffer.byteLength(message)}`,
    message,
    ...parents.map((parent, index) => `${index === 0 ? 'from' : 'merge'} ${parent}`),
  ];
}

/** The broken commits, each after its parents. It does not recurse, since a branch may have thousands of commits. */
function parentsFirst({ commits, broken }: Damage): string[] {
  const done = new Set<string>();
  const stack = [...commits.keys()].filter((oid) => broken.has(oid));
  while (stack.length > 0) {
    const oid = stack.at(-1) as string;
    const waiting =
      commits.get(oid)?.parents.filter((parent) => broken.has(parent) && !done.has(parent)) ?? [];
    if (waiting.length > 0) {
      stack.push(...waiting);
      continue;
    }
    done.add(oid);
    stack.pop();
  }
  return [...done];
}

/**
 * For each broken commit, the commit whose tree its files are laid over. That is `newBase` if an ancestor is missing.
 * Otherwise it lacks only a file, as after a cherry-pick from the lost history, and stays where it was.
 */
function baseCommits(
  damage: Damage,
  order: readonly string[],
  newBase: string | undefined,
): Map<string, string | undefined> {
  const bases = new Map<string, string | undefined>();
  const baseBelow = (parent: string): string | undefined => {
    if (damage.missing.has(parent)) return newBase;
    return bases.has(parent) ? bases.get(parent) : parent;
  };
  for (const oid of order) {
    const candidates = damage.commits.get(oid)?.parents.map(baseBelow) ?? [];
    bases.set(oid, newBase && candidates.includes(newBase) ? newBase : candidates[0]);
  }
  return bases;
}
