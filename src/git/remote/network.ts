// The one way to a remote: it gives each transfer its turn, serves its logins, and tries ours again after a drop.
import { setTimeout as sleep } from 'node:timers/promises';
import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { Environment } from '../../process/command.js';
import { unattendedEnvironment } from '../unattended.js';
import type { Caller } from './caller.js';
import { Credentials, credentialEnv } from './credentials.js';
import { TransferProblem } from './failure.js';
import { Host, TRANSFERS_A_HOST } from './host.js';
import { type Claim, type Exchange, Line } from './line.js';
import { type Ask, Office } from './office.js';
import { Patience } from './patience.js';
import { Person } from './person.js';
import { type Route, routeOf, sshRoute } from './route.js';
import { isOpenSsh, SshLogins, sshCommandOf } from './ssh-command.js';
import { SshSessions, sshEnv } from './ssh-sessions.js';

const RETRY_DELAYS_MS = [250, 1000, 3000];
const PROBE_SECONDS = 15;
/** How git and its tools call ssh, without the command for the server. Any other call is left alone. */
const SSH_CALL = /^(?:-o SendEnv=\S+ |-[46] )*(?:-p (\d+) )?(?:-- )?([^-\s]\S*)$/;

export class Network implements Exchange {
  readonly person: Person;
  readonly credentials: Credentials;
  readonly office: Promise<Office | undefined>;
  readonly #sshLogins: SshLogins;
  readonly #hosts = new Map<string, Host>();
  readonly #sessions = new Map<Host, SshSessions>();
  readonly #servers = new Map<string, Semaphore>();
  readonly #end = new AbortController();

  constructor(...parts: ConstructorParameters<typeof Person>) {
    const [env, processes] = parts;
    this.person = new Person(...parts);
    this.credentials = new Credentials(this.person);
    this.office = Office.open(processes, env);
    this.#sshLogins = new SshLogins(env, processes);
  }

  /** Runs `transfer` when its turn has come. `slots` is the limit on all transfers of a stage. */
  async pass<T>(claim: Claim, transfer: (line: Line) => Promise<T>, slots = new Semaphore(0)): Promise<T> {
    const routes = await Promise.all(
      claim.urls.map((url) => routeOf(url, claim, this.person.env, this.#sshLogins)),
    );
    const route = routes.find((each) => each?.asksItself) ?? routes[0];
    // Of a command's several hosts we cannot tell which one has failed it.
    const isOnly = routes.every((each) => each?.identity === route?.identity);
    const host = route && (isOnly || route.asksItself) ? this.#hostOf(route) : undefined;
    // A head start spares our own transfers work, by what the first one learns. The user's gain nothing.
    const isFirst = !!host && (!claim.isUsers || host.route.asksItself) && (await host.enter());
    const server = remembered(
      this.#servers,
      host?.name ?? '',
      () => new Semaphore(host ? TRANSFERS_A_HOST : 0),
    );
    const withRetries = async (tries: number, mayAsk: boolean): Promise<T> => {
      claim.signal.throwIfAborted();
      if (isOnly && host?.failure) throw host.failure;
      const line = new Line(this, claim, host, isFirst, mayAsk);
      try {
        const result = await transfer(line);
        host?.reached(() => this.#worksUnattended(claim, host, claim.urls[routes.indexOf(route)] ?? ''));
        return result;
      } catch (error) {
        if (!(error instanceof TransferProblem)) throw error;
        const delay = RETRY_DELAYS_MS[tries];
        const isOnce =
          claim.isUsers || line.callers.some(({ credential, isAlone }) => credential === 'typed' || isAlone);
        if (error.reason !== 'dropped' || isOnce || !delay)
          throw host && isOnly ? await host.judge(error) : error;
        // Those that were dropped together must not all come back together.
        await sleep(delay * (0.5 + Math.random()), undefined, { signal: claim.signal });
        // Its ssh login may have been a prompt, which the loop would not show again.
        return withRetries(tries + 1, mayAsk && !line.callers.some(({ hasLoggedIn }) => hasLoggedIn));
      }
    };
    // The stage's slot is last, so that none is held while waiting for a host.
    return server.use(() => slots.use(() => withRetries(0, true))).finally(() => isFirst && host.leave());
  }

  listenTo(caller: Caller, cwd: string, office: Office, host?: Host): { env: Environment; stop: () => void } {
    const env = { ...this.person.env, ...caller.command.env };
    const { address, stop } = office.listen(async (topic, words, ask) => {
      if (topic === 'ssh') return this.#serveSsh(words, ask, caller, office);
      return this.credentials
        .serve(words, caller, office)
        .finally(() => words[0] === 'approve' && host?.reached());
    });
    const ssh = sshCommandOf(env, caller.command.config);
    const forSsh = isOpenSsh(ssh.text, env, caller.command.config) && sshEnv(address, ssh, cwd);
    return { env: { ...credentialEnv(address, env.GIT_CONFIG_PARAMETERS), ...forSsh }, stop };
  }

  async close(): Promise<void> {
    this.#end.abort();
    (await this.office)?.close();
  }

  #hostOf(route: Route): Host {
    return remembered(
      this.#hosts,
      route.identity,
      () => new Host(route, this.person.canAnswer, this.#end.signal),
    );
  }

  async #serveSsh(
    [cwd = '', text = '', ...args]: string[],
    ask: Ask,
    caller: Caller,
    office: Office,
  ): Promise<string> {
    const [, port = '', destination] = SSH_CALL.exec(args.slice(0, -1).join(' ')) ?? [];
    if (!destination) return '';
    const login = await this.#sshLogins.of({ text, destination, port, cwd }, caller.command.config);
    if (!login.settings) return '';
    const host = this.#hostOf(sshRoute(login));
    try {
      await remembered(this.#sessions, host, () => new SshSessions(login, host, this.person, office)).serve(
        ask,
        caller,
      );
      return '';
    } catch (error) {
      if (error instanceof TransferProblem) caller.problem ??= error;
      // We report it ourselves, and the words of one that goes alone are on the screen.
      if (caller.isAlone && caller.problem?.host) return 'exit 255';
      throw error;
    }
  }

  async #worksUnattended(claim: Claim, host: Host, url: string): Promise<boolean> {
    const line = new Line(this, { ...claim, patience: new Patience(PROBE_SECONDS) }, host, false, false);
    const args = ['ls-remote', '--', url, 'HEAD'];
    return (
      (await line.run({ program: 'git', args, cwd: claim.cwd, env: unattendedEnvironment({}) })).code === 0
    );
  }
}
