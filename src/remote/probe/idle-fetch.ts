// Whether a fetch would change any ref, told from the remote's listing.
import { symbolicRefTarget } from '../../git/default-branch.js';
import type { Refs } from '../../git/disk/refs.js';
import { type Git, linesOf } from '../../git/git.js';
import { writesTo } from '../../git/refspec.js';
import type { Repository } from '../../git/repository.js';
import { mappingsOf, parseRefspec, type Refspec, type RemoteRefs, sourcesOf, TAGS } from '../remote-refs.js';

export const ALL_TAGS: Refspec = parseRefspec(`${TAGS}*:${TAGS}*`);

export interface FetchPlan {
  refspecs: readonly Refspec[];
  /** Those whose refs go when the remote no longer has them. */
  pruned: readonly Refspec[];
  /** `remote.<name>.tagOpt`. */
  tagOption: string | undefined;
}

/** Git takes a tag that is new here only if it has what that tags. */
async function wouldFollowTag(
  git: Git,
  repository: Repository,
  local: Refs,
  { refs }: RemoteRefs,
): Promise<boolean> {
  const isNew = (name: string): boolean => name.startsWith(TAGS) && !local.has(name.replace(/\^\{\}$/, ''));
  const input = [...refs].flatMap(([name, oid]) => (isNew(name) ? oid : []));
  if (input.length === 0) return false;
  // An older git fails where a partial clone lacks one.
  const found = await git.read(repository, ['cat-file', '--batch-check'], { input }).catch(() => 'unknown');
  return linesOf(found).some((row) => !row.endsWith(' missing'));
}

/** `local` is all the repository's refs. */
export async function isUpToDate(
  git: Git,
  repository: Repository,
  local: Refs,
  listing: RemoteRefs,
  { refspecs, pruned, tagOption }: FetchPlan,
): Promise<boolean> {
  const isLacking = (each: Refspec): boolean =>
    !each.isPattern && !each.isNegative && sourcesOf(each, listing).length === 0;
  if (refspecs.some(isLacking)) return false;
  const mappings = mappingsOf(tagOption === '--tags' ? [...refspecs, ALL_TAGS] : refspecs, listing);
  if (mappings.some(({ target, oid }) => local.get(target) !== oid)) return false;

  const kept = new Set(mappings.map(({ target }) => target));
  for (const name of local.keys()) {
    const isStale = !kept.has(name) && pruned.some(({ target = '' }) => writesTo(`:${target}`, name));
    if (isStale && !(await symbolicRefTarget(git, repository, name))) return false;
  }
  return tagOption === '--no-tags' || !(await wouldFollowTag(git, repository, local, listing));
}
