// Giving a fresh clone the rest of what its record says.
import type { Needs } from '../../context/context.js';
import type { RunTransfer } from '../../context/transfers.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { OBJECT_ID } from '../../git/disk/refs.js';
import { HEADS } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import { type Repository, TAG_KEY } from '../../git/repository.js';
import { listRefs, resolveRef } from '../../git/resolve-ref.js';
import { messageOf, Problem } from '../../problem.js';
import type { ClonePlan } from './plan.js';

const COMMIT_ID = /^[0-9a-f]{7,64}$/;

async function hasCommit({ git }: Needs<'git'>, repository: Repository, name: string): Promise<boolean> {
  if (!git.program) return true;
  return (
    (await git.read(repository, ['rev-parse', '--quiet', '--verify', `${name}^{commit}`], {
      alsoFine: 1,
    })) !== ''
  );
}

/** Checks out the plan's branch, tag or commit, if the clone has it from this remote. */
async function checkOut(
  context: Needs<'backend' | 'git'>,
  repository: Repository,
  plan: ClonePlan,
  remote: string,
): Promise<boolean> {
  const { branch, commit } = plan;
  const { transport } = await context.backend;
  const has = async (ref: string): Promise<boolean> =>
    (await listRefs(context.git, repository, 'refs')).has(ref);
  if (branch !== undefined && (await has(`refs/remotes/${remote}/${branch}`))) {
    await transport.switchTo(repository, branch, remote);
    return true;
  }
  // Manifests pin a branch, a tag and a commit in one field.
  const name = commit ?? branch ?? '';
  const pin = (await has(`refs/tags/${name}`)) ? `refs/tags/${name}` : COMMIT_ID.exec(name)?.[0];
  if (!pin || !(await hasCommit(context, repository, pin))) return false;
  await transport.switchTo(repository, pin);
  return true;
}

/** Adds the other remotes and the tags, and gives the repository. */
export async function restoreConfig(
  context: Needs<'backend' | 'open'>,
  path: string,
  plan: ClonePlan,
): Promise<Repository> {
  const layout = layoutNamed(path);
  if (!layout)
    throw new Problem('failed', 'git made no repository; check the arguments that were passed to it');
  const { editor } = await context.backend;
  const repository = await context.open(layout);
  const [remote = 'origin'] = remotesOf(repository).keys();
  for (const [name, url] of plan.otherRemotes)
    if (name !== remote) await editor.addRemote(repository, name, url);
  for (const tag of plan.tags) await editor.add(repository, TAG_KEY, tag);
  return context.open(layout);
}

/** Other remotes are fetched only where the first lacks what was checked out, as for a branch on a fork. */
export async function restoreHead(
  context: Needs<'report' | 'backend' | 'git'>,
  repository: Repository,
  plan: ClonePlan,
  contact: RunTransfer,
): Promise<void> {
  const { branch, commit, destination } = plan;
  const wanted = commit ?? branch;
  if (wanted === undefined || branch === repository.branch) return;
  const remotes = [...remotesOf(repository).keys()];
  const [first = 'origin', ...others] = remotes;
  if (plan.bare || plan.mirror) {
    const ref = HEADS + wanted;
    if (await resolveRef(context.git, repository, ref))
      await context.git.run(repository, ['symbolic-ref', 'HEAD', ref]);
    return;
  }
  if (await checkOut(context, repository, plan, first)) return;

  // A commit of a pull request is on no branch, but most servers give it to whoever knows its id.
  const byId = OBJECT_ID.test(wanted) ? remotes.map((remote) => ({ remote, commit: wanted })) : [];
  let failure = '';
  for (const request of [...others.map((remote) => ({ remote })), ...byId]) {
    try {
      await contact(request.remote, (transport, line) => transport.fetch(repository, request, line));
      if (await checkOut(context, repository, plan, request.remote)) return;
    } catch (error) {
      if (!('commit' in request)) failure ||= ` (${request.remote}: ${messageOf(error)})`;
    }
  }
  const what = `${commit ? 'commit' : 'branch'} ${wanted}`;
  context.report.warn(
    `${destination}: no ${what} came from ${remotes.join(' or ')}${failure}, so it is on the default branch`,
  );
}
