// This folder works on the text of URLs, and does no I/O. Its central idea is a URL's components: the host,
// the user unless that is `git`, and the parts of the path without a final `.git`. Every spelling of one
// repository has the same components:
//
//     git@example.org:a/b.git, https://example.org/a/b, example.org/a/b  ->  example.org, a, b
//
// The components give a clone its folder under the root, are what patterns match (pattern.ts), and are what
// the canonical URL is built from (canspec.ts, canfile.ts). This file finds them.

import { Problem } from '../problem.js';
import { publicUserOf, REMOTE_HELPER_PREFIX, splitLogin, withoutSecrets } from './login.js';

export interface ParsedUrl {
  /**
   * A URL on a host, a local path, or `NAME::ADDRESS` for a remote helper. Only the first is ever rewritten.
   */
  kind: 'hosted' | 'local' | 'helper';
  /** As given, with any password. */
  text: string;
  /** In lower case. It is empty where there is none, as are `host` and `port`. */
  scheme: string;
  host: string;
  port: string;
  components: string[];
}

/** Starts with `/`, `\`, `~`, `./`, `../`, `file://` or a drive letter. */
const EXPLICIT_PATH = /^(?:[/\\~]|\.\.?(?:[/\\]|$)|file:\/\/|[a-z]:\\)/i;
/** Git takes `[host:port]:path` and `[user@host:port]:path`. */
const HOST_AND_PORT_IN_BRACKETS = /^\[(?:[^\]@/]*@)?([^\]:/]+):(\d+)\]?/;
/** An IPv6 address in brackets, or else all before the first colon or slash. */
const HOST = /^(?:\[[^\]/]*\]|[^:/]*)/;
const PORT = /^:(\d+)(?=\/|$)/;

/** Reads a URL as people type it, where `host/owner/name` needs no scheme. */
export function parseUrl(text: string): ParsedUrl {
  if (REMOTE_HELPER_PREFIX.test(text)) {
    const address = text.replace(REMOTE_HELPER_PREFIX, '');
    return withoutHost('helper', text, parseUrl(address).components);
  }
  if (EXPLICIT_PATH.test(text)) return withoutHost('local', text, pathParts(text.replace(/^file:\/\//i, '')));

  const split = splitLogin(text);
  const { scheme } = split;
  const { host, port, path } = splitAddress(split.rest.replaceAll('\\', '/'), scheme);
  const user = publicUserOf(split);
  const leadingComponents = [host, user === 'git' ? '' : user].filter(Boolean);
  return { kind: 'hosted', text, scheme, host, port, components: leadingComponents.concat(pathParts(path)) };
}

/** Reads a configured remote as git does: with no colon before its first slash, it is a path. */
export function parseRemote(text: string): ParsedUrl {
  return /^[^/]*:/.test(text) ? parseUrl(text) : withoutHost('local', text, pathParts(text));
}

/** Splits at either kind of slash, and drops empty parts and a final `.git`. */
export function pathParts(path: string): string[] {
  const parts = path.split(/[/\\]/).filter(Boolean);
  const last = parts.pop()?.replace(/\.git$/, '');
  if (last) parts.push(last);
  return parts;
}

function splitAddress(address: string, scheme: string): { host: string; port: string; path: string } {
  const inBrackets = HOST_AND_PORT_IN_BRACKETS.exec(address);
  const hostText = inBrackets?.[0] ?? HOST.exec(address)?.[0] ?? '';
  const afterHost = address.slice(hostText.length);
  // Without a scheme the colon starts the path, so `host:22/a` has no port.
  const portMatch = scheme ? PORT.exec(afterHost) : null;
  return {
    host: inBrackets?.[1] ?? hostText,
    port: portMatch?.[1] ?? inBrackets?.[2] ?? '',
    path: afterHost.slice(portMatch?.[0].length ?? 0).replace(/^:/, ''),
  };
}

function withoutHost(kind: 'local' | 'helper', text: string, components: string[]): ParsedUrl {
  return { kind, text, scheme: '', host: '', port: '', components };
}

/** A URL's components joined by slashes, or null if it is not a usable URL on a host. */
export function idOf(url: ParsedUrl): string | null {
  return url.kind === 'hosted' && !whyUnusable(url) ? url.components.join('/') : null;
}

export function assertUsable(url: ParsedUrl): void {
  const reason = whyUnusable(url);
  if (!reason) return;
  const advice = 'write it like host/owner/name';
  throw new Problem('missing', `cannot use the URL "${withoutSecrets(url.text)}": ${reason}; ${advice}`);
}

/** Refuses what git or ssh would take for an option, and what would give a folder outside the root. */
function whyUnusable({ kind, text, host, components }: ParsedUrl): string | undefined {
  if (text.startsWith('-') || host.startsWith('-')) return 'it starts with "-"';
  if (components.length === 0) return 'it names no host and no path';
  if (kind === 'hosted' && host === '') return 'it names no host';
  const special = components.find((part) => part === '.' || part === '..' || part === '.git');
  if (special) return `it has "${special}" as a component`;
  if (/[\0\r\n]/.test(text)) return 'it holds a line break or a NUL';
  return undefined;
}
