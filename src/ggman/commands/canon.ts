import { canonicalOf, givenUrl } from '../../record/record-urls.js';
import { withoutSecrets } from '../../url/login.js';
import { type Command, defineCommand } from '../shared/command.js';

export const command: Command = defineCommand({
  name: 'ggman canon',
  operands: 'URL [CANSPEC]',
  offers: ['nothing'],
  summary: 'Print the canonical form of a URL',
  details: 'Without a CANSPEC, the CANFILE decides: $GGMAN_CANFILE, else ~/.ggman.',
  options: {},
  examples: [
    'ggman canon https://github.com/hello/world',
    "ggman canon git@github.com:hello/world 'https://$.git'",
  ],
  run: ({ context, out }, { operands: [url = '', spec] }) =>
    out.line(withoutSecrets(canonicalOf(context, givenUrl(context, url), spec))),
});
