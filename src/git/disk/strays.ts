// Finds "strays": the files below a folder that are in no repository. No status and no archive of a repository
// covers them, so the commands that check, save or delete a whole folder must name them.
import { type Dirent, readdirSync } from 'node:fs';
import { isJunkFile } from '../../files/junk-files.js';
import { childPath } from '../../files/paths.js';
import { readEntries } from '../../files/read.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { compareBytes } from '../../iter/byte-order.js';
import { reasonOf } from '../../problem.js';
import { isForeignCheckout } from './foreign.js';
import { layoutAt } from './layout.js';

export interface Stray {
  path: string;
  /** Only for a folder that could not be read: the reason. */
  failure?: string;
}

interface Contents {
  strays: Stray[];
  /** If so, the folder cannot be named as one stray. */
  mayHaveRepository: boolean;
}

function contentsOfSubfolder(path: string, name: string): Contents {
  const isUnfinished = name.startsWith(UNFINISHED_PREFIX);
  if (!isUnfinished && layoutAt(path)) return { strays: [], mayHaveRepository: true };

  // No scan goes into these, so nothing in them has been checked, not even a repository.
  if (isUnfinished || name === '.git' || isForeignCheckout(path)) {
    const isEmpty = readEntries(path).length === 0;
    return { strays: isEmpty ? [] : [{ path }], mayHaveRepository: false };
  }
  const contents = contentsOf(path, []);
  const isAllStray = contents.strays.length > 0 && !contents.mayHaveRepository;
  return isAllStray ? { strays: [{ path }], mayHaveRepository: false } : contents;
}

function contentsOf(folder: string, skippedNames: readonly string[]): Contents {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareBytes(a.name, b.name));
  } catch (error) {
    return { strays: [{ path: folder, failure: reasonOf(error) }], mayHaveRepository: true };
  }

  const contents: Contents = { strays: [], mayHaveRepository: false };
  for (const entry of entries) {
    if (skippedNames.includes(entry.name) || isJunkFile(entry)) continue;
    const path = childPath(folder, entry.name);
    if (entry.isFile()) contents.strays.push({ path });
    if (!entry.isDirectory()) continue;
    const inner = contentsOfSubfolder(path, entry.name);
    for (const stray of inner.strays) contents.strays.push(stray);
    if (inner.mayHaveRepository) contents.mayHaveRepository = true;
  }
  return contents;
}

/**
 * A folder that has files but no repository counts as one stray. Symlinks are neither followed nor listed.
 * `skips` names entries directly in `folder` to leave out.
 */
export function straysIn(folder: string, { skips = [] }: { skips?: readonly string[] } = {}): Stray[] {
  return contentsOf(folder, skips).strays;
}
