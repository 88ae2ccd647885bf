// `ggman shellrc` prints shell functions. Only a function can change the folder of the user's shell.

import { type Command, defineCommand } from '../common/command.js';
import { FISH_FUNCTIONS, POSIX_FUNCTIONS } from '../shell/functions.js';

const POSIX_SHELLS = ['sh', 'bash', 'dash', 'zsh'];

export const command: Command = defineCommand({
  name: 'ggman shellrc',
  operands: '[fish]',
  offers: [['fish']],
  summary: 'Print the shell functions ggcd, ggclone, ggdo and more',
  details:
    '"ggcd PATTERN" changes into the best match, and without a pattern it lets you pick. ggcode and ggcursor ' +
    'open the match in an editor, and ggshow shows its last commit. "ggdo PATTERN CMD…" (or gg) runs CMD ' +
    'with the path as its last argument. "ggclone URL" changes into the clone of URL, and clones it first ' +
    "if there is none. Put one of the examples in your shell's start-up file.",
  options: {},
  examples: ['eval "$(ggman shellrc)"', 'ggman shellrc fish | source'],
  run({ out }, args) {
    const [shell = 'sh'] = args.operands;
    if (shell === 'fish') return out.write(FISH_FUNCTIONS);
    if (POSIX_SHELLS.includes(shell)) return out.write(POSIX_FUNCTIONS);
    throw args.problem(
      `there are no functions for "${shell}", only for ${POSIX_SHELLS.join(', ')} and fish;`,
    );
  },
});
