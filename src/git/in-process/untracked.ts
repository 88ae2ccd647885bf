// Tells whether `git status` would report a name that is in a folder but not in the index.
import { lstatSync } from 'node:fs';
import { isSymlink, readText } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { plainClone } from '../disk/layout.js';
import { NeedsGit } from '../disk/needs-git.js';
import { Folder, listingOf } from './folder.js';
import { IgnoreRules } from './ignore-rules.js';
import type { Index } from './index-file.js';
import { foldCase } from './path-pattern.js';
import type { WorkTreeSettings } from './settings.js';

const GITS_OWN_NAMES = /^\.git(?:ignore|attributes)?$/i;

/** Every tracked file and every folder above one, in lower case. */
function foldedPathsOf(index: Index): Set<string> {
  const paths = new Set<string>();
  for (const file of index.paths) {
    let path = foldCase(file);
    while (path !== '' && !paths.has(path)) {
      paths.add(path);
      path = path.slice(0, Math.max(0, path.lastIndexOf('/')));
    }
  }
  return paths;
}

function isPlainRepository(path: string): boolean {
  return plainClone(path) !== undefined && /^ref: refs\//.test(readText(`${path}/.git/HEAD`) ?? '');
}

function readIgnoreFile(file: string): string {
  const text = readText(file, 'latin1') ?? '';
  // Newer versions of git refuse to follow it, and older ones do follow it.
  if (isSymlink(file)) throw new NeedsGit('a .gitignore is a symlink');
  return text;
}

export class UntrackedFiles {
  readonly #top: string;
  readonly #settings: WorkTreeSettings;
  /** Most folders hold nothing untracked, so a folder's rules are worked out only when they are needed. */
  readonly #rulesByFolder = new Map<Folder, IgnoreRules | undefined>();
  readonly #foldedTrackedPaths: () => Set<string>;

  constructor(top: string, index: Index, settings: WorkTreeSettings) {
    this.#top = top;
    this.#settings = settings;
    this.#foldedTrackedPaths = once(() => foldedPathsOf(index));
  }

  /** True if `git status` has a line for this name. A folder gets one line if anything in it would get one. */
  isReported(folder: Folder, name: string): boolean {
    const rules = this.#rulesIn(folder);
    this.#assertPlainName(name);
    if (!rules) return false;

    const path = folder.path + name;
    const absolutePath = `${this.#top}/${path}`;
    const stat = lstatSync(absolutePath);
    if (rules.ignores(path, stat.isDirectory() ? 'folder' : 'file')) return false;
    if (this.#settings.ignoresCase && this.#foldedTrackedPaths().has(foldCase(path)))
      throw new NeedsGit('two names differ only in case');
    // Git passes over pipes, sockets and devices.
    if (!stat.isDirectory()) return stat.isFile() || stat.isSymbolicLink();

    const inner = new Folder(`${path}/`, listingOf(absolutePath), folder);
    // Git reports another repository even if it has no files.
    if (inner.has('.git') && isPlainRepository(absolutePath)) return true;
    return inner.remainingNames().some((innerName) => this.isReported(inner, innerName));
  }

  #assertPlainName(name: string): void {
    const { ignoresCase, composesAccents } = this.#settings;
    if (name.includes('\uFFFD')) throw new NeedsGit('a file name is not UTF-8');
    if (composesAccents && name !== name.normalize()) throw new NeedsGit('a name has a decomposed accent');
    const isGitsNameInCapitals = ignoresCase && GITS_OWN_NAMES.test(name) && name !== name.toLowerCase();
    if (name === '.git' || isGitsNameInCapitals)
      throw new NeedsGit("it has one of git's names in an odd place");
  }

  /** Undefined inside an ignored folder, where git reports nothing as untracked. */
  #rulesIn(folder: Folder): IgnoreRules | undefined {
    return getOrCreate(this.#rulesByFolder, folder, () => {
      const { path, parent } = folder;
      const { ignoresCase, outerIgnoreRules } = this.#settings;
      const outer = parent ? this.#rulesIn(parent) : outerIgnoreRules();
      if (!outer) return undefined;
      if (parent && outer.ignores(path.slice(0, -1), 'folder')) return undefined;
      if (!folder.has('.gitignore')) return outer;
      const read = (): string => readIgnoreFile(`${this.#top}/${path}.gitignore`);
      return new IgnoreRules(read, { folder: path, ignoresCase, weaker: outer });
    });
  }
}
