// `ggman completion` prints the script that sets up tab completion in a shell.

import { type Command, defineCommand } from '../common/command.js';
import { COMPLETION_SCRIPTS } from '../shell/completion-scripts.js';

export const command: Command = defineCommand({
  name: 'ggman completion',
  operands: 'SHELL',
  offers: [[...COMPLETION_SCRIPTS.keys()]],
  summary: 'Print the tab completion for bash, zsh or fish',
  details:
    'It completes ggman, the gg-* tools and the functions of "ggman shellrc". ' +
    "Put one of the examples in your shell's start-up file.",
  options: {},
  examples: [
    'eval "$(ggman completion bash)"',
    'eval "$(ggman completion zsh)"',
    'ggman completion fish | source',
  ],
  run({ out }, args) {
    const [shell = ''] = args.operands;
    const script = COMPLETION_SCRIPTS.get(shell);
    if (!script) throw args.problem(`there is no completion for "${shell}", only for bash, zsh and fish;`);
    return out.write(script);
  },
});
