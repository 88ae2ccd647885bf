// Repositories in the folder that are neither its submodules nor its worktrees.

import { dirname, relative } from 'node:path';
import { isInside } from '../../files/paths.js';
import { enclosingLayout, type Layout } from '../../git/disk/layout.js';
import { layoutsWithin } from '../../placement/dependencies.js';
import type { Check, CheckTarget } from './check-target.js';
import type { Finding } from './finding.js';
import { foreignFolders } from './ignored.js';
import { isToolsCheckout } from './tools-checkouts.js';

/** A bare repository that is committed, as a test fixture, is saved with the rest. */
async function isCommitted({ reader, repository }: CheckTarget, layout: Layout): Promise<boolean> {
  const { path, workTree } = repository;
  const outer = layout.kind === 'bare' ? enclosingLayout(dirname(layout.path), []) : undefined;
  const mayTrack =
    outer && isInside(outer.path, path) && (outer.path === path ? workTree === path : outer.kind !== 'bare');
  const ask = ['ls-files', '--', `:(literal)${layout.path}/HEAD`];
  return !!mayTrack && (await reader.sources.git.read(outer, ask).catch(() => '')) !== '';
}

export const nested: Check = async (subject) => {
  const { reader, repository, top, lossesIn } = subject;
  const { path, gitDir } = repository;
  const found: Finding[] = [];
  const warn = (message: string): void => {
    if (message.startsWith('skipped'))
      found.push({ kind: 'unknown', detail: message, suggestedFix: 'mend that, or copy the folder' });
  };
  // One walk covers the whole folder, but enters no git folder.
  const isWalked = repository !== top && isInside(path, top.path);
  const folders = [...(isWalked || repository.isOrphaned ? [] : [path]), ...foreignFolders(gitDir)];
  for (const layout of folders.flatMap((folder) => layoutsWithin({ ...repository, path: folder }, warn))) {
    if (layout.path === path || (await isCommitted(subject, layout))) continue;
    if (
      await reader
        .readerOf(layout)
        .then(isToolsCheckout)
        .catch(() => false)
    )
      continue;
    found.push(...(await lossesIn(layout, 'nested', relative(path, layout.path))));
  }
  return found;
};
