// Spreads many small jobs, such as reading the status of one repository, over worker threads.
//
// The threads are only ever a help. `offer` either returns a thread's answer, or returns undefined, and then
// the caller does the job itself. So a thread that is slow to start, fails or dies costs time, but never a
// result.
//
// The method is work stealing, with the main thread as the thief:
//
// 1. `offer` numbers a job and posts it to the thread with the shortest queue. It also writes the number into
//    a slot of an array that it shares with that thread. A number in its slot means "nobody has started this
//    job".
// 2. To start a job, one must claim it: set its slot to 0 with an atomic compare-and-exchange. Only one
//    thread can succeed, so no job is done twice. A thread skips the jobs in its queue that it can no longer
//    claim.
// 3. The main thread claims jobs too, one in each turn of its event loop, from the longest queue. It hands
//    such a job back to the caller by answering undefined. So the main thread works while threads are still
//    starting, and no job waits behind one that takes long.
//
// Messages alone could not do step 3, because a busy thread would not read a message that withdraws a job.

import type { Worker } from 'node:worker_threads';

export interface HelperOptions {
  /** The JavaScript that each thread runs. It must call `serve`. */
  script: string;
  /** What `serve` passes to its `prepare`. */
  data: unknown;
  /** The most threads that may start. */
  threads: number;
  /** Called when all threads that were started so far are ready for jobs. */
  onReady?: () => void;
}

interface HelperThread {
  worker: Worker;
  /**
   * Shared with the thread. It has the number of each job that is not yet claimed, at `slotOf` that number.
   */
  claims: Int32Array;
  /** By job number, the function that resolves the job's `offer`. */
  pending: Map<number, (answer: unknown) => void>;
}

/** A job on its way to a thread, or its answer on the way back. */
interface Message<Body = unknown> {
  jobNumber: number;
  body?: Body;
}

/** Starting and warming up a thread costs about as much as this many jobs. */
const JOBS_PER_THREAD_START = 12;
/** Enough to keep a thread busy while the main thread works on a long job of its own. */
const QUEUE_LENGTH = 16;
const SLOT_COUNT = 1024;
const FREE_SLOT = 0;
/** Jobs are numbered from 1. A thread answers this number once, to say that it is ready. */
const READY = 0;
/** Small heaps keep a thread at about 30 MB. A thread that needs more dies, and the caller gets its jobs. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 48 };

function slotOf(jobNumber: number): number {
  return jobNumber % SLOT_COUNT;
}

/** Returns true for the first thread that calls it for a job, and false for any other. */
function claim(claims: Int32Array, jobNumber: number): boolean {
  return Atomics.compareExchange(claims, slotOf(jobNumber), jobNumber, FREE_SLOT) === jobNumber;
}

function nextTurnOfEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** The main thread's side. */
export class HelperThreads {
  readonly #options: HelperOptions;
  readonly #threads = new Set<HelperThread>();
  #threadsStarted = 0;
  #threadsNotReady = 0;
  #jobsOffered = 0;
  #isStealing = false;

  constructor(options: HelperOptions) {
    this.#options = options;
  }

  /** How many jobs the caller should have on offer at a time to keep all threads busy. */
  get capacity(): number {
    return this.#options.threads * QUEUE_LENGTH;
  }

