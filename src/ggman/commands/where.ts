import { placeComponents } from '../../fleet/record-urls.js';
import { parsePasted } from '../../url/browser.js';
import { type Command, defineCommand } from '../command.js';

export const command: Command = defineCommand({
  name: 'ggman where',
  operands: 'URL',
  offers: ['nothing'],
  summary: "Print a URL's place under the root",
  options: {},
  examples: ['ggman where https://github.com/hello/world'],
  run: ({ context, out }, { operands: [url = ''] }) =>
    out.line(context.places.of(placeComponents(parsePasted(url)))),
});
