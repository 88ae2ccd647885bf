// Answers the questions in `facts.ts` by running git. Starting git is the main cost, so one command answers as
// many questions as it can, and its output is kept.
import { once } from '../../iter/once.js';
import { unlessNeedsGit } from '../disk/needs-git.js';
import { openRefStore } from '../disk/ref-store.js';
import { OBJECT_ID, type RefStore, type Refs } from '../disk/refs.js';
import { ReftableRefs } from '../disk/reftable-refs.js';
import { type Git, linesOf } from '../git.js';
import { HEADS, isOtherRef, REMOTES } from '../ref-names.js';
import { type Reflogs, reflogsFromGit } from '../reflogs.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { AsyncFacts, Authorship, RemoteHead } from './facts.js';
import { operationInRefs, operationOnDisk } from './operation.js';
import type { ReadGit } from './patches.js';
import { onMainLineFromGit, squashedIntoFromGit } from './squash-from-git.js';
import { commitDate, type Operation } from './types.js';
import { changesFromGit, gitlinksIn, hiddenEditsFromGit, unusualRows } from './work-tree-from-git.js';

/** One line of `git for-each-ref`. A field that does not apply is empty. */
interface RefRow {
  name: string;
  oid: string;
  /** What an annotated tag tags. */
  peeled: string;
  /** Where a symbolic ref points. */
  target: string;
  upstream: string;
  /** Such as "[ahead 1, behind 2]". Counting is slow, so only the current branch has it. */
  track: string;
}

const REF_FORMAT = [
  '%(refname)',
  '%(objectname)',
  '%(*objectname)',
  '%(symref)',
  '%(upstream)',
  '%(if)%(HEAD)%(then)%(upstream:track)%(end)',
].join('%00');

async function listAllRefs(read: ReadGit, repository: Repository): Promise<Map<string, RefRow>> {
  const args = ['for-each-ref', `--format=${REF_FORMAT}`];
  // CHERRY_PICK_HEAD and the like are no files in another backend. Every git that has one knows this option.
  if (!repository.hasRefFiles) args.push('--include-root-refs');
  const rows = new Map<string, RefRow>();
  for (const line of linesOf(await read(args))) {
    const [name = '', oid = '', peeled = '', target = '', upstream = '', track = ''] = line.split('\0');
    rows.set(name, { name, oid, peeled, target, upstream, track });
  }
  return rows;
}

async function authorshipsFromGit(read: ReadGit, oids: readonly string[]): Promise<Map<string, Authorship>> {
  // This prints one line for each id: that of its commit, or else a complaint.
  const peelable = oids.map((oid) => `${oid}^{commit}`);
  const peeled = linesOf(await read(['cat-file', '--batch-check=%(objectname)'], peelable));
  const commits = peeled.filter((line) => OBJECT_ID.test(line));
  if (commits.length === 0) return new Map();

  const byCommit = new Map<string, Authorship>();
  const output = await read(['rev-list', '--no-walk', '--format=%H %ct %ce', '--stdin'], commits);
  for (const line of linesOf(output)) {
    const [oid = '', seconds, email = ''] = line.split(' ');
    byCommit.set(oid, { oid, email, seconds: Number(seconds) });
  }

  const byGivenId = new Map<string, Authorship>();
  for (const [index, oid] of oids.entries()) {
    const authorship = byCommit.get(peeled[index] ?? '');
    if (authorship) byGivenId.set(oid, authorship);
  }
  return byGivenId;
}

/** `allRefs` and `reflogs` serve repositories whose refs are not in files, so that we cannot read them ourselves. */
export interface FactsFromGit extends AsyncFacts {
  allRefs: () => Promise<Refs>;
  reflogs: () => Promise<Reflogs>;
}

