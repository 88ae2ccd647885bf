// Every ssh that a transfer starts asks us first. We log in once, and send its session through that connection.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Semaphore } from '../../iter/semaphore.js';
import type { Environment } from '../../process/command.js';
import { quote } from '../../process/quote.js';
import { complaintOf } from '../git.js';
import type { Caller } from './caller.js';
import { refused, SILENCE_SECONDS, TransferProblem, unreachable } from './failure.js';
import { type Host, TRANSFERS_A_HOST } from './host.js';
import { type Ask, CLIENT, type Office } from './office.js';
import type { Person } from './person.js';
import { type SshCommand, type SshLogin, sshCall } from './ssh-command.js';

const SSH_FAILED = 255;
/** A backstop: the reaper closes each connection as soon as the run is over. */
const IDLE_SECONDS = 120;
const REDIAL_MS = [250, 1000];
const TRIES_A_CONNECTION = 4;

/** In another folder, as for a submodule or a hook, another `core.sshCommand` may hold. */
const SCRIPT = `${CLIENT}
[ -z "$folder" ] || [ . -ef "$folder" ] || own=$(git config core.sshCommand) || own=$usual
run() { eval "$own \\"\\$@\\""; }
call ssh && say "$PWD" "$own" "$@"
[ -n "$reply" ] || { run "$@"; exit; }
while [ -n "$reply" ]; do eval "$reply"; code=$?; say $code; done
exit $code`;

/** Git takes the kind of an ssh command from its first word, so ours is a function of that name. */
export function sshEnv(address: string, { text, usual, isForced }: SshCommand, cwd: string): Environment {
  const values = `${address} own=${quote(text)} usual=${quote(usual)} folder=${quote(isForced ? '' : cwd)}`;
  return {
    GIT_SSH_COMMAND: `ssh () { unset -f ssh; ${values}; eval "$GGMAN_SSH"; }; ssh`,
    GGMAN_SSH: SCRIPT,
  };
}

const asWords = (options: unknown[]): string[] => options.flatMap((each) => (each ? ['-o', `${each}`] : []));

async function runSsh(ask: Ask, words: string[]): Promise<number | undefined> {
  const said = await ask(`run ${words.map(quote).join(' ')} "$@"`);
  return said && Number(said[0]);
}

/** The sessions of one login. */
export class SshSessions {
  readonly #seats = new Semaphore(TRANSFERS_A_HOST);
  readonly #turn: Semaphore;
  #connection: { socket: string; spare: () => void; hasCostOne?: boolean } | undefined;
  #calmSessions = 0;

  constructor(
    readonly login: SshLogin,
    readonly host: Host,
    readonly person: Person,
    readonly office: Office,
  ) {
    this.#turn = person.canAnswer ? person.turn : new Semaphore(1);
  }

