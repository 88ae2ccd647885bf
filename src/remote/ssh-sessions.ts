// Logins over ssh. Every ssh that a transfer starts asks us first, through `scripts/ssh.sh`. For the first one we log
// in, on the terminal. Each session then goes through that connection. No password or passphrase passes through us.
//
// A session that the server refuses has done nothing, and is tried again without git noticing: with fewer sessions at
// a time, or on a new connection if the server takes no more on the old one. Where a connection may not be shared,
// each ssh makes its own login, and we only add limits to it.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gitErrorMessage } from '../git/git.js';
import { Semaphore } from '../iter/semaphore.js';
import { AdaptiveLimit } from './adaptive-limit.js';
import { loginRefused, reasonIn, TransferProblem } from './failure.js';
import type { FifoServer, ScriptConnection } from './fifo-server.js';
import type { Host } from './host.js';
import type { RunningCommand } from './running-command.js';
import { SharedConnection } from './shared-connection.js';
import { sshCall } from './ssh-command.js';
import type { SshConfig } from './ssh-config.js';
import { type ConnectRequest, SSH_FAILED, tryToConnect } from './ssh-connect.js';
import type { NetworkContext, TerminalLock } from './terminal-lock.js';

/** A server takes a moment to free a session, and a broken connection to remove its socket. */
const SETTLE_MS = 50;
/** A session that a connection has refused this often gets a new connection. */
const REFUSALS_TO_RECONNECT = 4;
/** After this many connections that were good for one session at most, each session gets its own. */
const CONNECTIONS_TO_LEARN = 2;
/** The host fails as a whole when its server has hung up during this many logins in a row. */
const HANG_UPS_TO_FAIL = 3;
const BROKE_OFF = 'the ssh connection broke off; try again';

export interface SshServices {
  context: NetworkContext;
  fifoServer: FifoServer;
  terminalLock: TerminalLock;
}

/** One ssh that git waits for, over all its tries. */
interface Session {
  script: ScriptConnection;
  command: RunningCommand;
  /** False for a session that must not wait for others, because those may be waiting for its command. */
  waitsForLimit: boolean;
  /** The tries that have counted against the present connection, or that could not connect. */
  failedTries: number;
}

/** Has the script run ssh. Returns its exit code, or undefined if the git command has ended before that ssh. */
async function runSshIn(script: ScriptConnection, sshOptions: string[]): Promise<number | undefined> {
  script.send({ sshOptions, next: 'run-ssh' });
  const request = await script.receive();
  return request?.type === 'ssh-exit' ? request.code : undefined;
}

/** The sessions of one user on one host. */
export class SshSessions {
  readonly #config: SshConfig;
  readonly #host: Host;
  readonly #services: SshServices;
  readonly #limit = new AdaptiveLimit();
  readonly #loginLock: Semaphore;
  #connection: SharedConnection | undefined;
  readonly #singleSessionConnections = new Set<SharedConnection>();
  #hangUpsInARow = 0;

  constructor(config: SshConfig, host: Host, services: SshServices) {
    this.#config = config;
    this.#host = host;
    this.#services = services;
    // Where nothing can prompt, logins to different hosts need not wait for each other.
    this.#loginLock = services.terminalLock.canPrompt ? services.terminalLock : new Semaphore(1);
  }

  /** Returns when the script's ssh has run. Throws if there is no way to the host. */
  async serve(script: ScriptConnection, command: RunningCommand): Promise<void> {
    this.#limit.allow(command.settings.transfersPerHost);
    const waitsForLimit = command.openSshSessions === 0 && !command.settings.ownsTerminal;
    const session: Session = { script, command, waitsForLimit, failedTries: 0 };
    command.openSshSessions++;
    try {
      let outcome = await this.#tryOnce(session);
      while (outcome === 'try-again') outcome = await this.#tryOnce(session);
    } finally {
      command.openSshSessions--;
      command.finishedSshSessions++;
    }
    this.#limit.countSuccess();
  }

