// One attempt at a transfer whose turn has come. It runs git with our scripts and limits in its environment, gives it
// the terminal where it needs that, and turns its failure into a `TransferProblem`.
import { isatty } from 'node:tty';
import type { Config } from '../git/disk/config.js';
import { gitErrorMessage, MAX_OUTPUT_BYTES, UNTRANSLATED } from '../git/git.js';
import { withoutEditor } from '../git/unattended.js';
import {
  type Command,
  type Environment,
  type ProcessResult,
  type Terminal,
  TIMED_OUT,
} from '../process/command.js';
import type { StdioMode } from '../process/direct.js';
import { DEFAULT_TRANSFERS_PER_HOST } from './adaptive-limit.js';
import type { Credential } from './credential-format.js';
import {
  type Reason,
  reasonIn,
  SILENCE_SECONDS,
  TransferProblem,
  wasClosedBeforeGreeting,
} from './failure.js';
import { GitEvents } from './git-events.js';
import type { Host } from './host.js';
import type { Logins } from './logins.js';
import { hasSetting, type Route } from './route.js';
import { RunningCommand } from './running-command.js';
import { withoutHelperComplaint } from './scripts.js';
import type { TimeBudget } from './time-budget.js';

export interface TransferRequest {
  /** The URLs that the transfer connects to, after `insteadOf`. */
  urls: readonly string[];
  /** All that git will read, the user's config too. */
  config: Config;
  cwd: string;
  signal: AbortSignal;
  timeBudget: TimeBudget;
  /** The user's `--jobs`, which can raise the limit for each host. */
  jobs?: number;
  /** True for a command that the user has given. Its time limit runs through merges and hooks too. */
  isUserCommand?: boolean;
  /** Returns false if the transfer may have done something that must not be done twice. Default: it has not. */
  canRepeat?: (problem: TransferProblem) => boolean;
}

/** What the network has decided for an attempt. */
export interface AttemptSettings {
  route: Route | undefined;
  host: Host | undefined;
  /** True if the host's other transfers wait for this one. */
  goesAlone: boolean;
  mayPrompt: boolean;
}

export interface GitRunOptions {
  /** Gives the command our own streams, and the terminal. */
  stdio?: StdioMode;
  /** True if the command may prompt for more than a login, as when it signs a commit. */
  needsTerminal?: boolean;
}

export interface TransferResult extends ProcessResult {
  /** Present where the exit code is not 0. */
  problem?: TransferProblem;
}

/** Matches the lines in which a server or ssh has something to say, but not git's own progress and remarks. */
const NOTICE =
  /^(?:remote: (?!Total |.*: +\d+(?:%|, done|\s*$)|.*objects.*\bdone\b) *\S|@|warning: (?!redirecting to|You appear to have|filtering not)).*/gm;
/** Ssh frames its warning about a changed host key with these. */
const SSH_ALARM = '@@@';
const REDIRECT = /^warning: redirecting to (\S+?)\/?$/m;
const MERGE_CONFLICT = /^(?:CONFLICT|Automatic merge failed).*\n/gm;
const LOW_SPEED_SETTING = /http[._].*low_?speed/i;

/** Stands in for the messages of a git that wrote them to the terminal, if its events hold none. */
export const SEE_TERMINAL = 'git failed, and has said why on the terminal';

export class TransferAttempt {
  readonly request: TransferRequest;
  /** The commands that this attempt has run. */
  readonly commands: RunningCommand[] = [];
  /** When the attempt got its turn, by `performance.now()`. */
  startedAt = 0;
  /** Where the server has redirected to. */
  movedTo: string | undefined;
  readonly #logins: Logins;
  readonly #settings: AttemptSettings;

  constructor(logins: Logins, request: TransferRequest, settings: AttemptSettings) {
    this.#logins = logins;
    this.request = request;
    this.#settings = settings;
  }

  get route(): Route | undefined {
    return this.#settings.route;
  }

  /** True if the host's other transfers wait for this one. */
  get goesAlone(): boolean {
    return this.#settings.goesAlone;
  }

  /** True if every command of this attempt gets the terminal, because its login may prompt without calling us. */
  get logsInOnTerminal(): boolean {
    return this.goesAlone && !!this.route?.promptsByItself && this.#logins.context.terminal !== undefined;
  }

  hasAcceptedCredential(url: string): boolean {
    return this.#logins.credentials.hasAcceptedFor(url, this.request.config);
  }

  /** The credential that git would send to this URL, if the server has accepted it in this run. */
  acceptedCredential(url: string): Promise<Credential | undefined> {
    return this.#logins.credentials.acceptedFor(url, this.request);
  }

