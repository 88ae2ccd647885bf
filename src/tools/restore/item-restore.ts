// One item of an archive, from its unpacking to a verdict on each of its trees.

import type { StoredItem } from '../../archive/read.js';
import type { Context } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import type { ScratchFolder } from '../../files/staging.js';
import { codeOf, messageOf, Problem, reasonOf } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { TransferProblem } from '../../remote/failure.js';
import { bringBack } from './bring-back.js';
import type { Placed } from './placer.js';
import { judge, type Verdict } from './present.js';
import { isOccupied, stageTrees } from './staging.js';
import { StagingArea } from './staging-area.js';

export interface RestoreRun {
  context: Context;
  transfers: Transfers;
  /** Undefined for a stream. */
  file: string | undefined;
  simulate: boolean | undefined;
}

export class ItemRestore {
  /** Set once the work on it has begun. */
  done: Promise<Verdict[]> | undefined;
  readonly #run: RestoreRun;
  readonly #item: StoredItem;
  readonly #scratches: ScratchFolder[] = [];
  #assembly = new StagingArea([]);
  #failure: unknown;

  constructor(
    run: RestoreRun,
    item: StoredItem,
    readonly placed: readonly Placed[],
  ) {
    this.#run = run;
    this.#item = item;
  }

  /** Takes its members off the stream, whatever becomes of them. False for an item that does not count. */
  async unpack(): Promise<boolean> {
    const { context, simulate } = this.#run;
    const fail = (error: unknown): undefined => {
      this.#failure ??= error;
    };
    const parts = await stageTrees(context, this.placed, { scratches: this.#scratches, simulate }).catch(
      fail,
    );
    this.#assembly = new StagingArea(parts ?? []);
    const isNeeded = !simulate || this.placed.some(({ destination }) => isOccupied(destination));
    let state: Awaited<ReturnType<StoredItem['unpack']>> = 'void';
    try {
      state = await this.#item.unpack(async (member, content) => {
        if (isNeeded && !this.#failure) await this.#assembly.receive(member, content).catch(fail);
      });
    } finally {
      if (state === 'void') this.#release();
    }
    if (state === 'damaged')
      this.#failure = new Problem('failed', 'its part of the archive is damaged; use another copy');
    return state !== 'void';
  }

  async verdictOn(tree: Placed, signal: AbortSignal): Promise<Verdict> {
    this.done ??= this.#finish(signal)
      .catch((error: unknown) => this.placed.map(() => this.#explained(error)))
      .finally(() => this.#release());
    const verdicts = await this.done;
    // A git folder or work tree that lies apart has no record of its own to tell of its failure.
    const apart = verdicts.find(
      (verdict, index) => verdict instanceof Problem && !this.placed[index]?.tree.record,
    );
    return apart ?? (verdicts[this.placed.indexOf(tree)] as Verdict);
  }

  async #finish(signal: AbortSignal): Promise<Verdict[]> {
    if (this.#failure) throw this.#failure;
    const { context, transfers, simulate } = this.#run;
    const [assembly, { manifest }] = [this.#assembly, this.#item];
    const verdicts = await judge(context, assembly, manifest);
    if (!simulate && verdicts.includes('restored'))
      await bringBack({ context, assembly, manifest, transfers, signal });
    for (const [index, { tree, destination, wasOutside }] of this.placed.entries())
      if (wasOutside && verdicts[index] === 'restored')
        context.report.warn(`${tree.path} lay outside the roots, and comes back at ${destination}`);
    return verdicts;
  }

  #explained(error: unknown): Problem {
    // A host's failure is told once, and not for each of its repositories.
    if (error instanceof TransferProblem && error.host) return error;
    const cause = codeOf(error)
      ? `cannot write it: ${reasonOf(error)}; mend that, and run this again`
      : messageOf(error);
    const command = commandLine(['tar', '-xzf', this.#run.file ?? 'ARCHIVE', String(this.#item.number)]);
    return new Problem('failed', `${cause}; to get just its files out, run: ${command}`);
  }

  #release(): void {
    for (const scratch of this.#scratches) scratch.release();
  }
}