export function factsFromGit(git: Git, repository: Repository): FactsFromGit {
  const read: ReadGit = (args, input) => git.read(repository, args, { input });
  const indexRows = once(() => unusualRows(git, repository));
  const refRows = once(() => listAllRefs(read, repository));
  const reflogs = once(() => reflogsFromGit(git, repository));

  async function refsWhere(isWanted: (name: string) => boolean): Promise<Refs> {
    const refs = new Map<string, string>();
    for (const { name, oid, peeled } of (await refRows()).values()) {
      if (isWanted(name)) refs.set(name, peeled || oid);
    }
    return refs;
  }

  return {
    allRefs: () => refsWhere(() => true),
    reflogs,

    changes: once(() => changesFromGit(git, repository)),
    hiddenEdits: async () => hiddenEditsFromGit(git, repository, await indexRows()),
    gitlinks: async () => gitlinksIn(await indexRows()),

    async head() {
      const hasCommit = repository.commit !== undefined || (await refRows()).has(HEADS + repository.branch);
      if (!hasCommit) return null;
      const output = await read([
        'rev-list',
        '--max-count=1',
        '--encoding=UTF-8',
        '--format=%H %ct %s',
        'HEAD',
        '--',
      ]);
      const [, oid = '', seconds, subject = ''] = /^commit \w+\n(\w+) (\d*) (.*?)\n?$/s.exec(output) ?? [];
      return { oid, date: commitDate(Number(seconds)), subject };
    },

    async stashes() {
      if (!(await refRows()).has('refs/stash')) return 0;
      const entries = repository.hasRefFiles
        ? Number(await read(['rev-list', '--walk-reflogs', '--count', 'refs/stash', '--']))
        : (await reflogs()).of('refs/stash').length;
      // The ref holds work even if its reflog has expired.
      return Math.max(1, entries);
    },

    async branches() {
      const rows = await refRows();
      const branchRows = [...rows.values()].filter(({ name }) => name.startsWith(HEADS));
      return branchRows.map(({ name, oid, upstream }) => ({
        name: name.slice(HEADS.length),
        oid,
        upstream: upstream || undefined,
        upstreamOid: rows.get(upstream)?.oid,
      }));
    },

    async remoteHeads() {
      const rows = await refRows();
      const heads: RemoteHead[] = [];
      for (const remote of remotesOf(repository).keys()) {
        const head = rows.get(`${REMOTES}${remote}/HEAD`);
        if (head?.target) heads.push({ remote, ref: head.target, oid: head.oid });
      }
      return heads;
    },

    trackingRefs: () => refsWhere((name) => name.startsWith(REMOTES)),
    otherRefs: () => refsWhere(isOtherRef),
    worktreeRefs: () => refsWhere((name) => name.startsWith('refs/worktree/')),

    async divergence({ name }) {
      const track = (await refRows()).get(HEADS + name)?.track ?? '';
      return {
        ahead: Number(/ahead (\d+)/.exec(track)?.[1] ?? 0),
        behind: Number(/behind (\d+)/.exec(track)?.[1] ?? 0),
      };
    },

    async unreached(tips, excluded) {
      const exclusions = excluded.map((oid) => `^${oid}`);
      const unreached = new Set(linesOf(await read(['rev-list', '--stdin'], [...tips, ...exclusions])));
      return tips.filter((oid) => unreached.has(oid));
    },

    authorships: (oids) => authorshipsFromGit(read, oids),
    squashedInto: (base, tips) => squashedIntoFromGit(read, base, tips),
    onMainLine: (base, tips) => onMainLineFromGit(read, base, tips),
  };
}

/** Where to look for refs such as CHERRY_PICK_HEAD, which show that an operation is under way. */
interface RefSources {
  refStore: RefStore | undefined;
  fromGit: () => FactsFromGit;
}

/** The operation under way in a worktree. Git is started only for refs that we cannot read. */
export async function operationOf(
  git: Git,
  repository: Repository,
  sources: RefSources = { refStore: openRefStore(repository), fromGit: () => factsFromGit(git, repository) },
): Promise<Operation | null> {
  const onDisk = operationOnDisk(repository.gitDir);
  if (onDisk || repository.hasRefFiles) return onDisk;

  const { refStore, fromGit } = sources;
  if (refStore instanceof ReftableRefs) {
    const inTables = unlessNeedsGit(() => operationInRefs((name) => refStore.getRootRef(name) !== undefined));
    if (inTables !== undefined) return inTables;
  }
  const refs = await fromGit().allRefs();
  return operationInRefs((name) => refs.has(name));
}
