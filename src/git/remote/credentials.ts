// Logins over http. Ours is the only helper that a transfer knows, and hands each request to `git credential`
// under the user's own settings. So their helpers and prompts work as always, but one at a time.
import { existsSync } from 'node:fs';
import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { Command, Environment } from '../../process/command.js';
import { quote } from '../../process/quote.js';
import type { Config } from '../disk/config.js';
import { complaintOf, linesOf } from '../git.js';
import type { Caller } from './caller.js';
import { NO_PROMPT, TransferProblem } from './failure.js';
import { CLIENT, type Office } from './office.js';
import type { Person } from './person.js';

export interface Credential {
  username: string;
  password: string;
}

interface Approved {
  /** As `git credential fill` gave it. */
  answer: string;
  /** Whether the user's helpers answer with no person. If so they are asked each time, as they may go by the folder. */
  areHelpersQuiet?: Promise<boolean>;
}

/** Git drops the path from a request unless told otherwise, and the user's settings may go by it. */
const SETTINGS = `'credential.helper=' 'credential.useHttpPath=true' 'credential.helper=!eval "$GGMAN_LOGIN"'`;
const SCRIPT = `ours=${quote(SETTINGS)}; ${CLIENT}
login() {
  case $GIT_CONFIG_PARAMETERS in *"$ours"*) ;; *) exit ;; esac
  GIT_CONFIG_PARAMETERS=\${GIT_CONFIG_PARAMETERS%%"$ours"*}"'ggman.login=1'"\${GIT_CONFIG_PARAMETERS#*"$ours"}
  case $1 in get) verb=fill ;; store) verb=approve ;; erase) verb=reject ;; *) exit ;; esac
  set --; while IFS= read -r line; do set -- "$@" "$line"; done
  call credential && say $verb "$PWD" "$GIT_DIR" "$GIT_CONFIG_PARAMETERS" "$@"
  [ -z "$reply" ] || eval "$reply; exit"
  printf '%s\\n' "$@" | git credential $verb || echo quit=1
}
login`;
export const TOLD_TO_QUIT = /^.*\$GGMAN_LOGIN.*\n/m;

const fieldOf = (text: string, name: string): string =>
  new RegExp(`^${name}=(.*)`, 'm').exec(text)?.[1] ?? '';
const secretIn = (text: string): string =>
  ['protocol', 'host', 'username', 'password', 'credential'].map((name) => fieldOf(text, name)).join('\n');

export function credentialEnv(address: string, settings: string | undefined): Environment {
  return {
    GIT_CONFIG_PARAMETERS: settings ? `${settings} ${SETTINGS}` : SETTINGS,
    GGMAN_LOGIN: `${address}; ${SCRIPT}`,
  };
}

/** Git's key for a credential, and the settings that choose it. Two accounts on a host differ in one of them. */
function keyOf(request: string, config: Config): string {
  const [host, path] = [fieldOf(request, 'host'), fieldOf(request, 'path')];
  const settings = config.entries.filter(({ key }) => {
    const [, scope, prefix = ''] = /^credential\.(?:(?:\w+:\/\/)?([^/]*)\/?(.*)\.)?\w+$/.exec(key) ?? [
      '',
      '\n',
    ];
    return scope === undefined || ((scope.includes('*') || scope.endsWith(host)) && path.startsWith(prefix));
  });
  const isByPath = settings.some(({ key, value }) => key.endsWith('.usehttppath') && value !== 'false');
  const values = settings.map(({ key, value }) => `${key}=${value}`);
  return JSON.stringify([fieldOf(request, 'protocol'), host, isByPath && path, values]);
}

/** With `last`, one more helper follows the user's. */
function gitCredential(verb: string, asked: Asked, last?: string): Command {
  return {
    ...asked,
    program: 'git',
    args: [...(last ? ['-c', `credential.helper=!${last} #`] : []), 'credential', verb],
  };
}

type Asked = Pick<Command, 'cwd' | 'env'> & { input: string; signal: AbortSignal };

export class Credentials {
  /** By `keyOf`, the latest last. They stay in memory, for this run. */
  readonly #approved = new Map<string, Approved[]>();
  readonly #turns = new Map<string, Semaphore>();

  constructor(readonly person: Person) {}

