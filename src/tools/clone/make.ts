import { readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside, withRealParent } from '../../files/paths.js';
import { isEmptyFolder, isSymlink } from '../../files/read.js';
import { borrowedStores, describeTie, layoutsWithin, tiesInto, tiesUnderRoot } from '../../fleet/ties.js';
import { layoutNamed } from '../../git/disk/layout.js';
import type { TransferMode } from '../../git/remote/transport.js';
import { remotesOf, TAG_KEY } from '../../git/repository.js';
import { Problem } from '../../problem.js';
import type { ClonePlan } from './plan.js';

/** These make a folder a repository, so they arrive last. */
const MARKERS = new Set(['.git', 'HEAD']);

async function restoreDetails(
  context: Needs<'report' | 'backend' | 'open'>,
  path: string,
  plan: ClonePlan,
): Promise<void> {
  const { otherRemotes, tags, branch } = plan;
  const layout = layoutNamed(path);
  if (!layout)
    throw new Problem('failed', 'git made no repository; check the arguments that were passed to it');
  if (otherRemotes.length + tags.length === 0 && branch === undefined) return;

  const { editor, source, transport } = await context.backend;
  const repository = await context.open(layout);
  const [remote = 'origin'] = remotesOf(repository).keys();
  for (const [name, url] of otherRemotes) if (name !== remote) await editor.addRemote(repository, name, url);
  for (const tag of tags) await editor.add(repository, TAG_KEY, tag);
  if (branch === undefined || branch === repository.branch) return;
  if ((await source.refs(repository)).has(`refs/remotes/${remote}/${branch}`)) {
    await transport.switchTo(repository, remote, branch);
  } else
    context.report.warn(
      `${plan.destination}: no branch ${branch} came from ${remote}, so it is on the default one`,
    );
}

/** An empty folder is filled, not replaced: a shell may be standing in it. */
function fill(folder: string, from: string): void {
  if (readdirSync(folder).length > 1)
    throw new Problem('failed', `${folder} is no longer empty; move it away`);
  const names = readdirSync(from).sort((a, b) => Number(MARKERS.has(a)) - Number(MARKERS.has(b)));
  for (const name of names) renameSync(join(from, name), join(folder, name));
}

function replace(destination: string, fresh: string, trash: string): void {
  renameSync(destination, trash);
  try {
    renameSync(fresh, destination);
  } catch (error) {
    renameSync(trash, destination);
    throw error;
  }
}

/** To overwrite is to discard one clone, so it is refused where that would take others along. */
export async function assertReplaceable(
  context: Needs<'env' | 'cwd' | 'home' | 'signal' | 'boundaries'>,
  destination: string,
): Promise<void> {
  const old = isSymlink(destination) ? undefined : layoutNamed(destination);
  if (!old) return;
  if (context.boundaries.some((boundary) => isInside(boundary, old.path))) {
    throw new Problem('failed', `${destination} holds the root or your home, and is never overwritten`);
  }
  const within = layoutsWithin(old);
  const tie = tiesInto(old, within, await tiesUnderRoot(context)).find(({ kind }) => kind !== 'remote');
  const inner = within.find(
    ({ path, kind }) => path !== old.path && (kind === 'clone' || kind === 'worktree'),
  );
  const other = tie ? describeTie(tie) : inner && `the repository ${inner.path} inside it`;
  if (other)
    throw new Problem('failed', `overwriting it would also end ${other}; "ggman rm --force" goes that far`);
}

function assertStandsAlone(fresh: string, destination: string): void {
  const layout = layoutNamed(fresh);
  if (layout && borrowedStores(layout).some((store) => isInside(store, withRealParent(destination)))) {
    throw new Problem(
      'failed',
      'the new clone would borrow objects from the one that it replaces; add --dissociate',
    );
  }
}

/** Clones into a scratch folder, and gives the result its name only when it is whole. */
export function makeClone(
  context: Needs<'report' | 'backend' | 'open' | 'staging'>,
  plan: ClonePlan,
  mode: TransferMode,
  replaces: boolean,
): Promise<void> {
  const { destination } = plan;
  const fills = isEmptyFolder(destination);
  return context.staging.use(fills ? destination : dirname(destination), async (scratch) => {
    const fresh = join(scratch, basename(destination));
    await (await context.backend).transport.clone({ ...plan, destination: fresh }, mode);
    await restoreDetails(context, fresh, plan);
    mode.signal.throwIfAborted();
    if (replaces) assertStandsAlone(fresh, destination);
    if (fills) fill(destination, fresh);
    else if (replaces) replace(destination, fresh, `${fresh}.old`);
    else renameSync(fresh, destination);
  });
}
