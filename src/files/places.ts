import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { compareBytes } from '../iter/byte-order.js';
import { childPath, selfAndAncestors } from './paths.js';
import { isFolder } from './read.js';
import type { Root } from './roots.js';

export type CaseRule = 'smart' | 'fold' | 'none';

/** Finds where components belong under the roots, by the rule for letter case. */
export class Places {
  readonly #roots: readonly Root[];
  readonly #rule: CaseRule;
  readonly #promised = new Map<string, Set<string>>();

  constructor(roots: readonly Root[], rule: CaseRule) {
    this.#roots = roots;
    this.#rule = rule;
  }

  /** Under the first root, unless another has that place already. */
  of(components: readonly string[]): string {
    return this.first((root) => this.under(root, components));
  }

  under({ path }: Root, components: readonly string[]): string {
    return components.reduce((folder, name) => childPath(folder, this.#spelling(folder, name)), path);
  }

  /** Of one path under each root, the first that holds anything, or else that of the first root. */
  first(pathUnder: (root: Root) => string): string {
    const paths = this.#roots.map(pathUnder);
    return (paths.length > 1 && paths.find((path) => namesIn(path).length > 0)) || (paths[0] as string);
  }

  /** From now on this place counts as made, so that a plan spells later ones as the real run will. */
  promise(place: string): string {
    for (const path of selfAndAncestors(place)) {
      const siblings = this.#promised.get(dirname(path)) ?? new Set<string>();
      this.#promised.set(dirname(path), siblings.add(basename(path)));
    }
    return place;
  }

  #spelling(folder: string, name: string): string {
    if (this.#rule === 'none') return name;
    const promised = this.#promised.get(folder);
    const exists = (other: string): boolean => promised?.has(other) || isFolder(childPath(folder, other));
    if (this.#rule === 'smart' && exists(name)) return name;
    const folded = name.toLowerCase();
    const alike = [...namesIn(folder), ...(promised ?? [])].filter((other) => other.toLowerCase() === folded);
    return alike.sort(compareBytes).find(exists) ?? name;
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
