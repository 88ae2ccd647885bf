// This folder asks a server for its refs without starting git. In most clones nothing is new, and the list shows that.
//
// Over http(s) this is the "https shortcut": a few open connections serve all repositories, where each git would make
// its own. Over ssh it spares `sync` the refs that it does not need. Either way we only ever read, and git takes over
// wherever a setting applies that we do not implement, an answer is not as expected, or there is something to fetch.
import type { Git } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Environment } from '../../process/command.js';
import type { RemoteRefs } from '../remote-refs.js';
import type { TransferAttempt } from '../transfer-attempt.js';
import { type Endpoint, endpointOf, hasUnsupportedVariable } from './http-endpoint.js';
import { HttpServer } from './http-server.js';
import { refPrefixes } from './ls-refs.js';
import { isPlainFetch, isPlainPull, wouldFetchNothing, wouldMergeNothing } from './plain-update.js';
import { SshListings } from './ssh-listing.js';

/** A transfer whose turn has come. */
export interface ProbeRequest {
  repository: Repository;
  /** A name or a URL. */
  remote: string;
  attempt: TransferAttempt;
}

interface ProbeContext {
  git: Git;
  env: Environment;
  home: string;
}

interface UpdateKind {
  isPull: boolean;
  prune: boolean | undefined;
}

/** By then the first git has been started, and reading certificates no longer delays it. */
const GIT_START_MS = 50;

export class Probe {
  /** False if git is missing, or if the user wants git's word for everything. */
  readonly isOn: boolean;
  readonly #context: ProbeContext;
  readonly #mayUseHttp: boolean;
  readonly #httpServers = new Map<string, HttpServer>();
  readonly #sshListings: SshListings;

  constructor(context: ProbeContext) {
    const { env, git } = context;
    this.#context = context;
    this.isOn = !!git.program && (!env.GGMAN_ASK_GIT || env.GGMAN_ASK_GIT === '0');
    this.#mayUseHttp = this.isOn && !hasUnsupportedVariable(env);
    this.#sshListings = new SshListings(env);
  }

  /** The remote's refs: at least HEAD, its branch, the tags, and all that a refspec takes or a branch tracks. */
  async list(request: ProbeRequest, withGit: () => Promise<RemoteRefs>): Promise<RemoteRefs> {
    if (!this.isOn) return withGit();
    const endpoint = this.#endpointOf(request);
    const listing = endpoint
      ? await this.#listOverHttp(endpoint, request)
      : await this.#sshListings.list(request.remote, request.attempt);
    return listing ?? this.#leaveToGit(endpoint, withGit);
  }

  /** Runs the fetch or pull, unless the remote's refs show that it would do nothing. */
  async unlessUpToDate<T>(
    request: ProbeRequest,
    kind: UpdateKind,
    withGit: () => Promise<T>,
  ): Promise<T | undefined> {
    const endpoint = this.#endpointOf(request);
    if (endpoint && (await this.#wouldDoNothing(endpoint, request, kind))) return undefined;
    return this.#leaveToGit(endpoint, withGit);
  }

  async #wouldDoNothing(
    endpoint: Endpoint,
    request: ProbeRequest,
    { isPull, prune }: UpdateKind,
  ): Promise<boolean> {
    const { git } = this.#context;
    const source = {
      repository: request.repository,
      remote: request.remote,
      config: request.attempt.request.config,
    };
    if (!isPlainFetch(source)) return false;
    if (isPull && !(await isPlainPull(git, source))) return false;
    const listing = await this.#listOverHttp(endpoint, request);
    if (!listing) return false;
    if (isPull && !(await wouldMergeNothing(git, source, listing))) return false;
    return wouldFetchNothing(git, source, listing, { prune });
  }

  #endpointOf({ attempt, remote }: ProbeRequest): Endpoint | undefined {
    return this.#mayUseHttp ? endpointOf(this.#context, attempt.request.config, remote) : undefined;
  }

  #serverAt({ address, caFile }: Endpoint): HttpServer {
    return getOrCreate(this.#httpServers, `${address.origin} ${caFile}`, () => new HttpServer());
  }

  async #listOverHttp(
    endpoint: Endpoint,
    { attempt, remote }: ProbeRequest,
  ): Promise<RemoteRefs | undefined> {
    const server = this.#serverAt(endpoint);
    // The first transfer to a server is git's, which checks the certificate in its own way and gets the login.
    if (attempt.goesAlone) {
      setTimeout(() => server.prepare(endpoint), GIT_START_MS).unref();
      return undefined;
    }
    return server.list(endpoint, refPrefixes(attempt.request.config, remote), attempt);
  }

  async #leaveToGit<T>(endpoint: Endpoint | undefined, withGit: () => Promise<T>): Promise<T> {
    const result = await withGit();
    if (endpoint) this.#serverAt(endpoint).isTrustedByGit = true;
    return result;
  }
}
