// The `ls-refs` command of git's protocol 2, over connections that stay open.
import { readFileSync } from 'node:fs';
import type { Agent, IncomingMessage } from 'node:http';
import { HEADS } from '../../git/ref-names.js';
import { codeOf } from '../../problem.js';
import type { RemoteRefs } from '../remote-refs.js';
import type { Endpoint } from './endpoint.js';

/** Git takes over from a slow answer, and so judges what is a dead line. */
const PATIENCE_MS = 5000;
const LARGEST_ANSWER = 64 * 2 ** 20;
const ROW = /^([0-9a-f]{40}) (HEAD|refs\/\S+)(?: symref-target:(\S+))?(?: peeled:([0-9a-f]{40}))?\n$/;

export interface Answer {
  status: number | undefined;
  offersBasic: boolean;
  /** Undefined for any answer but a plain one. */
  listing: RemoteRefs | undefined;
}

const packet = (text: string): string =>
  `${(Buffer.byteLength(text) + 5).toString(16).padStart(4, '0')}${text}\n`;

function parseRows(body: Buffer): RemoteRefs | undefined {
  const refs = new Map<string, string>();
  let head: string | undefined;
  let at = 0;
  while (body.length - at > 4) {
    const size = Number(`0x${body.toString('latin1', at, at + 4)}`);
    const [, oid, name, target, peeled] = ROW.exec(body.toString('utf8', at + 4, at + size)) ?? [];
    if (!oid || !name) return undefined;
    refs.set(name, oid);
    if (peeled) refs.set(`${name}^{}`, peeled);
    if (name === 'HEAD' && target?.startsWith(HEADS)) {
      head = target;
      refs.set(target, oid);
    }
    at += size;
  }
  return body.toString('latin1', at) === '0000' ? { refs, head } : undefined;
}

async function answerOf(response: IncomingMessage): Promise<Answer> {
  const { statusCode: status, headers } = response;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_ANSWER) throw new Error('too many refs');
    chunks.push(chunk);
  }
  const isPlain = status === 200 && headers['content-type'] === 'application/x-git-upload-pack-result';
  const offersBasic = /^basic\b/i.test(headers['www-authenticate'] ?? '');
  return { status, offersBasic, listing: isPlain ? parseRows(Buffer.concat(chunks)) : undefined };
}

const isSecure = ({ address }: Endpoint): boolean => address.protocol === 'https:';
const clientFor = (endpoint: Endpoint): typeof import('node:http') | typeof import('node:https') =>
  isSecure(endpoint) ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');

/** Neither NODE_EXTRA_CA_CERTS nor NODE_TLS_REJECT_UNAUTHORIZED counts, as git knows nothing of them. */
export function openAgent(endpoint: Endpoint): Agent {
  const { Agent } = clientFor(endpoint);
  if (!isSecure(endpoint)) return new Agent({ keepAlive: true });
  const tls = process.getBuiltinModule('node:tls');
  const ca = endpoint.authorities ? readFileSync(endpoint.authorities) : [...tls.rootCertificates];
  return new Agent({
    keepAlive: true,
    rejectUnauthorized: true,
    secureContext: tls.createSecureContext({ ca }),
  });
}

export function listRefsAt(
  endpoint: Endpoint,
  agent: Agent,
  prefixes: readonly string[],
  authorization: string | undefined,
  signal: AbortSignal,
): Promise<Answer> {
  const options = ['peel', 'symrefs', ...prefixes.map((prefix) => `ref-prefix ${prefix}`)];
  const headers = {
    // Some servers speak this protocol only to a client whose name starts so.
    'User-Agent': 'git/2 (ggman)',
    'Git-Protocol': 'version=2',
    'Content-Type': 'application/x-git-upload-pack-request',
    Accept: 'application/x-git-upload-pack-result',
    ...(authorization && { Authorization: authorization }),
  };
  const url = `${endpoint.address.href.replace(/\/$/, '')}/git-upload-pack`;
  return new Promise((resolve, reject) => {
    const request = clientFor(endpoint).request(url, { method: 'POST', agent, headers, signal });
    const timer = setTimeout(() => request.destroy(new Error('no answer in time')), PATIENCE_MS);
    request.on('response', (response) => answerOf(response).then(resolve, reject));
    request.on('close', () => clearTimeout(timer));
    request.on('error', (error) => {
      // A server may close an idle connection just as we use it again.
      const isStale = request.reusedSocket && codeOf(error) === 'ECONNRESET';
      if (isStale) resolve(listRefsAt(endpoint, agent, prefixes, authorization, signal));
      else reject(error);
    });
    request.end(`${packet('command=ls-refs')}0001${options.map(packet).join('')}0000`);
  });
}
