// The refs that a remote has now, and the local refs in which a fetch would store them, by the remote's refspecs.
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
  /** A full name or pattern. Undefined if the refspec stores nothing. */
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

/** Reads the output of `git ls-remote`. It names HEAD's branch only with `--symref`. */
export function parseLsRemote(output: string): RemoteRefs {
  const refs = new Map<string, string>();
  for (const [, oid = '', name = ''] of output.matchAll(/^([0-9a-f]+)\t(.+)$/gm)) refs.set(name, oid);
  return { refs, head: /^ref: (refs\/heads\/.+)\tHEAD$/m.exec(output)?.[1] };
}

export async function listWithGit(
  git: Git,
  repository: Repository,
  remote: string,
  attempt: TransferAttempt,
): Promise<RemoteRefs> {
  const command = git.command(repository, ['ls-remote', '--symref', '--', remote]);
  return parseLsRemote(await attempt.runOrThrow(command));
}

/** The full name of the right side of a refspec. Git completes a short name, but not a short pattern. */
function fullTarget(written: string): string | undefined {
  if (written.startsWith('refs/')) return written;
  if (written === '' || written.includes('*')) return undefined;
  return /^(?:heads|tags|remotes)\//.test(written) ? `refs/${written}` : HEADS + written;
}

export function parseRefspec(text: string): Refspec {
  const [source = '', target = ''] = text.replace(/^[+^]/, '').split(':');
  return {
    text,
    source: source || 'HEAD',
    target: fullTarget(target),
    isPattern: source.includes('*'),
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
  if (!isPattern) {
    const found = fullNamesOf(source).find((name) => refs.has(name));
    return found === undefined ? [] : [found];
  }
  const identity = `${source}:${source}`;
  return [...refs.keys()].filter((name) => !name.endsWith('^{}') && applyRefspec(identity, name));
}

/** What a fetch with these refspecs stores, and where. */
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