  /**
   * Starts as many threads as this number of jobs is worth. Each further thread saves less time than the one
   * before, so the first starts at 12 jobs, the second at 48, and the third at 108.
   */
  expect(jobCount: number): void {
    while (this.#threadsStarted < this.#options.threads) {
      const jobsForNextThread = JOBS_PER_THREAD_START * (this.#threadsStarted + 1) ** 2;
      if (jobCount < jobsForNextThread) return;
      this.#threadsStarted++;
      this.#startThread();
    }
  }

  /**
   * A thread's answer to the job, or undefined if the caller must do the job. Either comes in a later turn of
   * the event loop, so answers and signals get through between the caller's own jobs.
   */
  async offer(job: unknown): Promise<unknown> {
    this.#jobsOffered++;
    const jobNumber = this.#jobsOffered;
    this.expect(jobNumber);

    const [thread] = this.#threadsByQueueLength();
    if (!thread || thread.claims[slotOf(jobNumber)] !== FREE_SLOT) return nextTurnOfEventLoop();
    Atomics.store(thread.claims, slotOf(jobNumber), jobNumber);
    thread.worker.postMessage({ jobNumber, body: job } satisfies Message);
    const answer = new Promise((resolve) => thread.pending.set(jobNumber, resolve));
    void this.#stealWhileJobsWait();
    return answer;
  }

  /** Ends the threads. No new one starts afterwards. */
  close(): void {
    this.#threadsStarted = this.#options.threads;
    for (const { worker } of this.#threads) void worker.terminate();
    this.#threads.clear();
  }

  /** The shortest queue comes first. */
  #threadsByQueueLength(): HelperThread[] {
    return [...this.#threads].sort((a, b) => a.pending.size - b.pending.size);
  }

  async #stealWhileJobsWait(): Promise<void> {
    if (this.#isStealing) return;
    this.#isStealing = true;
    let hasStolen = true;
    while (hasStolen) {
      await nextTurnOfEventLoop();
      hasStolen = this.#stealOneJob();
    }
    this.#isStealing = false;
  }

  /**
   * Hands the oldest unclaimed job of the longest queue back to the caller. Returns false if there is none.
   */
  #stealOneJob(): boolean {
    for (const { claims, pending } of this.#threadsByQueueLength().reverse()) {
      for (const [jobNumber, resolve] of pending) {
        const isOurs = claim(claims, jobNumber);
        if (!isOurs) continue;
        pending.delete(jobNumber);
        resolve(undefined);
        return true;
      }
    }
    return false;
  }

  #startThread(): void {
    // Most runs start no thread, and need not load this module.
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const { script, data } = this.#options;
    const claims = new Int32Array(new SharedArrayBuffer(SLOT_COUNT * Int32Array.BYTES_PER_ELEMENT));
    let worker: Worker;
    try {
      worker = new Worker(script, {
        eval: true,
        workerData: { data, claims },
        resourceLimits: RESOURCE_LIMITS,
        // With streams of its own, a thread leaves those of the process alone.
        stdout: true,
        stderr: true,
      });
    } catch {
      // The system has no thread to spare, and the main thread can do all the jobs.
      return;
    }

    const thread: HelperThread = { worker, claims, pending: new Map() };
    this.#threads.add(thread);
    this.#threadsNotReady++;
    worker.on('message', (message: Message) => this.#onMessage(thread, message));
    // An error ends the thread, and the `exit` event then deals with its jobs.
    worker.on('error', () => {});
    worker.on('exit', () => {
      this.#threads.delete(thread);
      for (const resolve of thread.pending.values()) resolve(undefined);
    });
  }

  #onMessage({ pending }: HelperThread, { jobNumber, body }: Message): void {
    if (jobNumber === READY) {
      this.#threadsNotReady--;
      if (this.#threadsNotReady === 0) this.#options.onReady?.();
      return;
    }
    pending.get(jobNumber)?.(body);
    pending.delete(jobNumber);
  }
}

/**
 * The helper thread's side. `prepare` runs once, and returns the function that does a job. A job that throws
 * is answered with undefined, so the main thread repeats it and reports the error.
 */
export function serve<Job, Data>(prepare: (data: Data) => (job: Job) => Promise<unknown>): void {
  const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
  const doJob = prepare(workerData.data);

  async function answer({ jobNumber, body }: Required<Message<Job>>): Promise<void> {
    const isOurs = claim(workerData.claims, jobNumber);
    if (!isOurs) return;
    const result = await doJob(body).catch(() => undefined);
    parentPort?.postMessage({ jobNumber, body: result } satisfies Message);
  }

  // A job is claimed only when the one before it is done. Until then the main thread may steal it.
  let queue = Promise.resolve();
  parentPort?.on('message', (message: Required<Message<Job>>) => {
    queue = queue.then(() => answer(message));
  });
  parentPort?.postMessage({ jobNumber: READY } satisfies Message);
}
