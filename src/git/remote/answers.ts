// Who answers the questions of git and ssh, and the memory that lets each be asked once.

import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { Environment, Prompter } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { hasTerminal } from '../../process/terminal.js';
import { booleanOf, type Config } from '../disk/config.js';
import type { Question } from './askpass.js';

/** The user's own askpass program, then the terminal; either may be missing. */
export interface Source {
  program: string | undefined;
  prompter: Prompter | undefined;
}

/** One transfer, as far as its questions go. */
export interface Asker {
  cwd: string;
  sources: Record<Question['from'], Source>;
  /** The remembered answers that it was given. */
  given: Set<Answer>;
}

interface Answer {
  text: Promise<string | undefined>;
  /** The processes that have had it. One that asks again has found it wrong. */
  pids: Set<string>;
  verdict?: 'good' | 'refused';
}

/** A one-time code or a confirmation must be asked for each time. */
const LASTING = /^Username for|pass(?:word|phrase)/i;
const ONE_TIME = /one-time|OTP|code/;
const NO_SECRET = /^Username for|yes\/no|'yes'/;

/** In the order of gitcredentials(7) and ssh(1). With no terminal, only what works without a person counts. */
export function sourcesOf(
  env: Environment,
  config: Config,
  prompter: Prompter | undefined,
): Asker['sources'] {
  const { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: require } = env;
  const forGit =
    env.GIT_ASKPASS ?? config.get('core.askpass') ?? (prompter || require === 'force' ? askpass : '');
  const prefersProgram = require === 'force' || (require === 'prefer' && prompter !== undefined);
  const forSsh = (prefersProgram && askpass) || undefined;
  return {
    git: {
      program: forGit || undefined,
      prompter: booleanOf(env.GIT_TERMINAL_PROMPT ?? '1') ? prompter : undefined,
    },
    ssh: { program: forSsh, prompter: forSsh ? undefined : prompter },
  };
}

export function canAsk({ program, prompter }: Source): boolean {
  return (program ?? prompter) !== undefined;
}

/** A password that has never worked is not sent again once a server has refused it. */
export function judgeAnswers({ given }: Asker, verdict: 'good' | 'refused'): void {
  for (const answer of given) answer.verdict = verdict === 'good' ? verdict : (answer.verdict ?? verdict);
}

export class Answers {
  readonly #processes: Processes;
  readonly #remembered = new Map<string, Answer>();
  readonly #turn = new Semaphore(1);
  #open = 0;

  constructor(processes: Processes) {
    this.#processes = processes;
  }

  /** No transfer's time runs while a person thinks. */
  get isAsking(): boolean {
    return this.#open > 0;
  }

  async to(question: Question, asker: Asker): Promise<string | undefined> {
    const { from, pid, style, text } = question;
    const source = asker.sources[from];
    const ask = (): Promise<string | undefined> => this.#ask(question, source, asker.cwd);
    if (style !== '' || !LASTING.test(text) || ONE_TIME.test(text.replace(/'.*'|\S+@\S+/, ''))) return ask();

    const key = `${source.program} ${text}`;
    if (from === 'ssh' && this.#remembered.get(key)?.pids.has(pid)) this.#remembered.delete(key);
    const answer = remembered(this.#remembered, key, (): Answer => ({ text: ask(), pids: new Set() }));
    answer.pids.add(pid);
    if (from === 'git' && !NO_SECRET.test(text)) asker.given.add(answer);
    return answer.verdict === 'refused' ? undefined : answer.text;
  }

  async #ask(
    { from, style, text }: Question,
    { program, prompter }: Source,
    cwd: string,
  ): Promise<string | undefined> {
    this.#open++;
    await this.#turn.lock();
    try {
      if (program && style !== 'none') {
        const command = {
          program,
          args: [text],
          cwd,
          env: from === 'ssh' ? { SSH_ASKPASS_PROMPT: style } : {},
        };
        const { code, stdout } = await (hasTerminal()
          ? this.#processes.attach(command, { input: 'terminal', output: 'capture' })
          : this.#processes.capture(command));
        if (code === 0) return stdout.split(/[\r\n]/)[0];
      }
      if (style === 'confirm') return await prompter?.ask({ text: `${text} (yes/no) `, answer: 'shown' });
      return await prompter?.ask({
        text,
        answer: style === 'none' ? 'none' : NO_SECRET.test(text) ? 'shown' : 'hidden',
      });
    } finally {
      this.#turn.unlock();
      this.#open--;
    }
  }
}
