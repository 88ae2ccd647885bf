// Turns a record into a plan: which URL to clone, into which folder, and what to set up afterwards.

import { isAbsolute, join, resolve } from 'node:path';
import type { Needs } from '../../context/context.js';
import { expandPath, isInside, realLocation } from '../../files/paths.js';
import { type Root, rootOf } from '../../files/roots.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { canonicalOf, placeComponents, urlOf } from '../../record/record-urls.js';
import type { CloneRequest } from '../../remote/transport.js';
import { DEFAULT_RULE } from '../../url/canfile.js';
import { assertUsable, type ParsedUrl, parseRemote } from '../../url/parse.js';
import type { CloneOptions, SingleClone } from './options.js';
import { type Pin, pinOf } from './pin.js';

export interface ClonePlan extends CloneRequest {
  /** True if the record's `rel` chose the destination, and false if the URL did. */
  hasRel: boolean;
  /** The URL as it was given, to try if `url` is only the default rule's guess and fails. */
  fallbackUrl: string | undefined;
  otherRemotes: { name: string; url: string }[];
  /** The values of `ggman.tag`, which are not git tags. */
  tags: readonly string[];
  pin: Pin | undefined;
}

export const NO_REMOTE = 'it has no remote to clone from; copy it by hand';

export type PlanContext = Needs<'cwd' | 'home' | 'roots' | 'places' | 'canfile'>;

/** A scanned record is planned as it was saved. A URL alone goes to host/owner/name under the root. */
export function planClone(
  context: PlanContext,
  record: RepoRecord,
  options: CloneOptions,
  single?: SingleClone,
): ClonePlan {
  const givenUrl = urlOf(record);
  const remotes = Object.entries(record.remotes ?? {}).map(([name, url]) => ({ name, url }));
  const remote = record.remote ?? remotes.find(({ url }) => url === record.url)?.name;
  const url = givenUrl ? urlToClone(context, record, givenUrl, options) : '';
  const pin = pinOf(record);
  return {
    url,
    fallbackUrl: givenUrl && fallbackUrl(context, givenUrl, url),
    destination: single?.destination ?? destinationOf(context, record, givenUrl),
    hasRel: typeof record.rel === 'string',
    gitArgs: options.gitArgs ?? [],
    onProgress: single?.onProgress,
    bare: record.kind === 'bare',
    mirror: record.mirror === true,
    remote,
    otherRemotes: remotes.filter(({ name }) => name !== (remote ?? 'origin')),
    tags: record.tags ?? [],
    pin,
  };
}

/** Whether the record, or one of the user's arguments for git, asks for a repository with no work tree. */
export function makesBareRepository({ bare, mirror, gitArgs }: ClonePlan): boolean {
  return bare || mirror || gitArgs.includes('--bare') || gitArgs.includes('--mirror');
}

function urlToClone(context: PlanContext, record: RepoRecord, url: ParsedUrl, options: CloneOptions): string {
  if (url.kind === 'local') {
    if (url.text.startsWith('file:')) return url.text;
    return expandPath(url.text, { cwd: record.path ?? context.cwd, home: context.home });
  }
  assertUsable(url);
  // A scan or a manifest holds URLs that are known to work, so those are not rewritten.
  const isFromScan = record.path !== undefined;
  const isFromManifest = record.rel !== undefined && !gitReadsAsPath(url);
  if (isFromScan || isFromManifest || options.exactUrl) return url.text;
  return record.canonical ?? canonicalOf(context, url);
}

/** Without a CANFILE, the canonical ssh URL is a guess, and the host may answer only over https. */
function fallbackUrl(context: PlanContext, given: ParsedUrl, chosen: string): string | undefined {
  if (chosen === given.text || given.kind !== 'hosted') return undefined;
  const isGuess = context.canfile.includes(DEFAULT_RULE) && chosen === canonicalOf(context, given);
  if (!isGuess) return undefined;
  return gitReadsAsPath(given) ? `https://${given.text}` : given.text;
}

/** We accept `host/owner/name` as a URL, but git would look for a folder of that name. */
function gitReadsAsPath(url: ParsedUrl): boolean {
  return parseRemote(url.text).kind === 'local';
}

function destinationOf(context: PlanContext, record: RepoRecord, url: ParsedUrl | undefined): string {
  if (typeof record.rel === 'string') return destinationAtRel(context, record, record.rel);
  if (!url) throw new Problem('failed', NO_REMOTE);
  const destination = context.places.of(placeComponents(url));
  context.places.reserve(destination);
  return destination;
}

function destinationAtRel(context: PlanContext, record: RepoRecord, rel: string): string {
  const leavesRoot = isAbsolute(rel) || rel.split(/[/\\]/).some((part) => /^\.(?:\.|git)$/i.test(part));
  if (leavesRoot) {
    throw new Problem('failed', `its rel "${rel}" is not a folder inside the root; correct the record`);
  }
  // A scan gives such a `rel` only for a folder that really is named "~", and then `path` shows that.
  const startsAtHome = /^~(?:\/|$)/.test(rel) && !record.path?.endsWith(`/${rel}`);
  if (startsAtHome) return destinationUnderHome(context, rel);

  const under = (root: Root): string => resolve(join(root.path, rel));
  const savedRoot = context.roots.find(({ real }) => real === record.root);
  return savedRoot ? under(savedRoot) : context.places.firstInUse(under);
}

/** Manifests of mani and myrepos have paths such as `~/code/app`. */
function destinationUnderHome(context: PlanContext, rel: string): string {
  const destination = expandPath(rel, context);
  const isUnderRoot =
    context.roots.some((root) => isInside(destination, root.path)) ||
    rootOf(context.roots, realLocation(destination)) !== undefined;
  if (isUnderRoot) return destination;
  throw new Problem(
    'failed',
    `its rel "${rel}" is outside the root; make it relative to the root, or set GGROOT to a folder above it`,
  );
}
