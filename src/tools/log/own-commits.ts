// Picks the user's own commits. The address may differ from one repository to the next, as under an `includeIf`.
import type { Needs } from '../../context/context.js';
import { fullConfig } from '../../context/transfers.js';
import type { Repository } from '../../git/repository.js';
import { Problem } from '../../problem.js';
import type { ListedCommit } from './commits.js';

/** The commits whose author is the user, once the mailmap has been applied to both. */
export async function ownCommits(
  context: Needs<'git' | 'env' | 'surroundings'>,
  repository: Repository,
  commits: readonly ListedCommit[],
): Promise<ListedCommit[]> {
  if (commits.length === 0) return [];
  const config = await fullConfig(context, repository);
  const email = config.get('user.email') || context.env.GIT_AUTHOR_EMAIL || context.env.EMAIL;
  if (!email) throw new Problem('failed', '--mine needs your address; set user.email with git config');

  const identity = `${config.get('user.name') ?? ''} <${email}>`;
  const mapped = await context.git.read(repository, ['check-mailmap', '--stdin'], { input: [identity] });
  const mappedEmail = /<([^<>]*)>\s*$/.exec(mapped)?.[1] ?? email;
  const addresses = [email.toLowerCase(), mappedEmail.toLowerCase()];
  return commits.filter((commit) => addresses.includes(commit.email.toLowerCase()));
}
