import { isAbsolute, join, resolve } from 'node:path';
import type { Needs } from '../../context/context.js';
import { sshAliasResolver } from '../../context/ssh-aliases.js';
import type { TransferOptions } from '../../context/transfers.js';
import { expandPath, realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { type Root, rootOf } from '../../files/roots.js';
import { isEmptyFolder } from '../../files/staging.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { assertVisible } from '../../placement/hidden-places.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { canonicalOf, placeComponents, urlOf } from '../../record/record-urls.js';
import type { CloneRequest } from '../../remote/transport.js';
import { DEFAULT_RULE } from '../../url/canfile.js';
import { withoutSecrets } from '../../url/login.js';
import { assertUsable, idOf, type ParsedUrl, parseRemote } from '../../url/parse.js';

export interface CloneOptions extends TransferOptions {
  /** Clone a bare URL as it is given, not by its canonical form. */
  exactUrl?: boolean;
  keepOrder?: boolean;
  /** More arguments for `git clone`. */
  gitArgs?: readonly string[];
}

/** What is allowed when a person asks for one clone by name. */
export interface SingleClone {
  /** Instead of its place. */
  destination?: string;
  /** Discard the clone that is there, once the new one is whole. */
  overwrite: boolean;
  onProgress?: (chunk: Uint8Array) => void;
}

export interface ClonePlan extends CloneRequest {
  otherRemotes: [name: string, url: string][];
  tags: readonly string[];
  branch: string | undefined;
  commit: string | undefined;
  /** What to try where `url`, a guess of the default rule, fails. */
  fallback: string | undefined;
}

function destinationOf(
  context: Needs<'roots' | 'places'>,
  record: RepoRecord,
  url: ParsedUrl | undefined,
): string {
  const { rel } = record;
  if (rel === undefined || rel === null) {
    if (!url) throw new Problem('failed', 'it has no remote to clone from; copy it by hand');
    return context.places.promise(context.places.of(placeComponents(url)));
  }
  if (isAbsolute(rel) || rel.split(/[/\\]/).some((part) => part === '..' || part.toLowerCase() === '.git')) {
    throw new Problem('failed', `its rel "${rel}" is no place inside the root; mend the record`);
  }
  const own = context.roots.find(({ real }) => real === record.root);
  const under = ({ path }: Root): string => resolve(join(path, rel));
  return own ? under(own) : context.places.first(under);
}

function sourceOf(
  context: Needs<'cwd' | 'home' | 'canfile'>,
  record: RepoRecord,
  url: ParsedUrl | undefined,
  exactUrl = false,
): string {
  if (!url) return '';
  if (url.kind === 'local') {
    const isPlainPath = !url.text.startsWith('file:');
    return isPlainPath
      ? expandPath(url.text, { cwd: record.path ?? context.cwd, home: context.home })
      : url.text;
  }
  assertUsable(url);
  const isRecorded =
    record.path !== undefined || (record.rel !== undefined && parseRemote(url.text).kind !== 'local');
  return isRecorded || exactUrl ? url.text : (record.canonical ?? canonicalOf(context, url));
}

/** Git would take `host/owner/name` for a path, so that is tried as a web address. */
function fallbackOf(context: Needs<'canfile'>, url: ParsedUrl, source: string): string | undefined {
  if (source === url.text || url.kind !== 'hosted' || !context.canfile.includes(DEFAULT_RULE))
    return undefined;
  if (source !== canonicalOf(context, url)) return undefined;
  return parseRemote(url.text).kind === 'local' ? `https://${url.text}` : url.text;
}

/** What to clone, and where. A scanned record is restored as it was; a bare URL goes to its place. */
export function planClone(
  context: Needs<'cwd' | 'home' | 'roots' | 'places' | 'canfile'>,
  record: RepoRecord,
  options: CloneOptions,
  single?: SingleClone,
): ClonePlan {
  const url = urlOf(record);
  const remotes = Object.entries(record.remotes ?? {});
  const remote = record.remote ?? remotes.find(([, each]) => each === record.url)?.[0];
  const source = sourceOf(context, record, url, options.exactUrl);
  const commit = !record.branch && typeof record.commit === 'string' ? record.commit : undefined;
  if ([commit, record.branch].some((name) => name?.startsWith('-')))
    throw new Problem('failed', 'its branch or commit starts with "-"; mend the record');
  return {
    destination: single?.destination ?? destinationOf(context, record, url),
    url: source,
    fallback: url && fallbackOf(context, url, source),
    gitArgs: options.gitArgs ?? [],
    remote,
    bare: record.kind === 'bare',
    mirror: record.mirror === true,
    commit,
    onProgress: single?.onProgress,
    otherRemotes: remotes.filter(([name]) => name !== (remote ?? 'origin')),
    tags: record.tags ?? [],
    branch: record.branch ?? undefined,
  };
}

export function identityOf(url: string): string {
  return idOf(parseRemote(url))?.toLowerCase() ?? withoutSecrets(url);
}

/** Ssh is asked about aliases only where the URLs differ as they stand. */
async function hasRemote(
  context: Needs<'env' | 'surroundings' | 'processes'>,
  repository: Repository,
  wanted: readonly string[],
): Promise<boolean> {
  const known = [...remotesOf(repository).values()];
  if (wanted.some((url) => known.map(identityOf).includes(identityOf(url)))) return true;
  const unaliased = sshAliasResolver(context);
  const realIds = (urls: readonly string[]): Promise<(string | undefined)[]> =>
    Promise.all(
      urls.map(async (url) => idOf(await unaliased(parseRemote(url), repository.config))?.toLowerCase()),
    );
  const knownIds = await realIds(known);
  return (await realIds(wanted)).some((id) => id !== undefined && knownIds.includes(id));
}

/** Whether the clone is there already. Throws where something else is, or where it must not be made. */
export async function isPresent(
  context: Needs<'env' | 'surroundings' | 'processes' | 'roots' | 'open'>,
  record: RepoRecord,
  { destination, url }: ClonePlan,
  single?: SingleClone,
): Promise<boolean> {
  const layout = layoutNamed(destination);
  if (layout) {
    if (single || url === '') return true;
    if (await hasRemote(context, await context.open(layout), [url, record.url ?? url])) return true;
    throw new Problem('failed', `another repository is at ${destination}; move it away`);
  }
  if (record.kind === 'worktree' || record.kind === 'submodule') {
    const command = record.kind === 'worktree' ? 'git worktree add' : 'git submodule update --init';
    throw new Problem('failed', `a ${record.kind} cannot be cloned on its own; restore it with "${command}"`);
  }
  if (url === '') throw new Problem('failed', 'it has no remote to clone from; copy it by hand');
  if (pathExists(destination) && !isEmptyFolder(destination)) {
    throw new Problem('failed', `${destination} exists and is no repository; move it away`);
  }
  if (typeof record.rel !== 'string' && !single?.destination) assertVisible(context, destination);
  if (!single && !rootOf(context.roots, realLocation(destination))) {
    throw new Problem('failed', `a symlink leads ${destination} out of the root; clone it there by hand`);
  }
  return false;
}
