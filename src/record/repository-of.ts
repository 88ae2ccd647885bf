import { resolve } from 'node:path';
import type { Needs } from '../context/context.js';
import { hasUndecodableName, pathExists } from '../files/read.js';
import { type Layout, layoutNamed, plainClone } from '../git/disk/layout.js';
import type { Repository } from '../git/repository.js';
import { Problem, reasonOf } from '../problem.js';
import type { RepoRecord } from './record.js';

export function noRepository(path: string): Problem {
  try {
    pathExists(path);
  } catch (error) {
    return new Problem('missing', `cannot look at it: ${reasonOf(error)}`);
  }
  if (hasUndecodableName(path)) return new Problem('missing', 'its name is not UTF-8; rename it');
  if (!pathExists(path) && ['NFC', 'NFD'].some((form) => pathExists(path.normalize(form)))) {
    return new Problem(
      'missing',
      'its accents are composed differently on disk (Unicode NFC and NFD); scan again',
    );
  }
  return pathExists(path)
    ? new Problem('missing', 'not the top of a git repository; gg-scan DIR finds those below a folder')
    : new Problem('missing', 'no such folder; check the path, or scan again');
}

export function pathOf(context: Needs<'cwd'>, { path }: RepoRecord): string {
  if (!path) throw new Problem('missing', 'the record has no path; gg-clone gives it one');
  return resolve(context.cwd, path);
}

function layoutOf(context: Needs<'cwd'>, record: RepoRecord): Layout {
  const path = pathOf(context, record);
  const layout = plainClone(path) ?? layoutNamed(path);
  if (!layout) throw noRepository(path);
  return layout;
}

/** The repository as it is now. A record may be old, and has no secrets, so nothing acts on its word. */
export async function repositoryOf(context: Needs<'cwd' | 'open'>, record: RepoRecord): Promise<Repository> {
  return context.open(layoutOf(context, record));
}
