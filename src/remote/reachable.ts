// Whether a server is there at all. Git's failure does not tell a dead server from a dead proxy or a bad redirect.
import { connect, type Socket } from 'node:net';
import { codeOf, messageOf } from '../problem.js';
import { hostSilent, hostUnreachable, SILENCE_SECONDS, type TransferProblem } from './failure.js';
import type { Address, Route } from './route.js';

/** The check starts when a transfer has been silent for five seconds. */
const TIMEOUT_MS = (SILENCE_SECONDS - 5) * 1000;
const DEFAULT_PORTS: Record<string, number> = { http: 80, https: 443, git: 9418 };
const NO_CONNECTION = /^E(?:CONN|NOTFOUND|AI_|HOST|NET|TIMEDOUT|PIPE)/;

/** Sends the least that a server answers. It holds no login and names no repository. */
async function greet({ scheme, host, port }: Address, signal: AbortSignal): Promise<Socket> {
  const options = { host, port: Number(port) || (DEFAULT_PORTS[scheme] ?? 0), signal };
  if (scheme === 'https') {
    const tls = await import('node:tls');
    // A certificate that we cannot check is an answer too, so none is loaded.
    return tls.connect({ ...options, ca: [] });
  }
  const socket = connect(options);
  socket.write(scheme === 'git' ? '0016git-upload-pack /\0' : 'HEAD / HTTP/1.0\r\n\r\n');
  return socket;
}

/** Undefined once the server has said anything, and where git does not connect straight to it. */
export async function checkReachable(
  { server, address }: Route,
  signal: AbortSignal,
): Promise<TransferProblem | undefined> {
  if (!address) return undefined;
  const socket = await greet(address, signal);
  const problem = await new Promise<TransferProblem | undefined>((resolve) => {
    socket.setTimeout(TIMEOUT_MS, () => resolve(hostSilent(server, SILENCE_SECONDS)));
    socket.on('data', () => resolve(undefined));
    socket.on('close', () => resolve(hostUnreachable(server, 'it closes each connection at once')));
    socket.on('error', (error) => {
      const code = codeOf(error) ?? '';
      resolve(NO_CONNECTION.test(code) ? hostUnreachable(server, messageOf(error) || code) : undefined);
    });
  });
  socket.destroy();
  return problem;
}
