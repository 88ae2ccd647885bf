// Explains a pull that has failed because the remote's default branch has a new name.
import type { RunTransfer } from '../../context/transfers.js';
import { knownDefaultBranches, USUAL_DEFAULT_REFS } from '../../git/default-branch.js';
import type { Git } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import { messageOf, Problem } from '../../problem.js';
import { listWithGit } from '../../remote/remote-refs.js';

/** A clearer error than git's, or undefined if the pull failed for another reason. */
export async function explainRenamedDefault(
  git: Git,
  repository: Repository,
  runTransfer: RunTransfer,
  pullError: unknown,
): Promise<Problem | undefined> {
  // Git's words only decide whether it is worth asking the remote.
  if (!/no such ref was fetched|couldn't find remote ref/.test(messageOf(pullError))) return undefined;
  const remote = repository.config.get(`branch.${repository.branch}.remote`) ?? '';
  const merge = repository.config.get(`branch.${repository.branch}.merge`) ?? '';
  const possibleDefaults = [...USUAL_DEFAULT_REFS, ...(await knownDefaultBranches(git, repository, remote))];
  if (!possibleDefaults.includes(merge)) return undefined;

  const { refs, head } = await runTransfer(remote, (_transport, attempt) =>
    listWithGit(git, repository, remote, attempt),
  );
  if (!head || refs.has(merge)) return undefined;
  const oldName = merge.slice(HEADS.length);
  const newName = head.slice(HEADS.length);
  return new Problem(
    'failed',
    `${oldName} is gone from ${remote}, whose default branch is now ${newName}; "ggman sync" follows a renamed one`,
  );
}
