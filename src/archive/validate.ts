// Checks that the JSON in an archive has the types of `format.ts`. A restore can then use each path as a path and each
// object id as an argument of git. Fields that this release does not know are passed over.

import { isAbsolute, normalize } from 'node:path';
import { isObject } from '../iter/fields.js';
import type { Header, Manifest } from './format.js';
import { LIMITS } from './limits.js';

type Check = (value: unknown) => boolean;

/** True for an absolute path with no `.`, `..`, NUL or slash at its end. */
export function isCleanPath(path: unknown): path is string {
  if (typeof path !== 'string' || path.length > LIMITS.pathLength) return false;
  return isAbsolute(path) && normalize(path) === path && !/\/$|\0/.test(path);
}

const isString: Check = (value) => typeof value === 'string';
const isNumber: Check = (value) => Number.isFinite(value);

function matching(pattern: RegExp): Check {
  return (value) => typeof value === 'string' && pattern.test(value);
}

function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

function optionalOrNull(check: Check): Check {
  return (value) => value === undefined || value === null || check(value);
}

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check);
}

function tupleOf(...checks: Check[]): Check {
  return (value) => Array.isArray(value) && checks.every((check, index) => check(value[index]));
}

function objectWith(fields: Record<string, Check>): Check {
  const checks = Object.entries(fields);
  return (value) => isObject(value) && checks.every(([name, check]) => check(value[name]));
}

const isObjectId = matching(/^(?:[0-9a-f]{40}|[0-9a-f]{64})$/);
const isRefName = matching(/^refs\/[^ \n]+$/);

/** The fields that patterns and messages read. */
const isRecord = objectWith({
  rel: optionalOrNull(isString),
  id: optionalOrNull(isString),
  url: optionalOrNull(isString),
  branch: optionalOrNull(isString),
  remotes: optional((remotes) => isObject(remotes) && Object.values(remotes).every(isString)),
  tags: optional(listOf(isString)),
});

const isSavedFolder = objectWith({
  path: isCleanPath,
  foundAt: optional(isCleanPath),
  record: optional(isRecord),
});

const isSavedGitDir = objectWith({
  path: isCleanPath,
  remotes: listOf(tupleOf(isString, isString)),
  needs: listOf(isObjectId),
  refs: listOf(tupleOf(isRefName, isObjectId)),
  mentioned: listOf(isObjectId),
});

const isIndexAsTree = objectWith({
  tree: isObjectId,
  mode: isNumber,
  mtime: isNumber,
  times: listOf(tupleOf(isNumber, isNumber)),
});

const isLfsFile = objectWith({
  path: isString,
  oid: matching(/^[0-9a-f]{64}$/),
  size: isNumber,
  mode: isNumber,
});

const isSavedWorkTree = objectWith({
  path: isCleanPath,
  workTree: isCleanPath,
  gitDir: isCleanPath,
  commonDir: isCleanPath,
  head: optional(isObjectId),
  ref: optional(isRefName),
  index: optional(isIndexAsTree),
  except: listOf(isString),
  umask: isNumber,
  modes: listOf(tupleOf(isString, isNumber)),
  lfs: listOf(isLfsFile),
});

const hasManifestFields = objectWith({
  trees: listOf(isSavedFolder),
  stores: listOf(isSavedGitDir),
  checkouts: listOf(isSavedWorkTree),
  samples: listOf(tupleOf(isString, isString, isNumber)),
  notSaved: optional(listOf(objectWith({ path: isString, reason: isString }))),
});

const hasHeaderFields = objectWith({
  created: optional(isString),
  home: isString,
  roots: listOf(isString),
});

export function isManifest(value: unknown): value is Manifest {
  return hasManifestFields(value);
}

export function isHeader(value: unknown): value is Header {
  return hasHeaderFields(value);
}