  async #tryOnce(session: Session): Promise<'done' | 'try-again'> {
    if (session.waitsForLimit) await session.command.waitFor(this.#limit.lock());
    try {
      if (this.#host.failure) throw this.#host.failure;
      return await (this.#config.isShareable ? this.#tryShared(session) : this.#tryOwnLogin(session));
    } finally {
      if (session.waitsForLimit) this.#limit.unlock();
    }
  }

  /** Has the script's ssh connect and log in by itself, for a host whose connections may not be shared. */
  async #tryOwnLogin(session: Session): Promise<'done' | 'try-again'> {
    const { script, command } = session;
    const { mayPrompt, ownsTerminal } = command.settings;
    const outcome = await this.#tryToConnect(command, {
      mayPrompt: mayPrompt && ownsTerminal,
      earlierTries: session.failedTries,
      runSsh: async (options) => ({ code: await runSshIn(script, options), stderr: '' }),
    });
    if (outcome === 'try-again') {
      session.failedTries++;
      // A server drops new connections while too many others have not logged in yet.
      this.#limit.lowerTo(1);
    }
    return outcome;
  }

  /** Has the script's ssh open a session on the shared connection, after a login if there is no such connection. */
  async #tryShared(session: Session): Promise<'done' | 'try-again'> {
    const { script, command } = session;
    const connection =
      this.#claimConnection() ?? (await command.withPromptLock(this.#loginLock, () => this.#logIn(command)));
    const refusedMarker = this.#services.fifoServer.newPath();
    connection.openSessions++;
    const code = await runSshIn(script, connection.sessionOptions(refusedMarker));
    connection.openSessions--;
    if (code === SSH_FAILED && existsSync(refusedMarker)) {
      await this.#afterRefusal(session, connection);
      return 'try-again';
    }

    connection.hasAcceptedSession = true;
    if (code === undefined && !command.settings.signal.aborted) connection.letSessionsFinish();
    if (code === SSH_FAILED) await command.waitFor(sleep(SETTLE_MS));
    if (code !== SSH_FAILED || connection.isAlive) {
      connection.finishedSessions++;
      return 'done';
    }

    this.#limit.lowerTo(1);
    const wasShared = connection.requestedSessions > 1;
    if (wasShared) this.#noteEndOf(connection);
    // After its first session a command has gone on to other work, such as a merge or a hook.
    const isFirstSession = command.finishedSshSessions === 0;
    throw new TransferProblem(
      BROKE_OFF,
      wasShared && isFirstSession ? 'shared-connection-dropped' : 'dropped',
    );
  }

  /** Makes the next try likelier to work, or throws if there is no hope of that. */
  async #afterRefusal(session: Session, connection: SharedConnection): Promise<void> {
    const otherSessions = connection.openSessions;
    this.#limit.lowerTo(otherSessions);
    // The lower limit makes this session wait until another has ended.
    const willWaitForOthers = session.waitsForLimit && otherSessions > 0;
    if (!willWaitForOthers) session.failedTries++;

    const isUsedUp = session.failedTries >= REFUSALS_TO_RECONNECT;
    if (!isUsedUp) await session.command.waitFor(sleep(SETTLE_MS * Math.max(1, session.failedTries)));
    if (!isUsedUp && connection.takesSessions) return;

    // The next try is on a new connection.
    session.failedTries = 0;
    const wasAlive = connection.isAlive;
    if (otherSessions === 0) this.#noteEndOf(connection);
    await connection.retire();
    if (connection.hasAcceptedSession || otherSessions > 0) return;
    // This connection has carried no session. A further login could prompt more often than git in a shell loop would.
    if (wasAlive) throw new TransferProblem(`the host ${this.#host.name} allows no ssh session`, 'other');
    throw new TransferProblem(BROKE_OFF, 'dropped');
  }

  /** Counts a connection that has refused a session or broken off, if it was good for one session at most. */
  #noteEndOf(connection: SharedConnection): void {
    if (connection.finishedSessions <= 1) this.#singleSessionConnections.add(connection);
  }

  /** Returns the connection for one more session, unless that needs a new login. */
  #claimConnection(): SharedConnection | undefined {
    const connection = this.#connection;
    if (!connection?.takesSessions) return undefined;
    const isOneSessionEach = this.#singleSessionConnections.size >= CONNECTIONS_TO_LEARN;
    if (isOneSessionEach) return undefined;
    connection.requestedSessions++;
    return connection;
  }

  /** Returns the connection for one session. It runs under the login lock. */
  async #logIn(command: RunningCommand): Promise<SharedConnection> {
    const { context, fifoServer, terminalLock } = this.#services;
    const { signal, mayPrompt } = command.settings;
    const host = this.#host;
    if (host.failure) throw host.failure;
    // The command that had the lock before may have logged in.
    const existing = this.#claimConnection();
    if (existing) return existing;
    // A connection that was claimed a moment ago, and has not got its session yet, is left to the reaper.
    if (this.#connection?.finishedSessions) await this.#connection.retire();
    const wouldPromptAgain = !mayPrompt && terminalLock.canPrompt;
    // BatchMode does not keep a jump host from prompting.
    if (wouldPromptAgain && this.#config.hasProxy) throw new TransferProblem(BROKE_OFF, 'other');

    const connection = new SharedConnection(fifoServer.newPath(), context);
    let cause = '';
    const runSsh: ConnectRequest['runSsh'] = async (options) => {
      const master = sshCall(this.#config, [...connection.masterOptions(this.#config), ...options]);
      const note = `connecting to ${host.name}`;
      const result = await terminalLock.runLogin({ ...master, signal, leavesDaemon: true }, note);
      cause = result.stderr && gitErrorMessage(result);
      return result;
    };
    command.madeSshLogin = true;
    for (let earlierTries = 0; ; earlierTries++) {
      const outcome = await this.#tryToConnect(command, { mayPrompt, earlierTries, runSsh });
      if (outcome === 'done') break;
    }
    signal.throwIfAborted();

    if (connection.isAlive) {
      this.#hangUpsInARow = 0;
      this.#connection = connection;
      connection.requestedSessions++;
      return connection;
    }
    if (wouldPromptAgain) throw new TransferProblem(BROKE_OFF, 'other');
    throw this.#problemOfFailedLogin(cause);
  }

  /** A refused login fails the host. A server that hangs up during the login fails only this transfer, at first. */
  #problemOfFailedLogin(cause: string): TransferProblem {
    if (reasonIn(cause) === 'dropped') {
      this.#hangUpsInARow++;
      if (this.#hangUpsInARow < HANG_UPS_TO_FAIL)
        return new TransferProblem(`${BROKE_OFF} (${cause})`, 'other');
    }
    const { terminalLock } = this.#services;
    return this.#host.fail(loginRefused(this.#host.name, cause || 'ssh could not log in', terminalLock));
  }

  #tryToConnect(
    command: RunningCommand,
    { mayPrompt, earlierTries, runSsh }: Pick<ConnectRequest, 'mayPrompt' | 'earlierTries' | 'runSsh'>,
  ): Promise<'done' | 'try-again'> {
    return tryToConnect({
      config: this.#config,
      host: this.#host,
      markerPath: this.#services.fifoServer.newPath(),
      mayPrompt: mayPrompt && this.#services.terminalLock.canPrompt,
      timeoutSeconds: command.settings.timeoutSeconds,
      earlierTries,
      runSsh,
    });
  }
}
