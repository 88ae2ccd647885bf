import { readlinkSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { junkFilesIn } from '../../files/junk-files.js';
import { isInside, pathBelow, selfAndAncestors, withRealParent } from '../../files/paths.js';
import { isFolder, isSymlink, pathExists, realPath } from '../../files/read.js';
import { rootOf } from '../../files/roots.js';
import { isEmptyFolder } from '../../files/staging.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Stage } from '../../iter/pipe.js';
import { changedIncludes } from '../../placement/changed-includes.js';
import { type Dependency, dependenciesUnderRoots } from '../../placement/dependencies.js';
import { repositoryAbove, whyHidden } from '../../placement/hidden-places.js';
import { Problem, problemOf } from '../../problem.js';
import type { ChangedRecord } from '../../record/once-per-repository.js';
import { type FoundRecord, withError } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { idOf, parseRemote } from '../../url/parse.js';
import { carryOut, type FolderMove, moveScript } from './move.js';
import { assertMovable } from './obstacles.js';
import { relinking } from './worktree-links.js';

export interface RelocateOptions {
  simulate: boolean;
  /** By default a repository at the place of any of its remotes stays. */
  onlyCurrentRemote: boolean;
}

/** Something is in the way that a later move may take away. */
class Blocked extends Problem {}

/** Moves each repository to its place. Its `changes` are the shell commands for that. */
export function relocate(context: Context, options: RelocateOptions): Stage<FoundRecord, ChangedRecord> {
  // A simulation changes nothing on disk, so both kinds of run judge by these.
  const vacated: string[] = [];
  const filled: string[] = [];
  let ties: Dependency[] | undefined;

  function assertFree(from: string, to: string): void {
    const real = withRealParent(to);
    if (isInside(real, withRealParent(from)) && !isSymlink(from)) {
      throw new Problem('failed', `not moved: its place ${to} is inside itself; move it elsewhere first`);
    }
    const isGone = (path: string): boolean => {
      const located = withRealParent(path);
      return vacated.some((folder) => isInside(located, folder));
    };
    if (
      filled.some((other) => isInside(other, to)) ||
      (pathExists(to) && !isGone(to) && !isEmptyFolder(to))
    ) {
      throw new Blocked('failed', `not moved: ${to} is taken; move away what is there`);
    }
    const outer = filled.find((other) => isInside(to, other)) ?? repositoryAbove(context, to);
    if (outer && (filled.includes(outer) || !isGone(outer)))
      throw new Blocked('failed', `not moved: ${whyHidden(to, outer)}`);
    const file = [...selfAndAncestors(to)].find(
      (path) => pathExists(path) && !isFolder(path) && !isGone(path),
    );
    if (file) throw new Problem('failed', `not moved: ${file} is not a folder; move it away`);
  }

  async function plan(record: FoundRecord): Promise<FolderMove | undefined> {
    if (record.kind === 'worktree') return undefined;
    const repository = await repositoryOf(context, record);
    const mending = relinking(repository, record.path);
    const inPlace =
      mending.rewrites.length > 0 ? { from: record.path, to: record.path, ...mending } : undefined;
    const remotes = remotesOf(repository);
    const main = parseRemote(remotes.get(mainRemote(repository, remotes) ?? '') ?? '');
    if (repository.kind === 'worktree' || repository.kind === 'submodule' || idOf(main) === null)
      return inPlace;
    const urls = options.onlyCurrentRemote ? [main] : [...remotes.values()].map(parseRemote);
    const root = rootOf(context.roots, record.link ?? record.path);
    const places = urls
      .filter((url) => idOf(url) !== null)
      .flatMap((url) => context.roots.map((each) => context.places.under(each, url.components)));
    if (places.some((place) => realPath(place) === record.path)) return inPlace;

    const { path, link } = record;
    const to = root ? context.places.under(root, main.components) : context.places.of(main.components);
    if (link && !isSymlink(link)) {
      throw new Problem(
        'failed',
        `not moved: it lies in a linked folder; "ggman link ${path}" gives it its place`,
      );
    }
    assertFree(link ?? path, to);
    const litter = isEmptyFolder(to) ? junkFilesIn(to) : undefined;
    if (link)
      return {
        from: link,
        to,
        litter,
        worktrees: [],
        rewrites: [],
        linkTarget: isAbsolute(readlinkSync(link)) ? undefined : path,
      };

    // This also has git say whether the repository is ours to touch.
    const ask = ['rev-parse', '--show-superproject-working-tree'];
    if (context.git.program && (await context.git.read(repository, ask)) !== '') return undefined;
    ties ??= await dependenciesUnderRoots(context);
    assertMovable(repository, ties);
    const known = ties.filter(({ kind }) => kind === 'worktree').map(({ from }) => from);
    return { from: path, to, litter, ...relinking(repository, to, known) };
  }

  async function includesChangedBy({ from, to }: FolderMove, record: FoundRecord): Promise<string[]> {
    const repository = await repositoryOf(context, record);
    const below = pathBelow(repository.gitDir, record.path);
    if (from === to || below === null) return [];
    // Behind a link that moves, git still finds the same real path.
    const after = { gitDirs: [join(to, below), ...(record.link ? [repository.gitDir] : [])] };
    const spelt = context.roots.flatMap((root) => {
      const rel = pathBelow(from, root.real);
      return rel === null ? [] : join(root.path, rel, below);
    });
    return changedIncludes(context, repository, { gitDirs: [repository.gitDir, ...spelt] }, after);
  }

  async function moveOne(record: FoundRecord): Promise<string[]> {
    const move = await plan(record);
    if (!move) return [];
    const from = withRealParent(move.from);
    const includes = await includesChangedBy(move, record);
    if (!options.simulate) await carryOut(context, move);
    for (const change of includes)
      context.report.warn(`${record.link ?? record.path}: at ${move.to}, ${change}`);
    if (move.from !== move.to) {
      context.places.promise(move.to);
      vacated.push(from);
      filled.push(move.to);
    }
    return moveScript(move);
  }

  return async function* (records) {
    let waiting = await toArray(records);
    while (waiting.length > 0) {
      const movesBefore = filled.length;
      const blocked: { record: FoundRecord; result: ChangedRecord }[] = [];
      for (const record of waiting) {
        let result: ChangedRecord = { ...record, changes: [] };
        try {
          result = { ...record, changes: await moveOne(record) };
        } catch (error) {
          if (problemOf(error)?.kind === 'configuration') throw error;
          result = withError(result, 'relocate', error);
          if (error instanceof Blocked) {
            blocked.push({ record, result });
            continue;
          }
        }
        yield result;
      }
      if (filled.length === movesBefore) return yield* blocked.map(({ result }) => result);
      waiting = blocked.map(({ record }) => record);
    }
  };
}
