// The filters that need only the record: patterns, paths, `--not`, tags and branches.
import type { Needs } from '../../context/context.js';
import type { Stage } from '../../iter/pipe.js';
import { type RepoRecord, withFields } from '../../record/record.js';
import { compileGlob } from '../../url/glob.js';
import { Candidate, pathSelector, patternSelector, type Selector } from './selectors.js';
import { type FilterName, FilterWarnings } from './warnings.js';

export interface MatchOptions {
  /** A record must match one of the patterns or paths. With neither given, all match; with an empty list, none. */
  patterns?: readonly string[];
  /** Folders. Each matches the repositories in it, or the one around it. */
  paths?: readonly string[];
  /** Patterns that rule a record out. They are never fuzzy. */
  not?: readonly string[];
  /** Turns off fuzzy matching. */
  exact?: boolean;
  /** A record must have all of these tags. */
  tags?: readonly string[];
  /** Globs, of which the current branch must match one. */
  branches?: readonly string[];
  /** Is called with a message about a filter that seems mistyped, such as a pattern that chooses nothing. */
  onSurprise?: (message: string) => void;
  /** The caller asks whether anything matches at all, so an empty result gets no message. */
  expectsNone?: boolean;
}

export interface WorktreeMatching {
  /** A pattern or path that matches a repository also matches its worktrees. Those must come after it. */
  worktreesFollow?: boolean;
}

/** How one record fares against a list of selectors. */
interface Matches {
  /** The selectors that match it. */
  selectors: Selector[];
  /** Their best score, or undefined if there are none. */
  score: number | undefined;
}

/** `repository` is that of a worktree which follows it. */
function findMatches(selectors: readonly Selector[], candidate: Candidate, repository?: Candidate): Matches {
  const matches: Matches = { selectors: [], score: undefined };
  for (const selector of selectors) {
    let score = selector.score(candidate);
    if (repository && score !== 1) score = selector.score(repository) ?? score;
    if (score === undefined) continue;
    matches.selectors.push(selector);
    matches.score = Math.max(matches.score ?? 0, score);
  }
  return matches;
}

/** Keeps the records that match, and adds their `score`. It reads no repository. */
export function match<T extends RepoRecord>(
  context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>,
  options: MatchOptions & WorktreeMatching,
): Stage<T> {
  const { patterns = [], paths = [], not = [], tags = [], branches = [], onSurprise } = options;
  const wantsAll = options.patterns === undefined && options.paths === undefined;
  const wanted = [
    ...patterns.map((text) => patternSelector(context, text, { fuzzy: !options.exact })),
    ...paths.map((dir) => pathSelector(context, dir)),
  ];
  // An empty pattern matches everything, and `--not "$UNSET"` is not meant so.
  const unwanted = not.filter(Boolean).map((text) => patternSelector(context, text, { fuzzy: false }));
  const branchTests = branches.map((glob) => compileGlob(glob, { ignoreCase: false }));

  function isOnWantedBranch({ branch }: RepoRecord): boolean {
    if (branchTests.length === 0) return true;
    return branch ? branchTests.some((matches) => matches(branch)) : false;
  }

  function firstFailedFilter(record: RepoRecord, chosen: Matches, ruledOut: Matches): FilterName | undefined {
    if (!tags.every((tag) => record.tags?.includes(tag))) return 'tags';
    if (!isOnWantedBranch(record)) return 'branches';
    if (!wantsAll && chosen.selectors.length === 0) return 'patterns';
    return ruledOut.selectors.length > 0 ? 'not' : undefined;
  }

  return async function* (records) {
    const warnings = onSurprise && new FilterWarnings(context, { ...options, wanted, unwanted }, onSurprise);
    const repositoriesByPath = new Map<string, Candidate>();
    for await (const record of records) {
      const candidate = new Candidate(record);
      if (options.worktreesFollow && record.path) repositoriesByPath.set(record.path, candidate);
      const repository = record.worktreeOf ? repositoriesByPath.get(record.worktreeOf) : undefined;
      const chosen = findMatches(wanted, candidate, repository);
      const ruledOut = findMatches(unwanted, candidate, repository);
      const failedFilter = firstFailedFilter(record, chosen, ruledOut);
      if (failedFilter) {
        warnings?.noteDropped(record, failedFilter, [...chosen.selectors, ...ruledOut.selectors]);
      } else {
        warnings?.noteKept(record, chosen.selectors);
        yield withFields(record, { score: chosen.score ?? record.score ?? 1 });
      }
    }
    warnings?.finish();
  };
}
