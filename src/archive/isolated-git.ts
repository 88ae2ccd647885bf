// Git's plumbing, run where nothing of a repository's own has a say: no hook, filter, graft or promisor.

import { copyFileSync, readdirSync } from 'node:fs';
import type { Needs } from '../context/context.js';
import { fullConfig } from '../context/transfers.js';
import { decodeFileName, encodeFileName, isUtf8Name } from '../files/raw-names.js';
import { pathExists, readTextIfThere } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import { linesOf } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import { unquoted } from '../git/status/work-tree-from-git.js';
import type { Command, Environment } from '../process/command.js';
import { ScratchStore } from '../unsaved/remotes/scratch-store.js';

export const SYMLINK = 0o120000;
export const GITLINK = 0o160000;

export interface ListedIndexEntry {
  path: string;
  mode: number;
  oid: string;
  /** Above 0 for a side of a conflict. */
  stage: number;
  /** A checkout writes its blob: it is no conflict, no submodule, and not outside a sparse checkout. */
  isWritten: boolean;
}

/** For git's `--stdin`, and what `pathFrom` reads. */
export function quotedPath(path: string): string {
  if (isUtf8Name(path) && !/[\p{Cc}"\\]/u.test(path)) return path;
  const escaped = Buffer.from(encodeFileName(path))
    .toString('latin1')
    .replace(/[^ !#-[\]-~]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return `"${escaped}"`;
}

export const pathFrom = (quoted: string): string =>
  quoted.startsWith('"') ? decodeFileName(unquoted(quoted)) : quoted;

export function packedRefsIn(commonDir: string): Map<string, string> {
  const rows = (readTextIfThere(`${commonDir}/packed-refs`) ?? '').matchAll(/^([0-9a-f]+) ([^\n]+)$/gm);
  return new Map([...rows].map(([, oid = '', name = '']) => [name, oid]));
}

/** The user's own settings that would change an answer, or start a program. */
const NEUTRAL = [
  'core.quotePath=true',
  'core.hooksPath=/dev/null',
  'core.symlinks=true',
  'core.ignoreCase=false',
  'core.precomposeUnicode=false',
  'core.sparseCheckout=false',
].flatMap((setting) => ['-c', setting]);

/** A scratch store for one repository. Dispose of it after use. */
export class IsolatedGit {
  readonly #git: Needs<'git'>['git'];
  readonly #env: Environment;

  /** With `objects`, it works right in that folder of objects, and what it fetches lands there. */
  static async open(
    context: Needs<'git' | 'processes' | 'surroundings'>,
    repository: Repository,
    objects?: string,
  ): Promise<IsolatedGit> {
    const config = await fullConfig(context, repository);
    const scratch = await ScratchStore.open(context, repository, config);
    return new IsolatedGit(context, repository, config, scratch, objects);
  }

  private constructor(
    { git }: Needs<'git'>,
    readonly repository: Repository,
    /** All that git reads in the repository. */
    readonly config: Config,
    readonly scratch: ScratchStore,
    objects: string | undefined,
  ) {
    this.#git = git;
    this.#env = { GIT_DIR: scratch.path, ...(objects && { GIT_OBJECT_DIRECTORY: objects }) };
  }

  get algorithm(): string {
    return this.repository.config.get('extensions.objectformat') ?? 'sha1';
  }

  get isPartial(): boolean {
    const { config } = this.repository;
    return config.named('remote', 'promisor').length > 0 || config.mayHave('extensions.partialclone');
  }

  async lines(args: readonly string[], input?: readonly string[], env?: Environment): Promise<string[]> {
    const options = { input, env: { ...this.#env, ...env } };
    return linesOf(await this.#git.read({ path: this.scratch.path }, [...NEUTRAL, ...args], options));
  }

  /** For a `Line` to run. */
  command(args: readonly string[], input?: readonly string[]): Command {
    const command = this.#git.command({ path: this.scratch.path }, [...NEUTRAL, ...args], this.#env);
    return { ...command, input: input?.map((line) => `${line}\n`).join('') };
  }

  /** Those of these objects that are not here. */
  async missing(oids: Iterable<string>): Promise<string[]> {
    const input = [...new Set(oids)];
    const lines =
      input.length > 0 ? await this.lines(['cat-file', '--batch-check=%(objectname)'], input) : [];
    return input.filter((oid, index) => lines[index] !== oid);
  }

  /** The environment in which git reads the index of that git folder. */
  withIndexOf(gitDir: string): Environment {
    // Git looks for the other half of a split index in its own folder.
    for (const name of readdirSync(gitDir).filter((each) => each.startsWith('sharedindex.')))
      copyFileSync(`${gitDir}/${name}`, `${this.scratch.path}/${name}`);
    return { GIT_INDEX_FILE: `${gitDir}/index` };
  }

  /** Also the conflicts that were resolved, which git can bring back. */
  async indexOf(gitDir: string): Promise<ListedIndexEntry[]> {
    if (!pathExists(`${gitDir}/index`)) return [];
    const rows = await this.lines(
      ['ls-files', '--stage', '-t', '--resolve-undo'],
      undefined,
      this.withIndexOf(gitDir),
    );
    return rows.map((row) => {
      const tab = row.indexOf('\t');
      const [tag, digits = '', oid = '', stage] = row.slice(0, tab).split(' ');
      const mode = Number.parseInt(digits, 8);
      const isWritten = tag === 'H' && stage === '0' && mode !== GITLINK;
      return { path: pathFrom(row.slice(tab + 1)), mode, oid, stage: Number(stage), isWritten };
    });
  }

  dispose(): void {
    this.scratch.dispose();
  }
}
