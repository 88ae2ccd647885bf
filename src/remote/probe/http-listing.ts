// Listing a remote's refs over http(s), on connections that stay open.
//
// Git sends a GET, and then a POST with `ls-refs` to wherever the GET has led it. A server may redirect only the GET, and
// still answer a POST at the old address with old refs. So we send both too, but side by side, to save a round trip.
import { readFileSync } from 'node:fs';
import type { Agent, IncomingMessage } from 'node:http';
import { codeOf } from '../../problem.js';
import type { RemoteRefs } from '../remote-refs.js';
import type { Endpoint } from './http-endpoint.js';
import { lsRefsRequest, parseLsRefs, parseSections } from './ls-refs.js';

/** Git takes over from a slow answer, and so decides what counts as a dead connection. */
const TIMEOUT_MS = 5000;
const LARGEST_BODY = 64 * 2 ** 20;

export interface ListingRequest {
  endpoint: Endpoint;
  agent: Agent;
  prefixes: readonly string[];
  /** The `Authorization` header. It goes to `endpoint` alone, because we follow no redirect. */
  authorization: string | undefined;
  signal: AbortSignal;
}

export interface ListingAnswer {
  status: number;
  offersBasicLogin: boolean;
  /** Undefined for any answer but a plain list. */
  listing: RemoteRefs | undefined;
}

interface HttpResponse {
  status: number;
  headers: IncomingMessage['headers'];
  body: Buffer;
}

/** The modules are loaded only when needed, since TLS takes a while. */
function clientFor({ address }: Endpoint): typeof import('node:http') | typeof import('node:https') {
  return address.protocol === 'https:'
    ? process.getBuiltinModule('node:https')
    : process.getBuiltinModule('node:http');
}

/** Neither NODE_EXTRA_CA_CERTS nor NODE_TLS_REJECT_UNAUTHORIZED counts, as git knows nothing of them. */
export function openAgent(endpoint: Endpoint): Agent {
  const { Agent } = clientFor(endpoint);
  if (endpoint.address.protocol !== 'https:') return new Agent({ keepAlive: true });
  const tls = process.getBuiltinModule('node:tls');
  const ca = endpoint.caFile ? readFileSync(endpoint.caFile) : [...tls.rootCertificates];
  return new Agent({
    keepAlive: true,
    rejectUnauthorized: true,
    secureContext: tls.createSecureContext({ ca }),
  });
}

async function readResponse(response: IncomingMessage): Promise<HttpResponse> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_BODY) throw new Error('too many refs');
    chunks.push(chunk);
  }
  return { status: response.statusCode ?? 0, headers: response.headers, body: Buffer.concat(chunks) };
}

/** Sends a POST if there is a body, and otherwise a GET. */
function send(listingRequest: ListingRequest, path: string, body?: string): Promise<HttpResponse> {
  const { endpoint, agent, authorization, signal } = listingRequest;
  // Some servers speak git's protocol only to a client whose name starts like this.
  const headers: Record<string, string> = { 'User-Agent': 'git/2 (ggman)', 'Git-Protocol': 'version=2' };
  if (authorization) headers.Authorization = authorization;
  if (body) {
    headers['Content-Type'] = 'application/x-git-upload-pack-request';
    headers.Accept = 'application/x-git-upload-pack-result';
  } else {
    headers.Pragma = 'no-cache';
  }
  const url = `${endpoint.address.href.replace(/\/$/, '')}/${path}`;
  return new Promise((resolve, reject) => {
    const request = clientFor(endpoint).request(url, {
      method: body ? 'POST' : 'GET',
      agent,
      headers,
      signal,
    });
    const timer = setTimeout(() => request.destroy(new Error('no answer in time')), TIMEOUT_MS);
    request.on('response', (response) => readResponse(response).then(resolve, reject));
    request.on('close', () => clearTimeout(timer));
    request.on('error', (error) => {
      // A server may close an idle connection just as we use it again.
      const wasClosedWhileIdle = request.reusedSocket && codeOf(error) === 'ECONNRESET';
      if (wasClosedWhileIdle) resolve(send(listingRequest, path, body));
      else reject(error);
    });
    request.end(body);
  });
}

function isGitResponse({ status, headers }: HttpResponse, kind: 'advertisement' | 'result'): boolean {
  return status === 200 && headers['content-type'] === `application/x-git-upload-pack-${kind}`;
}

function withoutListing({ status, headers }: HttpResponse): ListingAnswer {
  return {
    status,
    offersBasicLogin: /^basic\b/i.test(headers['www-authenticate'] ?? ''),
    listing: undefined,
  };
}

export async function requestListing(request: ListingRequest): Promise<ListingAnswer> {
  const [greeting, answer] = await Promise.all([
    send(request, 'info/refs?service=git-upload-pack'),
    send(request, 'git-upload-pack', lsRefsRequest(request.prefixes)),
  ]);
  if (!isGitResponse(greeting, 'advertisement')) return withoutListing(greeting);
  if (!isGitResponse(answer, 'result')) return withoutListing(answer);
  const sections = parseSections(answer.body);
  const lines = sections?.length === 1 ? sections[0] : undefined;
  return { ...withoutListing(answer), listing: lines && parseLsRefs(lines) };
}
