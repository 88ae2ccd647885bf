import type { Needs } from '../context/context.js';
import { Config } from '../git/disk/config.js';
import { effectiveUrl } from '../git/remote/transport.js';

/** Records are read this far ahead, so that a busy host does not keep the others waiting. */
export const LOOKAHEAD = 1024;

/** The URLs that git will connect to for these. */
export function connectedUrls(
  { surroundings }: Needs<'surroundings'>,
  urls: Iterable<string>,
  own = new Config(),
): string[] {
  const config = Config.layered([surroundings.config, own]);
  return [...urls].map((url) => effectiveUrl(url, config));
}
