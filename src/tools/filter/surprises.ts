// A filter that is mistyped chooses nothing, or too much, and the command then seems to have done all.
import type { Needs } from '../../context/context.js';
import { expandPath, isInside, realLocation } from '../../files/paths.js';
import { isFolder } from '../../files/read.js';
import { quote } from '../../process/quote.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { withoutSecrets } from '../../url/login.js';
import { compilePattern } from '../../url/pattern.js';

/** In the order in which a record meets them. */
const SIEVES = ['tags', 'branches', 'patterns', 'not'] as const;
export type Sieve = (typeof SIEVES)[number];

type Given = Partial<Record<Sieve | 'paths', readonly string[]>> & { expectsNone?: boolean };

const MOST_TAGS = 12;

const listed = (words: readonly string[] = [], joint = ' or '): string =>
  words.map((word) => `"${withoutSecrets(word)}"`).join(joint);

/** The test for the records that lie in a folder that a pattern names, or spells. */
function folderTest(context: Needs<'cwd' | 'home'>, text: string): (record: RepoRecord) => boolean {
  const named = expandPath(text, context);
  const folders = isFolder(named) ? [named, realLocation(named)] : [];
  const pattern = compilePattern(text, { fuzzy: false });
  return ({ path = '', link = '', rel }) =>
    folders.some((folder) => isInside(path, folder) || isInside(link, folder)) ||
    (!!rel && pattern(rel.split('/')) !== undefined);
}

/** Follows what the filters do with each record, and says what the person will not have expected. */
export class Surprises {
  readonly #given: Given;
  readonly #say: (message: string) => void;
  readonly #unheeded: Map<string, (record: RepoRecord) => boolean>;
  readonly #wantedFolders: ((record: RepoRecord) => boolean)[];
  readonly #dropped = new Map<Sieve, number>();
  readonly #tags = new Set<string>();
  #meant: RepoRecord | undefined;
  #isExplained: boolean;

  constructor(context: Needs<'cwd' | 'home'>, given: Given, say: (message: string) => void) {
    const { not = [], patterns = [], expectsNone = false } = given;
    this.#given = given;
    this.#say = say;
    this.#isExplained = expectsNone;
    this.#unheeded = new Map(not.filter(Boolean).map((text) => [text, folderTest(context, text)]));
    this.#wantedFolders = patterns.slice(0, 1).map((text) => folderTest(context, text));
  }

  kept(record: RepoRecord): void {
    this.#isExplained = true;
    for (const [text, isInFolder] of this.#unheeded) {
      if (!isInFolder(record)) continue;
      this.#unheeded.delete(text);
      const way = `a path leaves out one repository: --not ${quote(record.path ?? '')}`;
      this.#say(
        `--not ${listed([text])} leaves in ${nameOf(record)}, as patterns go by remotes, not folders; ${way}`,
      );
    }
  }

  dropped(record: RepoRecord, sieve: Sieve): void {
    if (this.#isExplained) return;
    this.#dropped.set(sieve, (this.#dropped.get(sieve) ?? 0) + 1);
    for (const tag of record.tags ?? []) if (this.#tags.size < MOST_TAGS) this.#tags.add(tag);
    if (sieve === 'patterns' && this.#wantedFolders.some((isInFolder) => isInFolder(record)))
      this.#meant ??= record;
  }

  /** With no record at all, it is for their source to say why. */
  end(): void {
    const sieve = SIEVES.findLast((each) => this.#dropped.has(each));
    if (this.#isExplained || !sieve) return;
    const those = this.#dropped.size > 1 ? 'repository that the other filters leave' : 'repository';
    this.#say(`nothing was chosen: ${this.#reason(sieve, those)}`);
  }

  #reason(sieve: Sieve, those: string): string {
    const { tags, branches, patterns = [], paths = [], not } = this.#given;
    if (sieve === 'not') return `--not ${listed(not)} rules out every ${those}`;
    if (sieve === 'branches') return `no ${those} is on a branch ${listed(branches)}`;
    if (sieve === 'tags') {
      const known =
        this.#tags.size > 0
          ? `tags in use: ${[...this.#tags].sort().join(', ')}${this.#tags.size < MOST_TAGS ? '' : ', …'}`
          : 'none has a tag';
      return `no ${those} has the tag ${listed(tags, ' and ')}; ${known}`;
    }
    const ways = [
      patterns.length > 0 &&
        `matches ${listed(patterns.slice(0, 3))}${patterns.length > 3 ? ', or the rest' : ''}`,
      paths.length > 0 && `lies in or around ${listed(paths)}`,
    ];
    const hint = this.#meant ? `; patterns go by remotes, so for ${nameOf(this.#meant)} use --path` : '';
    return `no ${those} ${ways.filter(Boolean).join(' or ')}${hint}`;
  }
}
