// `--timeout`. Without it we end no transfer: ssh and curl know a dead line from a slow one.
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import type { Environment } from '../process/command.js';
import { TransferProblem } from './failure.js';

const TICK_MS = 100;
/** Events of git's trace2 that begin and end work on this machine: a merge, a checkout or a hook. */
const BEGINS_WORK =
  /^\{"event":"(?:cmd_name".*"name":"(?:merge|rebase|checkout|reset|stash|maintenance|gc)"|child_start".*"child_class":"hook"|region_enter".*"label":"unpack_trees")/;
const ENDS_STEP = /^\{"event":"(?:child_exit"|region_leave".*"label":"unpack_trees")/;

/** How long the transfers of one repository may still take. */
export class TimeBudget {
  #spentMs = 0;

  /** 0 `seconds` also lift the limits of ssh and curl. */
  constructor(readonly seconds: number | undefined) {}

  /** The signal aborts when the time is spent. It does not run while `isPaused`. */
  spend(isPaused: () => boolean | Promise<boolean>): { signal: AbortSignal; stop: () => void } {
    const { seconds } = this;
    const limit = new AbortController();
    const tick = async (): Promise<void> => {
      if (!(await isPaused())) this.#spentMs += TICK_MS;
      const message = `not done in ${seconds} s; try again, or allow more with --timeout`;
      if (this.#spentMs < (seconds ?? 0) * 1000) timer?.refresh();
      else limit.abort(new TransferProblem(message, 'silent'));
    };
    let timer = seconds ? setTimeout(tick, TICK_MS) : undefined;
    const stop = (): void => {
      clearTimeout(timer);
      timer = undefined;
    };
    return { signal: limit.signal, stop };
  }
}

type LocalWork = { env: Environment; isGoingOn: () => boolean; stop: () => void };

/** Hears from git whether it is at work on this machine. Its events name URLs, and so go to no file. */
export function followLocalWork(socket: string): LocalWork {
  const work = new Set<Set<string>>();
  const server = createServer((git) => {
    const steps = new Set<string>();
    work.add(steps);
    git.unref().on('close', () => work.delete(steps));
    const events = createInterface(git).on('error', () => {});
    events.on('line', (line) => {
      const step = /"child_id":\d+|"label"/.exec(line)?.[0] ?? 'all';
      if (BEGINS_WORK.test(line)) steps.add(step);
      else if (ENDS_STEP.test(line)) steps.delete(step);
    });
  });
  server.on('error', () => {}).listen(socket);
  return {
    env: { GIT_TRACE2_EVENT: `af_unix:stream:${socket}`, GIT_TRACE2_EVENT_NESTING: '4' },
    isGoingOn: () => [...work].some(({ size }) => size > 0),
    stop: () => void server.close(),
  };
}
