import { remotesOf } from '../../git/remotes.js';
import type { Semaphore } from '../../iter/semaphore.js';
import { messageOf, Problem } from '../../problem.js';
import { fetchedRemotes } from '../update/stage.js';
import { coursesOf } from './courses.js';
import { type Fetched, fetchSafely } from './fetch.js';
import { forward } from './forward.js';
import type { BranchResult } from './outcome.js';
import { followDefault } from './renames.js';
import type { RepoSyncContext } from './sync-context.js';

/** Does all that it can, and collects what fails. */
export async function syncRepository(
  first: RepoSyncContext,
  from: string | undefined,
  checkouts: Semaphore,
): Promise<{ fetches: Fetched[]; outcomes: BranchResult[]; errors: unknown[] }> {
  const { context, signal } = first;
  const fetches: Fetched[] = [];
  const errors: unknown[] = [];
  const outcomes: BranchResult[] = [];
  const note = (error: unknown): void => {
    signal.throwIfAborted();
    errors.push(error);
  };
  // A transfer may be long, and a rename changes HEAD and the config.
  const anew = async (): Promise<RepoSyncContext> => ({
    ...first,
    repository: await context.open(first.repository),
  });

  const fork = from !== undefined && remotesOf(first.repository).has(from) ? [from] : [];
  for (const remote of new Set([...fetchedRemotes(first.repository), ...fork])) {
    try {
      const fetched = await fetchSafely(first, remote);
      fetches.push(fetched);
      outcomes.push(...(await followDefault(await anew(), fetched)));
    } catch (error) {
      note(error);
    }
  }
  try {
    const visit = await anew();
    for await (const course of coursesOf(visit, fetches, from)) {
      if (course.from === course.to) continue;
      const outcome = await checkouts.use(() => forward(visit, course));
      const renamed = outcomes.find(({ name, result }) => name === course.name && result === 'renamed');
      if (renamed && outcome?.result === 'forwarded')
        Object.assign(renamed, { to: outcome.to, commits: outcome.commits });
      else if (outcome) outcomes.push(outcome);
    }
  } catch (error) {
    note(error);
  }
  for (const { name, error } of outcomes)
    if (error) errors.push(new Problem('failed', `${name}: ${messageOf(error)}`));
  return { fetches, outcomes, errors };
}
