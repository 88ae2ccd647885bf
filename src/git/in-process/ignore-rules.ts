import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { asBytes, folded, type PathPattern, pathPattern } from './path-pattern.js';

/** Clones share most of their ignore files. */
const MOST_REMEMBERED = 64;

interface Rule extends PathPattern {
  isNegated: boolean;
}

const parsed = new Map<string, Rule[]>();

/** Last first, as they count. */
function parse(text: string, ignoresCase: boolean): Rule[] {
  if (text.includes('\0')) throw new NeedsGit('an ignore file is not text');
  const rules: Rule[] = [];
  for (const line of `${text.replace(/^\xef\xbb\xbf/, '')}\n`.split(/\r?\n/)) {
    if (line === '' || line.startsWith('#')) continue;
    // Spaces at the end count only after a backslash.
    const trimmed = line.endsWith(' ') ? (/^(?: *(?:\\.|[^ ]))*/s.exec(line)?.[0] ?? '') : line;
    const isNegated = trimmed.startsWith('!');
    rules.push({ isNegated, ...pathPattern(isNegated ? trimmed.slice(1) : trimmed, ignoresCase) });
  }
  return rules.reverse();
}

/** One ignore file, over the weaker ones before it. Its text is read when a path first needs it. */
export class IgnoreRules {
  readonly #rules: () => Rule[];
  readonly #start: number;
  readonly #ignoresCase: boolean;
  readonly #weaker: IgnoreRules | undefined;

  /** `read` gives one character a byte. `folder` is empty or ends in a slash. */
  constructor(read: () => string, folder: string, ignoresCase: boolean, weaker?: IgnoreRules) {
    this.#start = asBytes(folder).length;
    this.#ignoresCase = ignoresCase;
    this.#weaker = weaker;
    this.#rules = once(() => {
      const text = read();
      return getOrCreate(parsed, `${ignoresCase} ${text}`, () => parse(text, ignoresCase), MOST_REMEMBERED);
    });
  }

  /** For a path whose folder is not ignored. */
  ignores(path: string, isFolder: boolean): boolean {
    const bytes = this.#ignoresCase ? folded(asBytes(path)) : asBytes(path);
    const name = bytes.slice(bytes.lastIndexOf('/') + 1);
    for (let file: IgnoreRules | undefined = this; file; file = file.#weaker) {
      const below = bytes.slice(file.#start);
      const rule = file
        .#rules()
        .find(({ onlyFolders, matches }) => (isFolder || !onlyFolders) && matches(below, name));
      if (rule) return !rule.isNegated;
    }
    return false;
  }
}