  /** Runs a git command of our own, and returns its output. A failure is thrown. */
  async runOrThrow(command: Command, options?: GitRunOptions): Promise<string> {
    const env = { ...command.env, ...UNTRANSLATED, ...withoutEditor(this.#logins.context.env) };
    const result = await this.run({ ...command, env, maxBytes: MAX_OUTPUT_BYTES }, options);
    this.movedTo ??= REDIRECT.exec(result.stderr)?.[1];
    // A merge reports its conflicts on standard output.
    const conflicts = result.problem && result.stdout.match(MERGE_CONFLICT)?.join('');
    if (conflicts)
      throw new TransferProblem(gitErrorMessage({ ...result, stderr: result.stderr + conflicts }), 'other');
    if (!command.onStderr) this.showNotices(result);
    if (result.problem) throw result.problem;
    return result.stdout;
  }

  /** Shows what the server or ssh said during the last command, unless the message of its failure has that anyway. */
  showNotices({ stderr, problem }: TransferResult): void {
    const wasOnTerminal = this.#logins.context.terminal && this.commands.at(-1)?.settings.ownsTerminal;
    if (wasOnTerminal || (problem && !stderr.includes(SSH_ALARM))) return;
    this.#logins.terminalLock.showOnce(stderr.match(NOTICE) ?? []);
  }

  /** Runs git, or another program that connects as git does. */
  async run(command: Command, { stdio, needsTerminal = false }: GitRunOptions = {}): Promise<TransferResult> {
    const { terminalLock, context } = this.#logins;
    const { goesAlone, route, mayPrompt } = this.#settings;
    if (stdio) return terminalLock.use(() => this.#runCommand(command, { ownsTerminal: true, stdio }));

    const promptsByItself = needsTerminal || (goesAlone && !!route?.promptsByItself);
    const ownsTerminal = promptsByItself && mayPrompt && terminalLock.canPrompt;
    if (!ownsTerminal) return this.#runCommand(command, { ownsTerminal });
    return terminalLock.use(() => this.#runCommand(command, { ownsTerminal, terminal: context.terminal }));
  }

  /** Runs a transfer that we make in this process. It must end on `signal`, and call `onData` whenever it receives. */
  async runInProcess<T>(transfer: (signal: AbortSignal, onData: () => void) => Promise<T>): Promise<T> {
    const { timeBudget } = this.request;
    const countdown = timeBudget.start(() => false);
    const silence = new AbortController();
    const giveUp = (): void => silence.abort(new TransferProblem('no answer in a minute', 'unreachable'));
    const silenceTimer =
      timeBudget.seconds === undefined ? setTimeout(giveUp, SILENCE_SECONDS * 1000) : undefined;
    const signal = AbortSignal.any([this.request.signal, countdown.signal, silence.signal]);
    try {
      return await transfer(signal, () => void silenceTimer?.refresh());
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      countdown.stop();
      clearTimeout(silenceTimer);
    }
  }

  /** With `terminal`, this method lends the terminal to the command. With `stdio`, the caller has done that. */
  async #runCommand(
    command: Command,
    { ownsTerminal, stdio, terminal }: { ownsTerminal: boolean; stdio?: StdioMode; terminal?: Terminal },
  ): Promise<TransferResult> {
    const { request } = this;
    const { host, mayPrompt } = this.#settings;
    const { context, fifoServer } = this.#logins;
    const timeoutSeconds = request.timeBudget.seconds;
    // If we passed on its standard error, that could land after a prompt and hide it.
    const writesToTerminal = terminal !== undefined && isatty(2);
    const pausesForLocalWork = !!timeoutSeconds && !request.isUserCommand;
    const events = writesToTerminal || pausesForLocalWork ? new GitEvents(fifoServer.newPath()) : undefined;

    const isPaused = (): boolean | Promise<boolean> => {
      if (running.isWaiting || (pausesForLocalWork && events?.isWorkingLocally)) return true;
      return terminal !== undefined && context.processes.isReadingSecret();
    };
    const countdown = request.timeBudget.start(isPaused);
    const signal = AbortSignal.any([request.signal, countdown.signal, ...(host ? [host.signal] : [])]);
    const running: RunningCommand = new RunningCommand({
      cwd: command.cwd,
      env: command.env,
      config: request.config,
      signal,
      timeoutSeconds,
      transfersPerHost: request.jobs ?? DEFAULT_TRANSFERS_PER_HOST,
      mayPrompt,
      ownsTerminal,
    });
    this.commands.push(running);
    const served = this.#logins.serve(running, host);
    const stopWatching = timeoutSeconds === undefined ? host?.watchForSilence() : undefined;
    const takeBackTerminal = terminal?.lend();

    try {
      const env = { ...command.env, ...this.#curlLimits(), ...served.env, ...events?.env };
      const started = { ...command, env, signal, onStderr: terminal?.show ?? command.onStderr };
      const onTerminal: StdioMode = { input: 'terminal', output: writesToTerminal ? 'result' : 'capture' };
      const attachment = terminal ? onTerminal : stdio;
      const ended = await (attachment
        ? context.processes.attach(started, attachment)
        : context.processes.capture(started));
      request.signal.throwIfAborted();
      if (ended.code === 0) return { ...ended, stderr: withoutHelperComplaint(ended.stderr) };

      const stderr = writesToTerminal ? (await events?.errorMessages()) || `${SEE_TERMINAL}\n` : ended.stderr;
      const failed = { ...ended, stderr: withoutHelperComplaint(stderr) };
      if (signal.aborted) return { ...failed, code: TIMED_OUT, problem: signal.reason };
      // Where we have not seen git's messages, the host may be at fault.
      const reason = stdio?.output === 'inherit' ? 'unreachable' : this.#reasonIn(failed.stderr);
      return { ...failed, problem: running.problem ?? new TransferProblem(gitErrorMessage(failed), reason) };
    } finally {
      served.stop();
      countdown.stop();
      events?.close();
      stopWatching?.();
      takeBackTerminal?.();
    }
  }

  #reasonIn(stderr: string): Reason {
    const reason = reasonIn(stderr);
    const ssh = this.route?.ssh;
    if (reason !== 'dropped' || !ssh || ssh.isShareable) return reason;
    // This ssh makes its own login. Another try would repeat that, unless the server hung up before it.
    return !ssh.showsGreeting && wasClosedBeforeGreeting(stderr) ? 'overloaded' : 'other';
  }

  /** Has curl give up on a connection that brings nothing, unless the user has set a limit. */
  #curlLimits(): Environment {
    const { config, timeBudget } = this.request;
    if (timeBudget.seconds !== undefined || hasSetting(LOW_SPEED_SETTING, this.#logins.context.env, config))
      return {};
    return { GIT_HTTP_LOW_SPEED_LIMIT: '1', GIT_HTTP_LOW_SPEED_TIME: String(SILENCE_SECONDS) };
  }
}
