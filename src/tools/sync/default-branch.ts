// Follows a remote to its new default branch, as when `master` has been renamed to `main`.
import { Blocked, retryWhileLocked } from '../../git/checkout/blocked.js';
import { assertNoOperation, worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { runUninterrupted, shellLine } from '../../git/checkout/uninterrupted.js';
import { knownDefaultBranches, symbolicRefTarget, USUAL_DEFAULT_REFS } from '../../git/default-branch.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { listRefs, resolveRef } from '../../git/resolve-ref.js';
import { messageOf } from '../../problem.js';
import { countAheadBehind } from './fast-forward.js';
import type { Fetched } from './fetch.js';
import type { BranchResult } from './results.js';
import type { RepoSyncContext } from './sync-context.js';

interface DefaultBranch {
  /** Its name on the remote. */
  name: string;
  /** The local ref that it is fetched into. */
  ref: string;
  oid: string;
}

/** A local branch whose upstream is gone from the remote. */
interface StrandedBranch {
  name: string;
  /** The value of `branch.<name>.merge`. */
  merge: string;
}

/** Undefined if the remote has no default branch, or no refspec fetches it. */
export function defaultBranchOf({ listing, mappings }: Fetched): DefaultBranch | undefined {
  const mapping = mappings.find(({ source }) => source === listing.head);
  if (!mapping) return undefined;
  return { name: mapping.source.slice(HEADS.length), ref: mapping.target, oid: mapping.oid };
}

function strandedBranches({ repository }: RepoSyncContext, { remote, listing }: Fetched): StrandedBranch[] {
  const { config } = repository;
  const names = new Set(config.named('branch', 'remote').map(({ subsection }) => subsection));
  const stranded: StrandedBranch[] = [];
  for (const name of names) {
    if (config.get(`branch.${name}.remote`) !== remote) continue;
    const [merge, secondMerge] = config.getAll(`branch.${name}.merge`);
    if (merge && !secondMerge && !listing.refs.has(merge)) stranded.push({ name, merge });
  }
  return stranded;
}

/** True if the branch's upstream was the remote's default branch, as far as the clone can tell. */
async function trackedOldDefault(
  repo: RepoSyncContext,
  fetched: Fetched,
  branch: StrandedBranch,
  newDefault: DefaultBranch,
): Promise<boolean> {
  const { git } = repo.context;
  const { remote, refsBefore } = fetched;
  const knownDefaults = await knownDefaultBranches(git, repo.repository, remote);
  if (knownDefaults.includes(branch.merge)) return true;
  if (!USUAL_DEFAULT_REFS.includes(branch.merge)) return false;
  // `<remote>/HEAD` may have moved on before main or master was deleted. Then the new default has all its commits.
  const trackingRef = `${REMOTES}${remote}/${branch.merge.slice(HEADS.length)}`;
  const oldTip = refsBefore.get(trackingRef) ?? refsBefore.get(HEADS + branch.name);
  if (!oldTip) return false;
  const { ahead } = await countAheadBehind(repo, oldTip, newDefault.oid);
  return ahead === 0;
}

/** True if a branch can be renamed to `newName`. The branches `a` and `a/b` cannot both exist. */
async function isNameFree(
  { context, repository }: RepoSyncContext,
  oldName: string,
  newName: string,
): Promise<boolean> {
  const refs = await listRefs(context.git, repository, 'refs/heads');
  const others = [...refs.keys()].map((ref) => ref.slice(HEADS.length)).filter((name) => name !== oldName);
  return !others.some(
    (name) => name === newName || name.startsWith(`${newName}/`) || newName.startsWith(`${name}/`),
  );
}

/** Makes a branch track the new default. If it had the old default's name, it takes the new name too. Returns its name. */
async function trackNewDefault(
  repo: RepoSyncContext,
  branch: StrandedBranch,
  newName: string,
): Promise<string> {
  const { context, repository } = repo;
  const gitLine = (...args: string[]): string => shellLine(context.git.command(repository, args));
  const setUpstream = (ref: string): string =>
    gitLine('config', '--local', '--replace-all', `branch.${branch.name}.merge`, ref);

  const hasOldDefaultsName = HEADS + branch.name === branch.merge;
  if (!hasOldDefaultsName || !(await isNameFree(repo, branch.name, newName))) {
    await runUninterrupted(context, [setUpstream(HEADS + newName)]);
    return branch.name;
  }
  for (const worktree of await worktreesUsingBranch(context, repository, branch.name)) {
    await assertNoOperation(context.git, worktree);
  }
  const removeStaleSettings = gitLine('config', '--local', '--remove-section', `branch.${newName}`);
  const rename = gitLine('branch', '--move', '--', branch.name, newName);
  await runUninterrupted(context, [
    setUpstream(HEADS + newName),
    // Settings that a deleted branch of the new name has left behind would be mixed with this branch's.
    `${removeStaleSettings} || true`,
    `${rename} || { ${setUpstream(branch.merge)}; false; }`,
  ]);
  return newName;
}

/** Moves one branch over to the new default branch, and reports it as `renamed` or, if that fails, as `blocked`. */
async function followRename(
  repo: RepoSyncContext,
  remote: string,
  branch: StrandedBranch & { oid: string },
  newDefault: DefaultBranch,
): Promise<BranchResult> {
  const { name, oid } = branch;
  try {
    const newName = await retryWhileLocked(() => trackNewDefault(repo, branch, newDefault.name));
    const tracks = `now tracks ${remote}/${newDefault.name}`;
    const remark = newName === name ? tracks : `was ${name}, ${tracks}`;
    return { name: newName, result: 'renamed', from: oid, to: oid, commits: 0, remark };
  } catch (error) {
    const { behind } = await countAheadBehind(repo, oid, newDefault.oid);
    return {
      name,
      result: 'blocked',
      from: oid,
      to: newDefault.oid,
      commits: behind,
      remark: `cannot follow ${remote} to ${newDefault.name}: ${messageOf(error)}`,
      error: error instanceof Blocked ? undefined : error,
    };
  }
}

/** Points `<remote>/HEAD`, or a mirror's own HEAD, at the default branch, as far as `followRemoteHEAD` allows. */
async function setRemoteHead(repo: RepoSyncContext, remote: string, defaultRef: string): Promise<void> {
  const { repository, config } = repo;
  const { git } = repo.context;
  const isMirror = repository.kind === 'bare' && config.getBoolean(`remote.${remote}.mirror`);
  const prefix = isMirror ? HEADS : `${REMOTES}${remote}/`;
  const head = isMirror ? 'HEAD' : `${prefix}HEAD`;
  if (!defaultRef.startsWith(prefix)) return;
  const current = await symbolicRefTarget(git, repository, head);
  if (current === defaultRef) return;

  const setting =
    config.get(`remote.${remote}.followremotehead`) ?? config.get('fetch.followremotehead') ?? 'always';
  if (setting === 'never') return;
  // With `create` or `warn`, a HEAD stays as long as the branch that it names exists.
  if (setting !== 'always' && current !== undefined && (await resolveRef(git, repository, current))) return;
  await git.run(repository, ['symbolic-ref', '-m', 'sync: default branch', head, defaultRef]);
}

/** Makes the branches that tracked a default branch that is gone track the new one, and sets `<remote>/HEAD`. */
export async function followDefaultBranch(repo: RepoSyncContext, fetched: Fetched): Promise<BranchResult[]> {
  const newDefault = defaultBranchOf(fetched);
  if (!newDefault) return [];
  const results: BranchResult[] = [];
  for (const branch of strandedBranches(repo, fetched)) {
    if (!(await trackedOldDefault(repo, fetched, branch, newDefault))) continue;
    const oid = await resolveRef(repo.context.git, repo.repository, HEADS + branch.name);
    if (oid) results.push(await followRename(repo, fetched.remote, { ...branch, oid }, newDefault));
  }
  // While a branch is blocked, the old `<remote>/HEAD` is what tells the next sync to try again.
  const haveAllFollowed = results.every(({ result }) => result === 'renamed');
  if (haveAllFollowed) await setRemoteHead(repo, fetched.remote, newDefault.ref);
  return results;
}
