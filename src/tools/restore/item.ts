// Restores one item of an archive, which is a clone with all that belongs to it. `ItemRestore` unpacks the item into
// scratch folders, runs the steps of `steps.ts`, and gives the outcome for each of the item's folders.

import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname } from 'node:path';
import { describeFullDisk, isDiskFull } from '../../archive/disk-full.js';
import type { ItemState, MemberReceiver, StoredItem } from '../../archive/read.js';
import { isInside } from '../../files/paths.js';
import { removeTree } from '../../files/remove.js';
import type { ScratchFolder } from '../../files/staging.js';
import { eventLoopYielder } from '../../placement/locate.js';
import { codeOf, messageOf, Problem, reasonOf } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { TransferProblem } from '../../remote/failure.js';
import type { PlacedFolder } from './staging/destinations.js';
import { RemoteUnavailable } from './staging/fetch.js';
import type { Job, Outcome, RestoreRun } from './staging/job.js';
import { unpackCommand } from './staging/messages.js';
import { folderBeside, isOccupied, isVacant, refuseUnsafeDestination } from './staging/safety.js';
import { type StagedFolder, StagingArea } from './staging/staging-area.js';
import { restoreItem } from './steps.js';

export class ItemRestore {
  readonly #run: RestoreRun;
  readonly #stored: StoredItem;
  readonly #placed: readonly PlacedFolder[];
  readonly #scratchFolders: ScratchFolder[] = [];
  #staging = new StagingArea([]);
  #unpackError: unknown;
  /** In the order of `#placed`. The work starts when the first outcome is asked for. */
  #outcomes: Promise<Outcome[]> | undefined;

  constructor(run: RestoreRun, stored: StoredItem, placed: readonly PlacedFolder[]) {
    this.#run = run;
    this.#stored = stored;
    this.#placed = placed;
  }

  /** Resolves when no work on the item is under way. */
  get finished(): Promise<unknown> {
    return this.#outcomes ?? Promise.resolve();
  }

