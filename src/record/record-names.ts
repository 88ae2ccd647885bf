import { parseRemote, pathParts } from '../url/parse.js';
import type { RepoRecord } from './record.js';

/** The component lists that a pattern is tried on. */
export function namesOf({ remotes, url, rel, path }: RepoRecord): string[][] {
  const urls = Object.values(remotes ?? {});
  if (url && !urls.includes(url)) urls.push(url);
  const parsed = urls.map(parseRemote);
  const names = parsed.map(({ components }) => components);
  // A remote that is a path says little about what the repository is called.
  if (!parsed.some(({ kind }) => kind === 'hosted'))
    names.push(pathParts((rel !== '.' && rel) || path || ''));
  return names;
}
