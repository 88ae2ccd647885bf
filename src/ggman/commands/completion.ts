import { type Command, defineCommand } from '../shared/command.js';
import { COMPLETION_SCRIPTS } from '../shell/completion-scripts.js';

export const command: Command = defineCommand({
  name: 'ggman completion',
  operands: 'SHELL',
  offers: [[...COMPLETION_SCRIPTS.keys()]],
  summary: 'Print the tab completion for bash, zsh or fish',
  details: 'It covers ggman, the gg-* tools and the functions of shellrc.',
  options: {},
  examples: ['eval "$(ggman completion bash)"', 'ggman completion fish | source'],
  run({ out }, args) {
    const script = COMPLETION_SCRIPTS.get(args.operands[0] ?? '');
    if (!script)
      throw args.problem(`there is no completion for "${args.operands[0]}", only for bash, zsh and fish;`);
    return out.write(script);
  },
});
