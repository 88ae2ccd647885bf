// Which ssh command git runs, and with which arguments.
import type { Config } from '../git/disk/config.js';
import type { Command, Environment } from '../process/command.js';
import { quote } from '../process/quote.js';

export interface SshCommand {
  /** The command for this repository, as shell code. */
  text: string;
  /** The command for a repository without `core.sshCommand`. */
  defaultText: string;
  /** True if `GIT_SSH_COMMAND` sets it, for all repositories. */
  isFromEnvironment: boolean;
}

/** The arguments that git gives ssh. */
export interface SshArguments {
  /** `host` or `user@host`. */
  destination: string;
  /** Empty if the URL names none. */
  port: string;
  /** The command for the server, such as `git-upload-pack 'a/b.git'`. */
  remoteCommand?: string;
}

export interface SshTarget extends SshArguments {
  /** The ssh command, as shell code. */
  text: string;
  cwd: string;
}

/** One call of a program named `ssh`, perhaps with variables in front. Options can be appended to such a command. */
const CALL_OF_SSH =
  /^\s*(?:env\s+)?(?:\w+=\S*\s+)*(?<program>(?:\S*\/)?ssh|'(?:[^']*\/)?ssh'|"(?:[^"]*\/)?ssh")(?:\s[^;&|<>\n]*)?$/;
/** Git LFS adds options to share connections of its own. Ours come first, and so win. */
const KNOWN_OPTION = /-o SendEnv=\S+|-oControl(?:Master|Path|Persist)=\S+|-[46]/;
const KNOWN_ARGUMENTS = new RegExp(
  `^(?:(?:${KNOWN_OPTION.source}) )*(?:-p (?<port>\\d+) )?(?:-- )?(?<destination>[^-\\s]\\S*)$`,
);
/** URLs whose path needs no decoding and no escaping. */
const PLAIN_SSH_URLS = [
  /^(?:ssh|git\+ssh|ssh\+git):\/\/(?:[\w.+-]+@)?[\w.-]+(?::\d+)?(?:\/(?=~))?(?<path>[/~][\w.~+@/=, -]*)$/,
  /^(?:[\w.+-]+@)?[\w.-]+:(?!\/\/|\/~)(?<path>[\w.~/][\w.~+@/=, -]*)$/,
];

export function sshCommandOf(env: Environment, config: Config): SshCommand {
  const defaultText = quote(env.GIT_SSH || 'ssh');
  const text = env.GIT_SSH_COMMAND || config.get('core.sshcommand') || defaultText;
  return { text, defaultText, isFromEnvironment: !!env.GIT_SSH_COMMAND };
}

/** The program in an ssh command, as written but for its quotes. Undefined unless it is one call of an `ssh`. */
export function sshProgramIn(text: string): string | undefined {
  return CALL_OF_SSH.exec(text)?.groups?.program?.replace(/^['"]|['"]$/g, '');
}

/** True if git takes the command for OpenSSH, and we can add options to it. */
export function isOpenSsh(text: string, env: Environment, config: Config): boolean {
  const variant = env.GIT_SSH_VARIANT ?? config.get('ssh.variant') ?? 'ssh';
  return CALL_OF_SSH.test(text) && (variant === 'ssh' || variant === 'auto');
}

/** Undefined for arguments that neither git nor Git LFS gives. Such a call is left alone. */
export function parseSshArguments(args: readonly string[]): SshArguments | undefined {
  const { destination, port = '' } = KNOWN_ARGUMENTS.exec(args.slice(0, -1).join(' '))?.groups ?? {};
  return destination ? { destination, port, remoteCommand: args.at(-1) } : undefined;
}

/** The arguments that follow ssh's options. */
export function sshOperands({ destination, port, remoteCommand }: SshArguments): string[] {
  return [...(port ? ['-p', port] : []), destination, ...(remoteCommand ? [remoteCommand] : [])];
}

/** Runs the user's ssh command as git does, with more options. */
export function sshCall(target: SshTarget, options: readonly string[]): Command {
  const args = ['-c', `${target.text} "$@"`, 'ssh', ...options, ...sshOperands(target)];
  return { program: '/bin/sh', args, cwd: target.cwd };
}

/** The command that git has the server run for a fetch. Undefined for a URL that is not plain. */
export function uploadPackCommand(url: string, uploadPack = 'git-upload-pack'): string | undefined {
  const path = PLAIN_SSH_URLS.map((pattern) => pattern.exec(url)?.groups?.path).find(Boolean);
  return path && `${uploadPack} '${path}'`;
}
