// `ggman where`: the folder where a URL's clone belongs, whether or not it is there.

import { givenUrl, placeComponents } from '../../record/record-urls.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman where',
  operands: 'URL',
  offers: ['nothing'],
  summary: "Print the folder where a URL's clone belongs",
  options: {},
  examples: ['ggman where https://github.com/hello/world'],
  run({ context, out }, { operands: [text = ''] }) {
    const components = placeComponents(givenUrl(context, text));
    return out.line(context.places.of(components));
  },
});
