// Work that is in no commit.

import { relative } from 'node:path';
import { straysIn } from '../../git/disk/strays.js';
import { type Check, type Finding, some } from './subject.js';

export const changes: Check = async ({ reader, repository }) => {
  const counts = await reader.changes();
  const parts = Object.entries(counts).flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []));
  const found: Finding[] = [];
  if (parts.length > 0)
    found.push({
      kind: 'changes',
      detail: `uncommitted changes (${parts.join(', ')})`,
      cure: 'commit and push them',
    });

  // Beside a bare `.git`, or one whose work tree is elsewhere, git sees no file at all.
  const { path, gitDir, workTree } = repository;
  const strays = path === gitDir || path === workTree ? [] : straysIn(path, { skips: ['.git'] });
  if (strays.length > 0) {
    const names = some(strays.map((stray) => relative(path, stray.path)));
    found.push({
      kind: 'changes',
      detail: `files that no work tree holds: ${names}`,
      cure: 'move them into a worktree, or copy them',
    });
  }
  return found;
};

export const stash: Check = async ({ reader, ownsRefs }) => {
  const count = ownsRefs ? await reader.fact('stashes') : 0;
  const detail = `${count} ${count === 1 ? 'stash' : 'stashes'}`;
  return count > 0 ? [{ kind: 'stash', detail, cure: 'git stash branch NAME, then commit and push' }] : [];
};

export const operation: Check = async ({ reader }) => {
  const name = await reader.operation();
  const cure = name === 'bisect' ? 'git bisect reset' : `git ${name} --continue, or --abort`;
  return name ? [{ kind: 'operation', detail: `a ${name} under way`, cure }] : [];
};

export const hidden: Check = async ({ reader }) => {
  const files = await reader.fact('hiddenEdits');
  const detail = `changes to ${some(files)}, which git was told to overlook`;
  return files.length > 0
    ? [{ kind: 'hidden', detail, cure: 'copy them; git ls-files -v shows the marks' }]
    : [];
};
