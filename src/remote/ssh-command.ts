// Which ssh git would run, and what decides whom it logs in as.
import { createHash } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readText } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import { getOrCreate } from '../iter/get-or-create.js';
import type { Command, Environment, ProcessResult } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { quote } from '../process/quote.js';

/** Each is for a shell to read. */
export interface SshCommand {
  text: string;
  /** For a repository with no `core.sshCommand`. */
  usual: string;
  /** The environment's holds in all repositories. */
  isForced: boolean;
}

/** How ssh is called, without the command for the server. */
export interface SshTarget {
  text: string;
  destination: string;
  port: string;
  cwd: string;
}

export interface SshLogin extends SshTarget {
  /** Equal only where one connection can serve both. */
  identity: string;
  /** What `ssh -G` says. It is empty for a command that is not OpenSSH, which gets no option from us. */
  settings: string;
  isShareable: boolean;
  hasProxy: boolean;
  canTellGreeting: boolean;
}

/** `log` is what `-v` adds. */
type Probe = { settings: string; hasOwnSharing: boolean; log: string };

const OPEN_SSH =
  /^\s*(?:env\s+)?(?:\w+=\S*\s+)*(?:(?:\S*\/)?ssh|'(?:[^']*\/)?ssh'|"(?:[^"]*\/)?ssh")(?:\s[^;&|<>\n]*)?$/;
const PROBE_TIMEOUT_MS = 10_000;

/** `KnownHostsCommand` came with 8.5, and these keep it from running or from being ours. */
const NEW_ENOUGH = /^OpenSSH_(?:8\.[5-9]|9|\d\d)/m;
const HIDES_GREETING =
  /^(?:(?:knownhostscommand|controlpath|proxyjump|proxycommand) |(?:nohostauthenticationforlocalhost|gssapikeyexchange|verifyhostkeydns) (?!no|false))/m;

export function sshCommandOf(env: Environment, config: Config): SshCommand {
  const usual = quote(env.GIT_SSH || 'ssh');
  const text = env.GIT_SSH_COMMAND || config.get('core.sshcommand') || usual;
  return { text, usual, isForced: !!env.GIT_SSH_COMMAND };
}

export function isOpenSsh(text: string, env: Environment, config: Config): boolean {
  const variant = env.GIT_SSH_VARIANT ?? config.get('ssh.variant') ?? 'ssh';
  return OPEN_SSH.test(text) && /^(?:ssh|auto)$/.test(variant);
}

export function sshCall({ text, destination, port, cwd }: SshTarget, options: readonly string[]): Command {
  const args = ['-c', `${text} "$@"`, 'ssh', ...options, ...(port ? ['-p', port] : []), destination];
  return { program: '/bin/sh', args, cwd };
}

/** Whether the same words can mean another key in another folder. */
function dependsOnFolder(text: string, cwd: string): boolean {
  const words = text.replace(/\$HOME\b|\$\{HOME\}/g, '~').split(/[\s='"]+/);
  const paths = words.slice(words[0] === 'ssh' ? 1 : 0).map((word) => word.replace(/^-\w?/, ''));
  return paths.some((path) => /[$`]/.test(path) || (/^[^/~]/.test(path) && existsSync(join(cwd, path))));
}

/** Asks ssh, once for each command and target, how it would log in. That opens no connection. */
export class SshLogins {
  readonly #probes = new Map<string, Promise<Probe>>();

  constructor(
    readonly env: Environment,
    readonly processes: Processes,
  ) {}

  async of(target: SshTarget, config: Config): Promise<SshLogin> {
    const { text, destination, port, cwd } = target;
    // Two aliases of one server stay apart, because the name is taken as it was typed.
    const key = JSON.stringify([text, destination, port, dependsOnFolder(text, cwd) && cwd]);
    const probeAs = (name: string): Promise<Probe> =>
      getOrCreate(this.#probes, name, () => this.#probe(target));
    const usual = isOpenSsh(text, this.env, config) ? await probeAs(key) : undefined;
    // `Match exec` can choose a key by the current folder.
    const probe = usual?.log.includes('Executing command') ? await probeAs(key + cwd) : usual;
    const { settings = '', hasOwnSharing = true, log = '' } = probe ?? {};
    const hasRelativeKey = /^(?:identityfile|certificatefile) (?!none$)[^/~%$]/m.test(settings);
    return {
      ...target,
      identity: key + createHash('sha1').update(settings).digest('hex') + (hasRelativeKey ? cwd : ''),
      settings,
      isShareable: settings !== '' && !hasOwnSharing && this.env.GGMAN_SHARE_SSH !== '0',
      hasProxy: /^proxy(?:jump|command) /m.test(settings),
      canTellGreeting: NEW_ENOUGH.test(log) && !HIDES_GREETING.test(settings),
    };
  }

  async #probe(target: SshTarget): Promise<Probe> {
    const { text, cwd } = target;
    const ask = (...options: string[]): Promise<ProcessResult> =>
      this.processes.capture({ ...sshCall(target, ['-G', ...options]), timeoutMs: PROBE_TIMEOUT_MS });
    const { code, stdout, stderr } = await ask('-v');
    const files = [...stderr.matchAll(/Reading configuration data (.*?)\r?$/gm)].map(([, file = '']) =>
      resolve(cwd, file),
    );
    const hasOwnSharing =
      /^controlpath /m.test(stdout) ||
      /control(?:path|master)|\s-S/i.test(text) ||
      (await this.#forbidsSharing(files, ask));
    return { settings: code === 0 && /^hostname /m.test(stdout) ? stdout : '', hasOwnSharing, log: stderr };
  }

  /** `ssh -G` shows `ControlPath none` as unset. It is there if a path that we set after it does not count. */
  async #forbidsSharing(
    files: string[],
    ask: (...options: string[]) => Promise<ProcessResult>,
  ): Promise<boolean> {
    if (!files.some((file) => /^\s*controlpath[\s="]+none/im.test(readText(file) ?? ''))) return false;
    const file = join(this.processes.privateFolder(tmpdir()), 'config');
    const tops = files.filter((each, index) => index === 0 || each.endsWith('/ssh_config'));
    writeFileSync(file, `${tops.map((top) => `Include "${top}"\n`).join('')}ControlPath /ours\n`);
    return !/^controlpath /m.test((await ask('-F', file)).stdout);
  }
}
