// A second account on a host is usually an alias in the ssh config, such as `github.com-work`.
import { isIP } from 'node:net';
import { Config } from '../git/disk/config.js';
import { fetchUrl } from '../git/url-rewrites.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { isOpenSsh, sshCall, sshCommandOf } from '../remote/ssh-command.js';
import { idOf, type ParsedUrl, parseRemote } from '../url/parse.js';
import type { Needs } from './context.js';

const ASK_TIMEOUT_MS = 10_000;
const SSH_SCHEME = /^(?:|ssh|git\+ssh|ssh\+git)$/;
const DOMAIN = /\.[a-z]+$/i;

const siteOf = (host: string): string => host.toLowerCase().split('.').slice(-2).join('.');

/** `HostName` may also be just the way to a host that has its own name: an address, or ssh.github.com for port 443. */
function hostBehind(name: string, hostName: string): string {
  const real = hostName.replace(/^(?:alt)?ssh\.(?=.*\.)/, '');
  const isAddress = isIP(real) !== 0 || !real.includes('.');
  const isSibling = siteOf(real) === siteOf(name) && !name.toLowerCase().endsWith(`.${real}`);
  if (real === name.toLowerCase() || (DOMAIN.test(name) && (isAddress || isSibling))) return name;
  return isIP(real) === 6 ? `[${real}]` : real;
}

/** Makes a function that gives a URL with the host that its alias stands for. Asking ssh opens no connection. */
export function sshAliasResolver(
  context: Needs<'env' | 'surroundings' | 'processes'>,
): (url: ParsedUrl, own?: Config) => Promise<ParsedUrl> {
  const answers = new Map<string, Promise<string | undefined>>();

  async function ask(text: string, destination: string): Promise<string | undefined> {
    const command = {
      ...sshCall({ text, destination, port: '', cwd: '/' }, ['-G']),
      timeoutMs: ASK_TIMEOUT_MS,
    };
    return /^hostname (\S+)$/m.exec((await (await context.processes).capture(command)).stdout)?.[1];
  }

  return async (given, own = new Config()) => {
    if (idOf(given) === null || !SSH_SCHEME.test(given.scheme)) return given;
    const config = Config.layered([context.surroundings.config, own]);
    // A name with no dot may also be a short form that git expands.
    const expanded = given.host.includes('.') ? given : parseRemote(fetchUrl(given.text, config));
    const url = idOf(expanded) === null ? given : expanded;
    const ssh = sshCommandOf(context.env, config).text;
    // Another program might take `-G` for something else, and connect.
    const mayAsk = isOpenSsh(ssh, context.env, config) && SSH_SCHEME.test(url.scheme);
    const hostName = mayAsk && (await getOrCreate(answers, `${ssh} ${url.host}`, () => ask(ssh, url.host)));
    const host = hostName ? hostBehind(url.host, hostName) : url.host;
    return { ...url, host, components: [host, ...url.components.slice(1)] };
  };
}
