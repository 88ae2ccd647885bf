// The shortcut for http(s): it asks a server for its refs, so that git is started only where something differs.

import type { Config } from '../../git/disk/config.js';
import type { Git } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Environment } from '../../process/command.js';
import { fullNamesOf, type RemoteRefs, refspecsOf, TAGS } from '../remote-refs.js';
import type { TransferAttempt } from '../transfer-attempt.js';
import { type Endpoint, endpointOf, hasForeignVariable } from './endpoint.js';
import { hasNews, isPlainFetch, isPlainPull, wouldFetchNothing } from './idle-update.js';
import { Server } from './server.js';

/** A transfer whose turn has come. */
export interface ProbeRequest {
  repository: Repository;
  remote: string;
  line: TransferAttempt;
}

type EitherRequest = ProbeRequest | { repository: Repository; remote: string; attempt: TransferAttempt };
const normalized = (request: EitherRequest): ProbeRequest =>
  'line' in request ? request : { ...request, line: request.attempt };

function prefixesOf(config: Config, remote: string): string[] {
  const taken = refspecsOf(config, remote).flatMap(({ source, isPattern, isNegative }) =>
    isNegative ? [] : isPattern ? source.replace(/\*.*/, '') : fullNamesOf(source),
  );
  const tracked = config
    .named('branch', 'merge')
    .flatMap(({ value }) => (!value || taken.some((prefix) => value.startsWith(prefix)) ? [] : value));
  return [...new Set(['HEAD', TAGS, ...taken, ...tracked])];
}

/** By then the first git has been started. */
const GIT_START_MS = 50;

export class Probe {
  /** False where the user wants git's word for everything. */
  readonly isOn: boolean;
  readonly #context: { git: Git; env: Environment; home: string };
  readonly #mayAsk: boolean;
  readonly #servers = new Map<string, Server>();

  constructor(context: { git: Git; env: Environment; home: string }) {
    const { env, git } = context;
    this.#context = context;
    this.isOn = !!git.program && (!env.GGMAN_ASK_GIT || env.GGMAN_ASK_GIT === '0');
    this.#mayAsk = this.isOn && !hasForeignVariable(env);
  }

  /** The remote's refs: at least HEAD, its branch, the tags, and all that a refspec takes or a branch tracks. */
  async list(given: EitherRequest, withGit: () => Promise<RemoteRefs>): Promise<RemoteRefs> {
    const turn = normalized(given);
    const endpoint = this.#endpointOf(turn);
    return (await this.#ask(endpoint, turn)) ?? this.#vouching(endpoint, withGit);
  }

  /** Runs the fetch or pull, unless it is proved that this would do nothing. */
  async unlessUpToDate<T>(
    given: EitherRequest,
    request: { isPull: boolean; prune: boolean | undefined },
    withGit: () => Promise<T>,
  ): Promise<T | undefined> {
    const turn = normalized(given);
    const { git } = this.#context;
    const endpoint = this.#endpointOf(turn);
    const subject = { ...turn, config: turn.line.claim.config };
    const isWorthAsking =
      endpoint && isPlainFetch(subject) && (!request.isPull || (await isPlainPull(git, subject)));
    const listing = isWorthAsking && (await this.#ask(endpoint, turn));
    const isBehind = listing && request.isPull && (await hasNews(git, subject, listing));
    if (listing && !isBehind && (await wouldFetchNothing(git, subject, request.prune, listing)))
      return undefined;
    return this.#vouching(endpoint, withGit);
  }

  #endpointOf({ line, remote }: ProbeRequest): Endpoint | undefined {
    return this.#mayAsk
      ? endpointOf(this.#context.env, this.#context.home, line.claim.config, remote)
      : undefined;
  }

  #serverAt({ address, authorities }: Endpoint): Server {
    return getOrCreate(this.#servers, `${address.origin} ${authorities}`, () => new Server());
  }

  async #ask(endpoint: Endpoint | undefined, turn: ProbeRequest): Promise<RemoteRefs | undefined> {
    if (!endpoint) return undefined;
    const server = this.#serverAt(endpoint);
    if (turn.line.isFirst) return void setTimeout(() => server.prepare(endpoint), GIT_START_MS).unref();
    return server.list(endpoint, prefixesOf(turn.line.claim.config, turn.remote), turn.line);
  }

  async #vouching<T>(endpoint: Endpoint | undefined, withGit: () => Promise<T>): Promise<T> {
    const result = await withGit();
    if (endpoint) this.#serverAt(endpoint).isVouchedFor = true;
    return result;
  }
}
