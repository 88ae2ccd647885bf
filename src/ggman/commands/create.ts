// The command line of `ggman create`. tools/create.ts does the work.

import { noteMissingRoot } from '../../cli/roots-notice.js';
import { givenUrl } from '../../record/record-urls.js';
import { create } from '../../tools/create.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman create',
  operands: 'URL',
  offers: ['nothing'],
  summary: 'Make a new repository for a URL, and print its path',
  details:
    'It goes to host/owner/name under the root, and its origin is the canonical URL. Nothing is made on the host.',
  options: {},
  examples: ['ggman create github.com/hello/new'],
  async run(session, { operands: [url = ''] }) {
    noteMissingRoot(session, { makesIt: true });
    const path = await create(session.context, givenUrl(session.context, url));
    await session.out.line(path);
  },
});
