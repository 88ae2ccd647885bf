// Work that is in no commit.

import { relative } from 'node:path';
import { isSymlink, pathExists, readText } from '../../files/read.js';
import { layoutAt } from '../../git/disk/layout.js';
import { straysIn } from '../../git/disk/strays.js';
import type { Gitlink } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import { type Changes, isDirty } from '../../git/status/types.js';
import type { Check } from './check-target.js';
import { type Finding, some } from './finding.js';
import { commitsOf } from './made-here.js';
import { gitIn } from './suggested-fixes.js';

/** Whether the superproject has moved on from where a submodule stands, and not the other way round. */
async function isBehind(
  reader: StatusReader,
  submodule: StatusReader,
  head: string,
  { path, oid }: Gitlink,
): Promise<boolean> {
  // A commit that the submodule has never seen can only have come with a pull.
  if ((await commitsOf(submodule, [{ name: path, oid }])).length === 0) return true;
  if ((await submodule.notIn([{ name: 'HEAD', oid: head }], [oid])).length === 0) return true;
  // An update may also go back, or to another branch.
  const { git } = reader.sources;
  const args = [
    'log',
    '-1',
    '--format=%H',
    '--no-patch',
    '--ignore-submodules=none',
    `--find-object=${head}`,
    '--',
    `:(top,literal)${path}`,
  ];
  return !!git.program && (await git.read(reader.repository, args).catch(() => '')) !== '';
}

/** The changes, less the submodules that only wait for `git submodule update`. To commit those would undo an update. */
async function ownChanges(reader: StatusReader): Promise<Changes> {
  const counts = { ...(await reader.changes()) };
  if (counts.unstaged === 0 || counts.conflicted > 0) return counts;
  for (const { path, oid } of await reader.fact('gitlinks')) {
    const folder = `${reader.repository.workTree}/${path}`;
    const layout = pathExists(`${folder}/.git`) && !isSymlink(folder) ? layoutAt(folder) : undefined;
    const submodule = layout && (await reader.readerOf(layout));
    const head = (await submodule?.fact('head'))?.oid;
    if (!submodule || !head || isDirty(await ownChanges(submodule))) continue;
    if (
      head === oid
        ? isDirty(await submodule.changes())
        : await isBehind(reader, submodule, head, { path, oid })
    )
      counts.unstaged--;
  }
  return counts;
}

export const changes: Check = async ({ reader, repository }) => {
  const counts = await ownChanges(reader);
  const parts = Object.entries(counts).flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []));
  const found: Finding[] = [];
  if (parts.length > 0)
    found.push({
      kind: 'changes',
      detail: `uncommitted changes (${parts.join(', ')})`,
      suggestedFix: 'commit and push them',
    });

  // Beside a bare `.git`, or one whose work tree is elsewhere, git sees no file at all.
  const { path, gitDir, workTree } = repository;
  const strays = path === gitDir || path === workTree ? [] : straysIn(path, { skips: ['.git'] });
  if (strays.length > 0) {
    const names = some(strays.map((stray) => relative(path, stray.path)));
    found.push({
      kind: 'changes',
      detail: `files that no work tree holds: ${names}`,
      suggestedFix: 'move them into a worktree, or copy them',
    });
  }
  return found;
};

export const stash: Check = async ({ reader, ownsRefs }) => {
  const count = ownsRefs ? await reader.fact('stashes') : 0;
  const detail = `${count} ${count === 1 ? 'stash' : 'stashes'}`;
  const cure = 'see "git stash list"; commit and push what you need, and drop the rest';
  return count > 0 ? [{ kind: 'stash', detail, suggestedFix: cure }] : [];
};

export const operation: Check = async (subject) => {
  const { reader, repository } = subject;
  const kind = await reader.operation();
  if (!kind) return [];
  const applying = `${repository.gitDir}/rebase-apply`;
  // It keeps its state where a rebase does.
  const name = kind === 'rebase' && pathExists(`${applying}/applying`) ? 'am' : kind;
  const detail = `a ${name === 'am' ? 'git am' : name} under way`;
  if (name === 'bisect')
    return [{ kind: 'operation', detail, suggestedFix: gitIn(subject, 'bisect', 'reset') }];
  // Giving up is offered as a command only where it undoes nothing.
  const isAtStart =
    name === 'am' && readText(`${applying}/next`)?.trim() === '1' && !isDirty(await reader.changes());
  const cure = isAtStart
    ? gitIn(subject, name, '--abort')
    : `finish it with "${gitIn(subject, name, '--continue')}", or give it up with --abort`;
  return [
    {
      kind: 'operation',
      detail: isAtStart ? `${detail}, which has applied nothing yet` : detail,
      suggestedFix: cure,
    },
  ];
};

export const hidden: Check = async ({ reader }) => {
  const files = await reader.fact('hiddenEdits');
  const detail = `changes to ${some(files)}, which git was told to overlook`;
  return files.length > 0
    ? [{ kind: 'hidden', detail, suggestedFix: 'copy them; git ls-files -v shows the marks' }]
    : [];
};
