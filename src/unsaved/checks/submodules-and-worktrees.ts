// The checks of a repository's submodules and linked worktrees, each of which goes through all checks in its turn.

import { readdirSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { pathBelow, realLocation } from '../../files/paths.js';
import { unlessMissing } from '../../files/read.js';
import { layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import {
  type RegisteredWorktree,
  registeredWorktrees,
  submoduleGitDirs,
} from '../../git/disk/linked-folders.js';
import type { CheckTarget } from './check-target.js';
import type { Finding } from './finding.js';
import { gitCommandFix } from './suggested-fix.js';

export async function checkSubmodules({ reader, repository, findingsIn }: CheckTarget): Promise<Finding[]> {
  const findings: Finding[] = [];
  const unusedGitDirs = new Set(submoduleGitDirs(repository.gitDir, { nested: false }).map(realLocation));
  for (const { path } of await reader.fact('gitlinks')) {
    const folder = `${repository.workTree}/${path}`;
    const names = unlessMissing(() => readdirSync(folder)) ?? [];
    const layout = names.includes('.git') ? layoutAt(folder) : undefined;
    if (layout) {
      unusedGitDirs.delete(realLocation(layout.gitDir));
      findings.push(...(await findingsIn(layout, 'submodule', path)));
    } else if (names.length > 0) {
      const detail = `files in the unused submodule folder ${path}`;
      findings.push({ kind: 'submodule', detail, suggestedFix: { advice: 'move them out, or copy them' } });
    }
  }
  // A submodule that was deinitialised, or that only another branch has, still keeps its commits here.
  for (const gitDir of unusedGitDirs)
    findings.push(
      ...(await findingsIn(orphanedLayout(gitDir), 'submodule', relative(repository.path, gitDir))),
    );
  return findings;
}

export async function checkWorktrees(target: CheckTarget): Promise<Finding[]> {
  const { repository, ownsRefs } = target;
  if (!ownsRefs) return [];
  const findings: Finding[] = [];
  for (const worktree of registeredWorktrees(repository.commonDir))
    if (worktree.path !== repository.path) findings.push(...(await checkWorktree(target, worktree)));
  return findings;
}

async function checkWorktree(
  { repository, findingsIn }: CheckTarget,
  worktree: RegisteredWorktree,
): Promise<Finding[]> {
  const { path, gitDir, layout, isLocked, isCutOff } = worktree;
  const name = `the worktree ${pathBelow(path, repository.path) ?? path}`;
  if (!layout) {
    // Its commits and its index are in the repository, and can be checked without its folder.
    const findings = await findingsIn(orphanedLayout(gitDir), 'worktree', `${name}, which is not there`);
    if (!isLocked) return findings;
    const detail = `${name} is locked and not there, so its files are unchecked`;
    const advice = 'mount its disk, or unlock it with git worktree unlock';
    return [...findings, { kind: 'worktree', detail, suggestedFix: { advice } }];
  }

  const findings = await findingsIn(layout, 'worktree', name);
  // The name must match, since another repository's worktree may have taken the place of ours.
  const pointsToOldLocation = isCutOff && layout.gitDir.endsWith(`/worktrees/${basename(gitDir)}`);
  if (!pointsToOldLocation || findings.length === 0) return findings;
  const detail = `could not read ${name}: it still points to where this repository was before a move`;
  return [{ kind: 'unknown', detail, suggestedFix: gitCommandFix(repository, 'worktree', 'repair', path) }];
}
