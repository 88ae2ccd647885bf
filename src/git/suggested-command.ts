// Spells a git command for a message, so that the user can paste it in any folder.
import { commandLine } from '../process/quote.js';
import type { Layout } from './disk/layout.js';

export function suggestedGitCommand(
  { path, gitDir }: Pick<Layout, 'path' | 'gitDir'>,
  ...args: string[]
): string {
  // Under `safe.bareRepository = explicit`, git refuses `-C` for a bare repository.
  const location = path === gitDir ? [`--git-dir=${gitDir}`] : ['-C', path];
  return commandLine(['git', ...location, ...args]);
}
