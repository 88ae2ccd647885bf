// What each branch follows.
import { NeedsGit } from '../../git/disk/needs-git.js';
import { HEADS } from '../../git/ref-names.js';
import { configuredUpstream } from '../../git/refspec.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import type { Fetched } from './fetch.js';
import type { FastForwardPlan } from './forward.js';
import { defaultOf } from './renames.js';
import type { RepoSyncContext } from './sync-context.js';

/** The upstream of a checked-out branch that has no commit yet, as in the clone of an empty repository. */
function unbornUpstream({ config, branch }: Repository): string | undefined {
  try {
    return branch === null ? undefined : configuredUpstream(config, branch);
  } catch (error) {
    if (error instanceof NeedsGit) return undefined;
    throw error;
  }
}

/** Each course is looked up when its turn comes, because a branch may follow another that has just moved. */
export async function* coursesOf(
  visit: RepoSyncContext,
  fetches: readonly Fetched[],
  fork: string | undefined,
): AsyncGenerator<FastForwardPlan, void> {
  const { context, repository } = visit;
  const branches = await (await context.readers).stateOf(repository).fact('branches');
  const tips = new Map<string, string | null>(branches.map(({ name, oid }) => [name, oid]));
  // To a local ref, or to a commit where a refspec writes the branch itself.
  const leaders = new Map<string, string | undefined>(branches.map(({ name, upstream }) => [name, upstream]));
  if (repository.branch !== null && !tips.has(repository.branch) && repository.kind !== 'bare') {
    tips.set(repository.branch, null);
    leaders.set(repository.branch, unbornUpstream(repository));
  }
  for (const { target, oid } of fetches.flatMap(({ mappings }) => mappings))
    if (target.startsWith(HEADS)) leaders.set(target.slice(HEADS.length), oid);
  const original = fetches.filter(({ remote }) => remote === fork).map(defaultOf)[0];
  if (original?.ref.startsWith(HEADS) === false) leaders.set(original.name, original.ref);

  async function* visitBranch(name: string): AsyncGenerator<FastForwardPlan, void> {
    const [from, leader] = [tips.get(name), leaders.get(name)];
    if (from === undefined || leader === undefined) return;
    tips.delete(name);
    if (leader.startsWith(HEADS)) yield* visitBranch(leader.slice(HEADS.length));
    const to = leader.startsWith('refs/') ? await resolveRef(context.git, repository, leader) : leader;
    if (to) yield { name, from, to, leader: leader.replace(/^refs\/(?:remotes|heads)\//, '') };
  }
  for (const name of [...tips.keys()]) yield* visitBranch(name);
}
