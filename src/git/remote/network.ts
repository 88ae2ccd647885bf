// The one way to a remote: one login a host, first contact alone, and a dropped connection tried again.
import { setTimeout as sleep } from 'node:timers/promises';
import { compareBytes } from '../../iter/byte-order.js';
import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { Environment, Prompter } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import type { Asker } from './answers.js';
import { Answers, canAsk } from './answers.js';
import { serveAskpass } from './askpass.js';
import { DROPPED_AT_DOOR, hostProblem, TransferProblem } from './failure.js';
import type { Claim, Exchange } from './line.js';
import { Line } from './line.js';
import type { Visit } from './login.js';
import { isConnected, Login, TRANSFERS_A_HOST } from './login.js';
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
      const problem = this.#blame(error, visits, isFresh);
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

  /** Notes what a failure says of its hosts. Gives the problem to report, or undefined for another try. */
  #blame(problem: TransferProblem, visits: readonly Visit[], isFresh: boolean): TransferProblem | undefined {
    const { reason, message } = problem;
    const { env, prompter } = this.#exchange;
    const isOfHost =
      ['refused', 'unreachable', 'needs-login'].includes(reason) ||
      (reason === 'silent' && isFresh) ||
      DROPPED_AT_DOOR.test(message);
    const isNamed = ({ route, socket }: Visit): boolean =>
      !!socket || message.includes(route.server.replace(/:\d+$/, ''));
    let result: TransferProblem | undefined = problem;
    for (const visit of visits) {
      const { route, login, isFirst } = visit;
      if (login.failure) continue;
      if (
        !isOfHost ||
        (isFirst && isConnected(visit)) ||
        (visits.length > 1 && (isConnected(visit) || !isNamed(visit)))
      ) {
        if (reason === 'missing' || isConnected(visit)) visit.reached();
        continue;
      }
      const ofHost = hostProblem(
        route.server,
        problem,
        prompter !== undefined && env.GIT_TERMINAL_PROMPT !== '0',
      );
      // Asking without a login costs nothing, and the host's public repositories need none.
      if (reason === 'needs-login') visit.reached();
      else if (isFirst) login.failure = ofHost;
      else if (reason === 'refused' && route.ssh && route.mayUseTerminal && prompter) {
        login.goSingly();
        return undefined;
      } else if (route.ssh || reason !== 'refused') login.doubt();
      if (visits.length === 1 && (isFirst || reason !== 'silent')) result = ofHost;
    }
    return result;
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
