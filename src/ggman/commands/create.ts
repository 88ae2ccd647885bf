import { noteMissingRoot } from '../../cli/roots-notice.js';
import { givenUrl } from '../../record/record-urls.js';
import { create } from '../../tools/create.js';
import { type Command, defineCommand } from '../shared/command.js';

export const command: Command = defineCommand({
  name: 'ggman create',
  operands: 'URL',
  offers: ['nothing'],
  summary: "Make a new repository at a URL's place, and print that path",
  details: 'Its origin is the canonical URL. Nothing is made on the host.',
  options: {},
  examples: ['ggman create github.com/hello/new'],
  async run(session, { operands: [url = ''] }) {
    noteMissingRoot(session, { makesIt: true });
    await session.out.line(await create(session.context, givenUrl(session.context, url)));
  },
});
