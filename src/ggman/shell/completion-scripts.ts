// This folder has the scripts that ggman prints for the user's shell to load: the tab completion, and the
// functions of `ggman shellrc` (`functions.ts`). The completion scripts only pass the command line on to
// `ggman __complete` (`../completion.ts`), so they stay right when a command or option is added.

import { TOOLS } from '../../tools/all.js';
import bash from './completion.bash.sh';
import fish from './completion.fish.sh';
import zsh from './completion.zsh.sh';

/** The shell functions whose first argument is a pattern. `gg` is left out, since it may be another program. */
export const SHELL_FUNCTIONS: readonly string[] = ['ggcd', 'ggcode', 'ggcursor', 'ggshow', 'ggdo'];

/** Each script has the word `@COMMANDS@` where it lists the commands to complete. */
function withCommands(script: string): string {
  const commands = ['ggman', ...Object.keys(TOOLS), ...SHELL_FUNCTIONS];
  return script.replaceAll('@COMMANDS@', commands.join(' '));
}

export const COMPLETION_SCRIPTS: ReadonlyMap<string, string> = new Map([
  ['bash', withCommands(bash)],
  ['zsh', withCommands(zsh)],
  ['fish', withCommands(fish)],
]);
