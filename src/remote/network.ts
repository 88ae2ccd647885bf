// This folder talks to remotes. The yardstick is a shell loop that runs git in one clone after another: we finish
// what that finishes, ask no more questions, and send no secret to anyone else, but we run many transfers at once.
//
// Every transfer goes through `Network.schedule`, which waits for its turn and starts it over where that is safe.
// A `TransferAttempt` then runs git without a terminal. Two small scripts in git's environment (`scripts/`) stand in
// for the credential helper and for ssh, and call us through named pipes (`fifo-server.ts`). So all logins of a run
// meet in `credentials.ts` and `ssh-sessions.ts`, where each is made once, with the terminal to itself.
// docs/architecture.md has a diagram of the exchange.
import { setTimeout as sleep } from 'node:timers/promises';
import { unattendedEnvironment } from '../git/unattended.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Environment } from '../process/command.js';
import { DEFAULT_TRANSFERS_PER_HOST } from './adaptive-limit.js';
import type { RepositorySettings } from './credentials.js';
import { TransferProblem } from './failure.js';
import { FifoServer } from './fifo-server.js';
import type { Host } from './host.js';
import { Logins } from './logins.js';
import { Restarts } from './restarts.js';
import { type Route, routeOf } from './route.js';
import { RunningCommand } from './running-command.js';
import { ServerQueue } from './server-queue.js';
import type { NetworkContext } from './terminal-lock.js';
import { TimeBudget } from './time-budget.js';
import { TransferAttempt, type TransferRequest } from './transfer-attempt.js';

const UNATTENDED_CHECK_SECONDS = 15;

/** Where a transfer goes. A command such as `git fetch --all` may go to several hosts, of which this is one. */
interface Destination {
  url: string;
  /** Undefined for a path on this machine. */
  route: Route | undefined;
  /** Undefined for a path, and for a transfer to several hosts of which none prompts by itself. */
  host: Host | undefined;
  /** True if the transfer goes to no other host. Only then can the host's failure be its own, and the reverse. */
  isOnlyHost: boolean;
}

export class Network {
  readonly #logins: Logins;
  readonly #queues = new Map<string, ServerQueue>();

  private constructor(logins: Logins) {
    this.#logins = logins;
  }

  static async open(context: NetworkContext): Promise<Network> {
    const fifoServer = await FifoServer.open(context.processes, context.env);
    return new Network(new Logins(context, fifoServer));
  }

  /** Runs `transfer` when its turn has come, and again if it may start over. `slots` limits all transfers of a stage. */
  async schedule<T>(
    request: TransferRequest,
    transfer: (attempt: TransferAttempt) => Promise<T>,
    slots: Semaphore = new Semaphore(0),
  ): Promise<T> {
    const destination = await this.#destinationOf(request);
    const { host } = destination;
    // Our own transfers wait for a host's first transfer, because they can use its login or its failure. A command that
    // the user has given waits only if the host may prompt.
    const waitsForFirst = host !== undefined && (!request.isUserCommand || host.route.promptsByItself);
    const goesAlone = waitsForFirst && (await host.enter());
    try {
      return await this.#runAttempts({ request, destination, goesAlone, slots }, transfer);
    } finally {
      if (goesAlone) host.leave();
    }
  }

  /** Serves the logins of a command that the caller starts itself, with `env` added to its environment. */
  async withLogins<T>(repository: RepositorySettings, work: (env: Environment) => Promise<T>): Promise<T> {
    const command = new RunningCommand({
      ...repository,
      env: undefined,
      timeoutSeconds: undefined,
      transfersPerHost: DEFAULT_TRANSFERS_PER_HOST,
      mayPrompt: true,
      ownsTerminal: false,
    });
    const served = this.#logins.serve(command, undefined);
    try {
      return await work(served.env);
    } finally {
      served.stop();
    }
  }

  close(): void {
    this.#logins.close();
  }

  async #destinationOf(request: TransferRequest): Promise<Destination> {
    const routes = await Promise.all(
      request.urls.map((url) => routeOf(url, request, this.#logins.sshConfigs)),
    );
    // A host that prompts by itself decides whether the command needs the terminal. Otherwise the first URL counts.
    const promptingIndex = routes.findIndex((route) => route?.promptsByItself);
    const index = Math.max(promptingIndex, 0);
    const route = routes[index] ?? routes.find((each) => each !== undefined);
    const isOnlyHost = routes.every((each) => each?.identity === route?.identity);
    const host = route && (isOnlyHost || route.promptsByItself) ? this.#logins.hostOf(route) : undefined;
    return { url: request.urls[index] ?? '', route, host, isOnlyHost };
  }

  #queueOf({ server, ssh }: Route, { jobs = 0 }: TransferRequest): ServerQueue {
    const queue = getOrCreate(this.#queues, server, () => new ServerQueue());
    // Too many ssh logins at once are dropped. We can make up for that only where we see it happen.
    if (!ssh || ssh.isShareable || ssh.showsGreeting) queue.limit.allow(jobs);
    return queue;
  }

  /** Makes attempts, each within the limits of the server and the stage, for as long as `Restarts` allows. */
  async #runAttempts<T>(
    scheduled: { request: TransferRequest; destination: Destination; goesAlone: boolean; slots: Semaphore },
    transfer: (attempt: TransferAttempt) => Promise<T>,
  ): Promise<T> {
    const { request, destination, goesAlone, slots } = scheduled;
    const { route, host, isOnlyHost } = destination;
    const queue = route && this.#queueOf(route, request);
    const restarts = new Restarts(queue);

    for (;;) {
      const attempt = new TransferAttempt(this.#logins, request, {
        route,
        host,
        goesAlone,
        mayPrompt: restarts.mayPrompt,
      });
      const run = async (): Promise<T> => {
        await queue?.waitOutPause(request.signal);
        request.signal.throwIfAborted();
        if (isOnlyHost && host?.failure) throw host.failure;
        attempt.startedAt = performance.now();
        return queue ? queue.track(() => transfer(attempt)) : transfer(attempt);
      };
      // The limits are released only after the outcome is judged, so that the next transfer meets a host that has failed.
      const runAndJudge = async (): Promise<{ result: T } | { delayMs: number }> => {
        try {
          const result = await run();
          host?.markReached(() => this.#worksUnattended(request, destination));
          return { result };
        } catch (error) {
          if (!(error instanceof TransferProblem)) throw error;
          const delayMs = restarts.delayAfter(error, attempt);
          if (delayMs !== undefined) return { delayMs };
          throw host && isOnlyHost ? await host.judge(error) : error;
        }
      };
      // The stage's slot is taken last, so that none is held while waiting for a busy server.
      const inSlot = () => slots.use(runAndJudge);
      const outcome = await (queue ? queue.limit.use(inSlot) : inSlot());
      if ('result' in outcome) return outcome.result;
      await sleep(outcome.delayMs, undefined, { signal: AbortSignal.any([request.signal]) });
    }
  }

  /** Tries whether a host that has just worked with the terminal also works with nobody to ask. */
  async #worksUnattended(request: TransferRequest, { url, route, host }: Destination): Promise<boolean> {
    const check = { ...request, timeBudget: new TimeBudget(UNATTENDED_CHECK_SECONDS) };
    const attempt = new TransferAttempt(this.#logins, check, {
      route,
      host,
      goesAlone: false,
      mayPrompt: false,
    });
    const args = ['ls-remote', '--', url, 'HEAD'];
    const { code } = await attempt.run({
      program: 'git',
      args,
      cwd: request.cwd,
      env: unattendedEnvironment({}),
    });
    return code === 0;
  }
}
