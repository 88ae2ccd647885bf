// How a transfer gets to its server, and as whom, as far as the URL and the settings tell.
import type { Config } from '../git/disk/config.js';
import type { Environment } from '../process/command.js';
import { splitLogin } from '../url/login.js';
import { parseRemote } from '../url/parse.js';
import { sshCommandOf, uploadPackCommand } from './ssh-command.js';
import type { SshConfig, SshConfigs } from './ssh-config.js';

export interface Address {
  scheme: string;
  host: string;
  /** Empty for the scheme's usual one. */
  port: string;
}

export interface Route {
  /** The name to show. Transfers to one server are also counted together. */
  server: string;
  /** Routes with one identity connect in the same way, so a failure of one holds for all. */
  identity: string;
  ssh?: SshConfig;
  /** Present where git connects straight to the server, by http(s) or by its own protocol. */
  address?: Address;
  /** True if a program on the way may prompt without calling us first. Its transfer then needs the terminal. */
  promptsByItself: boolean;
}

const SSH_SCHEME = /^(?:|ssh|git\+ssh|ssh\+git)$/;
/** Any other scheme is that of a remote helper, which may do anything. */
const BUILT_IN_SCHEME = /^(?:https?|git)$/;
const PROXY_SETTING = /^(?:https?|all)_proxy$|^GIT_PROXY_COMMAND$|\.(?:(?:git)?proxy|curloptresolve)$/i;
const CLIENT_CERTIFICATE_SETTING = /^GIT_SSL_CERT$|^http\..*sslcert$/;

function withPort(host: string, port: string): string {
  return port ? `${host.toLowerCase()}:${port}` : host.toLowerCase();
}

/** True if the name of a variable or of a config key matches. */
export function hasSetting(names: RegExp, env: Environment, config: Config): boolean {
  const isInEnv = Object.keys(env).some((name) => env[name] && names.test(name));
  return isInEnv || config.entries.some(({ key }) => names.test(key));
}

export function sshRoute(ssh: SshConfig): Route {
  const host = ssh.destination.replace(/^.*@/, '');
  return { server: withPort(host, ssh.port), identity: ssh.identity, ssh, promptsByItself: !ssh.isShareable };
}

/** Undefined for a path, and for a URL that git refuses. */
export async function routeOf(
  url: string,
  { config, cwd }: { config: Config; cwd: string },
  sshConfigs: SshConfigs,
): Promise<Route | undefined> {
  const { env } = sshConfigs;
  const parsed = parseRemote(url);
  const { kind, scheme, port } = parsed;
  const host = parsed.host.replace(/^\[|\]$/g, '');
  const { login } = splitLogin(url);
  if (kind === 'local' || host.startsWith('-') || login.startsWith('-')) return undefined;

  if (kind === 'hosted' && host && SSH_SCHEME.test(scheme)) {
    const { text } = sshCommandOf(env, config);
    const destination = login ? `${login}@${host}` : host;
    const remoteCommand = uploadPackCommand(url);
    return sshRoute(await sshConfigs.of({ text, destination, port, cwd, remoteCommand }, config));
  }

  const server = kind === 'helper' ? url.replace(/::.*/s, '::') : withPort(host, port);
  const isBuiltIn = BUILT_IN_SCHEME.test(scheme);
  const isDirect = isBuiltIn && !hasSetting(PROXY_SETTING, env, config);
  // The TLS library asks for the passphrase of a client certificate.
  const promptsByItself = !isBuiltIn || hasSetting(CLIENT_CERTIFICATE_SETTING, env, config);
  const identity = JSON.stringify({ scheme, server, isDirect, promptsByItself });
  return { server, identity, promptsByItself, address: isDirect ? { scheme, host, port } : undefined };
}
