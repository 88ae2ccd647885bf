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
  isReady: boolean;
  /** A job's number stays here until a thread takes the job, so that only one of the two does. */
  claims: Int32Array;
  waiting: Map<number, (answer: unknown) => void>;
}

/** A thread costs about as much to start and warm up as so many jobs do. Each further one must save more. */
const JOBS_A_START = 30;
/** Enough to keep a thread busy while the main one works on a long job of its own. */
const JOBS_A_THREAD = 12;
const CLAIMS = 1024;

const claim = (claims: Int32Array, number: number): boolean =>
  Atomics.compareExchange(claims, number % CLAIMS, number, 0) === number;

/** Threads that take a share of many small jobs. Whatever they do not take or answer is the caller's to do. */
export class HelperThreads {
  readonly #options: HelperOptions;
  readonly #helpers: Helper[] = [];
  #started = 0;
  #offered = 0;
  #isWatching = false;

  constructor(options: HelperOptions) {
    this.#options = options;
  }

  /** How many jobs the threads can hold at a time. */
  get capacity(): number {
    return this.#options.threads * JOBS_A_THREAD;
  }

  /** Word that so many jobs will come, which may start threads ahead of them. */
  expect(jobs: number): void {
    while (this.#started < this.#options.threads && jobs >= JOBS_A_START * (this.#started + 1) ** 1.5) {
      this.#started++;
      this.#start();
    }
  }

  /** The job's answer, or undefined. */
  async offer(job: unknown): Promise<unknown> {
    const number = ++this.#offered;
    this.expect(number);
    const helper = this.#byLoad()[0];
    if (!helper || helper.waiting.size >= JOBS_A_THREAD || helper.claims[number % CLAIMS] !== 0)
      return undefined;
    Atomics.store(helper.claims, number % CLAIMS, number);
    helper.worker.postMessage([number, job]);
    const answer = new Promise((resolve) => helper.waiting.set(number, resolve));
    void this.#takeBackWhenIdle();
    return answer;
  }

  close(): void {
    this.#started = this.#options.threads;
    for (const { worker } of this.#helpers.splice(0)) void worker.terminate();
  }

  #byLoad(): Helper[] {
    return this.#helpers.filter(({ isReady }) => isReady).sort((a, b) => a.waiting.size - b.waiting.size);
  }

  /** When no more jobs come, the caller would sit idle while the last ones wait in line. */
  async #takeBackWhenIdle(): Promise<void> {
    if (this.#isWatching) return;
    this.#isWatching = true;
    for (let idleTurns = 0, seen = 0; ; ) {
      await new Promise((resolve) => setImmediate(resolve));
      idleTurns = seen === this.#offered ? idleTurns + 1 : 0;
      seen = this.#offered;
      if (idleTurns < 2) continue;
      const helper = this.#byLoad().at(-1);
      const [number, resolve] = [...(helper?.waiting ?? [])].at(-1) ?? [];
      if (!helper || !number || helper.waiting.size < 2 || !claim(helper.claims, number)) break;
      helper.waiting.delete(number);
      resolve?.(undefined);
    }
    this.#isWatching = false;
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
    const helper: Helper = { worker, isReady: false, claims, waiting: new Map() };
    worker.once('message', () => {
      helper.isReady = true;
      if (this.#helpers.every(({ isReady }) => isReady)) onReady?.();
    });
    worker.on('message', ([number, answer]: [number, unknown]) => {
      helper.waiting.get(number)?.(answer);
      helper.waiting.delete(number);
    });
    worker.on('error', () => {});
    worker.on('exit', () => {
      helper.isReady = false;
      for (const resolve of helper.waiting.values()) resolve(undefined);
    });
    this.#helpers.push(helper);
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
