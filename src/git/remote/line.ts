// Running one git command that talks to a remote: its connections, its questions and its limits.

import { existsSync } from 'node:fs';
import type { Command, Environment, Outcome, Prompter } from '../../process/command.js';
import { TIMED_OUT } from '../../process/command.js';
import type { Wiring } from '../../process/direct.js';
import { bytesMoved } from '../../process/process-table.js';
import type { Processes } from '../../process/processes.js';
import type { Config } from '../disk/config.js';
import { complaintOf } from '../git.js';
import type { Asker } from './answers.js';
import { type Answers, canAsk, judgeAnswers, sourcesOf } from './answers.js';
import { reasonIn, TransferProblem } from './failure.js';
import type { Visit } from './login.js';
import type { Patience } from './patience.js';
import type { SshTarget } from './ssh-command.js';
import { BARRED, SESSION_REFUSED, type SshSharing } from './ssh-sharing.js';
import { Trace } from './trace.js';

/** What the lines of a run share. */
export interface Exchange {
  env: Environment;
  processes: Processes;
  folder: string | undefined;
  sharing: SshSharing | undefined;
  answers: Answers;
  /** Lets the questions of a transfer through until the function that it gives is called. */
  listenTo: (asker: Asker) => Promise<[env: Environment, stop: () => void]>;
  prompter: Prompter | undefined;
}

export interface Claim {
  /** Those that the transfer connects to, after `insteadOf`. */
  urls: readonly string[];
  /** All that git will read, the user's too. */
  config: Config;
  cwd: string;
  signal: AbortSignal;
  patience: Patience;
}

export interface Ran extends Outcome {
  /** Present where the exit code is not 0. */
  problem?: TransferProblem;
}

const FIRST_CONTACT_POLL_MS = 10;
const POLL_MS = 200;
/** Reading the process table is dear, so it is done only for a transfer that has been quiet for a while. */
const BYTES_POLL_MS = 5000;

let traces = 0;

/** A transfer's turn at its hosts. */
export class Line {
  readonly #exchange: Exchange;
  readonly #claim: Claim;
  readonly #visits: readonly Visit[];

  constructor(exchange: Exchange, claim: Claim, visits: readonly Visit[]) {
    this.#exchange = exchange;
    this.#claim = claim;
    this.#visits = visits;
  }

  /** Runs git. With no `wiring` its output is captured, and only our own prompts reach the terminal. */
  async run(command: Command, wiring?: Wiring): Promise<Ran> {
    const { env, folder, prompter, processes, listenTo } = this.#exchange;
    const { config, cwd, patience } = this.#claim;
    const asker: Asker = { cwd, sources: sourcesOf(env, config, prompter), given: new Set() };
    const [askpassEnv, stopListening] = await listenTo(asker);
    const trace = new Trace(`${folder ?? '/dev/null'}/trace.${traces++}`);
    const lendsTerminal =
      prompter && this.#visits.some(({ isFirst, route }) => isFirst && route.mayUseTerminal);
    const attached =
      wiring ?? (lendsTerminal ? ({ input: 'terminal', output: 'capture' } as const) : undefined);
    const isBatch = !attached && !canAsk(asker.sources.ssh);

    let pid: number | undefined;
    const { signal, stop } = this.#watch(trace, () => (pid === undefined ? 0 : bytesMoved(pid)));
    const watched: Command = {
      ...command,
      env: { ...command.env, ...askpassEnv, ...this.#sshEnv(isBatch), ...(folder && trace.env) },
      signal,
      onStart: (started) => {
        pid = started;
      },
      onStderr: (chunk) => {
        patience.signOfLife();
        command.onStderr?.(chunk);
      },
    };
    try {
      const outcome = await (attached ? processes.attach(watched, attached) : processes.capture(watched));
      this.#claim.signal.throwIfAborted();
      const ran = this.#judge(outcome, trace, signal.reason);
      if (!ran.problem || ran.problem.reason === 'refused')
        judgeAnswers(asker, ran.problem ? 'refused' : 'good');
      return ran;
    } finally {
      stop();
      stopListening();
      if (folder) trace.close();
    }
  }

  /** `run` for a transfer that is made in process. It tells of each sign of life, and ends on the signal. */
  async guard<T>(transfer: (signal: AbortSignal, onData: () => void) => Promise<T>): Promise<T> {
    const activity = { isAnswered: false, isTransferring: true, update: () => false };
    const { signal, stop } = this.#watch(activity, () => 0);
    try {
      return await transfer(signal, () => {
        activity.isAnswered = true;
        this.#claim.patience.signOfLife();
      });
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      stop();
    }
  }

  #sshEnv(isBatch: boolean): Environment {
    const command = this.#visits.find(({ route }) => route.ssh?.command)?.route.ssh?.command;
    const sockets = this.#visits.flatMap(({ route: { ssh }, socket, login }): [SshTarget, string][] =>
      ssh && (login.failure || socket) ? [[ssh, login.failure ? BARRED : (socket ?? '')]] : [],
    );
    return (command && this.#exchange.sharing?.env(command, this.#claim.cwd, sockets, isBatch)) ?? {};
  }

