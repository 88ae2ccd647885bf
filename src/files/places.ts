import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { compareBytes } from '../iter/byte-order.js';
import { child, upwards } from './paths.js';
import { isFolder } from './read.js';

export type CaseRule = 'smart' | 'fold' | 'none';

/** Finds where components belong under the root, by the rule for letter case. */
export class Places {
  readonly #root: string;
  readonly #rule: CaseRule;
  readonly #promised = new Map<string, Set<string>>();

  constructor(root: string, rule: CaseRule) {
    this.#root = root;
    this.#rule = rule;
  }

  of(components: readonly string[]): string {
    return components.reduce((folder, name) => child(folder, this.#spelling(folder, name)), this.#root);
  }

  /** From now on this place counts as made, so that a plan spells later ones as the real run will. */
  promise(place: string): string {
    for (const path of upwards(place)) {
      const siblings = this.#promised.get(dirname(path)) ?? new Set<string>();
      this.#promised.set(dirname(path), siblings.add(basename(path)));
    }
    return place;
  }

  #spelling(folder: string, name: string): string {
    if (this.#rule === 'none') return name;
    const promised = this.#promised.get(folder);
    const exists = (other: string): boolean => promised?.has(other) || isFolder(child(folder, other));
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
