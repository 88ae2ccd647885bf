// One web server, which we ask for refs ourselves for as long as that goes well. After the first surprise, git asks.
import type { Agent } from 'node:http';
import type { RemoteRefs } from '../remote-refs.js';
import type { TransferAttempt } from '../transfer-attempt.js';
import type { Endpoint } from './http-endpoint.js';
import { type ListingRequest, openAgent, requestListing } from './http-listing.js';

const UNAUTHORIZED = 401;

/** A redirect or a 404 is about one repository, and says nothing against asking about the next. */
function isAboutOneRepository(status: number): boolean {
  return (status >= 300 && status < 400) || status === 404;
}

export class HttpServer {
  /** True once git has talked to the server in this run, and so has accepted its certificate. */
  isTrustedByGit = false;
  #isLeftToGit = false;
  #agent: Agent | undefined;
  /**
   * By the folder in the URL, such as `/owner/`: true if all its repositories so far have wanted a login. Only then
   * do we send a credential without trying anonymously first.
   */
  readonly #needsLogin = new Map<string, boolean>();

  /** Reading the certificates takes a while, which is best spent while git makes the first transfer. */
  prepare(endpoint: Endpoint): void {
    try {
      this.#agent ??= openAgent(endpoint);
    } catch {
      this.#isLeftToGit = true;
    }
  }

  /** Undefined where git must ask. */
  async list(
    endpoint: Endpoint,
    prefixes: readonly string[],
    attempt: TransferAttempt,
  ): Promise<RemoteRefs | undefined> {
    this.isTrustedByGit ||= attempt.hasAcceptedCredential(endpoint.url);
    if (!this.isTrustedByGit || this.#isLeftToGit) return undefined;
    try {
      this.#agent ??= openAgent(endpoint);
      const request = { endpoint, agent: this.#agent, prefixes, authorization: undefined };
      return await attempt.runInProcess((signal) => this.#ask({ ...request, signal }, attempt));
    } catch {
      // Git meets the same trouble, and knows what to say about it.
      this.#isLeftToGit = true;
      return undefined;
    }
  }

  /** Asks anonymously, and then with a credential if need be. Throws if git should take over for the whole server. */
  async #ask(request: ListingRequest, attempt: TransferAttempt): Promise<RemoteRefs | undefined> {
    const { endpoint } = request;
    const folder = endpoint.address.pathname.replace(/[^/]*$/, '');
    let answer = this.#needsLogin.get(folder) ? undefined : await requestListing(request);
    if (answer?.listing) this.#needsLogin.set(folder, false);

    if (!answer || answer.status === UNAUTHORIZED) {
      if (answer && !answer.offersBasicLogin) throw new Error('the server wants another kind of login');
      if (!this.#needsLogin.has(folder)) this.#needsLogin.set(folder, true);
      const authorization = (await attempt.acceptedCredential(endpoint.url))?.basicAuthorization;
      if (!authorization || this.#isLeftToGit) return undefined;
      answer = await requestListing({ ...request, authorization });
    }
    if (!answer.listing && !isAboutOneRepository(answer.status))
      throw new Error('the server has refused, or does not speak protocol 2');
    return answer.listing;
  }
}
