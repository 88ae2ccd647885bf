// Makes one clone. It is put together in a scratch folder and gets its name only when it is complete, so a
// failure or a Ctrl-C never leaves half a repository behind.

import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context, Needs } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import { isEmptyFolder, type ScratchFolder } from '../../files/staging.js';
import { type ConfigEntry, formatConfig } from '../../git/disk/config-syntax.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { remotesOf } from '../../git/remotes.js';
import { type Repository, TAG_KEY } from '../../git/repository.js';
import { install } from '../../placement/install.js';
import { Problem } from '../../problem.js';
import { futureConfig } from './future-config.js';
import { installAroundClones } from './inner-clones.js';
import { assertBorrowsNothingFrom } from './overwrite.js';
import { checkOutPin, isOnPinnedBranch, pointHeadAtPin } from './pin.js';
import { type ClonePlan, makesBareRepository } from './plan.js';

export interface MakeOptions {
  transfers: Transfers;
  signal: AbortSignal;
  /** What the destination holds now. An empty folder counts as nothing. */
  destinationHolds: 'nothing' | 'old-clone' | 'inner-clones';
}

export async function makeClone(context: Context, plan: ClonePlan, options: MakeOptions): Promise<void> {
  const { transfers, signal, destinationHolds } = options;
  const { destination } = plan;
  // An existing folder is filled, not replaced, because a shell may be standing in it.
  const fillsFolder = destinationHolds === 'inner-clones' || isEmptyFolder(destination);
  const { config, settingsMissedIn } = await futureConfig(context, plan);
  const runTransfer = transfers.forConfig(config, context.cwd, signal);

  // The scratch folder is made only when the transfer starts, since thousands of clones may be waiting.
  let scratch: ScratchFolder | undefined;
  try {
    const { scratchPath, fresh, extraConfig } = await runTransfer(plan.url, async (transport, attempt) => {
      // A transfer that starts over gets a new scratch folder.
      scratch?.release();
      scratch = context.staging.make(fillsFolder ? destination : dirname(destination));
      const fresh = join(scratch.path, 'new', basename(destination));
      const extraConfig = writeExtraConfig(scratch.path, settingsMissedIn(fresh));
      const includeArgs = extraConfig ? [`--config=include.path=${extraConfig}`] : [];
      await transport.clone(
        { ...plan, destination: fresh, gitArgs: [...includeArgs, ...plan.gitArgs] },
        attempt,
      );
      return { scratchPath: scratch.path, fresh, extraConfig };
    });

    const repository = await addRemotesAndTags(context, fresh, plan);
    await goToPin(context, repository, plan, options);
    const { editor } = await context.backend;
    if (extraConfig) await editor.remove(repository, 'include.path', extraConfig);
    signal.throwIfAborted();

    if (destinationHolds === 'inner-clones') {
      installAroundClones(scratchPath, fresh, destination);
    } else if (destinationHolds === 'old-clone') {
      assertBorrowsNothingFrom(fresh, destination);
      install(scratchPath, fresh, destination, 'replace');
    } else {
      install(scratchPath, fresh, destination, fillsFolder ? 'fill' : 'new');
    }
  } finally {
    scratch?.release();
  }
}

/** Writes the settings that the clone must include for as long as it is in the scratch folder. */
function writeExtraConfig(scratch: string, settings: readonly ConfigEntry[]): string | undefined {
  if (settings.length === 0) return undefined;
  const file = join(scratch, 'config');
  writeFileSync(file, formatConfig(settings));
  return file;
}

/** Returns the repository as it is after the changes. */
async function addRemotesAndTags(
  context: Needs<'backend' | 'open'>,
  path: string,
  plan: ClonePlan,
): Promise<Repository> {
  const layout = layoutNamed(path);
  if (!layout) {
    throw new Problem('failed', 'git made no repository; check the arguments that were passed to it');
  }
  const { editor } = await context.backend;
  const repository = await context.open(layout);
  // The user's own `--origin` may have given the first remote one of the other names.
  const [clonedRemote = 'origin'] = remotesOf(repository).keys();
  for (const { name, url } of plan.otherRemotes) {
    if (name !== clonedRemote) await editor.addRemote(repository, name, url);
  }
  for (const tag of plan.tags) await editor.add(repository, TAG_KEY, tag);
  return context.open(layout);
}

async function goToPin(
  context: Needs<'report' | 'backend' | 'git'>,
  repository: Repository,
  plan: ClonePlan,
  { transfers, signal }: MakeOptions,
): Promise<void> {
  const { pin } = plan;
  if (!pin || isOnPinnedBranch(repository, pin)) return;
  if (makesBareRepository(plan)) return pointHeadAtPin(context, repository, pin);
  const runTransfer = await transfers.forRepository(repository, signal);
  const note = await checkOutPin(context, { repository, runTransfer }, pin);
  if (note) context.report.warn(`${plan.destination}: ${note}`);
}
