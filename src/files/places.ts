// A URL's place is the folder where its clone belongs: ROOT/host/owner/name. Hosts ignore letter case, so an
// existing `github.com/Hello` is also the folder for `github.com/hello`.

import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { compareBytes } from '../iter/byte-order.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { childPath, selfAndAncestors } from './paths.js';
import { isFolder } from './read.js';
import type { Root } from './roots.js';

/**
 * Which folder to take where several differ only in case. `smart` prefers the URL's own spelling, `fold`
 * takes the first in byte order, and `none` never takes another spelling.
 */
export type CaseRule = 'smart' | 'fold' | 'none';

export class Places {
  readonly #roots: readonly Root[];
  readonly #caseRule: CaseRule;
  /** For each folder, the names of the subfolders that this run is about to make in it. */
  readonly #reserved = new Map<string, Set<string>>();

  constructor(roots: readonly Root[], caseRule: CaseRule) {
    this.#roots = roots;
    this.#caseRule = caseRule;
  }

  /** The place for a URL's components. It is under the first root, unless another root has it already. */
  of(components: readonly string[]): string {
    return this.firstInUse((root) => this.under(root, components));
  }

  /** The place for a URL's components under this root. */
  under(root: Root, components: readonly string[]): string {
    let path = root.path;
    for (const name of components) path = childPath(path, this.#spellingIn(path, name));
    return path;
  }

  /** Makes a path under each root, and returns the first that holds anything, or else the first root's. */
  firstInUse(pathUnder: (root: Root) => string): string {
    const paths = this.#roots.map(pathUnder);
    const inUse = paths.length > 1 ? paths.find((path) => namesIn(path).length > 0) : undefined;
    return inUse ?? (paths[0] as string);
  }

  /** Counts a folder as made from here on, so later places get its spelling even before it exists. */
  reserve(place: string): void {
    for (const path of selfAndAncestors(place)) {
      getOrCreate(this.#reserved, dirname(path), () => new Set<string>()).add(basename(path));
    }
  }

  #spellingIn(folder: string, name: string): string {
    if (this.#caseRule === 'none') return name;
    const reserved = this.#reserved.get(folder);
    const exists = (other: string): boolean => reserved?.has(other) || isFolder(childPath(folder, other));
    if (this.#caseRule === 'smart' && exists(name)) return name;

    const lowerCase = name.toLowerCase();
    const names = [...namesIn(folder), ...(reserved ?? [])];
    const spellings = names.filter((other) => other.toLowerCase() === lowerCase);
    return spellings.sort(compareBytes).find(exists) ?? name;
  }
}

/** A folder that is missing or cannot be read has no names. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
