// Shortens a repository's list of ignored paths, so that it can be read.

import { basename, extname } from 'node:path';
import { getOrCreate } from '../../iter/get-or-create.js';

/** More paths of one name or extension than this are given as their number. */
const MOST_ALIKE = 8;

const isFolderPath = (path: string): boolean => path.endsWith('/');

/** What alike paths have in common, such as `*.log` or `results/`. */
function patternOf(path: string): string {
  if (isFolderPath(path)) return `${basename(path)}/`;
  return extname(path) ? `*${extname(path)}` : basename(path);
}

/** Names each path, except where many are alike. Files come before folders, since a `.env` matters most. */
export function summarizePaths(paths: readonly string[]): string[] {
  const filesFirst = [...paths.filter((path) => !isFolderPath(path)), ...paths.filter(isFolderPath)];
  const groups = new Map<string, string[]>();
  for (const path of filesFirst) getOrCreate(groups, patternOf(path), () => []).push(path);
  return [...groups].flatMap(([pattern, group]) =>
    group.length > MOST_ALIKE ? `${group.length} × ${pattern} (such as ${group[0]})` : group,
  );
}
