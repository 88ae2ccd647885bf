// Which of the names that the index lacks count as untracked.

import { lstatSync } from 'node:fs';
import { isSymlink, readText } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { plainClone } from '../disk/layout.js';
import { NeedsGit } from '../disk/needs-git.js';
import { Folder, listingOf } from './folder.js';
import { IgnoreRules } from './ignore-rules.js';
import type { Index } from './index-file.js';
import { folded } from './path-pattern.js';
import type { WorkTreeSettings } from './settings.js';

export class Untracked {
  readonly #top: string;
  readonly #settings: WorkTreeSettings;
  /** Most folders hold nothing untracked, so their rules are worked out only on demand. */
  readonly #rules = new Map<Folder, IgnoreRules | undefined>();
  /** Every tracked file and folder, for a file system on which two spellings are one name. */
  readonly #foldedPaths: () => Set<string>;

  constructor(top: string, index: Index, settings: WorkTreeSettings) {
    this.#top = top;
    this.#settings = settings;
    this.#foldedPaths = once(() => {
      const paths = new Set<string>();
      for (const path of index.paths) {
        let part = folded(path);
        while (part !== '' && paths.size < paths.add(part).size)
          part = part.slice(0, Math.max(0, part.lastIndexOf('/')));
      }
      return paths;
    });
  }

  /** Whether `git status` has a line for this name. A folder has one if anything in it would. */
  counts(folder: Folder, name: string): boolean {
    const { ignoresCase, composesAccents } = this.#settings;
    const path = folder.path + name;
    const rules = this.#rulesIn(folder);
    if (name.includes('\uFFFD')) throw new NeedsGit('a file name is not UTF-8');
    if (composesAccents && name !== name.normalize()) throw new NeedsGit('a name has a decomposed accent');
    if (
      name === '.git' ||
      (ignoresCase && /^\.git(?:ignore|attributes)?$/i.test(name) && name !== name.toLowerCase())
    )
      throw new NeedsGit("it has one of git's names in an odd place");
    if (!rules) return false;
    const stat = lstatSync(`${this.#top}/${path}`);
    if (rules.ignores(path, stat.isDirectory())) return false;
    if (ignoresCase && this.#foldedPaths().has(folded(path)))
      throw new NeedsGit('two names differ only in case');
    // Git passes over pipes, sockets and devices.
    if (!stat.isDirectory()) return stat.isFile() || stat.isSymbolicLink();

    const inner = new Folder(`${path}/`, listingOf(`${this.#top}/${path}`), folder);
    if (
      inner.has('.git') &&
      plainClone(`${this.#top}/${path}`) &&
      /^ref: refs\//.test(readText(`${this.#top}/${path}/.git/HEAD`) ?? '')
    )
      return true;
    return inner.untaken().some((each) => this.counts(inner, each));
  }

  /** Undefined inside an ignored folder, where nothing untracked counts. */
  #rulesIn(folder: Folder): IgnoreRules | undefined {
    return getOrCreate(this.#rules, folder, () => {
      const { path, parent } = folder;
      const { ignoresCase, outerIgnoreRules } = this.#settings;
      const outer = parent ? this.#rulesIn(parent) : outerIgnoreRules();
      if (!outer || (parent && outer.ignores(path.slice(0, -1), true))) return undefined;
      if (!folder.has('.gitignore')) return outer;
      const read = (): string => {
        const file = `${this.#top}/${path}.gitignore`;
        const text = readText(file, 'latin1') ?? '';
        if (isSymlink(file)) throw new NeedsGit('a .gitignore is a symlink');
        return text;
      };
      return new IgnoreRules(read, path, ignoresCase, outer);
    });
  }
}
