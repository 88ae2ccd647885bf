import { type Command, defineCommand } from '../shared/command.js';
import { FISH_FUNCTIONS, POSIX_FUNCTIONS } from '../shell/functions.js';

export const command: Command = defineCommand({
  name: 'ggman shellrc',
  operands: '[fish]',
  offers: [['fish']],
  summary: 'Print the shell functions ggcd, ggclone, ggdo and more',
  details:
    '"ggcd PATTERN" changes into the best match, or with no pattern into the one that you pick; ggcode and ggcursor open it in an editor, ggshow shows its last ' +
    'commit, and "ggdo PATTERN CMD…" (or gg) runs CMD with its path as the last argument. "ggclone URL" clones if ' +
    'need be, and changes into the clone.',
  options: {},
  examples: ['eval "$(ggman shellrc)"', 'ggman shellrc fish | source'],
  run({ out }, args) {
    const [shell = 'sh'] = args.operands;
    if (!/^(?:fish|(?:ba|da|z)?sh)$/.test(shell))
      throw args.problem(`there are no functions for "${shell}";`);
    return out.write(shell === 'fish' ? FISH_FUNCTIONS : POSIX_FUNCTIONS);
  },
});
