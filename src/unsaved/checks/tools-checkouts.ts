// Recognises the repositories that cargo and pip fetch for themselves. They are no loss until the user works in them.

import { basename, dirname } from 'node:path';
import { pathExists } from '../../files/read.js';
import type { StatusReader } from '../../git/status/reader.js';
import { statusLines } from '../../git/status/work-tree-from-git.js';
import { peelToCommits, tipsOf } from './made-here.js';

const CARGO_PATH = /\/git\/(?:db|checkouts)\/[^/]+-[0-9a-f]{16}(?:-shallow)?(?:\/|$)/;
/** The lines of `git status` for the files that the two tools leave in their checkouts. */
const TOOL_FILES = /^\? (?:\.cargo-ok|pip-delete-this-directory\.txt|.*\.egg-info\/)$/;

/** Pip clones an editable install into a folder `src`, in a virtual environment or beside a marker file. */
function isPipPath(path: string): boolean {
  const parent = dirname(path);
  if (basename(parent) !== 'src') return false;
  const markers = ['../pyvenv.cfg', 'pip-delete-this-directory.txt'];
  return /\/\.?venv\/src$/.test(parent) || markers.some((marker) => pathExists(`${parent}/${marker}`));
}

async function hasUsersWork(reader: StatusReader): Promise<boolean> {
  const { repository, sources } = reader;
  const provenance = await reader.provenance();
  if (provenance.commitsMadeHere().size > 0 || pathExists(`${repository.commonDir}/worktrees`)) return true;
  // Each submodule is a repository in the folder too, and so has its own turn.
  const changes = await statusLines(sources.git, repository, '--ignore-submodules=all');
  if (!changes.every((line) => TOOL_FILES.test(line))) return true;
  const refs = [...(await reader.tips()), ...tipsOf(await reader.fact('otherRefs'))];
  if ((await peelToCommits(reader, refs)).some(({ commit }) => provenance.isOwn(commit))) return true;
  return (await reader.fact('stashes')) > 0 || (await reader.fact('hiddenEdits')).length > 0;
}

export async function isUntouchedToolCheckout(reader: StatusReader): Promise<boolean> {
  const { path, workTree } = reader.repository;
  if (CARGO_PATH.test(path)) return !workTree || !(await hasUsersWork(reader));
  if (!workTree || !isPipPath(path)) return false;
  return (await reader.provenance()).wasCloned() && !(await hasUsersWork(reader));
}
