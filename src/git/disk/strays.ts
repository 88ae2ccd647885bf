import { type Dirent, readdirSync } from 'node:fs';
import { isJunkName } from '../../files/junk-names.js';
import { childPath } from '../../files/paths.js';
import { readEntries } from '../../files/read.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { compareBytes } from '../../iter/byte-order.js';
import { reasonOf } from '../../problem.js';
import { isForeignCheckout } from './foreign.js';
import { layoutAt } from './layout.js';

export interface Stray {
  path: string;
  /** Why it could not be read, where that is the trouble. */
  failure?: string;
}

function look(path: string, skips: readonly string[]): { strays: Stray[]; hasRepository: boolean } {
  let entries: Dirent[];
  try {
    entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => compareBytes(a.name, b.name));
  } catch (error) {
    return { strays: [{ path, failure: reasonOf(error) }], hasRepository: true };
  }
  const found = { strays: [] as Stray[], hasRepository: false };
  for (const entry of entries.filter(({ name }) => !skips.includes(name) && !isJunkName(name))) {
    const inner = childPath(path, entry.name);
    if (entry.isFile()) found.strays.push({ path: inner });
    if (!entry.isDirectory()) continue;
    if (!entry.name.startsWith(UNFINISHED_PREFIX) && layoutAt(inner)) {
      found.hasRepository = true;
      continue;
    }
    // No scan goes into these, so nothing in them has been checked.
    const isUnscanned =
      entry.name === '.git' || entry.name.startsWith(UNFINISHED_PREFIX) || isForeignCheckout(inner);
    const { strays, hasRepository } = isUnscanned
      ? { strays: readEntries(inner).map(() => ({ path })), hasRepository: false }
      : look(inner, []);
    found.hasRepository ||= hasRepository;
    if (strays.length > 0) found.strays = found.strays.concat(hasRepository ? strays : { path: inner });
  }
  return found;
}

/** What lies below a folder in no repository: files, and whole folders that hold files but no repository. Links are not followed. */
export function straysIn(folder: string, { skips = [] }: { skips?: readonly string[] } = {}): Stray[] {
  return look(folder, skips).strays;
}