  overlaps(other: ItemRestore): boolean {
    return this.#placed.some(({ destination: ours }) =>
      other.#placed.some(({ destination: theirs }) => isInside(ours, theirs) || isInside(theirs, ours)),
    );
  }

  /** Takes the item's members off the stream, even if they cannot be written. False if the save gave up on the item. */
  async unpack(): Promise<boolean> {
    const fail = (error: unknown): void => {
      this.#unpackError ??= error;
    };
    await this.#makeStagingArea().catch(fail);
    // A simulation needs the files only to compare them with what is at a destination.
    const needsFiles =
      !this.#unpackError &&
      (!this.#run.simulate || this.#placed.some(({ destination }) => isOccupied(destination)));
    const yieldToEventLoop = eventLoopYielder(this.#run.context);
    const receive: MemberReceiver = async (member, content) => {
      await yieldToEventLoop();
      if (needsFiles && !this.#unpackError) await this.#staging.receive(member, content).catch(fail);
    };

    let state: ItemState = 'void';
    try {
      state = await this.#stored.unpack(receive);
    } finally {
      if (state === 'void') this.#release();
    }
    if (state === 'damaged')
      this.#unpackError = new Problem('failed', 'its part of the archive is damaged; use another copy');
    return state !== 'void';
  }

  async outcomeOf(folder: PlacedFolder, signal: AbortSignal): Promise<Outcome> {
    this.#outcomes ??= this.#finish(signal);
    const outcomes = await this.#outcomes;
    // A separate git folder or work tree has no record of its own, so the others tell of its failure.
    const hiddenFailure = outcomes.find(
      (outcome, index) => outcome instanceof Problem && !this.#placed[index]?.saved.record,
    );
    return hiddenFailure ?? (outcomes[this.#placed.indexOf(folder)] as Outcome);
  }

  async #finish(signal: AbortSignal): Promise<Outcome[]> {
    const { number, header, manifest } = this.#stored;
    const staging = this.#staging;
    const job: Job = {
      ...this.#run,
      number,
      header,
      manifest,
      staging,
      signal,
      outcomes: new Map(),
      notes: [],
    };
    try {
      if (this.#unpackError) throw this.#unpackError;
      await restoreItem(job);
      for (const note of job.notes) job.context.report.warn(note);
      return staging.manifestFolders.map((folder) => job.outcomes.get(folder) as Outcome);
    } catch (error) {
      const problem = this.#explain(error);
      return this.#placed.map(() => problem);
    } finally {
      this.#release();
    }
  }

  async #makeStagingArea(): Promise<void> {
    const folders: StagedFolder[] = [];
    for (const placed of this.#placed) {
      const { destination } = placed;
      if (isVacant(destination)) refuseUnsafeDestination(this.#run, destination);
      const scratch = await this.#makeScratchFolder(destination);
      this.#scratchFolders.push(scratch);
      mkdirSync(`${scratch.path}/new`);
      const stagedPath = `${scratch.path}/new/${basename(destination)}`;
      folders.push({ ...placed, stagedPath, scratch: scratch.path, action: 'keep' });
    }
    this.#staging = new StagingArea(folders);
  }

  /** A scratch folder lies beside its destination, so that one rename puts the result in place. */
  async #makeScratchFolder(destination: string): Promise<ScratchFolder> {
    const { context, simulate } = this.#run;
    // Inside another destination of this item, a scratch folder would make that one look taken.
    const enclosing = this.#placed
      .map((each) => each.destination)
      .filter((other) => isInside(destination, other));
    const [outermost = destination] = enclosing.sort((a, b) => a.length - b.length);
    const parent = folderBeside(this.#run, outermost) ?? folderBeside(this.#run, destination);
    if (parent !== undefined && !simulate) return context.staging.make(parent);
    const processes = await context.processes;
    const path = processes.privateFolder(tmpdir());
    return { path, release: () => removeTree(path) };
  }

  #explain(error: unknown): Problem {
    const { file } = this.#run;
    if (error instanceof RemoteUnavailable && error.failure.host) {
      // This message is the same for each repository on that host, so it is printed once.
      const { message, reason, host } = error.failure;
      const unpackAll = commandLine(['tar', '-xzf', file ?? 'ARCHIVE']);
      const advice = `${adviceForRemote('OLD_URL')}; to get just the files out now, run: ${unpackAll}`;
      return new TransferProblem(`${message}; ${advice}`, reason, host);
    }
    const unpack = unpackCommand(file, this.#stored.number);
    if (error instanceof RemoteUnavailable) {
      const parts = [error.message, adviceForRemote(error.url)];
      if (this.#hasFilesOrCommits()) parts.push(`to get just the files out now, run: ${unpack}`);
      return new Problem('failed', parts.join('; '));
    }
    return new Problem('failed', `${this.#causeOf(error)}; to get just its files out, run: ${unpack}`);
  }

  /** False for a clone that had no work. Unpacking that would give only a git folder without objects. */
  #hasFilesOrCommits(): boolean {
    const { stores } = this.#stored.manifest;
    return [...this.#staging.members.values()].some(({ path, type }) => {
      if (type === 'directory' || basename(path) === '.git') return false;
      const isInGitDir = stores.some((store) => isInside(path, store.path));
      return !isInGitDir || stores.some((store) => isInside(path, `${store.path}/objects`));
    });
  }

  #causeOf(error: unknown): string {
    if (isDiskFull(error)) {
      const folders = [...this.#placed.map(({ destination }) => dirname(destination)), tmpdir()];
      return `${describeFullDisk(folders)}; make room, and run this again`;
    }
    return codeOf(error)
      ? `cannot write it: ${reasonOf(error)}; mend that, and run this again`
      : messageOf(error);
  }

  #release(): void {
    for (const scratch of this.#scratchFolders) scratch.release();
  }
}

function adviceForRemote(url: string): string {
  const redirect = commandLine(['git', 'config', '--global', 'url.NEW_URL.insteadOf', url]);
  return `run this again when the remote answers; if it has moved, first run "${redirect}"`;
}
