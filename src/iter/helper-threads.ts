import type { Worker } from 'node:worker_threads';

export interface HelperOptions {
  /** JavaScript for a thread that calls `serve`. */
  script: string;
  /** What the thread finds as its `workerData`. */
  data: unknown;
  threads: number;
}

interface Helper {
  worker: Worker;
  isReady: boolean;
  /** A thread answers in the order asked. */
  waiting: ((answer: unknown) => void)[];
}

/** A thread costs as much to start and warm up as some 250 jobs do, so a shorter run starts none. */
const JOBS_BEFORE_START = 300;
/** Enough to keep a thread busy while the main one works on a job of its own. */
const JOBS_A_THREAD = 6;

/** Threads that take a share of many small jobs. Whatever they do not take or answer is the caller's to do. */
export class HelperThreads {
  readonly #options: HelperOptions;
  readonly #helpers: Helper[] = [];
  #offered = 0;
  #hasStarted = false;

  constructor(options: HelperOptions) {
    this.#options = options;
  }

  /** How many jobs the threads can hold at a time. */
  get capacity(): number {
    return this.#options.threads * JOBS_A_THREAD;
  }

  /** Word that so many jobs will come, which may start the threads ahead of them. */
  expect(jobs: number): void {
    if (jobs < JOBS_BEFORE_START || this.#hasStarted) return;
    this.#hasStarted = true;
    this.#start();
  }

  /** The job's answer, or undefined. */
  async offer(job: unknown): Promise<unknown> {
    this.expect(++this.#offered);
    const helper = this.#helpers.find(({ isReady, waiting }) => isReady && waiting.length < JOBS_A_THREAD);
    if (!helper) return undefined;
    helper.worker.postMessage(job);
    return new Promise((resolve) => helper.waiting.push(resolve));
  }

  close(): void {
    for (const { worker } of this.#helpers.splice(0)) void worker.terminate();
  }

  #start(): void {
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const { script, data, threads } = this.#options;
    try {
      while (this.#helpers.length < threads) {
        // With streams of its own, a thread leaves ours alone.
        const options = { eval: true, workerData: data, stdout: true, stderr: true };
        const worker = new Worker(script, {
          ...options,
          resourceLimits: { maxYoungGenerationSizeMb: 3, maxOldGenerationSizeMb: 48 },
        });
        const helper: Helper = { worker, isReady: false, waiting: [] };
        worker.on('message', (answer: unknown) => {
          helper.isReady = true;
          helper.waiting.shift()?.(answer);
        });
        worker.on('error', () => {});
        worker.on('exit', () => {
          helper.isReady = false;
          for (const resolve of helper.waiting.splice(0)) resolve(undefined);
        });
        this.#helpers.push(helper);
      }
    } catch {
      // The system has no thread to spare, and the main one can do it all.
    }
  }
}

/** The other end, in a helper thread. A job that throws is answered with undefined. */
export function serve<Job, Data>(prepare: (data: Data) => (job: Job) => Promise<unknown>): void {
  const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
  const work = prepare(workerData);
  let previous: Promise<void> = Promise.resolve();
  parentPort?.on('message', (job: Job) => {
    previous = previous.then(async () => parentPort.postMessage(await work(job).catch(() => undefined)));
  });
  parentPort?.postMessage('ready');
}
