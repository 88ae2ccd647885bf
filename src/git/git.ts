// Runs the git program in a repository, and turns its failures into messages.
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { Problem } from '../problem.js';
import type { Command, Environment, ProcessResult } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { redact } from '../url/login.js';
import { enclosingLayout, type Layout } from './disk/layout.js';
import { assertNoSpecialFiles } from './disk/special-files.js';
import { brokenGitWarning, oldVersionWarning } from './version.js';

/**
 * Git sets these for its hooks, to tie them to one repository. If we run inside a hook, we must not pass them on,
 * or each git that we start would work on that repository.
 */
const REPOSITORY_VARIABLES = new Set([
  'GIT_ALTERNATE_OBJECT_DIRECTORIES',
  'GIT_COMMON_DIR',
  'GIT_CONFIG',
  'GIT_DIR',
  'GIT_GRAFT_FILE',
  'GIT_IMPLICIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_INTERNAL_SUPER_PREFIX',
  'GIT_NAMESPACE',
  'GIT_NO_REPLACE_OBJECTS',
  'GIT_OBJECT_DIRECTORY',
  'GIT_PREFIX',
  'GIT_QUARANTINE_PATH',
  'GIT_REPLACE_REF_BASE',
  'GIT_SHALLOW_FILE',
  'GIT_WORK_TREE',
]);

const VERSION_TIMEOUT_MS = 10_000;
export const MAX_OUTPUT_BYTES = 256 * 2 ** 20;
/** We read git's messages, so they must be in English. The rest of the locale stays for hooks. */
export const UNTRANSLATED: Environment = { LANGUAGE: 'C', LC_MESSAGES: 'C' };
/** Keeps git from refreshing the index, and a partial clone from fetching what it lacks. */
const READ_ONLY: Environment = {
  GIT_OPTIONAL_LOCKS: '0',
  GIT_NO_LAZY_FETCH: '1',
  GIT_ALLOW_PROTOCOL: 'none',
};

export function isRepositoryVariable(name: string): boolean {
  return REPOSITORY_VARIABLES.has(name);
}

export function gitMissingProblem(what: string): Problem {
  return new Problem('failed', `${what} needs git; install it, or add it to PATH`);
}

/** The lines on git's standard error that say nothing about why it failed. */
const NOISE = [
  // Progress, such as "Receiving objects:  50%", and empty lines.
  /^(?:remote: )?(?:[A-Z][a-z]+(?: [a-z]+)*: +\d+(?:%|, done|\s*$)|Total \d+ |\s*$)/,
  /^Fetching \S+$|^Cloning into|^From /,
  // The refs that a fetch has updated. A ref that it has rejected starts with " ! ", and stays.
  /^ [ *+=t-] /,
  // Advice, and ssh's note on a new host key.
  /^(?:hint:|Please make sure|and the repository|Warning: Permanently added)/,
];
const MOST_MESSAGE_LINES = 6;
const LONGEST_MESSAGE = 1000;

function tidyErrorLine(line: string): string {
  // Git pads the line of a rejected ref into columns.
  if (line.startsWith(' ! ')) return line.slice(' ! '.length).replace(/ +/g, ' ').trim();
  return line.replace(/^(?:fatal|error): /, '').trim();
}

/** Why git failed, on one line and without secrets. */
export function gitErrorMessage({ code, stderr }: ProcessResult): string {
  const reasons = stderr
    .split(/[\r\n]+/)
    .filter((line) => !NOISE.some((pattern) => pattern.test(line)))
    .map(tidyErrorLine);
  const lastReasons = [...new Set(reasons)].slice(-MOST_MESSAGE_LINES);
  // A line that does not end in a full stop or a colon gets a semicolon.
  const joined = lastReasons.join('\n').replace(/([.:]?)\n/g, (_end, mark) => `${mark || ';'} `);
  return redact(joined).slice(0, LONGEST_MESSAGE) || `git ended with exit code ${code}`;
}

/** Git goes on after these warnings and succeeds, but its answer then leaves out work that may be there. */
const INCOMPLETE_ANSWER =
  /^warning: (?:could not open directory|ignoring broken ref)|^(?!warning: unable to access).*: Permission denied$/m;

interface RunOptions {
  /** An exit code besides 0 that is an answer and not a failure, such as 1 for "not found". */
  okExitCode?: number;
  env?: Environment;
  /** Lines for git's standard input. */
  input?: readonly string[];
}

/** A repository, or just the folder of one. */
type Target = Layout | { path: string };

export class Git {
  readonly #find: () => string | undefined;
  readonly #processes: () => Promise<Processes>;
  readonly #home: string;
  /** The paths given to `allowBareRepository`. */
  readonly #allowedBare = new Set<string>();
  readonly #checkedForSpecialFiles = new WeakSet<Target>();
  readonly #warn: (message: string) => void;
  #versionCheck: Promise<void> | undefined;
  #throwawayFolder: string | undefined;
  #found: { program: string | undefined } | undefined;

