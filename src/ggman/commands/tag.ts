import type { Session } from '../../cli/session.js';
import { compareBytes } from '../../iter/byte-order.js';
import { drain, pipe } from '../../iter/pipe.js';
import { type FoundRecord, nameOf } from '../../record/record.js';
import { tag } from '../../tools/tag.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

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
  details: "A tag is a value of ggman.tag in the repository's own git config.",
  options: {},
  shared: FILTERS_AFTER_COMMAND,
  examples: ["ggman --for 'acme/*' tag add work", 'ggman --here tag remove work', 'ggman tag list'],
  async run(session, args, filters) {
    const { context, out } = session;
    const [action, name] = args.operands;
    if (action === 'list') {
      if (name !== undefined) throw args.problem(`tag list takes no name; try "ggman --tag ${name} ls", or`);
      return printTags(session, select(context, filters, { needsDetails: true }));
    }
    if (action !== 'add' && action !== 'remove')
      throw args.problem(`"${action}" is none of add, remove and list;`);
    if (!name?.trim() || /\p{Cc}/u.test(name)) throw args.problem(`tag ${action} needs a NAME on one line;`);

    const count = await drain(pipe(select(context, filters), tag(context, action, name)), (record) => {
      if (session.failOn(record) || record.changes.length === 0) return undefined;
      return out.line(`${nameOf(record)}: ${action === 'add' ? 'added' : 'removed'} ${name}`);
    });
    if (count === 0) session.warn('no repository matches, so nothing changed');
  },
});
