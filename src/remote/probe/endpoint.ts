// Where git would ask for a remote's refs, if no setting bears on it that we do not implement.
import { isAbsolute } from 'node:path';
import type { Config } from '../../git/disk/config.js';
import { fetchUrl } from '../../git/url-rewrites.js';
import type { Environment } from '../../process/command.js';

export interface Endpoint {
  /** As git has it. */
  url: string;
  /** With no login, and no slash at the end. */
  address: URL;
  /** The only certificates to trust, where the user names a file. */
  authorities: string | undefined;
}

/** With no password, query or dot segment: curl and Node read these alike. */
const PLAIN_URL =
  /^(https?:\/\/)(?:[\w.%+-]+@)?((?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:\/(?!\.\.?(?:\/|$))[\w.~+@-]+)*)\/?$/;
const FOREIGN_VARIABLE =
  /^(?:(?:https?|all)_proxy|GIT_(?!SSL_CAINFO$)(?:SSL|HTTP|CURL|TRACE_CURL|PROXY|ALLOW_PROTOCOL|PROTOCOL|SMART_HTTP)\w*|(?:CURL|SSL|NIX_SSL|OPENSSL|GNUTLS)_\w+|SSLKEYLOGFILE)$/i;
const BEARING_KEY = /^(?:https?|protocol|transfer|fetch|remotes?|url)\.|^extensions\.objectformat$/;
/** These are implemented here or in `idle-fetch.ts`, or matter only once there is something to fetch or push. */
const KNOWN_KEY = new RegExp(
  `^(?:${[
    'https?\\.(?:postbuffer|maxrequestbuffer)|http\\.sslcainfo',
    'protocol\\.(?:version|(?:.+\\.)?allow)',
    '(?:transfer|fetch)\\.(?:fsckobjects|unpacklimit)',
    'fetch\\.(?:all|prune|prunetags|recursesubmodules|parallel|output|writecommitgraph|showforcedupdates|negotiationalgorithm)',
    'remote\\.pushdefault',
    'remote\\..+\\.(?:url|fetch|prune|prunetags|tagopt|push|pushurl|skipfetchall|skipdefaultupdate|promisor|partialclonefilter|gh-resolved)',
    'url\\..+\\.(?:push)?insteadof',
  ].join('|')})$`,
);

export function hasForeignVariable(env: Environment): boolean {
  return Object.keys(env).some((name) => FOREIGN_VARIABLE.test(name));
}

function isForAnotherHost(key: string, { hostname }: URL): boolean {
  const host = /^http\.https?:\/\/([a-z][a-z\d.-]*[a-z\d])[:/.]/i.exec(key.replace(/\.[^.]+$/, '/'))?.[1];
  return (
    host !== undefined &&
    !key.includes('*') &&
    !key.includes('@') &&
    host.toLowerCase() !== hostname.replace(/\.$/, '')
  );
}

export function endpointOf(
  env: Environment,
  home: string,
  config: Config,
  remote: string,
): Endpoint | undefined {
  const url = fetchUrl(remote, config);
  const [, scheme, rest] = PLAIN_URL.exec(url) ?? [];
  if (!scheme || !URL.canParse(scheme + rest) || config.isUncertainAbout(BEARING_KEY)) return undefined;
  const address = new URL(scheme + rest);
  const isForeign = config.entries.some(
    ({ key }) => BEARING_KEY.test(key) && !KNOWN_KEY.test(key) && !isForAnotherHost(key, address),
  );
  const policy =
    config.get(`protocol.${address.protocol.slice(0, -1)}.allow`) ?? config.get('protocol.allow') ?? 'always';
  if (isForeign || policy !== 'always' || (config.get('protocol.version') ?? '2') !== '2') return undefined;
  const authorities = env.GIT_SSL_CAINFO ?? config.get('http.sslcainfo')?.replace(/^~(?=\/)/, () => home);
  return authorities === undefined || isAbsolute(authorities) ? { url, address, authorities } : undefined;
}