  constructor(
    find: () => string | undefined,
    processes: () => Promise<Processes>,
    home: string,
    warn: (message: string) => void = () => {},
  ) {
    this.#warn = warn;
    this.#home = home;
    this.#find = find;
    this.#processes = processes;
  }

  /** The path of git, or undefined if it is not on PATH. */
  get program(): string | undefined {
    this.#found ??= { program: this.#find() };
    return this.#found.program;
  }

  /**
   * Warns, once a run, if git is too old or does not run. Most runs start no git at all, so the check
   * is made only before transfers and after a git command has failed.
   */
  checkVersion(): Promise<void> {
    this.#versionCheck ??= this.#warnAboutVersion();
    return this.#versionCheck;
  }

  async #warnAboutVersion(): Promise<void> {
    if (!this.program) return;
    const command = { program: 'git', args: ['--version'], cwd: '/', timeoutMs: VERSION_TIMEOUT_MS };
    const processes = await this.#processes();
    // Nothing can be started once the run has been interrupted.
    const result = await processes.capture(command).catch(() => undefined);
    if (!result) return;
    const warning =
      result.code === 0 ? oldVersionWarning(result.stdout) : brokenGitWarning(gitErrorMessage(result));
    if (warning) this.#warn(warning);
  }

  /** A temporary folder for what git and its filters cannot be kept from writing. Undefined if none can be made. */
  async throwawayFolder(): Promise<string | undefined> {
    const processes = await this.#processes();
    try {
      this.#throwawayFolder ??= processes.privateFolder(tmpdir());
    } catch {
      // Git can answer without it.
    }
    return this.#throwawayFolder;
  }

  /** Lets git work in a bare repository inside another repository. The caller has seen that it is not committed there. */
  allowBareRepository({ path }: Layout): void {
    this.#allowedBare.add(path);
  }

  /** The command that runs git in a repository. Throws if git is missing, or would hang on a pipe in there. */
  command(target: Target, args: readonly string[], env: Environment = {}): Command {
    if (!this.program) throw gitMissingProblem('this repository');
    const { path } = target;
    const layout = 'gitDir' in target ? target : undefined;
    if (layout && !this.#checkedForSpecialFiles.has(layout)) {
      assertNoSpecialFiles(layout);
      this.#checkedForSpecialFiles.add(layout);
    }

    // Without a ceiling, git would skip a damaged repository and work on one further up.
    const location: Record<string, string> = { GIT_CEILING_DIRECTORIES: dirname(path) };
    if (layout?.isOrphaned) {
      location.GIT_DIR = path;
      location.GIT_WORK_TREE = path;
    }
    const settings = layout && this.#isTrustedBare(layout) ? ['-c', 'safe.bareRepository=all'] : [];
    return { program: 'git', args: [...settings, ...args], cwd: path, env: { ...location, ...env } };
  }

  /**
   * `safe.bareRepository=explicit` guards against a bare repository that was committed inside another repository,
   * and so came from someone else. We keep that guard, and lift the setting for any other bare repository.
   */
  #isTrustedBare({ path, gitDir }: Layout): boolean {
    if (gitDir !== path) return false;
    return this.#allowedBare.has(path) || !enclosingLayout(dirname(path), [this.#home]);
  }

  /** Returns git's output. A failure is thrown as a `Problem` with git's reason. */
  async run(repository: Target, args: readonly string[], options: RunOptions = {}): Promise<string> {
    const command = this.command(repository, args, { ...UNTRANSLATED, ...options.env });
    const input = options.input?.map((line) => `${line}\n`).join('');
    const processes = await this.#processes();
    const result = await processes.capture({
      ...command,
      input,
      maxBytes: MAX_OUTPUT_BYTES,
    });
    if (result.code !== 0 && result.stderr) await this.checkVersion();
    if (result.code !== 0 && result.code !== options.okExitCode)
      throw new Problem('failed', gitErrorMessage(result));
    if (result.truncated)
      throw new Problem('failed', 'git printed more than 256 MiB; look at it with git itself');
    if (INCOMPLETE_ANSWER.test(result.stderr)) throw new Problem('failed', gitErrorMessage(result));
    return result.stdout;
  }

  /** `run` for a command that only asks. It takes no lock, fetches nothing and starts no file system monitor. */
  read(repository: Target, args: readonly string[], options: RunOptions = {}): Promise<string> {
    const env = { ...READ_ONLY, ...options.env };
    return this.run(repository, ['-c', 'core.fsmonitor=false', ...args], { ...options, env });
  }

  /** The command that `read` would run, for a caller that handles the exit code and the output itself. */
  readCommand(repository: Target, args: readonly string[]): Command {
    return this.command(repository, ['-c', 'core.fsmonitor=false', ...args], {
      ...UNTRANSLATED,
      ...READ_ONLY,
    });
  }
}

export function linesOf(output: string): string[] {
  return output.split('\n').filter(Boolean);
}
