// Whether a fetch would change any ref, told from the list of the remote's refs.
import { symbolicRefTarget } from '../../git/default-branch.js';
import type { Refs } from '../../git/disk/refs.js';
import { type Git, linesOf } from '../../git/git.js';
import { writesTo } from '../../git/refspec.js';
import type { Repository } from '../../git/repository.js';
import { mappingsOf, parseRefspec, type Refspec, type RemoteRefs, sourcesOf, TAGS } from '../remote-refs.js';

export const ALL_TAGS: Refspec = parseRefspec(`${TAGS}*:${TAGS}*`);

export interface FetchPlan {
  refspecs: readonly Refspec[];
  /** The refspecs whose local refs are deleted when the remote no longer has them. */
  pruned: readonly Refspec[];
  /** `remote.<name>.tagOpt`. */
  tagOption: string | undefined;
}

/** Git takes a tag that is new here only if the repository has the object that it tags. */
async function wouldFollowTag(
  git: Git,
  repository: Repository,
  local: Refs,
  { refs }: RemoteRefs,
): Promise<boolean> {
  const isNewTag = (name: string): boolean =>
    name.startsWith(TAGS) && !local.has(name.replace(/\^\{\}$/, ''));
  const input = [...refs].filter(([name]) => isNewTag(name)).map(([, oid]) => oid);
  if (input.length === 0) return false;
  try {
    const rows = linesOf(await git.read(repository, ['cat-file', '--batch-check'], { input }));
    return rows.some((row) => !row.endsWith(' missing'));
  } catch {
    // An older git fails where a partial clone lacks an object.
    return true;
  }
}

/** True if the fetch would do nothing. `local` is all the repository's refs. */
export async function isUpToDate(
  git: Git,
  repository: Repository,
  local: Refs,
  listing: RemoteRefs,
  { refspecs, pruned, tagOption }: FetchPlan,
): Promise<boolean> {
  // Git fails on a refspec that names a ref which is gone.
  const namesMissingRef = (refspec: Refspec): boolean =>
    !refspec.isPattern && !refspec.isNegative && sourcesOf(refspec, listing).length === 0;
  if (refspecs.some(namesMissingRef)) return false;

  const mappings = mappingsOf(tagOption === '--tags' ? [...refspecs, ALL_TAGS] : refspecs, listing);
  if (mappings.some(({ target, oid }) => local.get(target) !== oid)) return false;

  const fetched = new Set(mappings.map(({ target }) => target));
  for (const name of local.keys()) {
    const isStale = !fetched.has(name) && pruned.some(({ target = '' }) => writesTo(`:${target}`, name));
    // Git does not prune a symbolic ref, such as origin/HEAD.
    if (isStale && !(await symbolicRefTarget(git, repository, name))) return false;
  }
  return tagOption === '--no-tags' || !(await wouldFollowTag(git, repository, local, listing));
}