  /** Gives the script's reply. */
  async serve(
    [verb = '', cwd = '', gitDir, settings, ...lines]: string[],
    caller: Caller,
    office: Office,
  ): Promise<string> {
    const { config, signal } = caller.command;
    const env = {
      ...caller.command.env,
      GIT_CONFIG_PARAMETERS: settings,
      ...(gitDir && { GIT_DIR: gitDir }),
    };
    const asked = { cwd, env, signal, input: `${lines.join('\n')}\n` };
    const key = keyOf(asked.input, config);
    if (verb === 'fill') return this.#fill(asked, key, caller, office.newPath());
    const others = (this.#approved.get(key) ?? []).filter(
      ({ answer }) => secretIn(answer) !== secretIn(asked.input),
    );
    // It may have been another account's, and the next try will ask.
    if (verb === 'reject' && caller.credential === 'approved')
      caller.problem = new TransferProblem('the login of other repositories was refused here', 'dropped');
    if (verb === 'reject') this.#approved.set(key, others);
    if (verb === 'reject' || !this.#isApproved(key, asked.input)) {
      // What else a helper has said, such as when it expires, comes back with it.
      const answer = asked.input.replace(/^(?:path|wwwauth\[\])=.*\n/gm, '');
      const areHelpersQuiet = caller.credential === 'typed' ? Promise.resolve(false) : undefined;
      // One from a URL is that repository's own.
      if (verb === 'approve' && caller.credential)
        this.#approved.set(key, [...others, { answer, areHelpersQuiet }]);
      await this.person.attend(gitCredential(verb, asked));
    }
    await caller.release();
    return ':';
  }

  /** The latest that git has approved for this URL in this run. */
  approvedFor(url: string, config: Config): Credential | undefined {
    const { protocol, host, username, pathname } = new URL(url);
    const path = decodeURIComponent(pathname.slice(1));
    const request = `protocol=${protocol.slice(0, -1)}\nhost=${host}\npath=${path}\nusername=${decodeURIComponent(username)}`;
    const { answer = '' } = this.#latest(keyOf(request, config), request) ?? {};
    const password = fieldOf(answer, 'password');
    return password ? { username: fieldOf(answer, 'username'), password } : undefined;
  }

  #isApproved(key: string, text: string): boolean {
    return !!this.#approved.get(key)?.some(({ answer }) => secretIn(answer) === secretIn(text));
  }

  #latest(key: string, request: string): Approved | undefined {
    const name = fieldOf(request, 'username');
    return this.#approved.get(key)?.findLast(({ answer }) => !name || fieldOf(answer, 'username') === name);
  }

  /** Gives nothing where a helper needs the terminal, or has something to say. */
  async #fillQuietly(asked: Asked): Promise<string> {
    const speaks = new AbortController();
    const { code, stdout } = await this.person.processes.capture({
      ...gitCredential('fill', asked, 'echo quit=1'),
      env: { ...asked.env, GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' },
      signal: AbortSignal.any([speaks.signal, asked.signal]),
      onStderr: () => speaks.abort(),
    });
    return code === 0 ? stdout : '';
  }

  /** An approved answer that takes no person, if there is one. */
  async #known(asked: Asked, key: string): Promise<string | undefined> {
    const known = this.#latest(key, asked.input);
    if (!known) return undefined;
    known.areHelpersQuiet ??= this.#fillQuietly(asked).then(Boolean);
    const answer = (await known.areHelpersQuiet) ? await this.#fillQuietly(asked) : known.answer;
    return this.#isApproved(key, answer) ? answer : undefined;
  }

  /** An answer that no server has accepted yet keeps the turn, so that a wrong one is sent only once. */
  async #fill(asked: Asked, key: string, caller: Caller, mark: string): Promise<string> {
    const { person } = this;
    const host = fieldOf(asked.input, 'host');
    const advice = person.canAnswer ? 'give a name and password' : `${NO_PROMPT} a credential helper`;
    let cause = `${host} wants a login (${advice})`;
    const ask = async (): Promise<string> => {
      // The one who had the turn before may have brought it.
      if (this.#latest(key, asked.input) !== before) return '';
      const filled = person.attend(gitCredential('fill', asked, `: >${mark}`));
      const outcome = await (person.canAnswer ? caller.waitFor(filled) : filled);
      caller.credential = existsSync(mark) ? 'typed' : 'helped';
      if (outcome.stderr && !existsSync(mark)) cause = complaintOf(outcome);
      return outcome.code === 0 ? outcome.stdout : 'quit=1';
    };
    const turn = person.canAnswer ? person.turn : remembered(this.#turns, host, () => new Semaphore(1));
    const before = this.#latest(key, asked.input);
    caller.credential = 'approved';
    const isNew = (answer: string): boolean => answer.includes('host=') && !this.#isApproved(key, answer);
    const answer =
      (await this.#known(asked, key)) ??
      (caller.mayAsk ? await caller.inTurn(turn, ask, isNew) : (await this.#fillQuietly(asked)) || 'quit=1');
    if (answer === '') return this.#fill(asked, key, caller, mark);
    const reply = `printf '%s\\n' ${linesOf(answer).map(quote).join(' ')}`;
    return answer === 'quit=1' ? `printf 'fatal: %s\\n' ${quote(cause)} >&2; ${reply}` : reply;
  }
}
