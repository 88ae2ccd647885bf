// Decides for one repository whether it moves, and where to.

import { readlinkSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import type { Context } from '../../context/context.js';
import { junkFilesIn } from '../../files/junk-files.js';
import { selfAndAncestors } from '../../files/paths.js';
import { isSymlink, realPath } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import { isEmptyFolder } from '../../files/staging.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { once } from '../../iter/once.js';
import { type Dependency, dependenciesUnderRoots } from '../../placement/dependencies.js';
import { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import type { FoundRecord } from '../../record/record.js';
import { idOf, parseRemote } from '../../url/parse.js';
import type { FolderMove } from './move.js';
import type { MovesSoFar } from './moves-so-far.js';
import { assertMovable } from './obstacles.js';
import type { RelocateOptions } from './options.js';
import { planWorktreeRepair } from './worktree-links.js';

export class MovePlanner {
  readonly #context: Context;
  readonly #options: RelocateOptions;
  readonly #moves: MovesSoFar;
  readonly #selectedPaths: ReadonlySet<string>;
  /** This takes a second scan of the roots, which a run with nothing to move does not need. */
  readonly #dependencies: () => Promise<Dependency[]>;

  constructor(
    context: Context,
    options: RelocateOptions,
    moves: MovesSoFar,
    selected: readonly FoundRecord[],
  ) {
    this.#context = context;
    this.#options = options;
    this.#moves = moves;
    this.#selectedPaths = new Set(selected.map(({ path }) => path));
    this.#dependencies = once(() => dependenciesUnderRoots(context));
  }

  /**
   * Whether the record is a clone inside another selected one, as with `--nested`. It goes where that one
   * goes.
   */
  isPartOfOuterClone({ path, link }: FoundRecord): boolean {
    if (link) return false;
    for (const folder of selfAndAncestors(dirname(path))) {
      // A root or a home may be a repository, but the clones in it are not its parts.
      if (this.#context.boundaries.includes(folder)) return false;
      if (this.#selectedPaths.has(folder)) return true;
    }
    return false;
  }

  /** Returns undefined if there is nothing to do. Throws if the repository should move, but cannot. */
  async plan(record: FoundRecord, repository: Repository): Promise<FolderMove | undefined> {
    const to = this.#placeToMoveTo(record, repository);
    if (to === undefined) return this.#planRepairInPlace(repository);
    if (record.link) return this.#planMoveOfLink(record.link, record.path, to);

    this.#moves.assertFree(record.path, to);
    if (await this.#isSubmodule(repository)) return undefined;
    assertMovable(repository, await this.#dependencies());
    const repair = await planWorktreeRepair(repository, to, () => this.#worktreesUnderRoots());
    return { from: record.path, to, junkFiles: junkFilesIfEmpty(to), repair };
  }

  /** Returns undefined for a repository that stays. One that moves keeps its root. */
  #placeToMoveTo(record: FoundRecord, repository: Repository): string | undefined {
    const { roots, places } = this.#context;
    if (repository.kind === 'worktree' || repository.kind === 'submodule') return undefined;
    const remotes = remotesOf(repository);
    const mainUrl = parseRemote(remotes.get(mainRemote(repository, remotes) ?? '') ?? '');
    if (idOf(mainUrl) === null) return undefined;

    const urls = this.#options.onlyCurrentRemote ? [mainUrl] : [...remotes.values()].map(parseRemote);
    const acceptedPlaces = urls
      .filter((url) => idOf(url) !== null)
      .flatMap((url) => roots.map((root) => places.under(root, url.components)));
    if (acceptedPlaces.some((place) => realPath(place) === record.path)) return undefined;

    const ownRoot = rootOf(roots, record.link ?? record.path);
    return ownRoot ? places.under(ownRoot, mainUrl.components) : places.of(mainUrl.components);
  }

  async #planRepairInPlace(repository: Repository): Promise<FolderMove | undefined> {
    const { path } = repository;
    const repair = await planWorktreeRepair(repository, path, () => this.#worktreesUnderRoots());
    return repair && { from: path, to: path, repair };
  }

  /** A repository that is linked into the root stays where it is, and its symlink moves. */
  #planMoveOfLink(link: string, target: string, to: string): FolderMove {
    if (!isSymlink(link)) {
      const command = commandLine(['ggman', 'link', target]);
      throw new Problem(
        'failed',
        `not moved: it lies in a linked folder; to link it on its own, run: ${command}`,
      );
    }
    this.#moves.assertFree(link, to);
    const linkTarget = isAbsolute(readlinkSync(link)) ? undefined : target;
    return { from: link, to, linkTarget, junkFiles: junkFilesIfEmpty(to) };
  }

  /**
   * A submodule with a `.git` folder of its own looks like a clone on disk. Asking git has a second use: it
   * fails for a repository of another user, which must not be moved either.
   */
  async #isSubmodule(repository: Repository): Promise<boolean> {
    const { git } = this.#context;
    if (!git.program) return false;
    const superproject = await git.read(repository, ['rev-parse', '--show-superproject-working-tree']);
    return superproject !== '';
  }

  async #worktreesUnderRoots(): Promise<string[]> {
    const dependencies = await this.#dependencies();
    return dependencies.filter(({ kind }) => kind === 'worktree').map(({ from }) => from);
  }
}

function junkFilesIfEmpty(folder: string): string[] | undefined {
  return isEmptyFolder(folder) ? junkFilesIn(folder) : undefined;
}
