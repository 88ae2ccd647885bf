// One ssh connection that carries the sessions of many transfers. It is an `ssh -f -N` with `ControlMaster`, which logs
// in, goes into the background and listens on a socket. The reaper, which is the shell that cleans up after a run
// (`process/reaper.ts`), closes the connection.
import { existsSync } from 'node:fs';
import { quote } from '../process/quote.js';
import { asOptions } from './ssh-connect.js';
import type { NetworkContext } from './terminal-lock.js';

/** An idle connection closes after this long, should even the reaper have been killed. */
const IDLE_SECONDS = 120;

export class SharedConnection {
  /** All sessions that were sent this way, the refused ones too. */
  requestedSessions = 0;
  hasAcceptedSession = false;
  openSessions = 0;
  /** The sessions that have run to their end. */
  finishedSessions = 0;
  readonly #socket: string;
  readonly #context: NetworkContext;
  #cancelCleanUp: () => void;
  #isRetired = false;

  /** To be made before ssh is started, so that the connection is closed even if we are killed during the login. */
  constructor(socket: string, context: NetworkContext) {
    this.#socket = socket;
    this.#context = context;
    this.#cancelCleanUp = context.processes.reaper.add(this.#controlScript('exit'));
  }

  /** Ssh makes the socket when it has logged in, and removes it when the connection ends. */
  get isAlive(): boolean {
    return existsSync(this.#socket);
  }

  get takesSessions(): boolean {
    return !this.#isRetired && this.isAlive;
  }

  /** The arguments for the ssh that makes this connection. */
  masterOptions({ hasProxy }: { hasProxy: boolean }): string[] {
    const settings = [
      'ControlMaster=yes',
      `ControlPath=${this.#socket}`,
      // ControlPersist would silence a jump host's warnings.
      `ControlPersist=${hasProxy ? 'no' : IDLE_SECONDS}`,
      // A connection passes on only the variables that it would send itself.
      'SendEnv=GIT_PROTOCOL',
    ];
    return ['-f', '-N', ...asOptions(settings)];
  }

  /**
   * The arguments for an ssh that opens a session on this connection. If it gets none, ssh connects on its own, and
   * only a proxy command can stop that. Ours creates the file `refusedMarker` instead.
   */
  sessionOptions(refusedMarker: string): string[] {
    return asOptions([
      'ControlMaster=no',
      `ControlPath=${this.#socket}`,
      'BatchMode=yes',
      'LogLevel=QUIET',
      `ProxyCommand=sh -c ': >${refusedMarker}'`,
    ]);
  }

  /** Lets the sessions that are open at the end of the run finish. They belong to hooks in the background. */
  letSessionsFinish(): void {
    this.#cancelCleanUp();
    this.#cancelCleanUp = this.#context.processes.reaper.add(this.#controlScript('stop'));
  }

  /** Takes no more sessions, and closes the connection when the open ones have ended. */
  async retire(): Promise<void> {
    if (this.#isRetired) return;
    this.#isRetired = true;
    await this.#context.processes.capture({
      program: '/bin/sh',
      args: ['-c', this.#controlScript('stop')],
      cwd: '/',
    });
    if (!this.isAlive) this.#cancelCleanUp();
  }

  /** `exit` closes the connection at once, and `stop` after its last session. Ssh wants a host name, but ignores it. */
  #controlScript(action: 'exit' | 'stop'): string {
    const path = `$PATH:${quote(this.#context.env.PATH ?? '')}`;
    return `[ -S ${this.#socket} ] && PATH=${path} ssh -F /dev/null -S ${this.#socket} -O ${action} host`;
  }
}