  /** A session that never began is tried again, unseen by git. */
  async serve(ask: Ask, caller: Caller): Promise<void> {
    for (let tries = 1, hasBegun = false; !hasBegun; tries++) {
      // Whoever has what others may be waiting for must not wait for them.
      const seats = caller.openSessions++ > 0 || caller.hasTurn ? undefined : this.#seats;
      if (seats) await caller.waitFor(seats.lock());
      try {
        if (this.host.failure) throw this.host.failure;
        hasBegun = await (this.login.isShareable
          ? this.#share(ask, caller, tries)
          : this.#dial(caller, tries, async (words) => ({ code: await runSsh(ask, words) })));
      } finally {
        caller.openSessions--;
        seats?.unlock();
      }
    }
    caller.isBystander ??= false;
    if (++this.#calmSessions % TRANSFERS_A_HOST === 0 && this.#seats.size < TRANSFERS_A_HOST)
      this.#seats.size++;
  }

  /** A server that limits sessions or logins, or drops a connection, gets one at a time for a while. */
  #easeOff(): void {
    [this.#seats.size, this.#calmSessions] = [1, 0];
  }

  async #share(ask: Ask, caller: Caller, tries: number): Promise<boolean> {
    if (!this.#isConnected) await caller.inTurn(this.#turn, () => caller.waitFor(this.#logIn(caller)));
    const [connection, mark] = [this.#connection, this.office.newPath()];
    if (!connection) return false;
    const sharing = [
      'ControlMaster=no',
      `ControlPath=${connection.socket}`,
      'BatchMode=yes',
      'LogLevel=QUIET',
    ];
    // Without a session ssh would connect on its own, and a proxy is all that can stop it.
    const code = await runSsh(ask, asWords([...sharing, `ProxyCommand=sh -c ': >${mark}'`]));
    if (code === undefined && !caller.command.signal.aborted) connection.spare();
    if (code !== SSH_FAILED) return true;
    // A server takes a moment to free a session, and a connection that has dropped to remove its socket.
    await caller.waitFor(sleep(50 * (((tries - 1) % TRIES_A_CONNECTION) + 1)));
    if (!existsSync(mark) && existsSync(connection.socket)) return true;
    this.#easeOff();
    if (this.#connection === connection && tries % TRIES_A_CONNECTION === 0) this.#connection = undefined;
    if (existsSync(mark) && tries < 3 * TRIES_A_CONNECTION) return false;
    caller.isBystander ??= !!connection.hasCostOne;
    connection.hasCostOne = true;
    throw this.#drop();
  }

  get #isConnected(): boolean {
    return existsSync(this.#connection?.socket ?? '');
  }

  #drop(): TransferProblem {
    return new TransferProblem(`the connection to ${this.host.name} broke off; try again`, 'dropped');
  }

  /**
   * Has `connect` run an ssh that connects. False where that failed before it saw the host's key, and so has asked
   * and sent nothing. Three of those in a row fail the host, and so does one that has used up its time.
   */
  async #dial(
    caller: Caller,
    tries: number,
    connect: (words: string[]) => Promise<{ code?: number; stderr?: string }>,
  ): Promise<boolean> {
    const { settings, canTellGreeting, hasProxy, isShareable } = this.login;
    const [mark, startedAt] = [this.office.newPath(), Date.now()];
    const limit = Math.ceil(caller.command.seconds ?? SILENCE_SECONDS);
    const mayAsk = caller.mayAsk && this.person.canAnswer && (isShareable || caller.isAlone);
    const unlessSet = (name: string, value: number): unknown =>
      limit > 0 && new RegExp(`^${name} (?:none|0)$`, 'im').test(settings) && `${name}=${value}`;
    const { code, stderr = '' } = await connect(
      asWords([
        // An ssh that cannot ask would try empty passwords, which servers count.
        !mayAsk && 'BatchMode=yes',
        canTellGreeting && `KnownHostsCommand=/bin/sh -c ": >${mark}.%I"`,
        // A jump host's prompts take their time from that for connecting.
        unlessSet('ConnectTimeout', hasProxy && mayAsk ? Math.max(limit, 300) : limit),
        unlessSet('ServerAliveInterval', Math.ceil(Math.max(limit, SILENCE_SECONDS) / 4)),
      ]),
    );
    const isGreeted = !canTellGreeting || existsSync(`${mark}.HOSTNAME`);
    const isDropped = !mayAsk && /^Connection (?:closed|reset) by (?!UNKNOWN)/m.test(stderr);
    if (code !== SSH_FAILED || (isGreeted && !isDropped)) return true;
    const [seconds, delay] = [Math.round((Date.now() - startedAt) / 1000), REDIAL_MS[tries - 1]];
    const { host } = this;
    if (seconds >= Math.min(limit || 10, 10))
      throw host.fail(unreachable(host.name, `no answer in ${seconds} s`, 'silent'));
    if (!delay)
      throw host.fail(
        unreachable(host.name, stderr.trim().replace(/\r?\n/g, '; ') || 'ssh could not connect'),
      );
    if (!isShareable) this.#easeOff();
    return sleep(delay, false);
  }

  async #logIn(caller: Caller): Promise<void> {
    const { person, login, host } = this;
    if (host.failure) throw host.failure;
    if (this.#isConnected) return;
    const { signal } = caller.command;
    const socket = this.office.newPath();
    const closing = (order: string): (() => void) =>
      person.processes.reaper.add(
        `[ -S ${socket} ] && PATH=$PATH:${quote(person.env.PATH ?? '')} ssh -F /dev/null -S ${socket} -O ${order} host`,
      );
    const takeBack = closing('exit');
    // ControlPersist would silence a jump host's warnings.
    const sharing = [
      'ControlMaster=yes',
      `ControlPath=${socket}`,
      `ControlPersist=${login.hasProxy ? 'no' : IDLE_SECONDS}`,
    ];
    let cause = '';
    const connect = async (words: string[]): Promise<{ code: number; stderr: string }> => {
      const command = {
        ...sshCall(login, ['-f', '-N', ...asWords(sharing), ...words]),
        signal,
        leavesDaemon: true,
      };
      const outcome = await person.attend(command, `connecting to ${host.name}`);
      cause = outcome.stderr && complaintOf(outcome);
      return outcome;
    };
    caller.hasLoggedIn = true;
    for (let tries = 1; !(await this.#dial(caller, tries, connect)); ) tries++;
    signal.throwIfAborted();
    // A session that outlasts its command is a hook's, which may finish.
    this.#connection = { socket, spare: () => void [takeBack(), closing('stop')] };
    if (this.#isConnected) return;
    if (!caller.mayAsk && person.canAnswer) throw new TransferProblem(this.#drop().message, 'other');
    throw host.fail(refused(host.name, cause || 'ssh could not log in', person.canAnswer));
  }
}
