// Running one git command that talks to a remote: its connections, its questions and its limits.

import { readTextIfThere } from '../../files/read.js';
import {
  type Command,
  type Environment,
  type Outcome,
  type Prompter,
  TIMED_OUT,
} from '../../process/command.js';
import type { Wiring } from '../../process/direct.js';
import { bytesMoved } from '../../process/process-table.js';
import type { Processes } from '../../process/processes.js';
import type { Config } from '../disk/config.js';
import { complaintOf, LARGEST_ANSWER, UNTRANSLATED } from '../git.js';
import { unattendedEnvironment } from '../unattended.js';
import { type Answers, type Asker, canAsk, judgeAnswers, sourcesOf } from './answers.js';
import { reasonIn, TransferProblem } from './failure.js';
import { isConnected, type Visit } from './login.js';
import type { Patience } from './patience.js';
import type { SshTarget } from './ssh-command.js';
import { BARRED, SESSION_REFUSED, type SshManner, type SshSharing } from './ssh-sharing.js';
import { Trace } from './trace.js';
import { watch } from './watch.js';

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

let traces = 0;

/** A transfer's turn at its hosts. */
export class Line {
  /** Where the server has redirected to. */
  movedTo: string | undefined;
  readonly #exchange: Exchange;
  readonly #claim: Claim;
  readonly #visits: readonly Visit[];

  constructor(exchange: Exchange, claim: Claim, visits: readonly Visit[]) {
    this.#exchange = exchange;
    this.#claim = claim;
    this.#visits = visits;
  }

  /** A program of the user's may ask on the terminal, and would do so for each command anew. */
  get lendsTerminal(): boolean {
    return (
      !!this.#exchange.prompter && this.#visits.some(({ isFirst, route }) => isFirst && route.mayUseTerminal)
    );
  }

  /** Runs git. With no `wiring` its output is captured, and only our own prompts reach the terminal. */
  async run(command: Command, wiring?: Wiring): Promise<Ran> {
    const { env, folder, prompter, processes, answers, listenTo } = this.#exchange;
    const { config, cwd, patience } = this.#claim;
    const asker: Asker = { cwd, sources: sourcesOf(env, config, prompter), given: new Set() };
    const [askpassEnv, stopListening] = await listenTo(asker);
    const trace = new Trace(folder && `${folder}/trace.${traces++}`);
    const attached =
      wiring ?? (this.lendsTerminal ? ({ input: 'terminal', output: 'capture' } as const) : undefined);
    const sshEnv = this.#sshEnv({
      isBatch: !attached && !canAsk(asker.sources.ssh),
      log: wiring?.output === 'inherit' ? trace.sshLog : undefined,
    });

    let pid: number | undefined;
    let takeBack: (() => void) | undefined;
    const lendWhile = (isAsking: boolean): boolean => {
      if (!isAsking) takeBack?.();
      takeBack = isAsking ? (takeBack ?? prompter?.lend()) : undefined;
      return isAsking;
    };
    const { signal, stop } = watch({
      ...this.#claim,
      activity: trace,
      visits: this.#visits,
      bytes: () => (pid === undefined ? 0 : bytesMoved(pid)),
      waitsForPerson: () => lendWhile(!!prompter && !!attached && trace.isAskingHelper) || answers.isAsking,
    });
    const watched: Command = {
      ...command,
      env: { ...command.env, ...askpassEnv, ...sshEnv, ...trace.env },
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
      lendWhile(false);
      stopListening();
      trace.close();
    }
  }

  /** Runs a git command of our own, and gives its output. A failure is thrown. */
  async talk(command: Command): Promise<string> {
    const env = { ...command.env, ...UNTRANSLATED, ...unattendedEnvironment(this.#exchange.env) };
    const { problem, stdout, stderr } = await this.run({ ...command, env, maxBytes: LARGEST_ANSWER });
    this.movedTo ??= /^warning: redirecting to (\S+?)\/?$/m.exec(stderr)?.[1];
    if (problem) throw problem;
    return stdout;
  }

  /** `run` for a transfer that is made in process. It tells of each sign of life, and ends on the signal. */
  async guard<T>(transfer: (signal: AbortSignal, onData: () => void) => Promise<T>): Promise<T> {
    const activity = { isAnswered: false, isAllAnswered: false, isTransferring: true, update: () => false };
    const { signal, stop } = watch({
      ...this.#claim,
      activity,
      visits: this.#visits,
      bytes: () => 0,
      waitsForPerson: () => false,
    });
    try {
      return await transfer(signal, () => {
        activity.isAnswered = activity.isAllAnswered = true;
        this.#claim.patience.signOfLife();
      });
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      stop();
    }
  }

  #sshEnv(manner: SshManner): Environment {
    const command = this.#visits.find(({ route }) => route.ssh?.command)?.route.ssh?.command;
    const sockets = this.#visits.flatMap(({ route: { ssh }, socket, login }): [SshTarget, string][] =>
      ssh && (login.failure || socket) ? [[ssh, login.failure ? BARRED : (socket ?? '')]] : [],
    );
    return (command && this.#exchange.sharing?.env(command, this.#claim.cwd, sockets, manner)) ?? {};
  }

  #judge(outcome: Outcome, trace: Trace, cutOff: unknown): Ran {
    const visits = this.#visits;
    const fromSsh = (trace.sshLog && readTextIfThere(trace.sshLog)) || '';
    const stderr = outcome.stderr.replace(SESSION_REFUSED, '');
    if ((outcome.stderr + fromSsh).search(SESSION_REFUSED) >= 0)
      for (const { login } of visits) login.useLanes();
    if (outcome.code === 0) return { ...outcome, stderr };
    if (cutOff instanceof TransferProblem) return { ...outcome, stderr, code: TIMED_OUT, problem: cutOff };

    trace.update();
    const said = stderr || fromSsh + trace.errors;
    const wasNeverAnswered = trace.hasDialled && !trace.isAnswered;
    let [message, reason] = [complaintOf({ ...outcome, stderr: said }), reasonIn(said + trace.errors)];
    if (outcome.code === TIMED_OUT && wasNeverAnswered) [message, reason] = ['no answer in time', 'silent'];
    // Where ssh keeps quiet, the missing connection is all that tells.
    else if (
      reason === 'other' &&
      wasNeverAnswered &&
      visits.some((visit) => visit.socket && !isConnected(visit))
    )
      [message, reason] = [`ssh could not log in; ${message}`, 'unreachable'];
    // A hook or a submodule that fails after the answer says nothing of this host.
    else if (trace.isAnswered && visits.length === 1 && reason !== 'dropped') reason = 'other';
    return { ...outcome, stderr, problem: new TransferProblem(message, reason) };
  }
}
