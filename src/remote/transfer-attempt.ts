// Running one git command that talks to a remote: its logins, its terminal and its limits.

import type { Config } from '../git/disk/config.js';
import { gitErrorMessage, MAX_OUTPUT_BYTES, UNTRANSLATED } from '../git/git.js';
import { withoutEditor } from '../git/unattended.js';
import { type Command, type Environment, type ProcessResult, TIMED_OUT } from '../process/command.js';
import type { StdioMode } from '../process/direct.js';
import { Caller } from './caller.js';
import { TOLD_TO_QUIT } from './credentials.js';
import { reasonIn, SILENCE_SECONDS, TransferProblem } from './failure.js';
import type { Host } from './host.js';
import type { Logins } from './logins.js';
import { followLocalWork, type TimeBudget } from './time-budget.js';

export interface TransferRequest {
  /** Those that the transfer connects to, after `insteadOf`. */
  urls: readonly string[];
  /** All that git will read, the user's too. */
  config: Config;
  cwd: string;
  signal: AbortSignal;
  patience: TimeBudget;
  /** The user's own command, whose time runs through merges and hooks too. */
  isUsers?: boolean;
}

export interface GitRunOptions {
  /** Gives the command our own streams. */
  wiring?: StdioMode;
  /** It may ask for more than a login, as when it signs a commit. */
  needsPerson?: boolean;
}

/** `problem` is present where the exit code is not 0. */
export type TransferResult = ProcessResult & { problem?: TransferProblem };

/** What a server or ssh has to say about a transfer that worked, but for git's own progress and remarks. */
const NOTICE =
  /^(?:remote: (?!Total |.*: +\d+(?:%|, done|\s*$)|.*objects.*\bdone\b) *\S|@|warning: (?!redirecting to|You appear to have|filtering not)).*/gm;

/** One try of a transfer. One that `isFirst` goes alone to its `host`. */
export class TransferAttempt {
  /** Where the server has redirected to. */
  movedTo: string | undefined;
  /** One for each command that it has run. */
  readonly callers: Caller[] = [];

  constructor(
    private readonly logins: Logins,
    readonly claim: TransferRequest,
    private readonly host: Host | undefined,
    readonly isFirst: boolean,
    private readonly mayAsk: boolean,
  ) {}

  approvedCredential(url: string): { username: string; password: string } | undefined {
    return this.logins.credentials.approvedFor(url, this.claim.config);
  }

  /** Runs a git command of our own, and gives its output. A failure is thrown. */
  async runOrThrow(command: Command, manner?: GitRunOptions): Promise<string> {
    const { person } = this.logins;
    const env = { ...command.env, ...UNTRANSLATED, ...withoutEditor(person.env) };
    const ran = await this.run({ ...command, env, maxBytes: MAX_OUTPUT_BYTES }, manner);
    this.movedTo ??= /^warning: redirecting to (\S+?)\/?$/m.exec(ran.stderr)?.[1];
    // A merge reports its conflicts on standard output.
    const conflicts = ran.problem && ran.stdout.match(/^(?:CONFLICT|Automatic merge failed).*\n/gm)?.join('');
    if (conflicts)
      throw new TransferProblem(gitErrorMessage({ ...ran, stderr: ran.stderr + conflicts }), 'other');
    const isShown = command.onStderr || (person.terminal && this.callers.at(-1)?.isAlone);
    if (!isShown && (!ran.problem || ran.stderr.includes('@@@'))) person.tell(ran.stderr.match(NOTICE) ?? []);
    if (ran.problem) throw ran.problem;
    return ran.stdout;
  }

  /** Runs git. Unless it goes alone it has no terminal, and its logins come to us. */
  async run(command: Command, { wiring, needsPerson = false }: GitRunOptions = {}): Promise<TransferResult> {
    const { logins, host, claim, mayAsk } = this;
    const [{ person }, { processes }, { seconds }] = [logins, logins.person, claim.patience];
    const asksItself = needsPerson || (this.isFirst && !!host?.route.asksItself);
    const isAlone = !!wiring || (mayAsk && person.canAnswer && asksItself);
    if (isAlone) await person.turn.lock();
    const terminal = isAlone && !wiring ? person.terminal : undefined;
    const work = seconds && !claim.isUsers ? followLocalWork(person.office.newPath()) : undefined;
    const clock = claim.patience.spend(
      () => caller.waits > 0 || !!work?.isGoingOn() || (!!terminal && processes.isReadingSecret()),
    );
    const signal = AbortSignal.any([claim.signal, clock.signal, ...(host ? [host.silence.signal] : [])]);
    const caller: Caller = new Caller({ ...command, signal, config: claim.config, seconds }, mayAsk, isAlone);
    this.callers.push(caller);
    const served = logins.serve(caller, host);
    const stops = [served.stop, clock.stop, work?.stop, terminal?.lend(), host?.watch(seconds)];
    const env = { ...command.env, ...this.#curlLimits(), ...served.env, ...work?.env };
    const watched = { ...command, env, signal, onStderr: terminal?.show ?? command.onStderr };
    try {
      const attached = wiring ?? (terminal && ({ input: 'terminal', output: 'capture' } as const));
      const outcome = await (attached ? processes.attach(watched, attached) : processes.capture(watched));
      claim.signal.throwIfAborted();
      const ran = { ...outcome, stderr: outcome.stderr.replace(TOLD_TO_QUIT, '') };
      if (ran.code === 0) return ran;
      if (signal.aborted) return { ...ran, code: TIMED_OUT, problem: signal.reason };
      // Where we have not seen its words, the host may be at fault.
      const reason = wiring?.output === 'inherit' ? 'unreachable' : reasonIn(ran.stderr);
      return { ...ran, problem: caller.problem ?? new TransferProblem(gitErrorMessage(ran), reason) };
    } finally {
      for (const stop of stops) stop?.();
      void caller.release();
      if (isAlone) person.turn.unlock();
    }
  }

  /** `run` for a transfer that is made in process. It tells of each sign of life, and ends on the signal. */
  async guard<T>(transfer: (signal: AbortSignal, onData: () => void) => Promise<T>): Promise<T> {
    const { patience } = this.claim;
    const [clock, silence] = [patience.spend(() => false), new AbortController()];
    const giveUp = (): void => silence.abort(new TransferProblem('no answer in a minute', 'unreachable'));
    const timer = patience.seconds === undefined ? setTimeout(giveUp, SILENCE_SECONDS * 1000) : undefined;
    const signal = AbortSignal.any([this.claim.signal, clock.signal, silence.signal]);
    try {
      return await transfer(signal, () => void timer?.refresh());
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      clock.stop();
      clearTimeout(timer);
    }
  }

  #curlLimits(): Environment {
    const { config, patience } = this.claim;
    const names = [...Object.keys(this.logins.person.env), ...config.entries.map(({ key }) => key)];
    if (patience.seconds !== undefined || names.some((name) => /http[._].*low_?speed/i.test(name))) return {};
    return { GIT_HTTP_LOW_SPEED_LIMIT: '1', GIT_HTTP_LOW_SPEED_TIME: String(SILENCE_SECONDS) };
  }
}
