import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pluralize } from '../../cli/views/table.js';
import { nameOf } from '../../record/record.js';
import { deletableBranches } from '../../unsaved/deletable-branches.js';
import { redact } from '../../url/login.js';
import { Tally } from '../update/view.js';
import type { BranchResult } from './outcome.js';
import type { Account, SyncedRecord, SyncOptions } from './stage.js';

function lineOf(repository: string, { name, result, commits, remark }: BranchResult): string {
  const hasMoved = (result === 'forwarded' || result === 'renamed') && commits > 0;
  const details = [remark, hasMoved && pluralize(commits, 'commit')].filter(Boolean).join(', ');
  return redact(`${result.padEnd('forwarded'.length)}  ${repository}: ${name} (${details})`);
}

function pruneAdvice(free: number, checkedOut: number): string[] {
  const branches = (count: number): string => pluralize(count, 'merged branch', 'merged branches');
  return [
    ...(free > 0 ? [`"ggman prune" would delete ${branches(free)}`] : []),
    ...(checkedOut > 0 ? [`${branches(checkedOut)} checked out; see "ggman prune --checked-out"`] : []),
  ];
}

/** A line for each branch that moved or could not. The stage must be given `onSynced`. */
export function syncView(session: Session): { view: View; onSynced: SyncOptions['onSynced'] } {
  const tally = new Tally(session);
  const accounts = new Map<string | undefined, Account>();
  let [free, checkedOut] = [0, 0];

  return {
    async onSynced(record, account) {
      accounts.set(record.path, account);
      for (const redirect of account.moved) tally.addRedirect(record, redirect);
      // Advice is not worth a failure.
      const merged = await deletableBranches(session.context, account.repository).catch(() => []);
      for (const { holders } of merged) holders.length > 0 ? checkedOut++ : free++;
    },

    async view(records, out) {
      for await (const record of records as AsyncIterable<SyncedRecord>) {
        tally.add(record, record.sync.result);
        if (record.sync.result === 'skipped') continue;
        await out.lines(
          accounts.get(record.path)?.outcomes.map((each) => lineOf(nameOf(record), each)) ?? [],
        );
        accounts.delete(record.path);
      }
      await tally.end();
      await out.lines(pruneAdvice(free, checkedOut));
    },
  };
}
