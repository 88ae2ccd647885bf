// Logins over http. Ours is the only helper that a transfer knows, and hands each request to `git credential`
// under the user's own settings. So their helpers and prompts work as always, but one at a time.
import { existsSync } from 'node:fs';
import type { Config } from '../git/disk/config.js';
import { gitErrorMessage, linesOf } from '../git/git.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Command, Environment, ProcessResult } from '../process/command.js';
import { quote } from '../process/quote.js';
import type { Caller } from './caller.js';
import { NO_PROMPT, TransferProblem } from './failure.js';
import { CLIENT } from './fifo-server.js';
import type { TerminalLock } from './terminal-lock.js';

/** As a helper gives it, and whether the user's helpers do that with no person. */
type Approved = { answer: string; areHelpersQuiet?: Promise<boolean> };
/** It `isPlain` where the helpers go by nothing else. */
type Key = { key: string; isPlain: boolean };
type Asked = Pick<Command, 'cwd' | 'env'> & { input: string; signal: AbortSignal };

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

/** These of git's own helpers go by nothing but the key. */
const PLAIN_HELPER = /^(?:|store|cache(?: --timeout[ =]\d+)?|osxkeychain|libsecret)$/;
const QUIT = 'quit=1';
const SCOPED = /^credential\.(?:\w+:\/\/)?([^/]*)\/?(.*)\.\w+$/;

const field = (text: string, name: string): string => new RegExp(`^${name}=(.*)`, 'm').exec(text)?.[1] ?? '';
const bareHost = (host: string): string => host.toLowerCase().replace(/:\d+$/, '');
const secretIn = (text: string): string =>
  ['protocol', 'host', 'username', 'password', 'credential'].map((name) => field(text, name)).join('\n');

export function credentialEnv(address: string, { GIT_CONFIG_PARAMETERS: before }: Environment): Environment {
  const settings = before ? `${before} ${SETTINGS}` : SETTINGS;
  return { GIT_CONFIG_PARAMETERS: settings, GGMAN_LOGIN: `${address}; ${SCRIPT}` };
}

/** Git's key for a credential, with the settings that choose it. Two accounts on a host differ in one of them. */
function keyOf(config: Config, [protocol, host = '', name, path = '']: string[]): Key {
  const settings = config.entries.filter(({ key }) => {
    const [, scope = '*', prefix = ''] = SCOPED.exec(key) ?? [];
    const isForHost = scope.includes('*') || bareHost(scope).endsWith(bareHost(host));
    return key.startsWith('credential.') && isForHost && path.startsWith(prefix);
  });
  const isByPath = settings.some(({ key, value }) => key.endsWith('.usehttppath') && value !== 'false');
  const values = settings.map(({ value }) => value);
  return {
    key: JSON.stringify([protocol, host, values.includes(name ?? '') ? '' : name, isByPath && path, values]),
    isPlain: settings.every(({ key, value }) => !key.endsWith('.helper') || PLAIN_HELPER.test(value ?? '')),
  };
}

/** With `last`, one more helper follows the user's. */
function gitCredential(verb: string, asked: Asked, last?: string): Command {
  const settings = last ? ['-c', `credential.helper=!${last} #`] : [];
  return { ...asked, program: 'git', args: [...settings, 'credential', verb] };
}

/** What git has approved stays in memory, for this run. */
export class Credentials {
  readonly #secrets = new Set<string>();
  readonly #latest = new Map<string, Approved>();
  readonly #turns = new Map<string, Semaphore>();

  constructor(readonly person: TerminalLock) {}

