// What the code for a work tree needs of the walk that has found that work tree. `FileCollector` provides it.

import type { Stats } from 'node:fs';
import type { Needs } from '../../context/context.js';
import type { Layout } from '../../git/disk/layout.js';
import type { MemberList } from './member-list.js';

export interface FoundPath {
  path: string;
  stat: Stats;
}

export interface Walker {
  context: Needs<'git' | 'home'>;
  options: { ignored?: boolean };
  members: MemberList;
  /** The ignored paths that were left out. That of a folder ends in a slash. */
  leftOut: string[];
  /** Lets a signal be handled during a long walk. */
  yieldToEventLoop: () => Promise<void> | undefined;
  /** What is in a folder, except scratch folders, the archive itself and what another walk takes. */
  children: (folder: FoundPath) => Iterable<FoundPath>;
  /** The repository whose top this folder is, unless it is to be taken as plain files. */
  layoutOf: (folder: string) => Layout | undefined;
  /** Takes a file, or a folder with all that is in it. */
  collect: (found: FoundPath) => Promise<void>;
  /** Takes nothing from a folder but the repositories in it. */
  collectRepositoriesIn: (folder: string) => Promise<void>;
}

/** The folders in which git and Jujutsu keep a repository. They are never left out as ignored. */
export const REPOSITORY_FOLDERS = ['.git', '.jj'];
const PARTS_OF_BARE_REPOSITORY = ['HEAD', 'objects', 'refs'];

/** Judges a folder by the names in it. */
export function isTopOfRepository(names: readonly string[]): boolean {
  const has = (name: string): boolean => names.includes(name);
  return REPOSITORY_FOLDERS.some(has) || PARTS_OF_BARE_REPOSITORY.every(has);
}
