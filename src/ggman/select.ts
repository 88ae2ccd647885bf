import type { Context } from '../context/context.js';
import { describe, describeForMatching } from '../fleet/describe.js';
import { locate } from '../fleet/locate.js';
import type { FoundRecord } from '../fleet/record.js';
import { expectingQuestions } from '../fleet/state/ask.js';
import { compareBytes } from '../iter/byte-order.js';
import { pipe, unchanged } from '../iter/pipe.js';
import type { FilterOptions } from '../tools/filter/filter.js';
import { foldersNamedBy, match } from '../tools/filter/match.js';
import { rank } from '../tools/filter/rank.js';
import { inState } from '../tools/filter/state.js';

/**
 * `gg-scan | gg-filter --sort`, which most commands start with. Records are sure to have more than their
 * location only where the caller `needsDetails`. States are read last, so that a short list reads few.
 */
export function select(
  context: Context,
  filters: FilterOptions,
  needsDetails = false,
  readsStates = !!filters.states?.length,
): AsyncIterable<FoundRecord> {
  const { patterns, paths, not = [], tags = [] } = filters;
  const matchesDetails = patterns !== undefined || not.length + tags.length > 0;
  return pipe(
    // The root comes first even for paths outside it: only its scan tells that a repository is linked in.
    locate(context, { dirs: [context.root, ...foldersNamedBy(context, filters)] }),
    needsDetails ? describe(context) : matchesDetails ? describeForMatching(context) : unchanged,
    matchesDetails || paths ? match<FoundRecord>(context, filters) : unchanged,
    readsStates ? expectingQuestions<FoundRecord>(context) : unchanged,
    rank<FoundRecord>({ tieBreak: (a, b) => compareBytes(a.path, b.path) }),
    inState<FoundRecord>(context, filters.states),
  );
}
