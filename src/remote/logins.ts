// The one place where the scripts inside all transfers call for a login. It passes each request on, to `Credentials`
// or to the `SshSessions` of its host, and holds what the run knows about each host.
import { passwordGuard } from '../git/unattended.js';
import { getOrCreate } from '../iter/get-or-create.js';
import type { Environment } from '../process/command.js';
import { Credentials } from './credentials.js';
import { TransferProblem } from './failure.js';
import type { FifoServer, RequestHandler, ScriptConnection } from './fifo-server.js';
import { Host } from './host.js';
import type { ScriptReply, SshStartRequest } from './messages.js';
import { type Route, sshRoute } from './route.js';
import type { RunningCommand } from './running-command.js';
import { credentialHelperEnv, sshEnv } from './scripts.js';
import { isOpenSsh, parseSshArguments, sshCommandOf } from './ssh-command.js';
import { SshConfigs } from './ssh-config.js';
import { SshSessions } from './ssh-sessions.js';
import { type NetworkContext, TerminalLock } from './terminal-lock.js';

export class Logins {
  readonly context: NetworkContext;
  readonly fifoServer: FifoServer;
  readonly terminalLock: TerminalLock;
  readonly credentials: Credentials;
  readonly sshConfigs: SshConfigs;
  readonly #hosts = new Map<string, Host>();
  readonly #sshSessions = new Map<Host, SshSessions>();

  constructor(context: NetworkContext, fifoServer: FifoServer) {
    this.context = context;
    this.fifoServer = fifoServer;
    this.terminalLock = new TerminalLock(context);
    this.credentials = new Credentials(context, this.terminalLock, fifoServer);
    this.sshConfigs = new SshConfigs(context.env, context.processes);
  }

  hostOf(route: Route): Host {
    return getOrCreate(this.#hosts, route.identity, () => new Host(route, this.terminalLock));
  }

  /** Returns the variables that lead a command's logins to us, and a function to call when the command has ended. */
  serve(command: RunningCommand, host: Host | undefined): { env: Environment; stop: () => void } {
    const handler: RequestHandler = async (request, script) => {
      if (request.type === 'ssh-exit') return { next: 'exit' };
      if (request.type === 'ssh-start') return this.#serveSsh(request, script, command);
      // The host's other transfers need not wait for the rest of this one.
      if (request.type === 'credential-store') host?.markReached();
      return this.credentials.serve(request, command);
    };
    const served = this.fifoServer.serve(handler);

    const { config, cwd, ownsTerminal } = command.settings;
    const ownEnv = { ...this.context.env, ...command.settings.env };
    const ssh = sshCommandOf(ownEnv, config);
    const hasTerminal = ownsTerminal && this.context.terminal !== undefined;
    const env = {
      ...credentialHelperEnv(served.address, ownEnv),
      ...(isOpenSsh(ssh.text, ownEnv, config) ? sshEnv(served.address, ssh, cwd) : {}),
      ...(hasTerminal ? {} : passwordGuard(this.context.processes, ownEnv)),
    };
    const stop = (): void => {
      served.stop();
      command.end();
    };
    return { env, stop };
  }

  close(): void {
    for (const host of this.#hosts.values()) host.close();
    this.fifoServer.close();
  }

  async #serveSsh(
    request: SshStartRequest,
    script: ScriptConnection,
    command: RunningCommand,
  ): Promise<ScriptReply> {
    const call = parseSshArguments(request.args);
    if (!call) return { next: 'fall-back' };
    const target = { ...call, text: request.ssh, cwd: request.cwd };
    const config = await this.sshConfigs.of(target, command.settings.config);
    if (!config.isKnown) return { next: 'fall-back' };

    // The sessions that this one may have to wait for could be waiting for the command's trial lock.
    command.endTrial();
    const host = this.hostOf(sshRoute(config));
    const sessions = getOrCreate(this.#sshSessions, host, () => new SshSessions(config, host, this));
    try {
      await sessions.serve(script, command);
      return { next: 'exit' };
    } catch (error) {
      if (error instanceof TransferProblem) command.problem ??= error;
      // We report a host's failure ourselves, and whatever this command prints is on the screen already.
      if (command.settings.ownsTerminal && command.problem?.host) return { next: 'fail' };
      throw error;
    }
  }
}
