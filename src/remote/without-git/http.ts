// The http client that isomorphic-git gets, with the time limits of a transfer, and with our messages for its errors.
import type { HttpClient } from 'isomorphic-git';
import { gitMissingProblem } from '../../git/git.js';
import { codeOf, messageOf, Problem } from '../../problem.js';
import { redact, withoutSecrets } from '../../url/login.js';
import { TransferProblem } from '../failure.js';
import type { TransferAttempt } from '../transfer-attempt.js';

export interface Connection {
  http: HttpClient;
  url: string;
}

/** Makes a transfer with the library, within the attempt's time limits. */
export async function overHttp<T>(
  url: string,
  attempt: TransferAttempt,
  transfer: (connection: Connection) => Promise<T>,
): Promise<T> {
  if (!/^https?:\/\//i.test(url))
    throw gitMissingProblem(`${withoutSecrets(url)} is not an http(s) URL, so it`);
  const { request } = await import('isomorphic-git/http/node');
  return attempt.runInProcess((signal, onData) => {
    const http: HttpClient = {
      async request(options) {
        // Node's shared agent would give up after five seconds.
        const response = await request({ ...options, agent: false as never, signal: signal as never });
        // The library takes a body that breaks off for a whole one, so it gets none before the end.
        const chunks: Uint8Array[] = [];
        onData();
        for await (const chunk of response.body ?? []) {
          chunks.push(chunk);
          onData();
        }
        return { ...response, body: chunks.values() as never };
      },
    };
    return transfer({ http, url }).catch((error: unknown) => Promise.reject(asProblem(error)));
  });
}

function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const message = redact(messageOf(error));
  if (message.includes('HTTP Error: 401')) return gitMissingProblem('a login that is not in the URL');
  if (codeOf(error) === 'ECONNRESET')
    return new TransferProblem(`the connection broke off (${message})`, 'dropped');
  return new TransferProblem(message);
}
