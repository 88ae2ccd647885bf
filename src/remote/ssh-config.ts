// Asks ssh how it would log in to a host. `ssh -G` prints the settings that it would use, and opens no
// connection. Two transfers may share a connection only if their commands, host names and settings are all the same.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readText } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import { getOrCreate } from '../iter/get-or-create.js';
import type { Environment, ProcessResult } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { isOpenSsh, type SshTarget, sshCall } from './ssh-command.js';
import { dependsOnFolder, fixedCommands } from './ssh-wrapper.js';

export interface SshConfig extends SshTarget {
  /** Equal only where one connection can serve both. */
  identity: string;
  /** False for a command that is not OpenSSH. Such a command gets no option from us. */
  isKnown: boolean;
  /** The output of `ssh -G`. */
  settings: string;
  isShareable: boolean;
  hasProxy: boolean;
  /** True if we can have ssh show that the server has sent its host key, before which no login is tried. */
  showsGreeting: boolean;
}

/** What `ssh -G -v` has told us. */
interface SshReport {
  settings: string;
  verboseLog: string;
  /** True if the user shares connections in a way of their own, or has turned that off. */
  hasOwnSharing: boolean;
}

const NO_REPORT: SshReport = { settings: '', verboseLog: '', hasOwnSharing: true };
const ASK_TIMEOUT_MS = 10_000;

/** `KnownHostsCommand`, which came with OpenSSH 8.5, shows us that the server has sent its host key. */
const HAS_KNOWN_HOSTS_COMMAND = /^OpenSSH_(?:8\.[5-9]|9|\d\d)/m;
/** With these settings that command is the user's own, or may not run, or a login is tried before it runs. */
const HIDES_GREETING =
  /^(?:(?:knownhostscommand|controlpath|proxyjump|proxycommand) |(?:nohostauthenticationforlocalhost|gssapikeyexchange|verifyhostkeydns) (?!no|false))/m;
const RELATIVE_KEY_FILE = /^(?:identityfile|certificatefile) (?!none$)[^/~%$]/m;
/** A wrapper may also choose the agent. This option has `ssh -G` print the agent's socket. */
const SHOW_AGENT = ['-o', 'ForwardAgent=${SSH_AUTH_SOCK}'];

export class SshConfigs {
  readonly env: Environment;
  readonly #processes: Processes;
  readonly #reports = new Map<string, Promise<SshReport>>();
  readonly #fixedCommands = new Map<string, string[] | undefined>();

  constructor(env: Environment, processes: Processes) {
    this.env = env;
    this.#processes = processes;
  }

  /** How ssh would log in for this call. Ssh is asked once for all calls that cannot differ in that. */
  async of(asked: SshTarget, config: Config): Promise<SshConfig> {
    const { text, destination, port, cwd } = asked;
    const commands = getOrCreate(this.#fixedCommands, text, () => fixedCommands(text, this.env));
    const isWrapper = commands === undefined;
    // Only a wrapper can choose a key by the command for the server.
    const target = isWrapper ? asked : { ...asked, remoteCommand: undefined };
    const isFolderDependent = (commands ?? [text]).some((command) => dependsOnFolder(command, cwd));
    // Two aliases of one server stay apart, because the name is taken as it was typed.
    const callKey = JSON.stringify({ text, destination, port, cwd: isFolderDependent ? cwd : '' });

    let report = NO_REPORT;
    if (isOpenSsh(text, this.env, config)) {
      const reportFor = (key: string): Promise<SshReport> =>
        getOrCreate(this.#reports, key, () => this.#ask(target, isWrapper ? SHOW_AGENT : []));
      const repositoryKey = JSON.stringify({ callKey, cwd, remoteCommand: target.remoteCommand });
      report = await reportFor(isWrapper ? repositoryKey : callKey);
      // `Match exec` in the ssh config can choose a key by the current folder.
      if (report.verboseLog.includes('Executing command')) report = await reportFor(repositoryKey);
    }

    const { settings, verboseLog, hasOwnSharing } = report;
    const isKnown = settings !== '';
    const settingsHash = createHash('sha1').update(settings).digest('hex');
    const folderOfKeyFile = RELATIVE_KEY_FILE.test(settings) ? cwd : '';
    return {
      ...target,
      identity: callKey + settingsHash + folderOfKeyFile,
      isKnown,
      settings,
      isShareable: isKnown && !hasOwnSharing && this.env.GGMAN_SHARE_SSH !== '0',
      hasProxy: /^proxy(?:jump|command) /m.test(settings),
      showsGreeting: HAS_KNOWN_HOSTS_COMMAND.test(verboseLog) && !HIDES_GREETING.test(settings),
    };
  }

  #printSettings(target: SshTarget, options: readonly string[]): Promise<ProcessResult> {
    // Ssh refuses an option that names a variable which is not set.
    const env = { SSH_AUTH_SOCK: this.env.SSH_AUTH_SOCK || '/no-agent' };
    return this.#processes.capture({
      ...sshCall(target, ['-G', ...options]),
      env,
      timeoutMs: ASK_TIMEOUT_MS,
    });
  }

  async #ask(target: SshTarget, options: readonly string[]): Promise<SshReport> {
    const { code, stdout, stderr } = await this.#printSettings(target, ['-v', ...options]);
    if (code !== 0 || !/^hostname /m.test(stdout)) return NO_REPORT;
    const configFiles = [...stderr.matchAll(/Reading configuration data (.*?)\r?$/gm)].map(([, file = '']) =>
      resolve(target.cwd, file),
    );
    const hasOwnSharing =
      /^controlpath /m.test(stdout) ||
      /control(?:path|master)|\s-S/i.test(target.text) ||
      (await this.#hasControlPathNone(target, configFiles));
    return { settings: stdout, verboseLog: stderr, hasOwnSharing };
  }

  /** `ssh -G` shows `ControlPath none` as unset. It is in force if a path that we set after the user's files is ignored. */
  async #hasControlPathNone(target: SshTarget, configFiles: readonly string[]): Promise<boolean> {
    const mentionsNone = (file: string): boolean => /^\s*controlpath[\s="]+none/im.test(readText(file) ?? '');
    if (!configFiles.some(mentionsNone)) return false;
    // The user's file and the system's include all others.
    const topFiles = configFiles.filter((file, index) => index === 0 || file.endsWith('/ssh_config'));
    const includes = topFiles.map((file) => `Include "${file}"\n`).join('');
    const testFile = join(this.#processes.privateFolder(tmpdir()), 'config');
    writeFileSync(testFile, `${includes}ControlPath /ours\n`);
    const { stdout } = await this.#printSettings(target, ['-F', testFile]);
    return !/^controlpath /m.test(stdout);
  }
}
