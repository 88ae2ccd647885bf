// A repository's ignored paths, in few enough words to read.

import { basename, extname } from 'node:path';
import { getOrCreate } from '../../iter/get-or-create.js';

const BUILT_FOLDERS = new Set(
  `node_modules bower_components target build _build dist __pycache__ .venv venv .tox .nox .eggs htmlcov coverage
  .nyc_output .pytest_cache .mypy_cache .ruff_cache .hypothesis .gradle .next .nuxt .svelte-kit .turbo .parcel-cache
  .angular .dart_tool .stack-work dist-newstyle elm-stuff .zig-cache zig-cache zig-out Pods DerivedData .build obj
  CMakeFiles autom4te.cache .deps .libs .sass-cache _site`.split(/\s+/),
);
const BUILT_FILES =
  /\.(?:py[co]|l?o|l?a|so|dylib|class|tsbuildinfo|gc(?:da|no)|elc)$|^\.(?:coverage|eslintcache)$/;

/** More paths of one name or ending than this are given as their number. */
const MOST_ALIKE = 8;

/** Whether a build or an install is well known to make it. A folder's path ends in a slash. */
export function isBuildOutput(path: string): boolean {
  const name = basename(path);
  if (/(?:^|\/)\.git\//.test(path)) return false;
  if (!path.endsWith('/')) return name === 'node_modules' || BUILT_FILES.test(name);
  return BUILT_FOLDERS.has(name) || /\.egg-info$|^cmake-build-/.test(name);
}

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
