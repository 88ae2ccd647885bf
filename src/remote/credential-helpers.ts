// Reaching the user's own credential helpers and prompts. We run `git credential` in the folder, and with the
// settings, of the git that asked. So git chooses the helpers, just as it does without us.
import { existsSync, statSync } from 'node:fs';
import { gitErrorMessage } from '../git/git.js';
import type { Command, Environment } from '../process/command.js';
import { Credential } from './credential-format.js';
import { NO_PROMPT } from './failure.js';
import type { FifoServer } from './fifo-server.js';
import { fromByteString } from './messages.js';
import type { NetworkContext, TerminalLock } from './terminal-lock.js';

/** Where `git credential` runs, and what it is told. */
export interface HelperCall {
  cwd: string;
  env: Environment;
  signal: AbortSignal;
  input: Credential;
}

/**
 * What the helpers give if nothing may prompt. `nothing` means that no helper has a credential. `needs-person` means
 * that a helper has failed, or has printed something that a person must get to see.
 */
export type QuietAnswer = Credential | 'nothing' | 'needs-person';

export type PromptedAnswer = { credential: Credential; isTyped: boolean } | { failure: string };

/** We append a helper that answers with this password, so that git does not prompt. It is never sent to a server. */
const NO_ANSWER = 'ggman-no-helper-has-answered';

/** The command for `git credential VERB`. Git runs `lastHelper` if none of the user's helpers has an answer. */
function gitCredential(verb: string, { cwd, env, signal, input }: HelperCall, lastHelper?: string): Command {
  // The `#` makes a comment of the action that git appends.
  const settings = lastHelper ? ['-c', `credential.helper=!${lastHelper} #`] : [];
  const args = [...settings, 'credential', verb];
  return {
    program: 'git',
    args,
    cwd,
    env,
    signal,
    input: Buffer.from(input.text, 'latin1'),
    outputEncoding: 'latin1',
  };
}

export class CredentialHelpers {
  readonly #context: NetworkContext;
  readonly #terminalLock: TerminalLock;
  readonly #fifoServer: FifoServer;

  constructor(context: NetworkContext, terminalLock: TerminalLock, fifoServer: FifoServer) {
    this.#context = context;
    this.#terminalLock = terminalLock;
    this.#fifoServer = fifoServer;
  }

  /** Asks the helpers without a terminal, and never prompts. A helper is ended as soon as it prints a message. */
  async askQuietly(call: HelperCall): Promise<QuietAnswer> {
    const stopHelper = new AbortController();
    const { code, stdout, stderr } = await this.#context.processes.capture({
      ...gitCredential('fill', call, `echo username=nobody; echo password=${NO_ANSWER}`),
      env: { ...call.env, GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' },
      signal: AbortSignal.any([stopHelper.signal, call.signal]),
      onStderr: () => stopHelper.abort(),
    });
    if (code !== 0 || stderr !== '') return 'needs-person';
    const answer = new Credential(stdout);
    return answer.field('password') === NO_ANSWER ? 'nothing' : answer;
  }

  /** Asks the helpers and then the user, as git does. The caller holds the terminal lock if anything can prompt. */
  async askOrPrompt(call: HelperCall): Promise<PromptedAnswer> {
    // Our last helper creates this file. Git runs that helper only if it is about to prompt.
    const promptMarker = this.#fifoServer.newPath();
    const result = await this.#terminalLock.runLogin(gitCredential('fill', call, `: >${promptMarker}`));
    const reachedPrompt = existsSync(promptMarker);
    if (result.code === 0) return { credential: new Credential(result.stdout), isTyped: reachedPrompt };
    if (!reachedPrompt)
      return { failure: gitErrorMessage({ ...result, stderr: fromByteString(result.stderr) }) };
    const advice = this.#terminalLock.canPrompt
      ? 'give a name and password'
      : `${NO_PROMPT} a credential helper`;
    return { failure: `${call.input.field('host')} wants a login (${advice})` };
  }

  /** Has the helpers store or erase a credential. The caller holds the terminal lock. */
  async tell(verb: 'approve' | 'reject', call: HelperCall): Promise<void> {
    await this.#terminalLock.runLogin(gitCredential(verb, call));
  }

  /** A value that changes whenever a file of git's `store` helper does. It spares asking that helper again. */
  storeVersion(): string {
    const { HOME, XDG_CONFIG_HOME } = this.#context.env;
    const files = [`${HOME}/.git-credentials`, `${XDG_CONFIG_HOME || `${HOME}/.config`}/git/credentials`];
    const versionOf = (file: string): string => {
      if (!existsSync(file)) return 'missing';
      const stat = statSync(file, { bigint: true, throwIfNoEntry: false });
      return `${stat?.ino} ${stat?.size} ${stat?.ctimeNs}`;
    };
    return files.map(versionOf).join();
  }
}