  /** The signal aborts with the run, or with a `TransferProblem` when patience runs out. */
  #watch(activity: Pick<Trace, 'isAnswered' | 'isTransferring' | 'update'>, bytes: () => number): Watch {
    const { patience, signal } = this.#claim;
    const limit = new AbortController();
    const abort = (): void => limit.abort(signal.reason);
    const pollMs = this.#visits.some(({ isFirst }) => isFirst) ? FIRST_CONTACT_POLL_MS : POLL_MS;
    let lastPoll = performance.now();
    let [quietMs, bytesBefore] = [0, 0];

    patience.signOfLife();
    const timer = setInterval(() => {
      // A machine that slept has not kept anyone waiting.
      const elapsed = Math.min(performance.now() - lastPoll, BYTES_POLL_MS);
      lastPoll = performance.now();
      let isAlive = activity.update();
      for (const visit of this.#visits)
        if (visit.isFirst && (isConnected(visit) || (activity.isAnswered && this.#visits.length === 1)))
          visit.reached();
      quietMs = isAlive ? 0 : quietMs + elapsed;
      if (quietMs >= BYTES_POLL_MS) {
        const now = bytes();
        // Before the answer, what moves is only ssh's or curl's own chatter.
        isAlive = activity.isAnswered && now !== bytesBefore;
        [quietMs, bytesBefore] = [0, now];
      }
      if (isAlive) patience.signOfLife();
      if (!activity.isTransferring || this.#exchange.answers.isAsking) return;
      const problem = patience.spend(elapsed, activity.isAnswered);
      if (problem) limit.abort(problem);
    }, pollMs);
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    const stop = (): void => {
      clearInterval(timer);
      signal.removeEventListener('abort', abort);
    };
    return { signal: limit.signal, stop };
  }

  #judge(outcome: Outcome, trace: Trace, cutOff: unknown): Ran {
    const stderr = outcome.stderr.replace(SESSION_REFUSED, '');
    if (stderr !== outcome.stderr) for (const { login } of this.#visits) login.useLanes();
    if (outcome.code === 0) return { ...outcome, stderr };
    if (cutOff instanceof TransferProblem) return { ...outcome, stderr, code: TIMED_OUT, problem: cutOff };
    trace.update();
    const wasNeverAnswered = trace.hasDialled && !trace.isAnswered;
    const said = stderr || trace.errors;
    let problem = new TransferProblem(
      complaintOf({ ...outcome, stderr: said }),
      reasonIn(said + trace.errors),
    );
    if (outcome.code === TIMED_OUT && wasNeverAnswered)
      problem = new TransferProblem('no answer in time', 'silent');
    // Where ssh spoke to the terminal, the missing connection is all that tells.
    else if (
      stderr === '' &&
      wasNeverAnswered &&
      this.#visits.some((visit) => visit.socket && !isConnected(visit))
    )
      problem = new TransferProblem('ssh could not log in', 'unreachable');
    // A hook or a submodule that fails after the answer says nothing of this host.
    else if (trace.isAnswered && this.#visits.length === 1 && problem.reason !== 'dropped')
      problem = new TransferProblem(problem.message, 'other');
    return { ...outcome, stderr, problem };
  }
}

interface Watch {
  signal: AbortSignal;
  stop: () => void;
}

/** ssh makes the socket only after the login. */
export function isConnected({ socket }: Visit): boolean {
  return socket !== undefined && existsSync(socket);
}
