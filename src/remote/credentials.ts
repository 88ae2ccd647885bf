// Logins over http. Every password that a transfer sends passes through this file, and is kept nowhere else.
//
// Git asks `scripts/credential-helper.sh`, which asks us, and we ask the user's own helpers through `git credential`.
// Git then reports the server's verdict, as `store` or `erase`. We add three rules to what git does by itself:
//
// 1. A credential that the server has not accepted yet is tried by one transfer at a time. So a wrong password is
//    sent once, and the user is prompted once.
// 2. The user's helpers are asked for every transfer, as in a shell loop. Only where that would need a person is the
//    accepted credential used again. It is remembered in memory, under the URL that git names in its approval.
// 3. If an accepted credential is refused later, it has expired or is another account's. It is forgotten, but not
//    erased from the user's helpers, which may hold a new one by then. The transfer may start over.
//
// Each host has a "trial lock" for rule 1. A "scope" is a set of requests that may share a credential; see
// `credential-scope.ts`.
import type { Config } from '../git/disk/config.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { Semaphore } from '../iter/semaphore.js';
import { Credential } from './credential-format.js';
import { CredentialHelpers, type HelperCall } from './credential-helpers.js';
import { type CredentialScope, scopeOf } from './credential-scope.js';
import { TransferProblem } from './failure.js';
import type { FifoServer } from './fifo-server.js';
import type { CredentialRequest, ScriptReply } from './messages.js';
import type { CredentialAnswer, RunningCommand } from './running-command.js';
import { unchangedConfigParameters } from './scripts.js';
import type { NetworkContext, TerminalLock } from './terminal-lock.js';

/** The credential that a server has accepted last, for one scope. */
interface Remembered extends CredentialAnswer {
  /** True once this credential has also answered a second request. Some helpers make a new token each time. */
  isStable: boolean;
  /** True once the helpers have shown that they do not answer without a person. */
  helpersNeedPerson: boolean;
}

/** A request for a credential. */
interface Lookup {
  call: HelperCall;
  scope: CredentialScope;
}

/** A repository whose server we are about to ask ourselves. */
export interface RepositorySettings {
  cwd: string;
  config: Config;
  signal: AbortSignal;
}

const QUIT = 'quit=1';

export class Credentials {
  readonly #context: NetworkContext;
  readonly #terminalLock: TerminalLock;
  readonly #helpers: CredentialHelpers;
  /** The identities of the credentials that a server has accepted, and has not refused since. */
  readonly #accepted = new Set<string>();
  readonly #rememberedByScope = new Map<string, Remembered>();
  /** The user's helpers are told of each approval once, for each scope. */
  readonly #stored = new Set<string>();
  /** By host. */
  readonly #trialLocks = new Map<string, Semaphore>();

  constructor(context: NetworkContext, terminalLock: TerminalLock, fifoServer: FifoServer) {
    this.#context = context;
    this.#terminalLock = terminalLock;
    this.#helpers = new CredentialHelpers(context, terminalLock, fifoServer);
  }

