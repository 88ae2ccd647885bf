// The command line of `ggman tag`. tools/tag.ts adds and removes the tags.

import type { Session } from '../../cli/session.js';
import { compareBytes } from '../../iter/byte-order.js';
import { drain, pipe } from '../../iter/pipe.js';
import { commandLine } from '../../process/quote.js';
import { type FoundRecord, nameOf } from '../../record/record.js';
import { tag } from '../../tools/tag.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

const CONTROL_CHARACTER = /\p{Cc}/u;

/** Prints each tag that any of the repositories has, once. */
async function printTags(session: Session, records: AsyncIterable<FoundRecord>): Promise<void> {
  const tags = new Set<string>();
  await drain(records, (record) => {
    session.failOn(record);
    for (const name of record.tags ?? []) tags.add(name);
  });
  await session.out.lines([...tags].sort(compareBytes));
}

export const command: Command = defineCommand({
  name: 'ggman tag',
  operands: 'add|remove|list [NAME]',
  offers: [['add', 'remove', 'list'], 'tag'],
  summary: 'Add, remove or list the tags that --tag selects by',
  details:
    "A tag is a label of your own, not a git tag. It is kept as ggman.tag in the repository's git config.",
  options: {},
  shared: FILTERS_AFTER_COMMAND,
  examples: ["ggman --for 'acme/*' tag add work", 'ggman --here tag remove work', 'ggman tag list'],
  async run(session, args, filters) {
    const [action, name] = args.operands;
    if (action === 'list') {
      if (name !== undefined) {
        throw args.problem(
          `tag list takes no name; try "${commandLine(['ggman', '--tag', name, 'ls'])}", or`,
        );
      }
      return printTags(session, select(session.context, filters, { needsDetails: true }));
    }
    if (action !== 'add' && action !== 'remove') {
      throw args.problem(`"${action}" is none of add, remove and list;`);
    }
    if (!name?.trim() || CONTROL_CHARACTER.test(name))
      throw args.problem(`tag ${action} needs a NAME on one line;`);

    const records = pipe(select(session.context, filters), tag(session.context, action, name));
    const verb = action === 'add' ? 'added' : 'removed';
    const count = await drain(records, async (record) => {
      const hasFailed = session.failOn(record);
      if (!hasFailed && record.changes.length > 0)
        await session.out.line(`${nameOf(record)}: ${verb} ${name}`);
    });
    if (count === 0) session.warn('no repository matches, so nothing changed');
  },
});
