import { givenUrl, placeComponents } from '../../record/record-urls.js';
import { type Command, defineCommand } from '../shared/command.js';

export const command: Command = defineCommand({
  name: 'ggman where',
  operands: 'URL',
  offers: ['nothing'],
  summary: "Print a URL's place under the root",
  options: {},
  examples: ['ggman where https://github.com/hello/world'],
  run: ({ context, out }, { operands: [url = ''] }) =>
    out.line(context.places.of(placeComponents(givenUrl(context, url)))),
});
