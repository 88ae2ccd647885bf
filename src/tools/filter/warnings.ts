// Warns of filters that seem mistyped. Such a filter chooses too little or too much, and without a
// warning the command would seem to have done what was asked.
import type { Needs } from '../../context/context.js';
import { expandPath, isInside, realLocation } from '../../files/paths.js';
import { isFolder } from '../../files/read.js';
import { quote } from '../../process/quote.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { withoutSecrets } from '../../url/login.js';
import { compilePattern } from '../../url/pattern.js';
import type { Selector } from './selectors.js';

/** The filters, in the order in which a record must pass them. */
const FILTER_NAMES = ['tags', 'branches', 'patterns', 'not'] as const;
export type FilterName = (typeof FILTER_NAMES)[number];

interface GivenFilters {
  /** The patterns and paths. */
  wanted: readonly Selector[];
  /** The patterns of `--not`. */
  unwanted: readonly Selector[];
  tags?: readonly string[];
  branches?: readonly string[];
  expectsNone?: boolean;
}

type RecordTest = (record: RepoRecord) => boolean;

const MAX_LISTED_TAGS = 12;
/** Each pattern that is checked for a hint costs time for every record, and a file may hold thousands. */
const MAX_HINTED_PATTERNS = 3;
const ANY_REPOSITORY = 'repository';
const REMAINING_REPOSITORY = 'repository that the other filters leave';

function quotedList(words: readonly string[], separator = ' or '): string {
  return words.map((word) => `"${withoutSecrets(word)}"`).join(separator);
}

function textsOf(selectors: readonly Selector[]): string[] {
  return selectors.map(({ text }) => text);
}

/**
 * Makes the test for whether a record lies in a folder that a pattern seems to mean: the pattern is that
 * folder's path, or a piece of the record's `rel`. Patterns match neither, though users often expect it.
 */
function folderTest(context: Needs<'cwd' | 'home'>, text: string): RecordTest {
  const asPath = expandPath(text, context);
  const folders = isFolder(asPath) ? [asPath, realLocation(asPath)] : [];
  const pattern = compilePattern(text, { fuzzy: false });
  return ({ path = '', link = '', rel }) => {
    if (folders.some((folder) => isInside(path, folder) || isInside(link, folder))) return true;
    return rel ? pattern(rel.split('/')) !== undefined : false;
  };
}

function folderTests(
  context: Needs<'cwd' | 'home'>,
  selectors: readonly Selector[],
): Map<Selector, RecordTest> {
  return new Map(selectors.map((selector) => [selector, folderTest(context, selector.text)]));
}

/** Is told what the filters do with each record, and reports what the user will not have expected. */
export class FilterWarnings {
  readonly #given: GivenFilters;
  readonly #warn: (message: string) => void;
  /** The folder tests of the `--not` patterns that have had no warning yet. */
  readonly #unwantedFolders: Map<Selector, RecordTest>;
  /** The folder tests of the first patterns. */
  readonly #wantedFolders: Map<Selector, RecordTest>;
  /** For a pattern, a record that it does not match but was probably meant to. */
  readonly #nearMisses = new Map<Selector, RepoRecord>();
  readonly #matchedKeptRecord = new Set<Selector>();
  readonly #matchedDroppedRecord = new Set<Selector>();
  readonly #failedFilters = new Set<FilterName>();
  readonly #tagsInUse = new Set<string>();
  #hasKeptAny = false;

  constructor(context: Needs<'cwd' | 'home'>, given: GivenFilters, warn: (message: string) => void) {
    const patterns = given.wanted.filter(({ kind }) => kind === 'pattern');
    this.#given = given;
    this.#warn = warn;
    this.#unwantedFolders = folderTests(context, given.unwanted);
    this.#wantedFolders = folderTests(context, patterns.slice(0, MAX_HINTED_PATTERNS));
  }

