// Whatever needs a person has the terminal alone. Git and ssh ask in their own words; we only give out turns.
import { Semaphore } from '../iter/semaphore.js';
import type { Command, Environment, ProcessResult, Terminal } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { reasonIn } from './failure.js';
import type { FifoServer } from './fifo-server.js';

export class TerminalLock {
  /** On the terminal, or through an askpass program. */
  readonly canAnswer: boolean;
  readonly turn: Semaphore = new Semaphore(1);
  readonly #told = new Set<string>();

  constructor(
    readonly env: Environment,
    readonly processes: Processes,
    readonly terminal: Terminal | undefined,
    readonly warn: (message: string) => void,
    readonly office: FifoServer,
  ) {
    const hasWindow = env.DISPLAY || env.WAYLAND_DISPLAY || env.SSH_ASKPASS_REQUIRE === 'force';
    this.canAnswer = !!(terminal || env.GIT_ASKPASS || (env.SSH_ASKPASS && hasWindow));
  }

  /** Passes on what a server, ssh or a helper says, once a run. */
  tell(lines: readonly string[]): void {
    if (this.#told.size < this.#told.add(lines.join()).size) for (const line of lines) this.warn(line);
  }

  /** Runs a login. With no terminal we pass its words on, but for those of a failure, which the caller reports. */
  attend(command: Command, note?: string): Promise<ProcessResult> {
    const takeBack = this.terminal?.lend(note);
    if (takeBack)
      return this.processes.attach(command, { input: 'terminal', output: 'result' }).finally(takeBack);
    const isNews = (line: string): boolean => /^(?!fatal:).*\S/.test(line) && reasonIn(line) === 'other';
    const onStderr = (chunk: Uint8Array): void =>
      this.tell(`${Buffer.from(chunk)}`.split(/[\r\n]+/).filter(isNews));
    return this.processes.capture({ ...command, onStderr });
  }
}
