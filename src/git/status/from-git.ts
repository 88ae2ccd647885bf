import { once } from '../../iter/once.js';
import { OBJECT_ID, type Refs } from '../disk/refs.js';
import { type Git, linesOf } from '../git.js';
import { HEADS, isOtherRef, REMOTES } from '../ref-names.js';
import { type Reflogs, reflogsFromGit } from '../reflogs.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { AsyncFacts } from './facts.js';
import { operationOnDisk } from './operation.js';
import type { ReadGit } from './patches.js';
import { onMainLineFromGit, squashedIntoFromGit } from './squash-from-git.js';
import { commitDate, type Operation } from './types.js';
import { changesFromGit, hiddenEditsFromGit, unquoted, unusualRows } from './work-tree-from-git.js';

interface RefRow {
  name: string;
  oid: string;
  peeled: string;
  target: string;
  upstream: string;
  /** Only for the current branch. */
  track: string;
}

const REF_FORMAT =
  '%(refname)%00%(objectname)%00%(*objectname)%00%(symref)%00%(upstream)' +
  '%00%(if)%(HEAD)%(then)%(upstream:track)%(end)';

/** What is on disk with the files backend, and so is no fact of the proof. */
export interface FromGit extends AsyncFacts {
  allRefs: () => Promise<Refs>;
  reflogs: () => Promise<Reflogs>;
}

/** Each git command runs at most once, and answers all that it can. */
export function factsFromGit(git: Git, repository: Repository): FromGit {
  const read: ReadGit = (args, input) => git.read(repository, args, { input });
  const lines = async (args: string[], input?: readonly string[]): Promise<string[]> =>
    linesOf(await read(args, input));
  const rows = once(() => unusualRows(git, repository));
  // Any git that has another backend can list the marks of an operation, which are refs there.
  const listing = [
    'for-each-ref',
    `--format=${REF_FORMAT}`,
    ...(repository.hasRefFiles ? [] : ['--include-root-refs']),
  ];
  const refs = once(async () =>
    (await lines(listing)).map((line): RefRow => {
      const [name = '', oid = '', peeled = '', target = '', upstream = '', track = ''] = line.split('\0');
      return { name, oid, peeled, target, upstream, track };
    }),
  );
  const refsWhere = async (isWanted: (name: string) => boolean): Promise<Refs> =>
    new Map(
      (await refs())
        .filter(({ name }) => isWanted(name))
        .map(({ name, oid, peeled }) => [name, peeled || oid]),
    );
  const reflogs = once(() => reflogsFromGit(git, repository));

  return {
    allRefs: () => refsWhere(() => true),
    reflogs,

    changes: once(() => changesFromGit(git, repository)),
    hiddenEdits: async () => hiddenEditsFromGit(git, repository, await rows()),
    gitlinks: async () =>
      (await rows())
        .filter(({ mode }) => mode === '160000')
        .map(({ name, oid }) => ({ path: unquoted(name).toString(), oid })),

    async head() {
      const hasCommit =
        repository.commit ?? (await refs()).some(({ name }) => name === HEADS + repository.branch);
      if (!hasCommit) return null;
      const output = await git.read(repository, [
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
      if (!(await refs()).some(({ name }) => name === 'refs/stash')) return 0;
      if (!repository.hasRefFiles) return Math.max(1, (await reflogs()).of('refs/stash').length);
      // The ref holds work even where its log has expired.
      return Math.max(1, Number(await lines(['rev-list', '--walk-reflogs', '--count', 'refs/stash', '--'])));
    },

    async branches() {
      const oids = new Map((await refs()).map(({ name, oid }) => [name, oid]));
      return (await refs())
        .filter(({ name }) => name.startsWith(HEADS))
        .map(({ name, oid, upstream }) => ({
          name: name.slice(HEADS.length),
          oid,
          upstream: upstream || undefined,
          upstreamOid: oids.get(upstream),
        }));
    },

    async remoteHeads() {
      const all = await refs();
      return [...remotesOf(repository).keys()].flatMap((remote) => {
        const head = all.find(({ name }) => name === `${REMOTES}${remote}/HEAD`);
        return head?.target ? { remote, ref: head.target, oid: head.oid } : [];
      });
    },

    trackingRefs: () => refsWhere((name) => name.startsWith(REMOTES)),
    otherRefs: () => refsWhere(isOtherRef),
    worktreeRefs: () => refsWhere((name) => name.startsWith('refs/worktree/')),

    async divergence({ name }) {
      const track = (await refs()).find((row) => row.name === HEADS + name)?.track ?? '';
      const count = (word: string): number => Number(new RegExp(`${word} (\\d+)`).exec(track)?.[1] ?? 0);
      return { ahead: count('ahead'), behind: count('behind') };
    },

    async unreached(tips, held) {
      const beyond = new Set(
        await lines(['rev-list', '--stdin'], [...tips, ...held.map((oid) => `^${oid}`)]),
      );
      return tips.filter((oid) => beyond.has(oid));
    },

    async authorships(oids) {
      const commits = await lines(
        ['cat-file', '--batch-check=%(objectname)'],
        oids.map((oid) => `${oid}^{commit}`),
      );
      const found = commits.filter((oid) => OBJECT_ID.test(oid));
      const described =
        found.length > 0
          ? await lines(['rev-list', '--no-walk', '--format=%H %ct %ce', '--stdin'], found)
          : [];
      const byCommit = new Map(
        described
          .map((line) => line.split(' '))
          .map(([oid = '', seconds, email = '']) => [oid, { oid, email, seconds: Number(seconds) }]),
      );
      return new Map(
        oids.flatMap((oid, index) => {
          const authorship = byCommit.get(commits[index] ?? '');
          return authorship ? [[oid, authorship]] : [];
        }),
      );
    },

    squashedInto: (base, tips) => squashedIntoFromGit(read, base, tips),
    onMainLine: (base, tips) => onMainLineFromGit(read, base, tips),
  };
}

/** The operation under way. Some of its marks are refs, which need not be files. */
export async function operationOf(
  git: Git,
  repository: Repository,
  facts = () => factsFromGit(git, repository),
): Promise<Operation | null> {
  const operation = operationOnDisk(repository.gitDir);
  if (operation || repository.hasRefFiles) return operation;
  const refs = await facts().allRefs();
  return refs.has('CHERRY_PICK_HEAD') ? 'cherry-pick' : refs.has('REVERT_HEAD') ? 'revert' : null;
}
