// A clone that is already at the destination of a saved repository.

import type { SavedGitDir } from '../../../archive/format.js';
import { parseRefList } from '../../../archive/git-text.js';
import { IsolatedGit, objectFormatOf, withoutHooks } from '../../../archive/isolated-git.js';
import type { Config } from '../../../git/disk/config.js';
import { layoutAt, orphanedLayout } from '../../../git/disk/layout.js';
import type { Refs } from '../../../git/disk/refs.js';
import { type Git, linesOf } from '../../../git/git.js';
import { remotesOf } from '../../../git/remotes.js';
import { idOf, parseRemote } from '../../../url/parse.js';
import type { Job } from '../staging/job.js';
import { savedRefs } from '../staging/saved-objects.js';
import { listStashes, readStagedConfig, type Stash } from '../staging/staged-git.js';

export interface CloneGitOptions {
  input?: readonly string[];
  /** Run in this git folder of a worktree, and not in the clone's own. */
  gitDir?: string;
}

/** Dispose of it after use. */
export class ExistingClone {
  readonly #git: Git;

  /** Takes the saved path of a git folder. Undefined if there is no repository at its destination. */
  static async open({ context, staging }: Job, savedGitDir: string): Promise<ExistingClone | undefined> {
    const gitDir = staging.finalPath(savedGitDir);
    if (!layoutAt(gitDir)) return undefined;
    const repository = await context.open(orphanedLayout(gitDir));
    return new ExistingClone(context.git, gitDir, await IsolatedGit.open(context, repository));
  }

  private constructor(
    git: Git,
    readonly gitDir: string,
    /** For questions about its objects. */
    readonly objects: IsolatedGit,
  ) {
    this.#git = git;
  }

  /** The clone's own config, without the user's. */
  get config(): Config {
    return this.objects.repository.config;
  }

  /** Runs git in the clone, with no hook and no fetch. With `--quiet`, an exit code of 1 is the answer "none". */
  async lines(
    args: readonly string[],
    { input, gitDir = this.gitDir }: CloneGitOptions = {},
  ): Promise<string[]> {
    const settings = [...withoutHooks(this.objects.config), ...withoutHooks(this.config)];
    const okExitCode = args.includes('--quiet') ? 1 : undefined;
    return linesOf(
      await this.#git.read(orphanedLayout(gitDir), [...settings, ...args], { input, okExitCode }),
    );
  }

  async refs(): Promise<Refs> {
    return parseRefList(await this.#git.read(this.objects.repository, ['show-ref'], { okExitCode: 1 }));
  }

  stashes(): Promise<Stash[]> {
    return listStashes((args) => this.lines(args));
  }

  dispose(): void {
    this.objects.dispose();
  }
}

/** The same for the ssh and the https URL of a project. */
export function projectOfUrl(url: string): string {
  return idOf(parseRemote(url)) ?? url;
}

/** True if the repository at a git folder's destination has a remote or a commit in common with the saved one. */
export async function isSameProject(job: Job, store: SavedGitDir): Promise<boolean> {
  const clone = await ExistingClone.open(job, store.path);
  if (!clone) return false;
  try {
    const savedConfig = readStagedConfig(job.staging, store.path);
    if (objectFormatOf(savedConfig) !== objectFormatOf(clone.config)) return false;
    const savedProjects = [...remotesOf({ config: savedConfig }).values()].map(projectOfUrl);
    if ([...remotesOf(clone).values()].some((url) => savedProjects.includes(projectOfUrl(url)))) return true;

    const known = new Set([...store.needs, ...savedRefs(job.staging, store).values()]);
    // A repository with no commit has nothing to be told by.
    if (known.size === 0) return savedProjects.length === 0;
    const missing = await clone.objects.missing(known);
    return missing.length < known.size;
  } finally {
    clone.dispose();
  }
}
