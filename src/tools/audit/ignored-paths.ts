// A repository's ignored paths, in few enough words to read.

import { basename, extname } from 'node:path';
import { getOrCreate } from '../../iter/get-or-create.js';

/** More paths of one name or ending than this are given as their number. */
const MOST_ALIKE = 8;

/** Each path, but for many that are alike. Files come first: a `.env` matters most. */
export function namesOf(paths: readonly string[]): string[] {
  const alike = new Map<string, string[]>();
  for (const path of paths.toSorted((a, b) => Number(a.endsWith('/')) - Number(b.endsWith('/')))) {
    const pattern = path.endsWith('/')
      ? `${basename(path)}/`
      : extname(path)
        ? `*${extname(path)}`
        : basename(path);
    getOrCreate(alike, pattern, () => []).push(path);
  }
  return [...alike].flatMap(([pattern, group]) =>
    group.length > MOST_ALIKE ? `${group.length} × ${pattern} (such as ${group[0]})` : group,
  );
}
