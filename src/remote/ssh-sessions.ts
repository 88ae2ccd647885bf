// Every ssh that a transfer starts asks us first. We log in once, and send its session through that connection.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gitErrorMessage } from '../git/git.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Environment } from '../process/command.js';
import { quote } from '../process/quote.js';
import type { Caller } from './caller.js';
import { refused, SILENCE_SECONDS, TransferProblem, unreachable } from './failure.js';
import { type Ask, CLIENT } from './fifo-server.js';
import { type Host, TRANSFERS_A_HOST } from './host.js';
import { type SshCommand, type SshLogin, sshCall } from './ssh-command.js';
import type { TerminalLock } from './terminal-lock.js';

const SSH_FAILED = 255;
/** A backstop: the reaper closes each connection as soon as the run is over. */
const IDLE_SECONDS = 120;
const REDIAL_MS = [250, 1000];
const TRIES_A_CONNECTION = 4;
const BROKE_OFF = 'the ssh connection broke off; try again';
/** A connection passes on only the variables that it would send itself. */
const AS_MASTER = ['ControlMaster=yes', 'SendEnv=GIT_PROTOCOL'];
const AS_SESSION = ['ControlMaster=no', 'BatchMode=yes', 'LogLevel=QUIET'];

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
  const command = `ssh () { unset -f ssh; ${values}; eval "$GGMAN_SSH"; }; ssh`;
  return { GIT_SSH_COMMAND: command, GGMAN_SSH: SCRIPT };
}

