// The hosts of a run, and the one place where the scripts inside its transfers call for a login.
import { getOrCreate } from '../iter/get-or-create.js';
import type { Environment } from '../process/command.js';
import type { Caller } from './caller.js';
import { Credentials, credentialEnv } from './credentials.js';
import { TransferProblem } from './failure.js';
import type { Ask } from './fifo-server.js';
import { Host } from './host.js';
import { type Route, sshRoute } from './route.js';
import { isOpenSsh, SshLogins, sshCommandOf } from './ssh-command.js';
import { SshSessions, sshEnv } from './ssh-sessions.js';
import type { TerminalLock } from './terminal-lock.js';

/** How git and its tools call ssh, without the command for the server. Any other call is left alone. */
const SSH_CALL = /^(?:-o SendEnv=\S+ |-[46] )*(?:-p (\d+) )?(?:-- )?([^-\s]\S*)$/;

export class Logins {
  readonly credentials: Credentials;
  readonly ssh: SshLogins;
  readonly #hosts = new Map<string, Host>();
  readonly #sessions = new Map<Host, SshSessions>();

  constructor(readonly person: TerminalLock) {
    this.credentials = new Credentials(person);
    this.ssh = new SshLogins(person.env, person.processes);
  }

  hostOf(route: Route): Host {
    return getOrCreate(this.#hosts, route.identity, () => new Host(route, this.person.canAnswer));
  }

  /** Gives the variables that lead a command's logins to us, and the way to stop serving them. */
  serve(caller: Caller, host: Host | undefined): { env: Environment; stop: () => void } {
    const { address, stop } = this.person.office.listen((topic, words, ask) => {
      if (topic === 'ssh') return this.#serveSsh(words, ask, caller);
      return this.credentials.serve(words, caller).finally(() => words[0] === 'approve' && host?.reached());
    });
    const [{ config, cwd }, env] = [caller.command, { ...this.person.env, ...caller.command.env }];
    const ssh = sshCommandOf(env, config);
    const forSsh = isOpenSsh(ssh.text, env, config) && sshEnv(address, ssh, cwd);
    return { env: { ...credentialEnv(address, env), ...forSsh }, stop };
  }

  close(): void {
    for (const { silence } of this.#hosts.values()) silence.abort();
    this.person.office.close();
  }

  async #serveSsh([cwd = '', text = '', ...args]: string[], ask: Ask, caller: Caller): Promise<string> {
    const [, port = '', destination] = SSH_CALL.exec(args.slice(0, -1).join(' ')) ?? [];
    if (!destination) return '';
    const login = await this.ssh.of({ text, destination, port, cwd }, caller.command.config);
    if (!login.settings) return '';
    const host = this.hostOf(sshRoute(login));
    const sessions = getOrCreate(this.#sessions, host, () => new SshSessions(login, host, this.person));
    return sessions.serve(ask, caller).catch((error: unknown) => {
      if (error instanceof TransferProblem) caller.problem ??= error;
      // We report it ourselves, and the words of one that goes alone are on the screen.
      return caller.isAlone && caller.problem?.host ? 'exit 255' : Promise.reject(error);
    });
  }
}
