// `ggman canon`: the canonical form of one URL.

import { canonicalOf, givenUrl } from '../../record/record-urls.js';
import { withoutSecrets } from '../../url/login.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman canon',
  operands: 'URL [CANSPEC]',
  offers: ['nothing'],
  summary: 'Print the canonical form of a URL',
  details:
    'A CANSPEC is a template for the URL. Without one, the rules in the CANFILE decide, which is $GGMAN_CANFILE, or else ~/.ggman.',
  options: {},
  examples: [
    'ggman canon https://github.com/hello/world',
    "ggman canon git@github.com:hello/world 'https://$.git'",
  ],
  run({ context, out }, args) {
    const [text = '', spec] = args.operands;
    const canonical = canonicalOf(context, givenUrl(context, text), spec);
    return out.line(withoutSecrets(canonical));
  },
});
