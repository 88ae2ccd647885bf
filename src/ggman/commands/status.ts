// `ggman status`: a table of the state of each repository and worktree, or the same records as NDJSON.
import { from } from 'ix/asynciterable/asynciterablex';
import { filter } from 'ix/asynciterable/operators/filter';
import { orderBy } from 'ix/asynciterable/operators/orderby';
import { toArray } from 'ix/asynciterable/toarray';
import { TIMEOUT, transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import type { TransferOptions } from '../../context/transfers.js';
import { drain, pipe } from '../../iter/pipe.js';
import type { MissingWorktree } from '../../placement/worktrees.js';
import type { FoundRecord } from '../../record/record.js';
import { describedStatus, describeMissingWorktree } from '../../tools/status/stage.js';
import { overview, urgencyRank } from '../../tools/status/view.js';
import { update } from '../../tools/update/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

async function fetchAll(session: Session, records: FoundRecord[], options: TransferOptions): Promise<void> {
  const fetch = update(session.context, { ...options, action: 'fetch' });
  await drain(pipe(from(records), session.withProgress(fetch)), (record) => session.failOn(record));
}

export const command: Command = defineCommand({
  name: 'ggman status',
  summary: 'Show the state of each repository, most urgent first',
  details: 'The table also has each linked worktree, below its repository.',
  options: {
    fetch: { help: 'fetch first' },
    all: { help: 'list the ok ones even where the table is higher than the terminal' },
    ...TIMEOUT,
    json: { help: 'print the records as NDJSON' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman status', 'ggman --unsaved status', 'ggman status --fetch --unsynced'],
  async run(session, args, filters) {
    const { context } = session;
    const isTable = !args.has('json');
    // The filters by state are applied last, because a fetch changes the states.
    const { states = [], ...otherFilters } = filters;
    if (isTable) otherFilters.worktrees = true;

    const missingWorktrees: MissingWorktree[] = [];
    const onMissingWorktree = (worktree: MissingWorktree): void => void missingWorktrees.push(worktree);
    const checked = await toArray(select(context, otherFilters, { readsStates: true, onMissingWorktree }));
    if (args.has('fetch')) await fetchAll(session, checked, transferOptions(args));

    const records = pipe(
      from(checked),
      session.withProgress(describedStatus(context, states)),
      filter((record: FoundRecord) => states.length === 0 || record.status !== undefined),
    );
    if (!isTable)
      return writeRecords(session, pipe(records, orderBy(urgencyRank)), { type: 'json' }, /* view */ false);

    const checkedPaths = new Set(checked.map(({ path }) => path));
    const goneWorktrees: FoundRecord[] = [];
    for (const worktree of missingWorktrees.filter(({ worktreeOf }) => checkedPaths.has(worktreeOf))) {
      goneWorktrees.push(await describeMissingWorktree(context, worktree));
    }
    const view = overview({
      hasFailed: () => session.exitCode !== 0,
      checked,
      states,
      goneWorktrees,
      rootPaths: context.roots.map(({ path }) => path),
      // A terminal that does not know its size reports 0 rows.
      height: session.out.isTerminal && !args.has('all') ? process.stdout.rows || undefined : undefined,
    });
    return writeRecords(session, records, { type: 'text' }, view);
  },
});
