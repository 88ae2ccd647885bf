// What a remote has now, and where a fetch would put it.
import type { Config } from '../git/disk/config.js';
import type { Refs } from '../git/disk/refs.js';
import type { Git } from '../git/git.js';
import { HEADS } from '../git/ref-names.js';
import { applyRefspec } from '../git/refspec.js';
import type { Repository } from '../git/repository.js';
import type { TransferAttempt } from './transfer-attempt.js';

export const TAGS = 'refs/tags/';

export interface RemoteRefs {
  /** A peeled tag is `name^{}`. */
  refs: Refs;
  /** The full name of the branch that its HEAD names. */
  head: string | undefined;
}

export interface Refspec {
  text: string;
  source: string;
  /** A full name or pattern; undefined where it stores nothing. */
  target: string | undefined;
  isPattern: boolean;
  isForced: boolean;
  isNegative: boolean;
}

/** One ref of the remote, and the local ref that takes it. */
export interface RefMapping {
  source: string;
  target: string;
  oid: string;
  refspec: Refspec;
}

export async function listWithGit(
  git: Git,
  repository: Repository,
  remote: string,
  line: TransferAttempt,
): Promise<RemoteRefs> {
  const output = await line.runOrThrow(git.command(repository, ['ls-remote', '--symref', '--', remote]));
  const rows = [...output.matchAll(/^([0-9a-f]+)\t(.+)$/gm)];
  return {
    refs: new Map(rows.map(([, oid = '', name = '']) => [name, oid])),
    head: /^ref: (refs\/heads\/.+)\tHEAD$/m.exec(output)?.[1],
  };
}

export function parseRefspec(text: string): Refspec {
  const [source = '', written] = text.replace(/^[+^]/, '').split(':');
  const isPattern = source.includes('*');
  const folder = /^(?:heads|tags|remotes)\//.test(written ?? '') ? 'refs/' : HEADS;
  const target = written?.startsWith('refs/')
    ? written
    : written && !isPattern
      ? folder + written
      : undefined;
  return {
    text,
    source: source || 'HEAD',
    target,
    isPattern,
    isForced: text.startsWith('+'),
    isNegative: text.startsWith('^'),
  };
}

export function refspecsOf(config: Config, remote: string): Refspec[] {
  return config.getAll(`remote.${remote}.fetch`).map(parseRefspec);
}

/** The refs that a name may stand for, in git's order. */
export function fullNamesOf(name: string): string[] {
  if (name.startsWith('refs/')) return [name];
  return [
    ...['', 'refs/', TAGS, HEADS, 'refs/remotes/'].map((start) => start + name),
    `refs/remotes/${name}/HEAD`,
  ];
}

/** The remote's refs that a refspec takes. */
export function sourcesOf({ source, isPattern }: Refspec, { refs }: RemoteRefs): string[] {
  if (!isPattern)
    return fullNamesOf(source)
      .filter((name) => refs.has(name))
      .slice(0, 1);
  const identity = `${source}:${source}`;
  return [...refs.keys()].filter((name) => !name.endsWith('^{}') && applyRefspec(identity, name));
}

export function mappingsOf(refspecs: readonly Refspec[], listing: RemoteRefs): RefMapping[] {
  const excluded = new Set(refspecs.flatMap((each) => (each.isNegative ? sourcesOf(each, listing) : [])));
  return refspecs.flatMap((refspec) => {
    const { target, isPattern } = refspec;
    if (!target) return [];
    const rule = `${refspec.source}:${target}`;
    return sourcesOf(refspec, listing)
      .filter((source) => !excluded.has(source))
      .map((source) => ({
        source,
        target: isPattern ? (applyRefspec(rule, source) ?? '') : target,
        oid: listing.refs.get(source) ?? '',
        refspec,
      }));
  });
}
