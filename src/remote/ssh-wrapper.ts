// Whether one ssh command can mean different logins in different repositories.
import { closeSync, existsSync, openSync, readSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readText } from '../files/read.js';
import type { Environment } from '../process/command.js';
import { which } from '../process/which.js';
import { sshProgramIn } from './ssh-command.js';

/** A shell script that does nothing but run one command with fixed words in front of its arguments. */
const FIXED_WRAPPER =
  /^#!\s*\/\S*(?:\/env +|\/)(?:ba|da)?sh\n(?:[ \t]*(?:#.*)?\n)*(?:exec )?(?<command>[\w ./=:@,+-]+) "\$@"\s*$/;
const DEEPEST_WRAPPER = 3;

function isScript(file: string): boolean {
  const start = Buffer.alloc(2);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, start);
  } finally {
    closeSync(descriptor);
  }
  return start.toString() === '#!';
}

/**
 * The commands that lead from `text` to ssh itself, through scripts that only add fixed arguments. Undefined if there
 * is a wrapper on the way that we cannot read, and that may choose a key by the folder or by the repository's name.
 */
export function fixedCommands(text: string, env: Environment, depth = 0): string[] | undefined {
  const program = sshProgramIn(text)?.replace(/^(?:~|\$HOME)(?=\/)/, () => env.HOME ?? '');
  const isLookedUpAlike = !text.includes('PATH=') && !/^[^/]+\//.test(program ?? '');
  const file = program && isLookedUpAlike && depth <= DEEPEST_WRAPPER ? which(program, env, '/') : undefined;
  if (!file) return undefined;
  try {
    if (!isScript(file)) return basename(realpathSync(file)) === 'ssh' ? [text] : undefined;
    const inner = FIXED_WRAPPER.exec(readText(file) ?? '')?.groups?.command;
    const further = inner && fixedCommands(inner, env, depth + 1);
    return further ? [text, ...further] : undefined;
  } catch {
    // A program may be run, but not read.
    return undefined;
  }
}

/** True if the same words can mean another key in another folder, as `ssh -i key` and `ssh -i $PWD/key` do. */
export function dependsOnFolder(text: string, cwd: string): boolean {
  const words = text.replace(/\$HOME\b|\$\{HOME\}/g, '~').split(/[\s='"]+/);
  if (words[0] === 'ssh') words.shift();
  const paths = words.map((word) => word.replace(/^-\w?/, ''));
  const isExpanded = (path: string): boolean => /[$`]/.test(path);
  const isRelativeFile = (path: string): boolean => /^[^/~]/.test(path) && existsSync(join(cwd, path));
  return paths.some((path) => isExpanded(path) || isRelativeFile(path));
}