  /** Answers a request of the helper script. */
  async serve(request: CredentialRequest, command: RunningCommand): Promise<ScriptReply> {
    const { settings } = command;
    const gitDir = request.gitDir ? { GIT_DIR: request.gitDir } : {};
    const call: HelperCall = {
      cwd: request.cwd,
      env: { ...settings.env, ...gitDir, GIT_CONFIG_PARAMETERS: request.configParameters },
      signal: settings.signal,
      input: new Credential(request.text),
    };
    if (request.type === 'credential-get') {
      const lookup = { call, scope: this.#scopeOfRequest(call, command) };
      return command.credentialRequests.use(() => this.#get(lookup, command));
    }
    if (request.type === 'credential-store') await this.#store(call, command);
    else await this.#erase(call, command);
    return { next: 'exit' };
  }

  /** True if the server of this URL has accepted a credential that may also be the one for this URL. */
  hasAcceptedFor(url: string, config: Config): boolean {
    const request = Credential.requestFor(url);
    return this.#remembered(scopeOf(config, request, request.field('username'))) !== undefined;
  }

  /** The credential that git would send to this URL, but only if the server has accepted it before. It never prompts. */
  async acceptedFor(
    url: string,
    { cwd, config, signal }: RepositorySettings,
  ): Promise<Credential | undefined> {
    const input = Credential.requestFor(url);
    const scope = scopeOf(config, input, input.field('username'));
    // If the remembered credential is out of date, our request fails, and git takes over and asks the helpers.
    if (scope.helpers === 'by-url') return this.#remembered(scope)?.credential;
    // Asking a helper that makes a new token each time may spoil the token that another transfer is using.
    if (scope.helpers === 'other' && !this.#remembered(scope)?.isStable) return undefined;
    const answer = await this.#answerAgain({ call: { cwd, env: {}, signal, input }, scope });
    return answer && this.#isAccepted(answer.credential) ? answer.credential : undefined;
  }

  #scopeOfRequest({ cwd, env, input }: HelperCall, { settings }: RunningCommand): CredentialScope {
    const scope = scopeOf(settings.config, input, input.field('username'));
    // A submodule, a hook or `git -c` may have helpers that the config which we have read does not show.
    const usualParameters = unchangedConfigParameters({ ...this.#context.env, ...settings.env });
    const isConfigKnown = cwd === settings.cwd && env.GIT_CONFIG_PARAMETERS === usualParameters;
    return isConfigKnown ? scope : { ...scope, helpers: 'other' };
  }

  /** Git wants a credential. The reply has one, or else tells git to give up. */
  async #get(lookup: Lookup, command: RunningCommand): Promise<ScriptReply> {
    const answer = await this.#answer(lookup, command);
    if ('failure' in answer) return { stdout: QUIT, stderr: `fatal: ${answer.failure}`, next: 'exit' };
    const isAccepted = this.#isAccepted(answer.credential);
    command.credentials.push({ ...answer, request: lookup.call.input, isAccepted, isRefused: false });
    // Any other credential keeps the trial lock until git reports the server's verdict, or the command ends.
    if (isAccepted) command.endTrial();
    return { stdout: answer.credential.text, next: 'exit' };
  }

  /** Returns a credential that has not been accepted yet only while the command holds the trial lock. */
  async #answer(lookup: Lookup, command: RunningCommand): Promise<CredentialAnswer | { failure: string }> {
    const { call, scope } = lookup;
    if (this.#remembered(scope)?.isStable) {
      const usual = await this.#answerAgain(lookup);
      if (usual && this.#isAccepted(usual.credential)) return usual;
    }

    await command.startTrial(this.#trialLockOf(call.input));
    // While we waited for the lock, the server may have accepted a credential from another command.
    const again = await this.#answerAgain(lookup);
    if (again) return again;

    const storeVersion = this.#storeVersionOf(scope);
    if (!command.settings.mayPrompt) {
      const quiet = await this.#helpers.askQuietly(call);
      if (quiet instanceof Credential) return { credential: quiet, isTyped: false, storeVersion };
      return { failure: `${call.input.field('host')} wants a login` };
    }
    const ask = () => this.#helpers.askOrPrompt(call);
    const prompted = await (this.#terminalLock.canPrompt
      ? command.withPromptLock(this.#terminalLock, ask)
      : ask());
    return { ...prompted, storeVersion };
  }

  /**
   * Answers without a person, for a scope in which a credential has been accepted. What the user's helpers give goes
   * first. Undefined if nothing has been accepted yet, or if the user must be asked.
   */
  async #answerAgain({ call, scope }: Lookup): Promise<CredentialAnswer | undefined> {
    const remembered = this.#remembered(scope);
    if (!remembered) return undefined;
    const reuse = (): CredentialAnswer | undefined => {
      if (!remembered.credential.isReusable) return undefined;
      remembered.isStable = true;
      return remembered;
    };

    const storeVersion = this.#storeVersionOf(scope);
    const isStoreUnchanged = storeVersion !== undefined && storeVersion === remembered.storeVersion;
    const hasNoHelperToAsk = scope.helpers === 'none' && remembered.isTyped;
    if (isStoreUnchanged || hasNoHelperToAsk || remembered.helpersNeedPerson) return reuse();

    const quiet = await this.#helpers.askQuietly(call);
    // What a helper gave for one folder is not offered where that helper has nothing.
    if (quiet === 'nothing') return remembered.isTyped ? reuse() : undefined;
    if (quiet === 'needs-person') {
      remembered.helpersNeedPerson = !call.signal.aborted;
      return reuse();
    }
    if (quiet.identity === remembered.credential.identity) {
      remembered.isStable = true;
      remembered.storeVersion = storeVersion;
    }
    return { credential: quiet, isTyped: false, storeVersion };
  }

  /** The server has accepted `call.input`. */
  async #store(call: HelperCall, command: RunningCommand): Promise<void> {
    const approved = call.input;
    const issued = command.credentials.findLast(
      ({ credential }) => credential.identity === approved.identity,
    );
    const username = (issued?.request ?? approved).field('username');
    const scope = scopeOf(command.settings.config, approved, username);
    this.#accepted.add(approved.identity);
    // A password that is part of a URL was not issued by us, and stays that repository's own.
    if (issued) {
      issued.isAccepted = true;
      this.#remember(scope, approved, issued);
    }

    // Writing a credential back to git's `store`, where it came from, could only overwrite a newer one.
    const isFromStore = issued?.storeVersion !== undefined && !issued.isTyped;
    const storedKey = `${scope.key}\n${approved.identity}`;
    if (!isFromStore && !this.#stored.has(storedKey)) {
      this.#stored.add(storedKey);
      await command.withPromptLock(this.#terminalLock, () => this.#helpers.tell('approve', call));
    }
    command.endTrial(this.#trialLockOf(approved));
  }

  /** The server has refused `call.input`. */
  async #erase(call: HelperCall, command: RunningCommand): Promise<void> {
    const refused = call.input;
    const issued = command.credentials.findLast(({ credential }) => credential.identity === refused.identity);
    this.#accepted.delete(refused.identity);
    if (issued) issued.isRefused = true;
    if (issued?.isAccepted) {
      const message = `${refused.field('host')} refused a login that it had accepted before; check your access`;
      command.problem ??= new TransferProblem(message, 'stale-credential');
      return;
    }
    // Many helpers erase by host and user name alone. So a wrong password in a URL would cost the stored one.
    const mayBeStored = issued !== undefined || (await this.#helpersHave(call));
    if (mayBeStored)
      await command.withPromptLock(this.#terminalLock, () => this.#helpers.tell('reject', call));
    command.endTrial(this.#trialLockOf(refused));
  }

  /** True if the user's helpers would answer with the very credential in `call.input`. */
  async #helpersHave(call: HelperCall): Promise<boolean> {
    const answer = await this.#helpers.askQuietly({ ...call, input: call.input.withoutSecret() });
    return answer instanceof Credential && answer.identity === call.input.identity;
  }

  #remember(scope: CredentialScope, approved: Credential, { isTyped, storeVersion }: CredentialAnswer): void {
    if (this.#remembered(scope)?.credential.identity === approved.identity) return;
    const credential = approved.forReuse();
    this.#rememberedByScope.set(scope.key, {
      credential,
      isTyped,
      storeVersion,
      isStable: false,
      helpersNeedPerson: false,
    });
  }

  #storeVersionOf(scope: CredentialScope): string | undefined {
    return scope.helpers === 'store' ? this.#helpers.storeVersion() : undefined;
  }

  #remembered(scope: CredentialScope): Remembered | undefined {
    const remembered = this.#rememberedByScope.get(scope.key);
    return remembered && this.#isAccepted(remembered.credential) ? remembered : undefined;
  }

  #isAccepted(credential: Credential): boolean {
    return this.#accepted.has(credential.identity);
  }

  #trialLockOf(credential: Credential): Semaphore {
    return getOrCreate(this.#trialLocks, credential.field('host'), () => new Semaphore(1));
  }
}
