import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context, Needs } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import { isInside, withRealParent } from '../../files/paths.js';
import { isSymlink } from '../../files/read.js';
import { isEmptyFolder, type ScratchFolder } from '../../files/staging.js';
import { type ConfigEntry, formatConfig } from '../../git/disk/config-syntax.js';
import { layoutNamed } from '../../git/disk/layout.js';
import {
  borrowedObjectFolders,
  dependenciesOn,
  dependenciesUnderRoots,
  describeDependency,
  layoutsWithin,
} from '../../placement/dependencies.js';
import { install } from '../../placement/install.js';
import { Problem } from '../../problem.js';
import { futureConfig } from './future-config.js';
import type { ClonePlan } from './plan.js';
import { restoreConfig, restoreHead } from './saved-state.js';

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
  const tie = dependenciesOn(old, within, await dependenciesUnderRoots(context)).find(
    ({ kind }) => kind !== 'remote',
  );
  const inner = within.find(
    ({ path, kind }) => path !== old.path && (kind === 'clone' || kind === 'worktree'),
  );
  const other = tie ? describeDependency(tie) : inner && `the repository ${inner.path} inside it`;
  if (other)
    throw new Problem('failed', `overwriting it would also end ${other}; "ggman rm --force" goes that far`);
}

function assertStandsAlone(fresh: string, destination: string): void {
  const layout = layoutNamed(fresh);
  if (layout && borrowedObjectFolders(layout).some((store) => isInside(store, withRealParent(destination)))) {
    throw new Problem(
      'failed',
      'the new clone would borrow objects from the one that it replaces; add --dissociate',
    );
  }
}

/** A config file that the clone includes for as long as it is not in its own folder. */
function writeStandIn(scratch: string, settings: readonly ConfigEntry[]): string | undefined {
  if (settings.length === 0) return undefined;
  const file = join(scratch, 'config');
  writeFileSync(file, formatConfig(settings));
  return file;
}

/** Clones into a scratch folder, and gives the result its name only when it is whole. */
export async function makeClone(
  context: Context,
  plan: ClonePlan,
  { transfers, signal, replaces }: { transfers: Transfers; signal: AbortSignal; replaces: boolean },
): Promise<void> {
  const { destination } = plan;
  const fills = isEmptyFolder(destination);
  const { config, missedIn } = await futureConfig(context, plan);
  const contact = transfers.forConfig(config, context.cwd, signal);
  // The scratch folder is made only when the clone's turn has come, but outlasts that turn.
  let scratch: ScratchFolder | undefined;
  try {
    const { fresh, standIn } = await contact(plan.url, async (transport, line) => {
      scratch?.release();
      scratch = context.staging.make(fills ? destination : dirname(destination));
      const folder = join(scratch.path, 'new', basename(destination));
      const file = writeStandIn(scratch.path, missedIn(folder));
      const gitArgs = [...(file ? [`--config=include.path=${file}`] : []), ...plan.gitArgs];
      await transport.clone({ ...plan, gitArgs, destination: folder }, line);
      return { fresh: folder, standIn: file };
    });
    const repository = await restoreConfig(context, fresh, plan);
    await restoreHead(context, repository, plan, await transfers.forRepository(repository, signal));
    if (standIn) await (await context.backend).editor.remove(repository, 'include.path', standIn);
    signal.throwIfAborted();
    if (replaces) assertStandsAlone(fresh, destination);
    install(dirname(dirname(fresh)), fresh, destination, fills ? 'fill' : replaces ? 'replace' : 'new');
  } finally {
    scratch?.release();
  }
}
