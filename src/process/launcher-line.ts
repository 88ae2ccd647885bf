// The line of shell code with which a launcher runs one command, as if no shell stood in between.
import type { Command, Environment } from './command.js';
import { commandLine, quote } from './quote.js';

/** Names that a shell drops from its environment, or sets anew. */
const SHELL_ALTERS = /^(?![A-Za-z_]\w*$)|^(?:IFS|OPTIND|PPID|LINENO)$/;
const SIGNAL_NOTICE = /(?:Terminated|Killed|Hangup|Quit|Aborted|Segmentation fault)(?: \(core dumped\))?\n$/;

/** The variables that would not pass through a shell as they are, as arguments for `env`. */
export function fragileVariables(env: Environment): string[] {
  return Object.entries(env)
    .filter(([name, value]) => value !== undefined && SHELL_ALTERS.test(name))
    .map(([name, value]) => `${name}=${value}`);
}

/** The shell text that runs a command, and leaves no trace in the shell that runs it. */
export function launcherLine(command: Command, env: Environment, fragile: readonly string[]): string {
  const assignments = Object.entries(command.env ?? {})
    .map(([name, value]) => `${name}=${quote(value ?? '')} `)
    .join('');
  const restoreOldPwd = env.OLDPWD ? `OLDPWD=${quote(env.OLDPWD)}` : 'unset OLDPWD';
  const enterFolder = `cd -P ${quote(command.cwd)} && ${restoreOldPwd}`;
  const throughEnv = fragile.length > 0 ? ['/usr/bin/env', '--', ...fragile] : [];
  const call = commandLine([...throughEnv, command.program, ...command.args]);
  // Without a subshell, sh can vfork, which saves a third of the time of a quick git command.
  // Any other program needs one: its name may be that of a builtin.
  if (command.program === 'git') return `{ ${enterFolder} && ${assignments}${call}; }`;
  const exports = assignments ? `export ${assignments}&& ` : '';
  return `(${enterFolder} && ${exports}exec ${call})`;
}

/** The shell text that prints a command's input. `printf` is a builtin, so no process has it as an argument. */
export function printInput(input: string | Uint8Array): string {
  if (typeof input === 'string') return `printf %s ${quote(input)}`;
  const octalEscapes = Array.from(input, (byte) => `\\${byte.toString(8).padStart(3, '0')}`);
  return `printf '${octalEscapes.join('')}'`;
}

/** Takes off the line that sh adds to the output when a signal ends a child that ran without a subshell. */
export function withoutShellNotice(command: Command, code: number, stderr: string): string {
  if (command.program !== 'git' || code <= 128) return stderr;
  return stderr.replace(SIGNAL_NOTICE, '');
}
