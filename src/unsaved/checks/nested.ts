// The check of the repositories inside a folder that are neither its submodules nor its worktrees, ignored ones too.

import { dirname, relative } from 'node:path';
import { isInside } from '../../files/paths.js';
import { enclosingLayout, type Layout } from '../../git/disk/layout.js';
import { layoutsWithin } from '../../placement/dependencies.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, REPAIR_OR_COPY } from './finding.js';
import { foreignFolders } from './ignored.js';
import { isUntouchedToolCheckout } from './tools-checkouts.js';

export async function checkNestedRepositories(target: CheckTarget): Promise<Finding[]> {
  const { reader, repository, findingsIn } = target;
  const findings: Finding[] = [];
  function onWarning(message: string): void {
    if (message.startsWith('skipped'))
      findings.push({ kind: 'unknown', detail: message, suggestedFix: REPAIR_OR_COPY });
  }
  const inside = foldersToWalk(target).flatMap((path) => layoutsWithin({ ...repository, path }, onWarning));

  // Git must be allowed into all the bare repositories before any check runs, since one of them may be the remote of a
  // checkout that comes earlier in the list. Where `isCommitted` is undefined, git's own guard stays in force.
  const layouts: Layout[] = [];
  for (const layout of inside.filter(({ path }) => path !== repository.path)) {
    const isCommitted = layout.kind === 'bare' ? await isBareRepositoryCommitted(target, layout) : undefined;
    if (isCommitted === false) reader.sources.git.allowBareRepository(layout);
    if (!isCommitted) layouts.push(layout);
  }
  for (const layout of layouts) {
    const belongsToTool = await reader
      .readerOf(layout)
      .then(isUntouchedToolCheckout)
      .catch(() => false);
    if (!belongsToTool)
      findings.push(...(await findingsIn(layout, 'nested', relative(repository.path, layout.path))));
  }
  return findings;
}

/**
 * The folders to search for repositories. The search of the outermost repository has already covered the folder of an
 * inner one, but it enters no git folder. So the user's own folders in each git folder are searched here.
 */
function foldersToWalk({ repository, top }: CheckTarget): string[] {
  const { path, gitDir, isOrphaned } = repository;
  const isCovered = repository !== top && isInside(path, top.path);
  return isCovered || isOrphaned ? foreignFolders(gitDir) : [path, ...foreignFolders(gitDir)];
}

/**
 * A bare repository that is committed, as a test fixture for one, is saved with the other files. Its config came from
 * someone else, which is what safe.bareRepository guards against. Undefined where git cannot tell.
 */
async function isBareRepositoryCommitted(
  { reader, repository }: CheckTarget,
  bare: Layout,
): Promise<boolean | undefined> {
  let outer = enclosingLayout(dirname(bare.path), []);
  while (outer?.kind === 'bare' && outer.path !== repository.path)
    outer = enclosingLayout(dirname(outer.path), []);
  if (!outer || !isInside(outer.path, repository.path)) return undefined;
  const hasNoFiles = outer.path === repository.path && repository.workTree !== repository.path;
  if (hasNoFiles || isInside(bare.path, outer.gitDir)) return false;
  const listHead = ['ls-files', '--', `:(literal)${bare.path}/HEAD`];
  const tracked = await reader.sources.git.read(outer, listHead).catch(() => undefined);
  return tracked === undefined ? undefined : tracked !== '';
}
