// Where git would ask for a remote's refs over http(s). We ask there ourselves only if no setting or variable applies
// that we do not implement, such as a proxy, an extra header or a client certificate.
import { isAbsolute } from 'node:path';
import type { Config } from '../../git/disk/config.js';
import { fetchUrl } from '../../git/url-rewrites.js';
import type { Environment } from '../../process/command.js';

export interface Endpoint {
  /** As git has it. */
  url: string;
  /** With no user name, and no slash at the end. */
  address: URL;
  /** The file with the only certificates to trust, if the user names one. */
  caFile: string | undefined;
}

/** With no password, query or dot segment. Curl and Node read such a URL alike. */
const PLAIN_URL =
  /^(?<scheme>https?:\/\/)(?:[\w.%+-]+@)?(?<hostAndPath>(?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:\/(?!\.\.?(?:\/|$))[\w.~+@-]+)*)\/?$/;
const UNSUPPORTED_VARIABLES = [
  /^(?:https?|all)_proxy$/i,
  /^GIT_(?!SSL_CAINFO$)(?:SSL|HTTP|CURL|TRACE_CURL|PROXY|ALLOW_PROTOCOL|PROTOCOL|SMART_HTTP)/i,
  /^(?:(?:CURL|SSL|NIX_SSL|OPENSSL|GNUTLS)_\w+|SSLKEYLOGFILE)$/i,
];
const RELEVANT_KEY = /^(?:https?|protocol|transfer|fetch|remotes?|url)\.|^extensions\.objectformat$/;
/** These are implemented in this folder, or matter only once there is something to fetch or push. */
const SUPPORTED_KEYS = [
  /^https?\.(?:postbuffer|maxrequestbuffer)$/,
  /^http\.sslcainfo$/,
  /^protocol\.(?:version|(?:.+\.)?allow)$/,
  /^(?:transfer|fetch)\.(?:fsckobjects|unpacklimit)$/,
  /^fetch\.(?:all|prune|prunetags|recursesubmodules|parallel|output|writecommitgraph|showforcedupdates|negotiationalgorithm)$/,
  /^remote\.pushdefault$/,
  /^remote\..+\.(?:url|fetch|prune|prunetags|tagopt|push|pushurl|skipfetchall|skipdefaultupdate|promisor|partialclonefilter|gh-resolved)$/,
  /^url\..+\.(?:push)?insteadof$/,
];

export function hasUnsupportedVariable(env: Environment): boolean {
  return Object.keys(env).some((name) => UNSUPPORTED_VARIABLES.some((pattern) => pattern.test(name)));
}

/** True for a key such as `http.https://other.example/.sslVerify`, which surely does not apply. */
function isForAnotherHost(key: string, { hostname }: URL): boolean {
  if (key.includes('*') || key.includes('@')) return false;
  const withoutName = key.replace(/\.[^.]+$/, '/');
  const host = /^http\.https?:\/\/([a-z][a-z\d.-]*[a-z\d])[:/.]/i.exec(withoutName)?.[1];
  return host !== undefined && host.toLowerCase() !== hostname.replace(/\.$/, '');
}

function isUnsupportedKey(key: string, address: URL): boolean {
  return (
    RELEVANT_KEY.test(key) &&
    !SUPPORTED_KEYS.some((pattern) => pattern.test(key)) &&
    !isForAnotherHost(key, address)
  );
}

/** Undefined where git must ask. */
export function endpointOf(
  { env, home }: { env: Environment; home: string },
  config: Config,
  remote: string,
): Endpoint | undefined {
  const url = fetchUrl(remote, config);
  const { scheme, hostAndPath } = PLAIN_URL.exec(url)?.groups ?? {};
  if (!scheme || !URL.canParse(scheme + hostAndPath) || config.isUncertainAbout(RELEVANT_KEY))
    return undefined;
  const address = new URL(scheme + hostAndPath);
  if (config.entries.some(({ key }) => isUnsupportedKey(key, address))) return undefined;

  const protocol = address.protocol.replace(/:$/, '');
  const policy = config.get(`protocol.${protocol}.allow`) ?? config.get('protocol.allow') ?? 'always';
  const version = config.get('protocol.version') ?? '2';
  if (policy !== 'always' || version !== '2') return undefined;

  const caFile = env.GIT_SSL_CAINFO ?? config.get('http.sslcainfo')?.replace(/^~(?=\/)/, () => home);
  return caFile === undefined || isAbsolute(caFile) ? { url, address, caFile } : undefined;
}
