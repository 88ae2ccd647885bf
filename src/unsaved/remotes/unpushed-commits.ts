// The commits that some tips have and others lack.

import { linesOf } from '../../git/git.js';

export interface LoneCommit {
  oid: string;
  parents: string[];
  seconds: number;
  /** Its author's and its committer's. */
  emails: string[];
}

export type LoneCommits = ReadonlyMap<string, LoneCommit>;

/** What is among `held` but not here is passed over. */
export async function commitsBeyond(
  read: (args: readonly string[], input: readonly string[]) => Promise<string>,
  tips: readonly string[],
  held: Iterable<string>,
): Promise<LoneCommits> {
  const output = await read(
    ['rev-list', '--format=%x00%H%x00%P%x00%ct%x00%ae%x00%ce', '--ignore-missing', '--stdin'],
    [...tips, ...[...held].map((oid) => `^${oid}`)],
  );
  const commits = new Map<string, LoneCommit>();
  for (const line of linesOf(output).filter((each) => each.startsWith('\0'))) {
    const [, oid = '', parents = '', seconds, ...emails] = line.split('\0');
    commits.set(oid, { oid, parents: parents.split(' '), seconds: Number(seconds), emails });
  }
  return commits;
}

/** Those that a tip leads to, itself first. */
export function* reachedFrom(commits: LoneCommits, tip: string): Generator<LoneCommit, void> {
  const oids = new Set([tip]);
  for (const oid of oids) {
    const commit = commits.get(oid);
    if (!commit) continue;
    yield commit;
    for (const parent of commit.parents) oids.add(parent);
  }
}
