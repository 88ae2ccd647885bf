// Lists the commits of one repository that were authored in a period.
//
// Git can stop a walk only by the committer date. A commit is committed when or after it is authored, so the walk
// finds every commit that we want, and those with an older author date, as after a rebase, are then dropped.
import type { Needs } from '../../context/context.js';
import { linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import type { Period } from './dates.js';

export interface ListedCommit {
  oid: string;
  /** The author date. */
  seconds: number;
  /** The author's name and address, after the mailmap. */
  name: string;
  email: string;
  subject: string;
}

interface Selection {
  period: Period;
  remotes: boolean | undefined;
}

const FORMAT = ['%H', '%at', '%aN', '%aE', '%s'].join('%x00');

function parseCommit(line: string): ListedCommit {
  const [oid = '', seconds = '', name = '', email = '', subject = ''] = line.split('\0');
  return { oid, seconds: Number(seconds), name, email, subject };
}

/** False if every branch is older than the period, as in most clones. That is read in process, without starting git. */
async function hasRecentTip(
  context: Needs<'readers'>,
  repository: Repository,
  { period, remotes }: Selection,
): Promise<boolean> {
  const reader = (await context.readers).stateOf(repository);
  const localOids = (await reader.tips()).map(({ oid }) => oid);
  const remoteOids = remotes ? (await reader.fact('trackingRefs')).values() : [];
  const oids = [...localOids, ...remoteOids];
  const needsEmail = (): boolean => false;
  const tips = await reader.fact('authorships', oids, needsEmail);
  // A tip that could not be read is left to git, which says what is wrong with it.
  return oids.some((oid) => (tips.get(oid)?.seconds ?? period.since) >= period.since);
}

/** Newest first. */
export async function listCommits(
  context: Needs<'git' | 'readers'>,
  repository: Repository,
  selection: Selection,
): Promise<ListedCommit[]> {
  if (!(await hasRecentTip(context, repository, selection))) return [];
  const { period, remotes } = selection;
  const tips = ['--branches'];
  if (remotes) tips.push('--remotes');
  if (repository.commit) tips.push(repository.commit);

  // None of the user's `log.*` settings reaches `git rev-list`.
  const args = [
    'rev-list',
    `--max-age=${period.since}`,
    '--encoding=UTF-8',
    `--format=${FORMAT}`,
    ...tips,
    '--',
  ];
  const lines = linesOf(await context.git.read(repository, args));
  // Before each line in our format, rev-list prints one that says "commit OID".
  const commits = lines.filter((line) => line.includes('\0')).map(parseCommit);
  const inPeriod = commits.filter(({ seconds }) => seconds >= period.since && seconds <= period.until);
  return inPeriod.sort((a, b) => b.seconds - a.seconds);
}
