import type { Context } from '../../context/context.js';
import { compareBytes } from '../../iter/byte-order.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { locate } from '../../placement/locate.js';
import { describe, describeForMatching } from '../../record/describe.js';
import type { FoundRecord } from '../../record/record.js';
import { startHelpersEarly } from '../../state/ask.js';
import { foldersNamedBy, match } from '../../tools/filter/match.js';
import { rank } from '../../tools/filter/rank.js';
import type { FilterOptions } from '../../tools/filter/stage.js';
import { inState } from '../../tools/filter/state.js';

export interface Selection {
  /** Without it, records are sure to have only their location. */
  needsDetails?: boolean;
  /** The caller will ask about their states, so helper threads may start. */
  readsStates?: boolean;
  /** Pass over `ggman.exclude`. */
  seesAll?: boolean;
}

/** `gg-scan | gg-filter --sort`, which most commands start with. States are read last, so that a short list reads few. */
export function select(
  context: Context,
  filters: FilterOptions,
  { needsDetails, readsStates, seesAll }: Selection = {},
): AsyncIterable<FoundRecord> {
  const { patterns, paths, not = [], tags = [], branches = [], states = [] } = filters;
  const matchesDetails = patterns !== undefined || not.length + tags.length + branches.length > 0;
  // The roots come first even for paths outside them: only their scan tells that a repository is linked in.
  const dirs = [...context.roots.map(({ path }) => path), ...foldersNamedBy(context, filters)];
  return pipe(
    locate(context, { dirs, seesAll }),
    needsDetails || branches.length > 0
      ? describe(context)
      : matchesDetails
        ? describeForMatching(context)
        : unchanged,
    matchesDetails || paths ? match<FoundRecord>(context, filters) : unchanged,
    readsStates || states.length > 0 ? startHelpersEarly<FoundRecord>(context) : unchanged,
    rank<FoundRecord>({ tieBreak: (a, b) => compareBytes(a.path, b.path) }),
    inState<FoundRecord>(context, states),
  );
}