  /** Gives the script's reply. */
  async serve([verb = '', cwd = '', gitDir, settings, ...lines]: string[], caller: Caller): Promise<string> {
    const { config, signal, env: own } = caller.command;
    const env = { ...own, GIT_CONFIG_PARAMETERS: settings, ...(gitDir && { GIT_DIR: gitDir }) };
    const input = `${lines.join('\n')}\n`;
    const place = ['protocol', 'host', 'username', 'path'].map((name) => field(input, name));
    if (verb === 'fill') return this.#fill({ cwd, env, signal, input }, keyOf(config, place), caller);
    // A login that is part of a URL has not passed us, and stays that repository's own.
    const [secret, { key, source } = {}] = [secretIn(input), caller.credential];
    if (verb === 'approve' && source === 'approved') return ':';
    if (verb === 'reject') this.#secrets.delete(secret);
    else if (key) this.#latest.set(key, { answer: input.replace(/^(?:path|wwwauth\[\])=.*\n/gm, '') });
    if (verb === 'approve') this.#secrets.add(secret);
    // It may have been another account's, and the next try will ask.
    else if (source === 'approved') caller.problem = new TransferProblem('the login was refused', 'dropped');
    await this.person.attend(gitCredential(verb, { cwd, env, signal, input }));
    return caller.release().then(() => ':');
  }

  /** The latest that git has approved for this URL. */
  approvedFor(url: string, config: Config): { username: string; password: string } | undefined {
    const { protocol, host, username, pathname } = new URL(url);
    const place = [protocol.slice(0, -1), host, username, pathname.slice(1)].map(decodeURIComponent);
    const { answer = '' } = this.#approved(keyOf(config, place).key) ?? {};
    const password = field(answer, 'password');
    return password ? { username: field(answer, 'username'), password } : undefined;
  }

  #approved(key: string): Approved | undefined {
    const latest = this.#latest.get(key);
    return latest && this.#secrets.has(secretIn(latest.answer)) ? latest : undefined;
  }

  /** Gives up where a helper needs the terminal, or has something to say. */
  async #fillQuietly(asked: Asked): Promise<string> {
    const speaks = new AbortController();
    const { code, stdout } = await this.person.processes.capture({
      ...gitCredential('fill', asked, `echo ${QUIT}`),
      env: { ...asked.env, GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' },
      signal: AbortSignal.any([speaks.signal, asked.signal]),
      onStderr: () => speaks.abort(),
    });
    return code === 0 ? stdout : QUIT;
  }

  async #fill(asked: Asked, { key, isPlain }: Key, caller: Caller): Promise<string> {
    const { person } = this;
    const reply = (answer: string): string => `printf '%s\\n' ${linesOf(answer).map(quote).join(' ')}`;
    const known = this.#approved(key);
    // Other quiet helpers are asked each time, as they may go by the folder.
    if (known && !isPlain)
      known.areHelpersQuiet ??= this.#fillQuietly(asked).then((answer) => answer !== QUIT);
    const isQuiet = known ? await known.areHelpersQuiet : !caller.mayAsk;
    const usual = isQuiet ? await this.#fillQuietly(asked) : (known?.answer ?? QUIT);
    const isApproved = this.#secrets.has(secretIn(usual));
    caller.credential = { key, source: isApproved ? 'approved' : 'helper' };
    if (isApproved || !caller.mayAsk) return reply(usual);

    const [host, mark] = [field(asked.input, 'host'), person.office.newPath()];
    const turn = person.canAnswer ? person.turn : getOrCreate(this.#turns, host, () => new Semaphore(1));
    const ask = async (): Promise<ProcessResult | undefined> => {
      // Whoever had the turn before may have brought one.
      if (this.#approved(key) !== known) return undefined;
      const filled = person.attend(gitCredential('fill', asked, `: >${mark}`));
      return person.canAnswer ? caller.waitFor(filled) : filled;
    };
    // A new one keeps the turn until the server has judged it, so that a wrong one is sent only once.
    const isNew = (got?: ProcessResult): boolean =>
      got?.code === 0 && !this.#secrets.has(secretIn(got.stdout));
    const outcome = await caller.inTurn(turn, ask, isNew);
    if (!outcome) return this.#fill(asked, { key, isPlain }, caller);
    if (existsSync(mark)) caller.credential.source = 'prompt';
    if (outcome.code === 0) return reply(outcome.stdout);
    const advice = person.canAnswer ? 'give a name and password' : `${NO_PROMPT} a credential helper`;
    const cause = existsSync(mark) ? `${host} wants a login (${advice})` : gitErrorMessage(outcome);
    return `${reply(`fatal: ${cause}`)} >&2; ${reply(QUIT)}`;
  }
}
