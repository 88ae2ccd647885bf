// Whatever needs a person has the terminal alone. Git, ssh and the user's helpers prompt in their own words,
// and read the answer themselves. We only decide whose turn it is.
import { hasAskpass, passwordGuard } from '../git/unattended.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Command, Environment, ProcessResult, Terminal } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { reasonIn } from './failure.js';

/** What all of this folder needs from the run. */
export interface NetworkContext {
  env: Environment;
  processes: Processes;
  /** Undefined where nothing may prompt on a terminal. */
  terminal: Terminal | undefined;
  warn: (message: string) => void;
}

/** A line of a login's standard error that does not just tell of a failure, which the transfer reports itself. */
function isNotice(line: string): boolean {
  return line.trim() !== '' && !line.startsWith('fatal:') && reasonIn(line) === 'other';
}

export class TerminalLock extends Semaphore {
  /** True if a person can answer a prompt, on the terminal or through an askpass program. */
  readonly canPrompt: boolean;
  readonly #context: NetworkContext;
  readonly #shownMessages = new Set<string>();

  constructor(context: NetworkContext) {
    super(1);
    this.#context = context;
    this.canPrompt = !!context.terminal || !!context.env.GIT_ASKPASS || hasAskpass(context.env);
  }

  /** Passes on what a server, ssh or a helper says. The same message is shown only once a run. */
  showOnce(lines: readonly string[]): void {
    const message = lines.join('\n');
    if (this.#shownMessages.has(message)) return;
    this.#shownMessages.add(message);
    for (const line of lines) this.#context.warn(line);
  }

  /**
   * Runs a program that may prompt, for a caller that holds this lock. On a terminal, the program writes its
   * standard error there itself. Without one, we pass on what it has to say, such as a code to enter in a browser.
   */
  async runLogin(command: Command, progressNote?: string): Promise<ProcessResult> {
    const { env, processes, terminal } = this.#context;
    if (terminal) {
      const takeBack = terminal.lend(progressNote);
      return processes.attach(command, { input: 'terminal', output: 'result' }).finally(takeBack);
    }
    const onStderr = (chunk: Uint8Array): void => {
      const lines = Buffer.from(chunk)
        .toString()
        .split(/[\r\n]+/);
      this.showOnce(lines.filter(isNotice));
    };
    // Git would take the guard for its own askpass program.
    const guard = command.program === 'git' ? {} : passwordGuard(processes, env);
    return processes.capture({ ...command, env: { ...command.env, ...guard }, onStderr });
  }
}
