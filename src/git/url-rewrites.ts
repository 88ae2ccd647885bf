// The URLs that git really connects to, after the rewrites of `url.<base>.insteadOf` and `pushInsteadOf`.
import { expandPath, realLocation } from '../files/paths.js';
import { parseRemote } from '../url/parse.js';
import type { Config } from './disk/config.js';
import { remotesOf } from './remotes.js';

/** Applies the rule with the longest matching prefix. Undefined if no rule matches. */
function rewrite(url: string, config: Config, setting: 'insteadof' | 'pushinsteadof'): string | undefined {
  let rewritten: string | undefined;
  let longestPrefix = 0;
  for (const { subsection: base, value: prefix } of config.named('url', setting)) {
    if (!prefix || prefix.length <= longestPrefix || !url.startsWith(prefix)) continue;
    longestPrefix = prefix.length;
    rewritten = base + url.slice(prefix.length);
  }
  return rewritten;
}

function effectiveUrl(url: string, config: Config): string {
  return rewrite(url, config, 'insteadof') ?? url;
}

/** Where a fetch from a remote goes. Git takes a name that is no remote's for a URL. */
export function fetchUrl(remote: string, config: Config): string {
  return effectiveUrl(remotesOf({ config }).get(remote) ?? remote, config);
}

/** Where a push to a remote goes. `pushInsteadOf` applies only to a remote without a `pushurl`. */
export function pushUrls(remote: string, config: Config): string[] {
  const explicit = config.getList(`remote.${remote}.pushurl`);
  if (explicit.length > 0) return explicit.map((url) => effectiveUrl(url, config));

  const configured = config.getList(`remote.${remote}.url`);
  const urls = configured.length > 0 ? configured : [remote];
  return urls.map((url) => rewrite(url, config, 'pushinsteadof') ?? effectiveUrl(url, config));
}

/** The real path that a URL names, if it is a local one. */
export function localPathOf(url: string, cwd: string, home: string): string | undefined {
  if (parseRemote(url).kind !== 'local') return undefined;
  return realLocation(expandPath(url.replace(/^file:\/\//, ''), { cwd, home }));
}
