import { expandPath, realLocation } from '../files/paths.js';
import { parseRemote } from '../url/parse.js';
import type { Config } from './disk/config.js';
import { remotesOf } from './remotes.js';

function rewritten(url: string, config: Config, setting: string): string | undefined {
  const [rule] = config
    .named('url', setting)
    .filter(({ value }) => value && url.startsWith(value))
    .sort((a, b) => (b.value?.length ?? 0) - (a.value?.length ?? 0));
  return rule && rule.subsection + url.slice(rule.value?.length);
}

/** The URL that git connects to: the longest `insteadOf` that matches is replaced. */
function effectiveUrl(url: string, config: Config): string {
  return rewritten(url, config, 'insteadof') ?? url;
}

/** Where a fetch from a remote goes. Git takes a name that it does not know for a URL. */
export function fetchUrl(remote: string, config: Config): string {
  return effectiveUrl(remotesOf({ config }).get(remote) ?? remote, config);
}

export function pushUrls(remote: string, config: Config): string[] {
  const own = config.getAll(`remote.${remote}.pushurl`);
  if (own.length > 0) return own.map((url) => effectiveUrl(url, config));
  const urls = config.getAll(`remote.${remote}.url`);
  return (urls.length > 0 ? urls : [remote]).map(
    (url) => rewritten(url, config, 'pushinsteadof') ?? effectiveUrl(url, config),
  );
}

/** The folder that a URL names, if it names one. */
export function localPathOf(url: string, cwd: string, home: string): string | undefined {
  if (parseRemote(url).kind !== 'local') return undefined;
  return realLocation(expandPath(url.replace(/^file:\/\//, ''), { cwd, home }));
}
