// Whether a server is there at all. Git's failure does not tell that from a dead proxy or a bad redirect.
import { connect } from 'node:net';
import { codeOf, messageOf } from '../problem.js';
import { type TransferProblem, unreachable } from './failure.js';
import type { Route } from './route.js';

const PATIENCE_MS = 55_000;
const PORTS: Record<string, number> = { http: 80, https: 443, git: 9418 };

/** Undefined once the server has said anything. It sends no login and names no repository. */
export async function checkReachable(
  { server, address }: Route,
  signal: AbortSignal,
): Promise<TransferProblem | undefined> {
  if (!address) return undefined;
  const { scheme, host } = address;
  const options = { host, port: Number(address.port) || (PORTS[scheme] ?? 0), signal };
  const socket =
    scheme === 'https' ? (await import('node:tls')).connect({ ...options, ca: [] }) : connect(options);
  if (scheme !== 'https')
    socket.write(scheme === 'git' ? '0016git-upload-pack /\0' : 'HEAD / HTTP/1.0\r\n\r\n');
  return new Promise<TransferProblem | undefined>((resolve) => {
    socket.setTimeout(PATIENCE_MS, () => resolve(unreachable(server, 'no answer in 60 s', true)));
    socket.on('data', () => resolve(undefined));
    socket.on('close', () => resolve(unreachable(server, 'it closes each connection at once')));
    // A certificate that we cannot check is an answer too.
    socket.on('error', (error) => {
      const isAbsent = /^E(?:CONN|NOTFOUND|AI_|HOST|NET|TIMEDOUT|PIPE)/.test(codeOf(error) ?? '');
      resolve(isAbsent ? unreachable(server, messageOf(error) || `${codeOf(error)}`) : undefined);
    });
  }).finally(() => socket.destroy());
}
