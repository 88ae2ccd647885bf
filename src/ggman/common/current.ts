// The repository that the user is standing in, for commands such as `ggman here` and `ggman web`.
import type { Needs } from '../../context/context.js';
import { pathBelow } from '../../files/paths.js';
import { enclosingLayout, type Layout } from '../../git/disk/layout.js';
import { Problem } from '../../problem.js';

export interface Current {
  layout: Layout;
  /** The current folder, relative to the repository; `.` at its top. */
  relativeCwd: string;
}

/** The repository around the current folder. A root or the home folder never counts, even if it is a repository. */
export function currentRepository({ cwd, boundaries }: Needs<'cwd' | 'boundaries'>): Current | undefined {
  const layout = enclosingLayout(cwd, boundaries);
  if (!layout) return undefined;
  return { layout, relativeCwd: pathBelow(cwd, layout.path) ?? '.' };
}

export function notInRepository({ cwd }: Needs<'cwd'>): Problem {
  return new Problem('missing', `${cwd} is not inside a repository; change into one first`);
}
