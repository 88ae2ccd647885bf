import type { Config } from '../git/disk/config.js';
import { splitLogin } from '../url/login.js';
import { parseRemote } from '../url/parse.js';
import { type SshLogin, type SshLogins, sshCommandOf } from './ssh-command.js';

/** How a transfer gets to a server, and as whom. */
export interface Route {
  /** For people; transfers to one server are also counted together. */
  server: string;
  /** Routes with one identity connect alike, so what becomes of one holds for all. */
  identity: string;
  ssh?: SshLogin;
  /** Present where git connects straight to it, by http(s) or its own protocol. */
  address?: { scheme: string; host: string; port: string };
  /** It may ask on the terminal without coming to us first. */
  asksItself: boolean;
}

export function sshRoute(ssh: SshLogin): Route {
  const server = ssh.destination.replace(/^.*@/, '').toLowerCase() + (ssh.port && `:${ssh.port}`);
  return { server, identity: ssh.identity, ssh, asksItself: !ssh.isShareable };
}

/** Undefined for a path. */
export async function routeOf(
  url: string,
  { config, cwd }: { config: Config; cwd: string },
  logins: SshLogins,
): Promise<Route | undefined> {
  const { kind, scheme, host: bracketed, port } = parseRemote(url);
  const [{ login }, { env }] = [splitLogin(url), logins];
  const host = bracketed.replace(/^\[|\]$/g, '');
  if (kind === 'local' || host.startsWith('-') || login.startsWith('-')) return undefined;
  if (kind === 'hosted' && host && /^(?:|ssh|git\+ssh|ssh\+git)$/.test(scheme)) {
    const [{ text }, destination] = [sshCommandOf(env, config), (login && `${login}@`) + host];
    return sshRoute(await logins.of({ text, destination, port, cwd }, config));
  }
  const server = kind === 'helper' ? url.replace(/::.*/s, '::') : host.toLowerCase() + (port && `:${port}`);
  const names = [...Object.keys(env).filter((name) => env[name]), ...config.entries.map(({ key }) => key)];
  const has = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  const isKnown = /^(?:https?|git)$/.test(scheme);
  const isDirect =
    isKnown && !has(/^(?:https?|all)_proxy$|^GIT_PROXY_COMMAND$|\.(?:(?:git)?proxy|curloptresolve)$/i);
  // The TLS library asks for the passphrase of a client certificate.
  const asksItself = !isKnown || has(/^GIT_SSL_CERT$|^http\..*sslcert$/);
  const identity = JSON.stringify([scheme, server, isDirect, asksItself]);
  return { server, identity, asksItself, address: isDirect ? { scheme, host, port } : undefined };
}
