import { splitLogin } from '../../url/login.js';
import { parseRemote } from '../../url/parse.js';
import type { Config } from '../disk/config.js';
import type { SshLogin, SshLogins, SshTarget } from './ssh-command.js';

/** How a transfer gets to a server, and as whom. */
export interface Route {
  /** For people; transfers to one server are also counted together. */
  server: string;
  /** Routes with one identity log in alike, so what becomes of one login holds for all. */
  identity: string;
  ssh?: SshTarget & SshLogin;
  /** A program of the user's may open the terminal itself, instead of asking through us. */
  mayUseTerminal: boolean;
}

/** The settings that can give two repositories on one web server different logins. */
const HTTP_LOGIN_KEYS = /^(?:credential|http)\.|^core\.askpass$/;

/** Undefined for a path or a helper, where we know of no host. */
export async function routeOf(
  text: string,
  config: Config,
  cwd: string,
  logins: SshLogins,
): Promise<Route | undefined> {
  const { kind, scheme, host, port, components } = parseRemote(text);
  const { login } = splitLogin(text);
  if (kind !== 'hosted' || /^-|^$/.test(host) || login.startsWith('-')) return undefined;
  const server = host.toLowerCase() + (port && `:${port}`);

  if (/^(?:|ssh|git\+ssh|ssh\+git)$/.test(scheme)) {
    const target = { destination: (login && `${login}@`) + host.replace(/^\[|\]$/g, ''), port };
    const ssh = { ...target, ...(await logins.of(target, config, cwd)) };
    return { server, identity: ssh.identity, ssh, mayUseTerminal: !ssh.command };
  }
  if (!/^(?:https?|ftps?|git)$/.test(scheme)) return undefined;
  const settings = config.entries.filter(({ key }) => HTTP_LOGIN_KEYS.test(key));
  const isByPath = settings.some(({ key }) => /usehttppath$|:\/\/[^/]+\/[^.]/.test(key));
  const values = settings.map(({ key, value }) => [key, value]);
  return {
    server,
    identity: JSON.stringify([scheme, server, login, values, isByPath && components[1]]),
    mayUseTerminal: settings.some(({ key }) => key.endsWith('.helper')),
  };
}
