// Finds the user's own commits among those that a remote has. A deploy remote or a tag has such a commit today, and
// loses it with the next forced push. Only a project's default branch is trusted to keep the user's work.

import type { IsolatedGit } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { linesOf } from '../../git/git.js';

export interface OwnCommits {
  /** The commits by the user, and all commits that build on those. */
  commits: Set<string>;
  /** The other commits that those have as parents. */
  parents: Set<string>;
}

/** Searches the history of `tips` that `projectTips` do not have. */
export async function findOwnCommits(
  context: Needs<'git' | 'env'>,
  git: IsolatedGit,
  tips: ReadonlySet<string>,
  projectTips: ReadonlySet<string>,
): Promise<OwnCommits> {
  const own: OwnCommits = { commits: new Set(), parents: new Set() };
  const openTips = [...tips].filter((oid) => !projectTips.has(oid));
  if (openTips.length === 0) return own;
  const args = ['rev-list', '--topo-order', '--reverse', '--format=%H %P%x09%ae%x09%ce', '--stdin'];
  const input = [...openTips, ...[...projectTips].map((oid) => `^${oid}`)];
  const lines = await git.lines(args, { input });
  const rows = lines.filter((line) => !line.startsWith('commit '));
  if (rows.length === 0) return own;

  const addresses = await addressesOfUser(context, git);
  // Each commit comes after its parents.
  for (const row of rows) {
    const [ids = '', ...emails] = row.split('\t');
    const [oid = '', ...parents] = ids.trim().split(' ');
    const isByUser = emails.some((email) => addresses.has(email.toLowerCase()));
    if (!isByUser && !parents.some((parent) => own.commits.has(parent))) continue;
    own.commits.add(oid);
    for (const parent of parents) if (!own.commits.has(parent)) own.parents.add(parent);
  }
  return own;
}

/** The email address that the user commits with now, and those that HEAD's reflog shows them to have used here. */
async function addressesOfUser(
  { git, env }: Needs<'git' | 'env'>,
  { repository }: IsolatedGit,
): Promise<Set<string>> {
  const configured = await git.read(repository, ['config', '--get-all', 'user.email'], { okExitCode: 1 });
  // Git fails with 128 on an unborn HEAD.
  const logged = await git.read(
    repository,
    ['log', '--walk-reflogs', '--no-show-signature', '--format=%ge'],
    {
      okExitCode: 128,
    },
  );
  const all = [...linesOf(configured), ...linesOf(logged), env.GIT_AUTHOR_EMAIL, env.GIT_COMMITTER_EMAIL];
  return new Set(all.flatMap((email) => email?.toLowerCase() ?? []));
}