type Connect = (words: string[]) => Promise<{ code?: number; stderr?: string }>;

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
  #calmSessions = Number.POSITIVE_INFINITY;

  constructor(
    readonly login: SshLogin,
    readonly host: Host,
    readonly person: TerminalLock,
  ) {
    this.#turn = person.canAnswer ? person.turn : new Semaphore(1);
  }

  /** A session that never began is tried again, unseen by git. */
  async serve(ask: Ask, caller: Caller): Promise<string> {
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
    this.#setCalm(this.#calmSessions + 1);
    return '';
  }

  /** A server that limits sessions or logins, or drops a connection, gets one at a time, and then slowly more. */
  #setCalm(sessions: number): void {
    this.#calmSessions = sessions;
    this.#seats.size = Math.min(1 + Math.floor(sessions / TRANSFERS_A_HOST), TRANSFERS_A_HOST);
  }

  async #share(ask: Ask, caller: Caller, tries: number): Promise<boolean> {
    if (!this.#isConnected) await caller.inTurn(this.#turn, () => caller.waitFor(this.#logIn(caller)));
    const [connection, mark] = [this.#connection, this.person.office.newPath()];
    if (!connection) return false;
    // Without a session ssh would connect on its own, and a proxy is all that can stop it.
    const options = [...AS_SESSION, `ControlPath=${connection.socket}`, `ProxyCommand=sh -c ': >${mark}'`];
    const code = await runSsh(ask, asWords(options));
    if (code === undefined && !caller.command.signal.aborted) connection.spare();
    if (code !== SSH_FAILED) return true;
    // A server takes a moment to free a session, and a connection that has dropped to remove its socket.
    await caller.waitFor(sleep(50 * (((tries - 1) % TRIES_A_CONNECTION) + 1)));
    if (!existsSync(mark) && existsSync(connection.socket)) return true;
    this.#setCalm(0);
    if (this.#connection === connection && tries % TRIES_A_CONNECTION === 0) this.#connection = undefined;
    if (existsSync(mark) && tries < 3 * TRIES_A_CONNECTION) return false;
    caller.isBystander ??= !!connection.hasCostOne;
    connection.hasCostOne = true;
    throw new TransferProblem(BROKE_OFF, 'dropped');
  }

  get #isConnected(): boolean {
    return existsSync(this.#connection?.socket ?? '');
  }

  /**
   * Has `connect` run an ssh that connects. False where that failed before it saw the host's key, and so has asked
   * and sent nothing. Three of those in a row fail the host, and so does one that has used up its time.
   */
  async #dial(caller: Caller, tries: number, connect: Connect): Promise<boolean> {
    const { settings, canTellGreeting, hasProxy, isShareable } = this.login;
    const [mark, startedAt] = [this.person.office.newPath(), Date.now()];
    const limit = Math.ceil(caller.command.seconds ?? SILENCE_SECONDS);
    const mayAsk = caller.mayAsk && this.person.canAnswer && (isShareable || caller.isAlone);
    const unlessSet = (name: string, value: number): unknown =>
      limit > 0 && new RegExp(`^${name} (?:none|0)$`, 'im').test(settings) && `${name}=${value}`;
    const options = [
      // An ssh that cannot ask would try empty passwords, which servers count.
      !mayAsk && 'BatchMode=yes',
      canTellGreeting && `KnownHostsCommand=/bin/sh -c ": >${mark}.%I"`,
      // A jump host's prompts take their time from that for connecting.
      unlessSet('ConnectTimeout', hasProxy && mayAsk ? Math.max(limit, 300) : limit),
      unlessSet('ServerAliveInterval', Math.ceil(Math.max(limit, SILENCE_SECONDS) / 4)),
    ];
    const { code, stderr = '' } = await connect(asWords(options));
    const isGreeted = !canTellGreeting || existsSync(`${mark}.HOSTNAME`);
    const isDropped = !mayAsk && /^Connection (?:closed|reset) by (?!UNKNOWN)/m.test(stderr);
    if (code !== SSH_FAILED || (isGreeted && !isDropped)) return true;
    const [seconds, delay] = [Math.round((Date.now() - startedAt) / 1000), REDIAL_MS[tries - 1]];
    const isSilent = seconds >= Math.min(limit || 10, 10);
    const cause = isSilent ? `no answer in ${seconds} s` : stderr.trim().replace(/\r?\n/g, '; ');
    const problem = unreachable(this.host.name, cause || 'ssh could not connect', isSilent);
    if (isSilent || !delay) throw this.host.fail(problem);
    if (!isShareable) this.#setCalm(0);
    return sleep(delay, false);
  }

  async #logIn(caller: Caller): Promise<void> {
    const { person, login, host } = this;
    if (host.failure) throw host.failure;
    if (this.#isConnected) return;
    const [{ signal }, socket] = [caller.command, person.office.newPath()];
    const close = `[ -S ${socket} ] && PATH=$PATH:${quote(person.env.PATH ?? '')} ssh -F /dev/null -S ${socket}`;
    const { reaper } = person.processes;
    const takeBack = reaper.add(`${close} -O exit host`);
    // ControlPersist would silence a jump host's warnings.
    const own = [`ControlPath=${socket}`, `ControlPersist=${login.hasProxy ? 'no' : IDLE_SECONDS}`];
    let cause = '';
    const connect: Connect = async (words) => {
      const command = sshCall(login, ['-f', '-N', ...asWords([...AS_MASTER, ...own]), ...words]);
      const ran = await person.attend(
        { ...command, signal, leavesDaemon: true },
        `connecting to ${host.name}`,
      );
      cause = ran.stderr && gitErrorMessage(ran);
      return ran;
    };
    caller.hasLoggedIn = true;
    for (let tries = 1; !(await this.#dial(caller, tries, connect)); ) tries++;
    signal.throwIfAborted();
    // A session that outlasts its command is a hook's, which may finish.
    this.#connection = { socket, spare: () => void [takeBack(), reaper.add(`${close} -O stop host`)] };
    if (this.#isConnected) return;
    if (!caller.mayAsk && person.canAnswer) throw new TransferProblem(BROKE_OFF, 'other');
    throw host.fail(refused(host.name, cause || 'ssh could not log in', person.canAnswer));
  }
}
