// Runs git's plumbing on a repository's objects from a scratch repository. No hook, filter, graft or promisor setting
// of the real repository applies there, so git neither starts a program nor changes its answers for them.

import { copyFileSync, readdirSync } from 'node:fs';
import type { Needs } from '../context/context.js';
import { fullConfig } from '../context/transfers.js';
import { pathExists } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import { type Git, linesOf } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import type { Command, Environment } from '../process/command.js';
import { ScratchStore } from '../unsaved/remotes/scratch-store.js';
import { configArgs, GITLINK_MODE, unquotePath } from './git-text.js';

export interface ListedIndexEntry {
  path: string;
  mode: number;
  oid: string;
  /** Above 0 for a side of a conflict. */
  stage: number;
  /** True if a checkout writes its blob: it is no conflict, no submodule, and not outside a sparse checkout. */
  isCheckedOut: boolean;
}

export interface GitInput {
  /** Lines for git's standard input. */
  input?: readonly string[];
  env?: Environment;
}

export interface IsolatedGitOptions {
  /** Git works right in this folder of objects, so what it fetches or writes lands there. */
  objects?: string;
  /** Stands in for the config that git reads in the repository. */
  config?: Config;
}

/** These override the user's global settings that would change an answer. */
const NEUTRAL_SETTINGS = [
  'core.quotePath=true',
  'core.symlinks=true',
  'core.ignoreCase=false',
  'core.precomposeUnicode=false',
  'core.sparseCheckout=false',
];

/** The hooks that the plumbing of a save or restore would start. */
const HOOK_EVENTS = ['reference-transaction', 'post-index-change', 'pre-auto-gc'];

/** The arguments that keep git from running any hook, be it a file or set in the config. */
export function withoutHooks(config: Config): string[] {
  const entries = [...config.entries, ...config.uncertain];
  // The first gits with hooks in the config can turn a hook off only by its name, which `-c` cuts at a `=`.
  const names = entries.flatMap(({ key }) => /^hook\.([^=]+)\.event$/.exec(key)?.[1] ?? []);
  const switches = [...new Set([...HOOK_EVENTS, ...names])].map((name) => `hook.${name}.enabled=false`);
  return configArgs(['core.hooksPath=/dev/null', ...switches]);
}

export function objectFormatOf(config: Config): string {
  return config.get('extensions.objectformat') ?? 'sha1';
}

export function isPartialClone(config: Config): boolean {
  return config.named('remote', 'promisor').length > 0 || config.mayHave('extensions.partialclone');
}

/** Dispose of it after use. */
export class IsolatedGit {
  readonly #git: Git;
  readonly #env: Environment;
  readonly #settings: string[];

  static async open(
    context: Needs<'git' | 'processes' | 'surroundings'>,
    repository: Repository,
    options: IsolatedGitOptions = {},
  ): Promise<IsolatedGit> {
    const config = options.config ?? (await fullConfig(context, repository));
    const scratch = await ScratchStore.open(context, repository, config);
    return new IsolatedGit(context.git, repository, config, scratch, options.objects);
  }

  private constructor(
    git: Git,
    readonly repository: Repository,
    /** All the config that git reads in the real repository. */
    readonly config: Config,
    readonly scratch: ScratchStore,
    objects: string | undefined,
  ) {
    this.#git = git;
    this.#env = objects ? { ...scratch.env, GIT_OBJECT_DIRECTORY: objects } : scratch.env;
    this.#settings = [...configArgs(NEUTRAL_SETTINGS), ...withoutHooks(config)];
  }

  get algorithm(): string {
    return objectFormatOf(this.repository.config);
  }

  get isPartial(): boolean {
    return isPartialClone(this.repository.config);
  }

  /** Runs git, which cannot reach a remote, and returns its output. */
  text(args: readonly string[], { input, env }: GitInput = {}): Promise<string> {
    const options = { input, env: { ...this.#env, ...env } };
    return this.#git.read({ path: this.scratch.path }, [...this.#settings, ...args], options);
  }

  async lines(args: readonly string[], options?: GitInput): Promise<string[]> {
    return linesOf(await this.text(args, options));
  }

  /** A git command that talks to a remote, for a transfer to run. */
  command(args: readonly string[], input?: readonly string[]): Command {
    const command = this.#git.command({ path: this.scratch.path }, [...this.#settings, ...args], this.#env);
    return { ...command, input: input?.map((line) => `${line}\n`).join('') };
  }

  /** Returns those of the objects that the repository does not have. */
  async missing(oids: Iterable<string>): Promise<string[]> {
    const input = [...new Set(oids)];
    if (input.length === 0) return [];
    const answers = await this.lines(['cat-file', '--batch-check=%(objectname)'], { input });
    return input.filter((oid, index) => answers[index] !== oid);
  }

  /** The environment in which git reads the index of a git folder. */
  envForIndex(gitDir: string): Environment {
    // Git looks for the shared half of a split index in its own git folder.
    const sharedHalves = readdirSync(gitDir).filter((name) => name.startsWith('sharedindex.'));
    for (const name of sharedHalves) copyFileSync(`${gitDir}/${name}`, `${this.scratch.path}/${name}`);
    return { GIT_INDEX_FILE: `${gitDir}/index` };
  }

  /** The entries of a git folder's index, with the sides of resolved conflicts, which git can bring back. */
  async listIndex(gitDir: string): Promise<ListedIndexEntry[]> {
    if (!pathExists(`${gitDir}/index`)) return [];
    const env = this.envForIndex(gitDir);
    const rows = await this.lines(['ls-files', '--stage', '-t', '--resolve-undo'], { env });
    return rows.map(parseIndexRow);
  }

  dispose(): void {
    this.scratch.dispose();
  }
}

/** Reads `TAG MODE OID STAGE<tab>PATH`. The tag of an ordinary entry is H. */
function parseIndexRow(row: string): ListedIndexEntry {
  const tab = row.indexOf('\t');
  const [tag, octalMode = '', oid = '', stage] = row.slice(0, tab).split(' ');
  const mode = Number.parseInt(octalMode, 8);
  const isCheckedOut = tag === 'H' && stage === '0' && mode !== GITLINK_MODE;
  return { path: unquotePath(row.slice(tab + 1)), mode, oid, stage: Number(stage), isCheckedOut };
}
