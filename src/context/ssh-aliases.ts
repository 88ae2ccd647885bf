// Finds the host behind an alias in the user's ssh config. People reach a second account on a host through
// such an alias, as in `git@github.com-work:acme/app.git`, but its web pages are still on github.com.
import { isIP } from 'node:net';
import { Config } from '../git/disk/config.js';
import { fetchUrl } from '../git/url-rewrites.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { isOpenSsh, sshCall, sshCommandOf } from '../remote/ssh-command.js';
import { idOf, type ParsedUrl, parseRemote } from '../url/parse.js';
import type { Needs } from './context.js';

/** Gives a URL with its real host. `repositoryConfig` counts because a repository may set its own ssh command. */
type AliasResolver = (url: ParsedUrl, repositoryConfig?: Config) => Promise<ParsedUrl>;

const SSH_TIMEOUT_MS = 10_000;
/** The empty scheme is that of `user@host:path`. */
const SSH_SCHEME = /^(?:|ssh|git\+ssh|ssh\+git)$/;
/** Providers offer ssh on port 443 under names such as ssh.github.com and altssh.gitlab.com. */
const SSH_SUBDOMAIN = /^(?:alt)?ssh\.(?=.*\.)/;
const TOP_LEVEL_DOMAIN = /\.[a-z]+$/i;

/** The last two labels of a host name, such as example.org for git.example.org. */
function domainOf(host: string): string {
  return host.toLowerCase().split('.').slice(-2).join('.');
}

/** True if `hostName` is only a way to reach a host that is really called `name`, so that `name` is no alias. */
function isRouteTo(name: string, hostName: string): boolean {
  if (hostName === name.toLowerCase()) return true;
  if (!TOP_LEVEL_DOMAIN.test(name)) return false;
  const isAddress = isIP(hostName) !== 0 || !hostName.includes('.');
  // `work.github.com` is an alias for github.com, but `git.example.org` may well be served by box.example.org.
  const isSubdomainOfHost = name.toLowerCase().endsWith(`.${hostName}`);
  const isNeighbour = domainOf(hostName) === domainOf(name) && !isSubdomainOfHost;
  return isAddress || isNeighbour;
}

/** The host for a URL, from the name in that URL and the `HostName` that the ssh config gives it. */
function realHostOf(name: string, configuredHostName: string): string {
  const hostName = configuredHostName.replace(SSH_SUBDOMAIN, '');
  if (isRouteTo(name, hostName)) return name;
  return isIP(hostName) === 6 ? `[${hostName}]` : hostName;
}

/** A host with no dot may be a short form that git expands through `insteadOf`, such as `gh:owner/name`. */
function expandShortForm(url: ParsedUrl, config: Config): ParsedUrl {
  if (url.host.includes('.')) return url;
  const expanded = parseRemote(fetchUrl(url.text, config));
  return idOf(expanded) === null ? url : expanded;
}

/** Makes a resolver that asks ssh once for each host. `ssh -G` only prints its config, and opens no connection. */
export function sshAliasResolver(context: Needs<'env' | 'surroundings' | 'processes'>): AliasResolver {
  const hostNames = new Map<string, Promise<string | undefined>>();

  async function askSsh(sshCommand: string, host: string): Promise<string | undefined> {
    const call = sshCall({ text: sshCommand, destination: host, port: '', cwd: '/' }, ['-G']);
    const processes = await context.processes;
    const { stdout } = await processes.capture({ ...call, timeoutMs: SSH_TIMEOUT_MS });
    return /^hostname (\S+)$/m.exec(stdout)?.[1];
  }

  async function configuredHostName(url: ParsedUrl, config: Config): Promise<string | undefined> {
    const sshCommand = sshCommandOf(context.env, config).text;
    // Any other program than OpenSSH might take `-G` for something else, and connect.
    if (!SSH_SCHEME.test(url.scheme) || !isOpenSsh(sshCommand, context.env, config)) return undefined;
    return getOrCreate(hostNames, `${sshCommand} ${url.host}`, () => askSsh(sshCommand, url.host));
  }

  return async (givenUrl, repositoryConfig = new Config()) => {
    if (idOf(givenUrl) === null || !SSH_SCHEME.test(givenUrl.scheme)) return givenUrl;
    const config = Config.layered([context.surroundings.config, repositoryConfig]);
    const url = expandShortForm(givenUrl, config);
    const hostName = await configuredHostName(url, config);
    const host = hostName ? realHostOf(url.host, hostName) : url.host;
    return { ...url, host, components: [host, ...url.components.slice(1)] };
  };
}
