import { messageOf } from '../../problem.js';
import type { Refs } from '../disk/refs.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { operationOnDisk } from './operation.js';
import { HEADS, hasDiverged, localBranches, maybeUnpushed, summarise } from './tracking.js';
import {
  type Branches,
  type Changes,
  type Commit,
  commitDate,
  NO_CHANGES,
  type Operation,
  type StatusSource,
} from './types.js';

/** Pins all that the user's config could change. The `-c` settings reach submodules too. */
export const STATUS_ARGS = [
  ...['-c', 'status.showUntrackedFiles=normal', '-c', 'status.renames=true', '-c', 'core.quotePath=true'],
  ...['-c', 'diff.ignoreSubmodules=none', '-c', 'status.renameLimit=1000'],
  ...['status', '--porcelain=v2', '--untracked-files=normal', '--ignore-submodules=none'],
];

/** Beyond this many, their ids could overflow the command line. */
const MOST_TIPS_NAMED = 1000;

function countChanges(porcelain: string): Changes {
  const changes = { ...NO_CHANGES };
  for (const [type, , inIndex, inWorkTree] of linesOf(porcelain)) {
    if (type === '?') changes.untracked++;
    else if (type === 'u') changes.conflicted++;
    else if (type === '1' || type === '2') {
      if (inIndex !== '.') changes.staged++;
      if (inWorkTree !== '.') changes.unstaged++;
    }
  }
  return changes;
}

export class StatusFromGit implements StatusSource {
  readonly #git: Git;

  constructor(git: Git) {
    this.#git = git;
  }

  async changes(repository: Repository): Promise<Changes> {
    if (repository.kind === 'bare') return NO_CHANGES;
    const porcelain = await this.#git.read(repository, STATUS_ARGS).catch((error: unknown) => {
      // To pair renamed files, a partial clone would have to fetch them.
      if (!/lazy fetching|promisor/.test(messageOf(error))) throw error;
      return this.#git.read(repository, [...STATUS_ARGS, '--no-renames']);
    });
    return countChanges(porcelain);
  }

  async branches(repository: Repository): Promise<Branches> {
    const format = '%(refname) %(objectname) %(upstream) %(if)%(HEAD)%(then)%(upstream:track)%(end)';
    const rows = await this.#listRefs(repository, format, ['refs/heads', 'refs/remotes']);
    const refs = new Map(rows.map(([ref = '', oid = '']) => [ref, oid]));
    const details = new Map(
      rows.map(([ref, , upstream, ...track]) => [ref, { upstream, track: track.join(' ') }]),
    );
    // A refspec may put upstreams elsewhere than under refs/remotes.
    const elsewhere = rows.flatMap(
      ([, , upstream]) => (/^refs\/(?!remotes\/|heads\/)/.test(upstream ?? '') && upstream) || [],
    );
    if (elsewhere.length > 0)
      for (const [ref, oid] of await this.refs(repository, elsewhere)) refs.set(ref, oid);

    const branches = localBranches(
      refs,
      (name) => details.get(HEADS + name)?.upstream || undefined,
      (ref) => refs.get(ref),
    );
    const current = branches.find(({ name }) => name === repository.branch);
    const track = hasDiverged(current) ? (details.get(HEADS + current.name)?.track ?? '') : '';
    const count = (word: string): number => Number(new RegExp(`${word} (\\d+)`).exec(track)?.[1] ?? 0);
    const detachedAt = repository.branch === null ? await this.#resolve(repository, 'HEAD') : undefined;
    const pushed = new Set(
      [...refs].filter(([ref]) => ref.startsWith('refs/remotes/')).map(([, oid]) => oid),
    );
    const candidates = maybeUnpushed(branches, detachedAt, pushed);
    const unpushed = pushed.size === 0 ? candidates : await this.#notOnAnyRemote(repository, candidates);
    return summarise(branches, current, { ahead: count('ahead'), behind: count('behind') }, unpushed);
  }

  async head(repository: Repository): Promise<Commit | null> {
    const format = ['--encoding=UTF-8', '--format=%H %ct %s'];
    const args = ['rev-list', '--max-count=1', ...format, '--ignore-missing', 'HEAD', '--'];
    const [, oid, seconds, subject = ''] =
      /^commit \w+\n(\w+) (\d*) (.*?)\n?$/s.exec(await this.#git.read(repository, args)) ?? [];
    if (oid) return { oid, date: commitDate(Number(seconds)), subject };
    // With `--ignore-missing` a lost commit looks like none yet; this throws for it.
    if (await this.#resolve(repository, 'HEAD'))
      await this.#git.read(repository, ['rev-list', '-1', 'HEAD', '--']);
    return null;
  }

  async stashes(repository: Repository): Promise<number> {
    if (!(await this.#resolve(repository, 'refs/stash'))) return 0;
    const count = await this.#git.read(repository, [
      'rev-list',
      '--walk-reflogs',
      '--count',
      'refs/stash',
      '--',
    ]);
    // The ref holds work even where its log has expired.
    return Math.max(1, Number(count));
  }

  async operation(repository: Repository): Promise<Operation | null> {
    const operation = operationOnDisk(repository.gitDir);
    if (operation || repository.config.get('extensions.refstorage') !== 'reftable') return operation;
    if (await this.#resolve(repository, 'CHERRY_PICK_HEAD')) return 'cherry-pick';
    return (await this.#resolve(repository, 'REVERT_HEAD')) ? 'revert' : null;
  }

  async refs(repository: Repository, prefixes = ['refs']): Promise<Refs> {
    const rows = await this.#listRefs(repository, '%(refname) %(objectname)', prefixes);
    return new Map(rows.map(([ref = '', oid = '']) => [ref, oid]));
  }

  async #listRefs(repository: Repository, format: string, prefixes: readonly string[]): Promise<string[][]> {
    const output = await this.#git.read(repository, ['for-each-ref', `--format=${format}`, ...prefixes]);
    return linesOf(output).map((line) => line.split(' '));
  }

  async #resolve(repository: Repository, ref: string): Promise<string | undefined> {
    const oid = await this.#git.read(repository, ['rev-parse', '--quiet', '--verify', ref], { alsoFine: 1 });
    return oid.trim() || undefined;
  }

  async #notOnAnyRemote<Tip extends { oid: string }>(repository: Repository, tips: Tip[]): Promise<Tip[]> {
    const found: Tip[] = [];
    for (let start = 0; start < tips.length; start += MOST_TIPS_NAMED) {
      const some = tips.slice(start, start + MOST_TIPS_NAMED);
      const args = ['rev-list', ...some.map(({ oid }) => oid), '--not', '--remotes', '--'];
      const localOnly = new Set(linesOf(await this.#git.read(repository, args)));
      found.push(...some.filter(({ oid }) => localOnly.has(oid)));
    }
    return found;
  }
}
