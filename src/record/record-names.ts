// The names of a repository that patterns are matched against. Each name is a list of components,
// such as ['github.com', 'hello', 'world'].
import { basename } from 'node:path';
import { parseRemote, pathParts } from '../url/parse.js';
import { nameOf, type RepoRecord } from './record.js';

/** One name for each remote. If no remote is on a host, the repository's own folder gives one more. */
export function namesOf({ remotes, url, rel, path }: RepoRecord): string[][] {
  const urls = Object.values(remotes ?? {});
  if (url && !urls.includes(url)) urls.push(url);
  const parsedUrls = urls.map(parseRemote);
  const names = parsedUrls.map(({ components }) => components);
  // A remote that is a local path says little about what the repository is called.
  if (!parsedUrls.some(({ kind }) => kind === 'hosted')) {
    const folder = rel && rel !== '.' ? rel : path;
    names.push(pathParts(folder ?? ''));
  }
  return names;
}

/** The record's `rel`. With several roots also the form that views print, which starts with the root's name. */
export function relativePathsOf(record: RepoRecord): string[] {
  const { rel } = record;
  if (!rel || rel === '.') return [];
  const printed = nameOf(record);
  return printed === rel ? [rel] : [rel, printed];
}

/**
 * The further names of a linked worktree: its folder and its branch. Each also counts after the name of
 * the repository, so that `world/login` tells apart two worktrees that are called `login`.
 */
export function worktreeNamesOf(record: RepoRecord): string[][] {
  if (record.kind !== 'worktree') return [];
  const ownNames = [[basename(record.path ?? '')]];
  if (record.branch) ownNames.push(record.branch.split('/'));
  const qualifiedNames = namesOf(record).flatMap((name) => ownNames.map((own) => [...name, ...own]));
  return [...ownNames, ...qualifiedNames];
}
