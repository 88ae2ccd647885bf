// Where a remote's refs are kept here, by the config.
import type { Config } from './disk/config.js';
import { NeedsGit } from './disk/needs-git.js';
import { HEADS } from './ref-names.js';

/** The local name that a fetch refspec gives to a remote's ref, if it takes that ref. */
export function applyRefspec(refspec: string, ref: string): string | undefined {
  const [from = '', to] = refspec.replace(/^\+/, '').split(':');
  const [start = '', end] = from.split('*');
  if (!to || end === undefined) return (from === ref && to) || undefined;
  if (!ref.startsWith(start) || !ref.endsWith(end) || ref.length < start.length + end.length)
    return undefined;
  return to.replace('*', () => ref.slice(start.length, ref.length - end.length));
}

/** Whether a fetch through this refspec writes a local ref of this name. */
export function writesTo(refspec: string, ref: string): boolean {
  const to = refspec.split(':')[1];
  return !!to && applyRefspec(`${to}:${to}`, ref) !== undefined;
}

/** A branch's upstream: its `merge` ref, mapped through the first refspec of its remote that takes it. */
export function configuredUpstream(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  if (!remote || merge === undefined) return undefined;
  if (remote === '.' && merge.startsWith(HEADS)) return merge;
  const refspecs = config.getAll(`remote.${remote}.fetch`);
  const isPlain = (refspec: string): boolean =>
    /^\+?refs\/(?:[^*:]+:refs\/[^*:]+|[^*:]*\*[^*:]*:refs\/[^*:]*\*[^*:]*)$/.test(refspec);
  if (remote === '.' || !refspecs.every(isPlain))
    throw new NeedsGit(`the upstream of ${branch} is set up in an unusual way`);
  return refspecs.map((refspec) => applyRefspec(refspec, merge)).find(Boolean);
}
