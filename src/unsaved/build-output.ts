// Tells what a build or an install has made. An audit does not list that, and a save leaves out such folders.

import { basename } from 'node:path';

const BUILT_FOLDERS = new Set(
  `node_modules bower_components target build _build dist __pycache__ .venv venv .tox .nox .eggs htmlcov coverage
  .nyc_output .pytest_cache .mypy_cache .ruff_cache .hypothesis .gradle .next .nuxt .svelte-kit .turbo .parcel-cache
  .angular .dart_tool .stack-work dist-newstyle elm-stuff .zig-cache zig-cache zig-out Pods DerivedData .build obj
  CMakeFiles autom4te.cache .deps .libs .sass-cache _site`.split(/\s+/),
);
const BUILT_FILES =
  /\.(?:py[co]|l?o|l?a|so|dylib|class|tsbuildinfo|gc(?:da|no)|elc)$|^\.(?:coverage|eslintcache)$/;

/** Whether a build or an install is well known to make it. A folder's path ends in a slash. */
export function isBuildOutput(path: string): boolean {
  const name = basename(path);
  if (/(?:^|\/)\.git\//.test(path)) return false;
  if (!path.endsWith('/')) return name === 'node_modules' || BUILT_FILES.test(name);
  return BUILT_FOLDERS.has(name) || /\.egg-info$|^cmake-build-/.test(name);
}
