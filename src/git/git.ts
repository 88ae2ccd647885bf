import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { Problem } from '../problem.js';
import type { Command, Environment, ProcessResult } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import { redact } from '../url/login.js';
import { enclosingLayout, type Layout } from './disk/layout.js';
import { assertNoSpecialFiles } from './disk/special-files.js';
import { brokenGitWarning, oldVersionWarning } from './version.js';

/** What git sets for its hooks to pin them to one repository. Inherited, it would pin all our children. */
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

const PROGRESS =
  /^(?:remote: )?(?:[A-Z][a-z]+(?: [a-z]+)*: +\d+(?:%|, done|\s*$)|Total \d+ |\s*$)|^Fetching \S+$|^Warning: Permanently added/;

/** Git's complaint on one line, without its advice and progress. */
export function gitErrorMessage({ code, stderr }: ProcessResult): string {
  const lines = stderr
    .split(/[\r\n]+/)
    .filter((line) => !PROGRESS.test(line))
    .filter(
      (line) =>
        !/^(?:hint:|Cloning into|From |Please make sure|and the repository| [ *+=t!-] |\s*$)/.test(line),
    )
    .map((line) => line.replace(/^(?:fatal|error): /, '').trim());
  return (
    redact(
      [...new Set(lines)]
        .slice(-6)
        .join('\n')
        .replace(/([.:]?)\n/g, (_all, mark) => `${mark || ';'} `),
    ).slice(0, 1000) || `git ended with exit code ${code}`
  );
}

interface RunOptions {
  /** An exit code that is an answer, not a failure. */
  alsoFine?: number;
  env?: Environment;
  /** Lines for its standard input. */
  input?: readonly string[];
}

/** A repository, or just the folder of one. */
type Target = Layout | { path: string };

/** Runs the git program in a repository. */
export class Git {
  readonly #find: () => string | undefined;
  readonly #processes: () => Promise<Processes>;
  readonly #home: string;
  readonly #allowedBare = new Set<string>();
  readonly #checked = new WeakSet<Target>();
  readonly #warn: (message: string) => void;
  #versionCheck: Promise<void> | undefined;
  #dump: string | undefined;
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

  /** Undefined where there is none on PATH. */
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

  /** A folder for what git and its filters cannot be kept from writing. Undefined where none can be made. */
  async throwawayFolder(): Promise<string | undefined> {
    const processes = await this.#processes();
    try {
      this.#dump ??= processes.privateFolder(tmpdir());
    } catch {
      // Git can answer without it.
    }
    return this.#dump;
  }

  /** Lets git work in a bare repository inside another repository. The caller has seen that it is not committed there. */
  allowBareRepository({ path }: Layout): void {
    this.#allowedBare.add(path);
  }

  /** The ceiling keeps git from taking an outer repository for a damaged one. */
  command(target: Target, args: readonly string[], env: Environment = {}): Command {
    if (!this.program) throw gitMissingProblem('this repository');
    const { path } = target;
    const layout = 'gitDir' in target ? target : undefined;
    if (layout && !this.#checked.has(layout)) assertNoSpecialFiles(layout);
    this.#checked.add(target);
    // `safe.bareRepository` guards against a bare repository that came along inside another, and still does.
    const isNamedBare =
      layout?.gitDir === path &&
      (this.#allowedBare.has(path) || !enclosingLayout(dirname(path), [this.#home]));
    return {
      program: 'git',
      args: isNamedBare ? ['-c', 'safe.bareRepository=all', ...args] : args,
      cwd: path,
      env: {
        GIT_CEILING_DIRECTORIES: dirname(path),
        ...(layout?.isOrphaned && { GIT_DIR: path, GIT_WORK_TREE: path }),
        ...env,
      },
    };
  }

  /** Git's output; a failure is thrown with git's reason. */
  async run(repository: Target, args: readonly string[], options: RunOptions = {}): Promise<string> {
    const command = this.command(repository, args, { ...UNTRANSLATED, ...options.env });
    const input = options.input?.map((line) => `${line}\n`).join('');
    const outcome = await (await this.#processes()).capture({
      ...command,
      input,
      maxBytes: MAX_OUTPUT_BYTES,
    });
    if (outcome.code !== 0 && outcome.stderr) await this.checkVersion();
    if (outcome.code !== 0 && outcome.code !== options.alsoFine)
      throw new Problem('failed', gitErrorMessage(outcome));
    if (outcome.truncated)
      throw new Problem('failed', 'git printed more than 256 MiB; look at it with git itself');
    // Git carries on past these, and its answer then leaves out work that may be there.
    if (
      /^warning: (?:could not open directory|ignoring broken ref)|^(?!warning: unable to access).*: Permission denied$/m.test(
        outcome.stderr,
      )
    ) {
      throw new Problem('failed', gitErrorMessage(outcome));
    }
    return outcome.stdout;
  }

  /** `run` for a question: it writes nothing, takes no lock, fetches nothing and starts no monitor. */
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
