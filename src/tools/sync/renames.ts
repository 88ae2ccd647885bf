// Following a remote to its new default branch.
import { Blocked, retryWhileLocked } from '../../git/checkout/blocked.js';
import { assertNoOperation, worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { runUninterrupted, shellLine } from '../../git/checkout/uninterrupted.js';
import { knownDefaultBranches, symbolicRefTarget, USUAL_DEFAULTS } from '../../git/default-branch.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { listRefs } from '../../git/resolve-ref.js';
import { messageOf } from '../../problem.js';
import type { Fetched } from './fetch.js';
import { divergence } from './forward.js';
import type { BranchResult } from './outcome.js';
import type { RepoSyncContext } from './sync-context.js';

/** The remote's default branch, and the local ref that keeps it. */
export function defaultOf({
  listing,
  mappings,
}: Fetched): { name: string; ref: string; oid: string } | undefined {
  const mapping = mappings.find(({ source }) => source === listing.head);
  return mapping && { name: mapping.source.slice(HEADS.length), ref: mapping.target, oid: mapping.oid };
}

/** The branches whose upstream on this remote is gone, each with that upstream. */
function orphans({ repository }: RepoSyncContext, { remote, listing }: Fetched): [string, string][] {
  const names = repository.config.named('branch', 'remote').map(({ subsection }) => subsection);
  return [...new Set(names)].flatMap((name): [string, string][] => {
    const [merge = '', other] = repository.config.getAll(`branch.${name}.merge`);
    const isOurs = !other && repository.config.get(`branch.${name}.remote`) === remote;
    return isOurs && !listing.refs.has(merge) ? [[name, merge]] : [];
  });
}

/** Gives the branch's name after that. One that only started from the old default keeps its own. */
async function retarget(
  { context, repository }: RepoSyncContext,
  name: string,
  merge: string,
  wanted: string,
): Promise<string> {
  const { git } = context;
  const taken = [...(await listRefs(git, repository, 'refs/heads')).keys()].map((ref) =>
    ref.slice(HEADS.length),
  );
  const clashes = (other: string): boolean =>
    `${other}/`.startsWith(`${wanted}/`) || wanted.startsWith(`${other}/`);
  const isRenamed = HEADS + name === merge && !taken.some((other) => other !== name && clashes(other));
  if (isRenamed)
    for (const holder of await worktreesUsingBranch(context, repository, name))
      await assertNoOperation(git, holder);
  const line = (...args: string[]): string => shellLine(git.command(repository, args));
  const track = (ref: string): string =>
    line('config', '--local', '--replace-all', `branch.${name}.merge`, ref);
  const rename = `{ ${line('branch', '--move', '--', name, wanted)} || { ${track(merge)}; false; }; }`;
  // What an earlier branch of that name has left would be merged with this one's settings.
  const clear = `{ ${line('config', '--local', '--remove-section', `branch.${wanted}`)} 2>/dev/null || true; }`;
  await runUninterrupted(
    context,
    [track(HEADS + wanted), ...(isRenamed ? [clear, rename] : [])].join(' && '),
  );
  return isRenamed ? wanted : name;
}

/** Sets `<remote>/HEAD`, or a mirror's own HEAD, unless the user has told git to leave it. */
async function learnDefault(
  { context: { git }, repository, config }: RepoSyncContext,
  remote: string,
  ref: string,
): Promise<void> {
  const isMirror = repository.kind === 'bare' && config.getBoolean(`remote.${remote}.mirror`);
  const folder = isMirror ? HEADS : `${REMOTES}${remote}/`;
  const name = isMirror ? 'HEAD' : `${folder}HEAD`;
  const known = await symbolicRefTarget(git, repository, name);
  if (known === ref || !ref.startsWith(folder)) return;
  const setting = config.get(`remote.${remote}.followremotehead`) ?? 'always';
  const isWanted =
    setting === 'always' ||
    (setting !== 'never' && !(await listRefs(git, repository, 'refs')).has(known ?? ''));
  if (isWanted) await git.run(repository, ['symbolic-ref', '-m', 'sync: default branch', name, ref]);
}

/** Has the branches that tracked a default branch that is gone track the new one. */
export async function followDefault(visit: RepoSyncContext, fetched: Fetched): Promise<BranchResult[]> {
  const {
    context: { git },
    repository,
  } = visit;
  const { remote } = fetched;
  const current = defaultOf(fetched);
  if (!current) return [];
  const outcomes: BranchResult[] = [];
  for (const [name, merge] of orphans(visit, fetched)) {
    const wasDefault = (await knownDefaultBranches(git, repository, remote)).includes(merge);
    if (!wasDefault && !USUAL_DEFAULTS.includes(merge)) continue;
    const oid = (await listRefs(git, repository, 'refs/heads')).get(HEADS + name);
    if (!oid) continue;
    const oldTip = fetched.before.get(`${REMOTES}${remote}/${merge.slice(HEADS.length)}`) ?? oid;
    // The new default may have been learnt before the old one went. Then it has all of that one's commits.
    if (!wasDefault && (await divergence(visit, oldTip, current.oid)).ahead > 0) continue;
    try {
      const now = await retryWhileLocked(() => retarget(visit, name, merge, current.name));
      const remark = `${now === name ? '' : `was ${name}, `}now tracks ${remote}/${current.name}`;
      outcomes.push({ name: now, result: 'renamed', from: oid, to: oid, commits: 0, remark });
    } catch (error) {
      const { behind } = await divergence(visit, oid, current.oid);
      const remark = `cannot follow ${remote} to ${current.name}: ${messageOf(error)}`;
      outcomes.push({
        name,
        result: 'blocked',
        from: oid,
        to: current.oid,
        commits: behind,
        remark,
        ...(!(error instanceof Blocked) && { error }),
      });
    }
  }
  // Until all have followed, the old name is what tells the next run that they should.
  if (outcomes.every(({ result }) => result === 'renamed')) await learnDefault(visit, remote, current.ref);
  return outcomes;
}
