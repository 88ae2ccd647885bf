// Which ssh git would run, and what decides whom it logs in as.
import { createHash } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readText } from '../../files/read.js';
import { remembered } from '../../iter/remembered.js';
import type { Environment, Outcome } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { quote } from '../../process/quote.js';
import type { Config } from '../disk/config.js';

export interface SshCommand {
  /** For a shell to read. */
  text: string;
  source: 'GIT_SSH_COMMAND' | 'core.sshCommand' | 'GIT_SSH';
}

/** As git passes them to ssh. */
export interface SshTarget {
  destination: string;
  port: string;
}

export interface SshLogin {
  /** Equal only where one connection can serve both. */
  identity: string;
  /** Undefined for a command that is not OpenSSH, which gets no option from us. */
  command: SshCommand | undefined;
  isShareable: boolean;
}

interface Probe {
  /** What `ssh -G` says; undefined where that fails. */
  settings: string | undefined;
  hasOwnSharing: boolean;
  /** `Match exec` can choose a key by the current folder. */
  runsCommands: boolean;
}

const OPEN_SSH =
  /^\s*(?:env\s+)?(?:\w+=\S*\s+)*(?:(?:\S*\/)?ssh|'(?:[^']*\/)?ssh'|"(?:[^"]*\/)?ssh")(?:\s[^;&|<>\n]*)?$/;
const PROBE_TIMEOUT_MS = 10_000;

function sshCommandOf(env: Environment, config: Config): SshCommand {
  const configured = config.get('core.sshcommand');
  if (env.GIT_SSH_COMMAND) return { text: env.GIT_SSH_COMMAND, source: 'GIT_SSH_COMMAND' };
  if (configured) return { text: configured, source: 'core.sshCommand' };
  return { text: quote(env.GIT_SSH || 'ssh'), source: 'GIT_SSH' };
}

/** Whether the same words can mean another key in another folder. */
function dependsOnFolder(text: string, cwd: string): boolean {
  const words = text.replace(/\$HOME\b|\$\{HOME\}/g, '~').split(/[\s='"]+/);
  const paths = words.slice(words[0] === 'ssh' ? 1 : 0).map((word) => word.replace(/^-\w?/, ''));
  return paths.some((path) => /[$`]/.test(path) || (/^[^/~]/.test(path) && existsSync(join(cwd, path))));
}

/** Asks ssh, once for each command and target, how it would log in. That opens no connection. */
export class SshLogins {
  readonly #env: Environment;
  readonly #processes: Processes;
  readonly #probes = new Map<string, Promise<Probe>>();

  constructor(env: Environment, processes: Processes) {
    this.#env = env;
    this.#processes = processes;
  }

  async of(target: SshTarget, config: Config, cwd: string): Promise<SshLogin> {
    const command = sshCommandOf(this.#env, config);
    const variant = this.#env.GIT_SSH_VARIANT ?? config.get('ssh.variant') ?? 'ssh';
    const folder = dependsOnFolder(command.text, cwd) ? cwd : '';
    // Two aliases of one server stay apart, because the name is taken as it was typed.
    const key = JSON.stringify([command.text, target.destination, target.port, folder]);
    const foreign = { identity: key, command: undefined, isShareable: false };
    if (!OPEN_SSH.test(command.text) || !/^(?:ssh|auto)$/.test(variant)) return foreign;

    const probeAs = (name: string): Promise<Probe> =>
      remembered(this.#probes, name, () => this.#probe(command, target, cwd));
    const usual = await probeAs(key);
    const { settings, hasOwnSharing } = usual.runsCommands ? await probeAs(key + cwd) : usual;
    if (settings === undefined) return foreign;
    const hasRelativeKey = /^(?:identityfile|certificatefile) (?!none$)[^/~%$]/m.test(settings);
    const identity = key + createHash('sha1').update(settings).digest('hex') + (hasRelativeKey ? cwd : '');
    return { identity, command, isShareable: !hasOwnSharing && this.#env.GGMAN_SHARE_SSH !== '0' };
  }

  async #probe({ text }: SshCommand, { destination, port }: SshTarget, cwd: string): Promise<Probe> {
    const ask = (...options: string[]): Promise<Outcome> => {
      const args = [
        '-c',
        `${text} "$@"`,
        'ssh',
        '-G',
        ...options,
        ...(port ? ['-p', port] : []),
        destination,
      ];
      return this.#processes.capture({ program: '/bin/sh', args, cwd, timeoutMs: PROBE_TIMEOUT_MS });
    };
    const { code, stdout, stderr } = await ask('-v');
    const files = [...stderr.matchAll(/Reading configuration data (.*?)\r?$/gm)].map(([, file = '']) =>
      resolve(cwd, file),
    );
    const hasOwnSharing =
      /^controlpath /m.test(stdout) ||
      /control(?:path|master)|\s-S/i.test(text) ||
      (await this.#forbidsSharing(files, ask));
    const settings = code === 0 && /^hostname /m.test(stdout) ? stdout : undefined;
    return { settings, hasOwnSharing, runsCommands: stderr.includes('Executing command') };
  }

  /** `ssh -G` shows `ControlPath none` as unset. It is there if a path that we set after it does not count. */
  async #forbidsSharing(files: string[], ask: (...options: string[]) => Promise<Outcome>): Promise<boolean> {
    if (!files.some((file) => /^\s*controlpath[\s="]+none/im.test(readText(file) ?? ''))) return false;
    const file = join(this.#processes.privateFolder(tmpdir()), 'config');
    const tops = files.filter((each, index) => index === 0 || each.endsWith('/ssh_config'));
    writeFileSync(file, `${tops.map((top) => `Include "${top}"\n`).join('')}ControlPath /ours\n`);
    return !/^controlpath /m.test((await ask('-F', file)).stdout);
  }
}
