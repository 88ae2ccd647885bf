import type { Worker } from 'node:worker_threads';

export interface HelperOptions {
  /** JavaScript for a thread that calls `serve`. */
  script: string;
  /** What `serve` hands to its `prepare`. */
  data: unknown;
  /** The most that start. */
  threads: number;
  /** Called when all threads that were started so far are ready. */
  onReady?: () => void;
}

interface Helper {
  worker: Worker;
  /** A job's number stays here until a thread takes the job, so that only one of the two does. */
  claims: Int32Array;
  waiting: Map<number, (answer: unknown) => void>;
}

/** A thread costs about as much to start and warm up as so many jobs do. Each further one must save more. */
const JOBS_A_START = 12;
/** Enough to keep a thread busy while the main one works on a long job of its own. */
const JOBS_A_THREAD = 16;
const CLAIMS = 1024;

const claim = (claims: Int32Array, number: number): boolean =>
  Atomics.compareExchange(claims, number % CLAIMS, number, 0) === number;

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Threads that take a share of many small jobs. Whatever they do not take or answer is the caller's to do. */
export class HelperThreads {
  readonly #options: HelperOptions;
  readonly #helpers = new Set<Helper>();
  #started = 0;
  #offered = 0;
  #isTakingTurns = false;
  #starting = 0;

  constructor(options: HelperOptions) {
    this.#options = options;
  }

  /** How many jobs the threads can hold at a time. */
  get capacity(): number {
    return this.#options.threads * JOBS_A_THREAD;
  }

  /** Word that so many jobs will come, which may start threads ahead of them. */
  expect(jobs: number): void {
    while (this.#started < this.#options.threads && jobs >= JOBS_A_START * (this.#started + 1) ** 2) {
      this.#started++;
      this.#start();
    }
  }

  /** The job's answer, or undefined. That comes in a later turn of the event loop, which so goes on between the caller's own jobs. */
  async offer(job: unknown): Promise<unknown> {
    const number = ++this.#offered;
    this.expect(number);
    const [helper] = this.#byLoad();
    if (helper?.claims[number % CLAIMS] !== 0) return nextTurn();
    Atomics.store(helper.claims, number % CLAIMS, number);
    helper.worker.postMessage([number, job]);
    const answer = new Promise((resolve) => helper.waiting.set(number, resolve));
    void this.#takeTurns();
    return answer;
  }

  close(): void {
    this.#started = this.#options.threads;
    for (const { worker } of this.#helpers) void worker.terminate();
    this.#helpers.clear();
  }

  #byLoad(): Helper[] {
    return [...this.#helpers].sort((a, b) => a.waiting.size - b.waiting.size);
  }

  /** The caller takes its jobs from the same lines, one a turn. So no thread is idle while any job waits. */
  async #takeTurns(): Promise<void> {
    if (this.#isTakingTurns) return;
    this.#isTakingTurns = true;
    do await nextTurn();
    while (this.#takeBack());
    this.#isTakingTurns = false;
  }

  #takeBack(): boolean {
    for (const { claims, waiting } of this.#byLoad().reverse()) {
      for (const [number, resolve] of waiting) {
        if (!claim(claims, number)) continue;
        resolve(undefined);
        return waiting.delete(number);
      }
    }
    return false;
  }

  #start(): void {
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const { script, data, onReady } = this.#options;
    const claims = new Int32Array(new SharedArrayBuffer(4 * CLAIMS));
    let worker: Worker;
    try {
      // With streams of its own, a thread leaves ours alone.
      const options = { eval: true, workerData: { data, claims }, stdout: true, stderr: true };
      worker = new Worker(script, {
        ...options,
        resourceLimits: { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 48 },
      });
    } catch {
      // The system has no thread to spare, and the main one can do it all.
      return;
    }
    const helper: Helper = { worker, claims, waiting: new Map() };
    worker.once('message', () => {
      if (--this.#starting === 0) onReady?.();
    });
    worker.on('message', ([number, answer]: [number, unknown]) => {
      helper.waiting.get(number)?.(answer);
      helper.waiting.delete(number);
    });
    worker.on('error', () => {});
    worker.on('exit', () => {
      this.#helpers.delete(helper);
      for (const resolve of helper.waiting.values()) resolve(undefined);
    });
    this.#helpers.add(helper);
    this.#starting++;
  }
}

/** The other end, in a helper thread. A job that throws is answered with undefined. */
export function serve<Job, Data>(prepare: (data: Data) => (job: Job) => Promise<unknown>): void {
  const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
  const work = prepare(workerData.data);
  let previous: Promise<void> = Promise.resolve();
  parentPort?.on('message', ([number, job]: [number, Job]) => {
    previous = previous.then(async () => {
      if (claim(workerData.claims, number))
        parentPort.postMessage([number, await work(job).catch(() => undefined)]);
    });
  });
  parentPort?.postMessage([0]);
}
