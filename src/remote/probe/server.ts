import type { Agent } from 'node:http';
import type { RemoteRefs } from '../remote-refs.js';
import type { TransferAttempt } from '../transfer-attempt.js';
import type { Endpoint } from './endpoint.js';
import { type Answer, listRefsAt, openAgent } from './ls-refs.js';

/** Answers about one repository, which say nothing against asking about the next. */
const isOwnMatter = (status = 0): boolean => (status >= 300 && status < 400) || status === 404;

/** A web server, for as long as asking it ourselves goes well. */
export class Server {
  /** Git has talked to it in this run, and so has accepted its certificate. */
  isVouchedFor = false;
  #isGivenUp = false;
  #agent: Agent | undefined;
  /** By folder: whether all its repositories so far have wanted a login. Only then is one sent unasked. */
  readonly #isPrivate = new Map<string, boolean>();

  /** Reading the certificates takes a while, which is best spent while git makes the first contact. */
  prepare(endpoint: Endpoint): void {
    try {
      this.#agent ??= openAgent(endpoint);
    } catch {
      this.#isGivenUp = true;
    }
  }

  /** Undefined where git must ask. */
  async list(
    endpoint: Endpoint,
    prefixes: readonly string[],
    line: TransferAttempt,
  ): Promise<RemoteRefs | undefined> {
    this.isVouchedFor ||= !!line.approvedCredential(endpoint.url);
    if (!this.isVouchedFor || this.#isGivenUp) return undefined;
    try {
      return await line.guard((signal) => this.#ask(endpoint, prefixes, line, signal));
    } catch {
      // Git meets the same trouble, and knows what to say of it.
      this.#isGivenUp = true;
      return undefined;
    }
  }

  async #ask(
    endpoint: Endpoint,
    prefixes: readonly string[],
    line: TransferAttempt,
    signal: AbortSignal,
  ): Promise<RemoteRefs | undefined> {
    this.#agent ??= openAgent(endpoint);
    const agent = this.#agent;
    const ask = (authorization?: string): Promise<Answer> =>
      listRefsAt(endpoint, agent, prefixes, authorization, signal);
    const folder = endpoint.address.pathname.replace(/[^/]*$/, '');

    let answer: Answer | undefined;
    if (!this.#isPrivate.get(folder)) {
      answer = await ask();
      if (answer.listing) this.#isPrivate.set(folder, false);
      if (answer.status === 401 && !answer.offersBasic) throw new Error('it wants another kind of login');
    }
    if (!answer || answer.status === 401) {
      if (!this.#isPrivate.has(folder)) this.#isPrivate.set(folder, true);
      const credential = line.approvedCredential(endpoint.url);
      if (!credential || this.#isGivenUp) return undefined;
      answer = await ask(
        `Basic ${Buffer.from(`${credential.username}:${credential.password}`).toString('base64')}`,
      );
    }
    if (!answer.listing && !isOwnMatter(answer.status))
      throw new Error('it refused, or speaks no protocol 2');
    return answer.listing;
  }
}
