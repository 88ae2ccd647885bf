// Following a git command through its trace2 events (`git help api-trace2`). They tell us when git works on this
// machine instead of waiting for the remote, and give us its error messages where it writes those to the terminal.
// The events name URLs, which may hold a token. So they go to a socket, and never to a file.
import { createServer, type Server, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../process/command.js';

/** The fields that we read. Each event has only some of them. */
interface GitEvent {
  event?: string;
  name?: string;
  label?: string;
  child_id?: number;
  child_class?: string;
  msg?: string;
}

const LOCAL_COMMANDS = new Set(['merge', 'rebase', 'checkout', 'reset', 'stash', 'maintenance', 'gc']);
const CHECKOUT_REGION = 'unpack_trees';
/** The last events of a command may still be on their way when it has ended. */
const LATE_EVENTS_MS = 30;

function parseEvent(line: string): GitEvent {
  try {
    return JSON.parse(line) as GitEvent;
  } catch {
    // A git that was killed leaves half a line.
    return {};
  }
}

/** Keeps the set of merges, checkouts and hooks that one git process is in. */
function trackLocalWork(
  steps: Set<string>,
  { event, name = '', label, child_id, child_class }: GitEvent,
): void {
  if (event === 'cmd_name' && LOCAL_COMMANDS.has(name)) steps.add('whole command');
  else if (event === 'child_start' && child_class === 'hook') steps.add(`hook ${child_id}`);
  else if (event === 'child_exit') steps.delete(`hook ${child_id}`);
  else if (event === 'region_enter' && label === CHECKOUT_REGION) steps.add('checkout');
  else if (event === 'region_leave' && label === CHECKOUT_REGION) steps.delete('checkout');
}

export class GitEvents {
  /** The variables that have git, and each git that it starts, send its events here. */
  readonly env: Environment;
  readonly #server: Server;
  readonly #localWorkByProcess = new Map<Socket, Set<string>>();
  readonly #errors: string[] = [];

  constructor(socketPath: string) {
    // Git reports a checkout only if it may report regions that are nested this deep.
    this.env = { GIT_TRACE2_EVENT: `af_unix:stream:${socketPath}`, GIT_TRACE2_EVENT_NESTING: '4' };
    this.#server = createServer((git) => this.#follow(git));
    this.#server.on('error', () => {});
    this.#server.listen(socketPath);
  }

  /** True during a merge, a checkout or a hook. */
  get isWorkingLocally(): boolean {
    return [...this.#localWorkByProcess.values()].some((steps) => steps.size > 0);
  }

  /** The error messages of a command that has ended, a line each. */
  async errorMessages(): Promise<string> {
    await sleep(LATE_EVENTS_MS);
    return this.#errors.map((message) => `error: ${message}\n`).join('');
  }

  close(): void {
    this.#server.close();
  }

  #follow(git: Socket): void {
    const steps = new Set<string>();
    this.#localWorkByProcess.set(git, steps);
    git.unref();
    git.on('close', () => this.#localWorkByProcess.delete(git));
    const lines = createInterface(git).on('error', () => {});
    lines.on('line', (line) => {
      const event = parseEvent(line);
      if (event.event === 'error' && event.msg) this.#errors.push(event.msg);
      trackLocalWork(steps, event);
    });
  }
}
