// Applies fetch refspecs such as `+refs/heads/*:refs/remotes/origin/*`, which map a remote's refs to local ones.
import type { Config } from './disk/config.js';
import { NeedsGit } from './disk/needs-git.js';
import { HEADS } from './ref-names.js';

/** Full ref names on both sides, with either no `*` or one on each side. */
const PLAIN_REFSPEC = /^\+?refs\/(?:[^*:]+:refs\/[^*:]+|[^*:]*\*[^*:]*:refs\/[^*:]*\*[^*:]*)$/;

/** What the `*` in one side of a refspec stands for in this ref: empty if it has none, undefined for no match. */
function matchSide(side: string, ref: string): string | undefined {
  const [start = '', end] = side.split('*');
  if (end === undefined) return side === ref ? '' : undefined;
  const isMatch = ref.startsWith(start) && ref.endsWith(end) && ref.length >= start.length + end.length;
  return isMatch ? ref.slice(start.length, ref.length - end.length) : undefined;
}

/** The local name that a refspec gives to a remote's ref. Undefined if it does not store that ref. */
export function applyRefspec(refspec: string, remoteRef: string): string | undefined {
  const [source = '', destination] = refspec.replace(/^\+/, '').split(':');
  const matched = matchSide(source, remoteRef);
  if (!destination || matched === undefined) return undefined;
  return destination.replace('*', () => matched);
}

/** True if a fetch through this refspec may write a local ref of this name. */
export function writesTo(refspec: string, localRef: string): boolean {
  const destination = refspec.split(':')[1];
  if (!destination) return false;
  return matchSide(destination, localRef) !== undefined;
}

/**
 * The full name of a branch's upstream: its `branch.<name>.merge`, mapped by the first refspec of its remote that
 * matches. Throws `NeedsGit` for an unusual set-up, such as a negative refspec.
 */
export function configuredUpstream(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  if (!remote || merge === undefined) return undefined;
  const isLocal = remote === '.';
  if (isLocal && merge.startsWith(HEADS)) return merge;

  const refspecs = config.getAll(`remote.${remote}.fetch`);
  if (isLocal || !refspecs.every((refspec) => PLAIN_REFSPEC.test(refspec)))
    throw new NeedsGit(`the upstream of ${branch} is set up in an unusual way`);
  return refspecs.map((refspec) => applyRefspec(refspec, merge)).find(Boolean);
}