  /** Notes a record that has passed all filters, and the selectors that match it. */
  noteKept(record: RepoRecord, matching: readonly Selector[]): void {
    this.#hasKeptAny = true;
    for (const selector of matching) this.#matchedKeptRecord.add(selector);
    for (const [selector, isInFolder] of this.#unwantedFolders) {
      if (!isInFolder(record)) continue;
      this.#unwantedFolders.delete(selector);
      this.#warn(
        `--not ${quotedList([selector.text])} leaves in ${nameOf(record)}, because a pattern must match ` +
          `a remote or the whole name; to leave it out, use --not ${quote(record.path ?? nameOf(record))}`,
      );
    }
  }

  /** Notes a record that has failed a filter, and the selectors that match it, those of `--not` included. */
  noteDropped(record: RepoRecord, failedFilter: FilterName, matching: readonly Selector[]): void {
    this.#failedFilters.add(failedFilter);
    for (const selector of matching) this.#matchedDroppedRecord.add(selector);
    if (failedFilter === 'tags') this.#noteTags(record);
    if (failedFilter === 'patterns') this.#noteNearMiss(record);
  }

  /** Reports what shows only after the last record. */
  finish(): void {
    const lastFailedFilter = FILTER_NAMES.findLast((name) => this.#failedFilters.has(name));
    if (this.#hasKeptAny) {
      this.#warnOfUnusedSelectors();
    } else if (lastFailedFilter && !this.#given.expectsNone) {
      // With no record at all no filter has failed, and it is for the source of the records to say why.
      this.#warn(`nothing was chosen: ${this.#whyNothingPassed(lastFailedFilter)}`);
    }
  }

  #noteTags({ tags = [] }: RepoRecord): void {
    for (const tag of tags) {
      if (this.#tagsInUse.size < MAX_LISTED_TAGS) this.#tagsInUse.add(tag);
    }
  }

  #noteNearMiss(record: RepoRecord): void {
    for (const [selector, isInFolder] of this.#wantedFolders) {
      const needsHint = !this.#matchedKeptRecord.has(selector) && !this.#nearMisses.has(selector);
      if (needsHint && isInFolder(record)) this.#nearMisses.set(selector, record);
    }
  }

  #warnOfUnusedSelectors(): void {
    const unused = this.#given.wanted.filter((selector) => !this.#matchedKeptRecord.has(selector));
    if (unused.length > 0) {
      const wasOverruled = unused.some((selector) => this.#matchedDroppedRecord.has(selector));
      this.#warn(this.#describeUnused(unused, wasOverruled ? REMAINING_REPOSITORY : ANY_REPOSITORY));
    }
    for (const selector of this.#unwantedFolders.keys()) {
      if (this.#matchedDroppedRecord.has(selector)) continue;
      this.#warn(`--not ${quotedList([selector.text])} matches no repository, so it leaves nothing out`);
    }
  }

  /** `filter` is the one that stopped the records that came furthest. */
  #whyNothingPassed(filter: FilterName): string {
    const { wanted, unwanted, tags = [], branches = [] } = this.#given;
    const repository = this.#failedFilters.size > 1 ? REMAINING_REPOSITORY : ANY_REPOSITORY;
    switch (filter) {
      case 'tags':
        return `no ${repository} has the tag ${quotedList(tags, ' and ')}; ${this.#describeTagsInUse()}`;
      case 'branches':
        return `no ${repository} is on a branch ${quotedList(branches)}`;
      case 'patterns':
        return this.#describeUnused(wanted, repository);
      case 'not':
        return `--not ${quotedList(textsOf(unwanted))} rules out every ${repository}`;
    }
  }

  #describeTagsInUse(): string {
    if (this.#tagsInUse.size === 0) return 'none has a tag';
    const tags = [...this.#tagsInUse].sort();
    if (tags.length === MAX_LISTED_TAGS) tags.push('…');
    return `tags in use: ${tags.join(', ')}`;
  }

  #describeUnused(selectors: readonly Selector[], repository: string): string {
    const patterns = selectors.filter(({ kind }) => kind === 'pattern');
    const paths = selectors.filter(({ kind }) => kind === 'path');
    const conditions: string[] = [];
    if (patterns.length > 0) conditions.push(`matches ${quotedList(textsOf(patterns))}`);
    if (paths.length > 0) conditions.push(`lies in or around ${quotedList(textsOf(paths))}`);
    const message = `no ${repository} ${conditions.join(' or ')}`;

    const nearMiss = patterns.map((selector) => this.#nearMisses.get(selector)).find(Boolean);
    if (!nearMiss) return message;
    // The hint names no option, so that it also holds for the shell functions, which take only a pattern.
    return `${message}; a pattern must match a remote or the whole name, such as ${quote(nameOf(nearMiss))}`;
  }
}
