// The one way to a remote: it gives each transfer its turn, and tries ours again after a drop.
import { setTimeout as sleep } from 'node:timers/promises';
import { unattendedEnvironment } from '../git/unattended.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Environment } from '../process/command.js';
import { Caller } from './caller.js';
import { TransferProblem } from './failure.js';
import { FifoServer } from './fifo-server.js';
import { type Host, TRANSFERS_A_HOST } from './host.js';
import { Logins } from './logins.js';
import { routeOf } from './route.js';
import { TerminalLock } from './terminal-lock.js';
import { TimeBudget } from './time-budget.js';
import { TransferAttempt, type TransferRequest } from './transfer-attempt.js';

const RETRY_DELAYS_MS = [250, 1000, 3000];
const PROBE_SECONDS = 15;

export class Network {
  readonly #servers = new Map<string, Semaphore>();

  private constructor(readonly logins: Logins) {}

  static async open(run: Pick<TerminalLock, 'env' | 'processes' | 'terminal' | 'warn'>): Promise<Network> {
    const office = await new FifoServer().open(run.processes, run.env);
    return new Network(new Logins(new TerminalLock(run.env, run.processes, run.terminal, run.warn, office)));
  }

  async withLogins<T>(
    { config, cwd, signal }: Pick<TransferRequest, 'config' | 'cwd' | 'signal'>,
    work: (env: Environment) => Promise<T>,
  ): Promise<T> {
    const caller = new Caller(
      { program: 'git', args: [], cwd, config, signal, seconds: undefined },
      true,
      false,
    );
    const served = this.logins.serve(caller, undefined);
    try {
      return await work(served.env);
    } finally {
      served.stop();
      void caller.release();
    }
  }

  close(): void {
    this.logins.close();
  }

  /** Runs `transfer` when its turn has come. `slots` is the limit on all transfers of a stage. */
  async schedule<T>(
    claim: TransferRequest,
    transfer: (line: TransferAttempt) => Promise<T>,
    slots = new Semaphore(0),
  ): Promise<T> {
    const { logins } = this;
    const routes = await Promise.all(claim.urls.map((url) => routeOf(url, claim, logins.ssh)));
    const route = routes.find((each) => each?.asksItself) ?? routes[0];
    // Of a command's several hosts we cannot tell which one has failed it.
    const isOnly = routes.every((each) => each?.identity === route?.identity);
    const host = route && (isOnly || route.asksItself) ? logins.hostOf(route) : undefined;
    // A head start spares our own transfers work, by what the first one learns. The user's gain nothing.
    const isFirst = !!host && (!claim.isUsers || host.route.asksItself) && (await host.enter());
    const server = host && getOrCreate(this.#servers, host.name, () => new Semaphore(TRANSFERS_A_HOST));
    const attempt = async (tries: number, mayAsk: boolean): Promise<T> => {
      claim.signal.throwIfAborted();
      if (isOnly && host?.failure) throw host.failure;
      const line = new TransferAttempt(logins, claim, host, isFirst, mayAsk);
      try {
        const result = await transfer(line);
        host?.reached(() => this.#worksUnattended(claim, host, claim.urls[routes.indexOf(route)] ?? ''));
        return result;
      } catch (error) {
        if (!(error instanceof TransferProblem)) throw error;
        const wasAsked = line.callers.some((each) => each.credential?.source === 'prompt' || each.isAlone);
        const delay = error.reason === 'dropped' && !claim.isUsers && !wasAsked && RETRY_DELAYS_MS[tries];
        if (!delay) throw host && isOnly ? await host.judge(error) : error;
        // Those that were dropped together must not all come back together.
        await sleep(delay * (0.5 + Math.random()), undefined, { signal: claim.signal });
        // Its ssh login may have been a prompt, which the loop would not show again.
        return attempt(tries + 1, mayAsk && !line.callers.some(({ hasLoggedIn }) => hasLoggedIn));
      }
    };
    // The stage's slot is last, so that none is held while waiting for a host.
    const inSlot = (): Promise<T> => slots.use(() => attempt(0, true));
    return (server?.use(inSlot) ?? inSlot()).finally(() => isFirst && host.leave());
  }

  async #worksUnattended(claim: TransferRequest, host: Host, url: string): Promise<boolean> {
    const line = new TransferAttempt(
      this.logins,
      { ...claim, patience: new TimeBudget(PROBE_SECONDS) },
      host,
      false,
      false,
    );
    const command = { program: 'git', args: ['ls-remote', '--', url, 'HEAD'], cwd: claim.cwd };
    return (await line.run({ ...command, env: unattendedEnvironment({}) })).code === 0;
  }
}
