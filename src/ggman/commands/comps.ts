// `ggman comps`: the components of one URL, which are what patterns match and folders are named after.

import { givenUrl } from '../../record/record-urls.js';
import { assertUsable } from '../../url/parse.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman comps',
  operands: 'URL',
  offers: ['nothing'],
  summary: "Print a URL's host, owner and name, each on a line",
  options: {},
  examples: ['ggman comps git@github.com:hello/world.git'],
  run({ context, out }, { operands: [text = ''] }) {
    const url = givenUrl(context, text);
    assertUsable(url);
    return out.lines(url.components);
  },
});
