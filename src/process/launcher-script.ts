import type { Command, Environment } from './command.js';
import { commandLine, quote } from './quote.js';

/** Names that a shell drops from its environment, or sets anew. */
const SHELL_ALTERS = /^(?![A-Za-z_]\w*$)|^(?:IFS|OPTIND|PPID|LINENO)$/;

/** The variables that would not pass through a shell as they are, as arguments for `env`. */
export function fragileVariables(env: Environment): string[] {
  return Object.entries(env)
    .filter(([name, value]) => value !== undefined && SHELL_ALTERS.test(name))
    .map(([name, value]) => `${name}=${value}`);
}

/** The shell text that runs a command as if no shell stood between, and leaves no trace in that shell. */
export function launcherScript(command: Command, env: Environment, fragile: readonly string[]): string {
  const assignments = Object.entries(command.env ?? {}).map(
    ([name, value]) => `${name}=${quote(value ?? '')} `,
  );
  const enter = `cd -P ${quote(command.cwd)} && ${env.OLDPWD ? `OLDPWD=${quote(env.OLDPWD)}` : 'unset OLDPWD'}`;
  const words = [...(fragile.length > 0 ? ['/usr/bin/env', '--', ...fragile] : []), command.program];
  const call = commandLine([...words, ...command.args]);
  // Without a subshell, sh can vfork, which saves a third of the time of a quick git command.
  // Any other program needs one: its name may be that of a builtin.
  if (command.program === 'git') return `{ ${enter} && ${assignments.join('')}${call}; }`;
  const exports = assignments.length > 0 ? `export ${assignments.join('')}&& ` : '';
  return `(${enter} && ${exports}exec ${call})`;
}

/** Takes off the line that sh adds to the output when a signal ends a child that ran without a subshell. */
export function withoutShellNotice(command: Command, code: number, stderr: string): string {
  if (command.program !== 'git' || code <= 128) return stderr;
  return stderr.replace(
    /(?:Terminated|Killed|Hangup|Quit|Aborted|Segmentation fault)(?: \(core dumped\))?\n$/,
    '',
  );
}
