// The one way to a remote: one login a host, first contact alone, and a dropped connection tried again.
import { setTimeout as sleep } from 'node:timers/promises';
import { compareBytes } from '../../iter/byte-order.js';
import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { Environment, Prompter } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { Answers, type Asker, canAsk } from './answers.js';
import { serveAskpass } from './askpass.js';
import { blame } from './blame.js';
import { DROPPED_AT_DOOR, TransferProblem } from './failure.js';
import { type Claim, type Exchange, Line } from './line.js';
import { isConnected, Login, TRANSFERS_A_HOST, type Visit } from './login.js';
import { makeOffice } from './office.js';
import { routeOf } from './route.js';
import { SshLogins } from './ssh-command.js';
import { SshSharing } from './ssh-sharing.js';

const RETRY_DELAYS_MS = [250, 1000, 3000];

export interface Passage extends Claim {
  /** The limit on all transfers of a stage. */
  slots?: Semaphore;
  /** The user's own command is run again only where the server cannot have seen it. */
  isRepeatable?: boolean;
}

export class Network {
  readonly #exchange: Exchange;
  readonly #sshLogins: SshLogins;
  readonly #logins = new Map<string, Login>();
  readonly #servers = new Map<string, Semaphore>();
  readonly #askers = new Map<string, Asker>();
  #askersMade = 0;
  #askpass: Promise<() => void> | undefined;

  /** With no `prompter`, nothing asks on the terminal. */
  constructor(env: Environment, processes: Processes, prompter: Prompter | undefined) {
    const folder = makeOffice(processes, env);
    this.#sshLogins = new SshLogins(env, processes);
    this.#exchange = {
      env,
      processes,
      prompter,
      folder,
      sharing: folder === undefined ? undefined : new SshSharing(folder, processes.reaper, env),
      answers: new Answers(processes),
      listenTo: (asker) => this.#listenTo(asker),
    };
  }

  /** Runs `transfer` when its turn has come. What it throws as a `TransferProblem` may fail its whole host. */
  async pass<T>(passage: Passage, transfer: (line: Line) => Promise<T>): Promise<T> {
    const { urls, config, cwd } = passage;
    const found = await Promise.all(urls.map((url) => routeOf(url, config, cwd, this.#sshLogins)));
    const routes = new Map(found.flatMap((route) => (route ? [[route.identity, route]] : [])));
    const visits: Visit[] = [];
    let isFresh = true;
    try {
      // One order for all rules out a deadlock.
      for (const [identity, route] of [...routes].sort(([a], [b]) => compareBytes(a, b))) {
        const { sharing } = this.#exchange;
        const newSocket = sharing && route.ssh?.isShareable ? () => sharing.newSocket() : undefined;
        visits.push(await remembered(this.#logins, identity, () => new Login()).visit(route, newSocket));
      }
      const [failure, ...others] = visits.map(({ login }) => login.failure);
      if (failure && others.every(Boolean) && !found.includes(undefined)) throw failure;
      isFresh = passage.patience.isFresh;
      const result = await this.#withRetries(passage, visits, transfer);
      for (const visit of visits)
        if (visits.length === 1 || !visit.socket || isConnected(visit)) visit.reached();
      return result;
    } catch (error) {
      if (!(error instanceof TransferProblem) || visits.some(({ login }) => login.failure === error))
        throw error;
      const { env, prompter } = this.#exchange;
      const problem = blame(error, visits, {
        isFresh,
        canPrompt: !!prompter && env.GIT_TERMINAL_PROMPT !== '0',
      });
      if (problem) throw problem;
    } finally {
      for (const visit of visits) visit.leave();
    }
    return this.pass(passage, transfer);
  }

  async close(): Promise<void> {
    await this.#askpass?.then((stop) => stop()).catch(() => {});
  }

  async #withRetries<T>(passage: Passage, visits: Visit[], transfer: (line: Line) => Promise<T>): Promise<T> {
    const { slots, signal, isRepeatable = true } = passage;
    const names = [...new Set(visits.map(({ route }) => route.server))].sort();
    const servers = names.map((name) =>
      remembered(this.#servers, name, () => new Semaphore(TRANSFERS_A_HOST)),
    );
    const once = (): Promise<T> => {
      signal.throwIfAborted();
      return transfer(new Line(this.#exchange, passage, visits));
    };
    // The stage's slot is last, so that none is held while waiting for a host.
    const attempt = [...servers, ...(slots ? [slots] : [])].reduceRight(
      (inner, lock) => () => lock.use(inner),
      once,
    );
    for (const delay of RETRY_DELAYS_MS) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof TransferProblem) || error.reason !== 'dropped') throw error;
        if (DROPPED_AT_DOOR.test(error.message))
          for (const server of servers) server.size = Math.max(1, server.size - 1);
        else if (!isRepeatable) throw error;
        // Those that were dropped together must not all come back together.
        await sleep(delay * (0.5 + Math.random()), undefined, { signal });
      }
    }
    return attempt();
  }

  async #listenTo(asker: Asker): Promise<[env: Environment, stop: () => void]> {
    const { folder, processes, answers } = this.#exchange;
    const { git, ssh } = asker.sources;
    if (!folder || !(canAsk(git) || canAsk(ssh))) return [{}, () => {}];
    this.#askpass ??= serveAskpass(folder, processes, async (question) => {
      const known = this.#askers.get(question.asker);
      return known && answers.to(question, known);
    });
    await this.#askpass;
    const id = String(this.#askersMade++);
    this.#askers.set(id, asker);
    const env = {
      GGMAN_ASKER: id,
      GIT_ASKPASS: canAsk(git) ? `${folder}/askpass-git` : '',
      GIT_TERMINAL_PROMPT: '0',
      ...(canAsk(ssh) && { SSH_ASKPASS: `${folder}/askpass-ssh`, SSH_ASKPASS_REQUIRE: 'force' }),
    };
    return [env, () => this.#askers.delete(id)];
  }
}
