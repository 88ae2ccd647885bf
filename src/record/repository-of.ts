// Opens the repository that a record stands for, or says why there is none.
import { resolve } from 'node:path';
import type { Needs } from '../context/context.js';
import { hasUndecodableName, pathExists } from '../files/read.js';
import { type Layout, layoutNamed, plainClone } from '../git/disk/layout.js';
import type { Repository } from '../git/repository.js';
import { Problem, reasonOf } from '../problem.js';
import { commandLine } from '../process/quote.js';
import type { RepoRecord } from './record.js';

function whyNoRepository(path: string): string {
  try {
    if (pathExists(path)) return 'not the top of a git repository; gg-scan DIR finds those below a folder';
  } catch (error) {
    return `cannot look at it: ${reasonOf(error)}`;
  }
  if (hasUndecodableName(path)) return 'its name is not UTF-8; rename it';
  // A list from a Mac may spell `é` as two characters where this disk has one, or the reverse.
  const existsInOtherForm = ['NFC', 'NFD'].some((form) => pathExists(path.normalize(form)));
  if (existsInOtherForm)
    return 'its accents are composed differently on disk (Unicode NFC and NFD); scan again';
  return 'no such folder; check the path, or scan again';
}

/** The error for a path at which no repository was found. */
export function noRepository(path: string): Problem {
  return new Problem('missing', whyNoRepository(path));
}

/** The record's path, made absolute. Throws for a record that has only a URL. */
export function pathOf(context: Needs<'cwd'>, { path }: RepoRecord): string {
  if (!path) throw new Problem('missing', 'the record has no path; gg-clone gives it one');
  return resolve(context.cwd, path);
}

/** After a repository was moved by hand, git cannot run in its worktrees, so the repair must run in the repository. */
function assertStillLinked(worktree: Layout, repositoryPath: string): void {
  if (pathExists(worktree.gitDir) || !layoutNamed(repositoryPath)) return;
  const repair = commandLine(['git', '-C', repositoryPath, 'worktree', 'repair', worktree.path]);
  throw new Problem('failed', `its .git points to ${worktree.gitDir}, which is gone; run: ${repair}`);
}

/**
 * Opens the repository at the record's path. Stages act on this and not on the record's other fields, because
 * those may be old and their URLs lack the passwords.
 */
export async function repositoryOf(context: Needs<'cwd' | 'open'>, record: RepoRecord): Promise<Repository> {
  const path = pathOf(context, record);
  // The first test takes one system call, and settles nearly every case.
  const layout = plainClone(path) ?? layoutNamed(path);
  if (!layout) throw noRepository(path);
  if (typeof record.worktreeOf === 'string') assertStillLinked(layout, record.worktreeOf);
  return context.open(layout);
}
