import { Problem } from '../problem.js';
import { HELPER, isHttp, splitLogin, withoutSecrets } from './login.js';

export interface ParsedUrl {
  /** Only a `hosted` URL has a place and may be rewritten. */
  kind: 'hosted' | 'local' | 'helper';
  /** As given, secrets included. */
  text: string;
  /** In lower case; empty where there is none, as are `host` and `port`. */
  scheme: string;
  host: string;
  port: string;
  components: string[];
}

const EXPLICIT_PATH = /^(?:[/\\~]|\.\.?(?:[/\\]|$)|file:\/\/|[a-z]:\\)/i;
// In brackets git takes an IPv6 address, or a host with its port.
const HOST = /^(?:\[(?:[^\]@/]*@)?([^\]:/]+):(\d+)\]?|(\[[^\]/]*\]|[^:/]*))(.*)$/s;

/** Splits at either slash and drops empty parts and a final `.git`. */
export function pathParts(path: string): string[] {
  const parts = path.split(/[/\\]/).filter(Boolean);
  const last = parts.pop()?.replace(/\.git$/, '');
  if (last) parts.push(last);
  return parts;
}

function unhosted(kind: 'local' | 'helper', text: string, components: string[]): ParsedUrl {
  return { kind, text, scheme: '', host: '', port: '', components };
}

/** Reads a URL as people type it, where `host/owner/name` needs no scheme. */
export function parseUrl(text: string): ParsedUrl {
  if (HELPER.test(text)) return unhosted('helper', text, parseUrl(text.replace(HELPER, '')).components);
  if (EXPLICIT_PATH.test(text)) return unhosted('local', text, pathParts(text.replace(/^file:\/\//i, '')));

  const { scheme, login, rest } = splitLogin(text);
  const {
    1: hostWithPort,
    2: bracketPort,
    3: plainHost,
    4: afterHost = '',
  } = HOST.exec(rest.replaceAll('\\', '/')) ?? [];
  const host = hostWithPort ?? plainHost ?? '';
  const port = scheme ? /^:(\d+)(?=\/|$)/.exec(afterHost)?.[1] : undefined;
  const path = afterHost.slice(port ? port.length + 1 : 0).replace(/^:/, '');
  const user = isHttp(scheme) ? '' : (login.split(':')[0] ?? '');
  const components = [host, user === 'git' ? '' : user].filter(Boolean).concat(pathParts(path));
  return { kind: 'hosted', text, scheme, host, port: port ?? bracketPort ?? '', components };
}

/** Reads a configured remote as git does: with no colon before its first slash, it is a path. */
export function parseRemote(text: string): ParsedUrl {
  return /^[^/]*:/.test(text) ? parseUrl(text) : unhosted('local', text, pathParts(text));
}

/** Why a URL must reach neither git nor the file system, if so. */
function whyUnusable({ kind, text, host, components }: ParsedUrl): string | undefined {
  if (text.startsWith('-') || host.startsWith('-')) return 'it starts with "-"';
  if (components.length === 0) return 'it names no host and no path';
  if (kind === 'hosted' && host === '') return 'it names no host';
  const stray = components.find((part) => part === '.' || part === '..' || part === '.git');
  if (stray) return `it has "${stray}" as a component`;
  return /[\0\r\n]/.test(text) ? 'it holds a line break or a NUL' : undefined;
}

export function assertUsable(url: ParsedUrl): void {
  const reason = whyUnusable(url);
  if (!reason) return;
  const advice = 'write it like host/owner/name';
  throw new Problem('missing', `cannot use the URL "${withoutSecrets(url.text)}": ${reason}; ${advice}`);
}

export function idOf(url: ParsedUrl): string | null {
  return url.kind === 'hosted' && !whyUnusable(url) ? url.components.join('/') : null;
}
