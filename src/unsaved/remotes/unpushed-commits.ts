// Lists the commits that some tips have and others lack, in one git process, and walks that list in memory.

import { linesOf } from '../../git/git.js';
import type { ReadGit } from '../../git/status/patches.js';

export interface UnpushedCommit {
  oid: string;
  parents: string[];
  /** The committer date, in seconds since 1970. */
  seconds: number;
  /** The addresses of its author and its committer. */
  emails: string[];
}

/** By id. */
export type UnpushedCommits = ReadonlyMap<string, UnpushedCommit>;

/** As `git rev-list TIPS --not EXCLUDED`. An id that the repository does not have is passed over. */
export async function listCommits(
  read: ReadGit,
  tips: readonly string[],
  excluded: Iterable<string>,
): Promise<UnpushedCommits> {
  const commits = new Map<string, UnpushedCommit>();
  if (tips.length === 0) return commits;
  const output = await read(
    ['rev-list', '--format=%x00%H%x00%P%x00%ct%x00%ae%x00%ce', '--ignore-missing', '--stdin'],
    [...tips, ...[...excluded].map((oid) => `^${oid}`)],
  );
  // Git prints a line "commit ID" before each of ours.
  for (const line of linesOf(output).filter((each) => each.startsWith('\0'))) {
    const [, oid = '', parents = '', seconds, ...emails] = line.split('\0');
    commits.set(oid, { oid, parents: parents.split(' ').filter(Boolean), seconds: Number(seconds), emails });
  }
  return commits;
}

/** The listed commits that a tip leads to, the tip itself first. */
export function* reachableFrom(commits: UnpushedCommits, tip: string): Generator<UnpushedCommit, void> {
  const queue = new Set([tip]);
  for (const oid of queue) {
    const commit = commits.get(oid);
    if (!commit) continue;
    yield commit;
    for (const parent of commit.parents) queue.add(parent);
  }
}

/** The commits of some refs, each once. */
export function oidsOf(tips: readonly { oid: string }[]): string[] {
  return [...new Set(tips.map(({ oid }) => oid))];
}
