// The repositories that cargo and pip fetch for themselves.

import { basename, dirname } from 'node:path';
import { pathExists } from '../../files/read.js';
import type { StatusReader } from '../../git/status/reader.js';
import { statusLines } from '../../git/status/work-tree-from-git.js';
import { commitsOf, tipsOf } from './made-here.js';

const CARGOS = /\/git\/(?:db|checkouts)\/[^/]+-[0-9a-f]{16}(?:-shallow)?(?:\/|$)/;
/** Lines of `git status` for what the two leave in their checkouts. */
const MARKS = /^\? (?:\.cargo-ok|pip-delete-this-directory\.txt|.*\.egg-info\/)$/;

/** An editable install is cloned into `src`, in a virtual environment or beside a mark. */
function isPips(path: string): boolean {
  const parent = dirname(path);
  const marks = ['../pyvenv.cfg', 'pip-delete-this-directory.txt'];
  return (
    basename(parent) === 'src' &&
    (/\/\.?venv\/src$/.test(parent) || marks.some((mark) => pathExists(`${parent}/${mark}`)))
  );
}

/** Whether it is one of those, and the user has done nothing in it. */
export async function isToolsCheckout(reader: StatusReader): Promise<boolean> {
  const { repository, sources } = reader;
  const { path, workTree, commonDir } = repository;
  const isCargos = CARGOS.test(path);
  if (!workTree || (!isCargos && !isPips(path))) return isCargos;
  const provenance = await reader.provenance();
  if (
    !(isCargos || provenance.wasCloned()) ||
    provenance.made().size > 0 ||
    pathExists(`${commonDir}/worktrees`)
  )
    return false;
  // Each submodule is a repository in the folder too, and so has its own turn.
  const changes = await statusLines(sources.git, repository, '--ignore-submodules=all');
  const tips = await commitsOf(reader, [...(await reader.tips()), ...tipsOf(await reader.fact('otherRefs'))]);
  return (
    changes.every((line) => MARKS.test(line)) &&
    !tips.some(({ commit }) => provenance.isOwn(commit)) &&
    (await reader.fact('stashes')) + (await reader.fact('hiddenEdits')).length === 0
  );
}
