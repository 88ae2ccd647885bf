// Plans the records of the input, and remembers which folders the input names.

import type { RepoRecord } from '../../record/record.js';
import { innerClonesOf } from './inner-clones.js';
import type { CloneOptions, SingleClone } from './options.js';
import { type ClonePlan, type PlanContext, planClone } from './plan.js';

export interface CloneJob {
  record: RepoRecord;
  /** Missing if the record could not be planned. */
  plan?: ClonePlan;
  /** Why there is no plan. */
  error?: unknown;
}

export class CloneInput {
  readonly #context: PlanContext;
  readonly #options: CloneOptions;
  readonly #single: SingleClone | undefined;
  readonly #destinations = new Set<string>();

  constructor(context: PlanContext, options: CloneOptions, single?: SingleClone) {
    this.#context = context;
    this.#options = options;
    this.#single = single;
  }

  /**
   * A job for each record, in order, and as a rule at once. But a clone is made around other clones only if
   * the input lists those. So if a folder holds one that may still come, the jobs wait for the end of the
   * input.
   */
  async *jobs(records: AsyncIterable<RepoRecord>): AsyncGenerator<CloneJob, void> {
    const waiting: CloneJob[] = [];
    for await (const record of records) {
      const job = this.#plan(record);
      if (waiting.length > 0 || this.#holdsUnlistedClone(job)) waiting.push(job);
      else yield job;
    }
    yield* waiting;
  }

  /** Whether some record of the input, as far as it has been read, goes to this folder. */
  lists(destination: string): boolean {
    return this.#destinations.has(destination);
  }

  #plan(record: RepoRecord): CloneJob {
    try {
      const plan = planClone(this.#context, record, this.#options, this.#single);
      this.#destinations.add(plan.destination);
      return { record, plan };
    } catch (error) {
      return { record, error };
    }
  }

  #holdsUnlistedClone({ plan }: CloneJob): boolean {
    if (!plan?.hasRel) return false;
    return innerClonesOf(plan.destination).some((clone) => !this.lists(clone));
  }
}
