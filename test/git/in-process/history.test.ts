// The in-process reader must never disagree with git about histories, packs and commit graphs.
import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { PagedFile } from '../../../src/git/in-process/paged-file.js';
import { differential, statesOr } from '../../support/differential.js';
import { isGitAtLeast } from '../../support/git-features.js';
import { type Random, randomNumbers } from '../../support/random.js';
import { SEED } from '../../support/seed.js';
import { lines, World } from '../../support/world.js';

const COMMITS = 60;
const STATES_PER_HISTORY = 25;

/** Each gives the time of a commit, from its number and a random number. */
const CLOCKS = Object.values({
  steady: (index: number) => index * 100,
  stopped: () => 0,
  coarse: (index: number) => index - (index % 7),
  skewed: (index: number, noise: number) => index * 100 + (noise % 9 === 0 ? (noise % 4001) - 2000 : 0),
  drifting: (index: number, noise: number) => index * 100 + (noise % 300),
  backward: (index: number) => -index,
  sometimesReset: (index: number, noise: number) => (noise % 30 === 0 ? -1e6 : index * 100),
});
const SHAPES = ['whole', 'whole', 'whole', 'shallow', 'grafted'];
const PACKINGS = ['git repack -adfq', 'git -c repack.useDeltaBaseOffset=false repack -adfq', ':'];
/** `graph N` writes a commit graph of the first N commits, so the newer ones are missing, as after more work. */
const GRAPHS = [':', 'graph 50', ':', 'graph 30 --split; graph 55 --split=no-merge'];
const MOVED_REFS = [
  'refs/heads/main',
  'refs/heads/side',
  'refs/heads/gone',
  'refs/remotes/origin/main',
  'refs/remotes/origin/other',
  'refs/tags/t',
];

/**
 * Input for `git fast-import`. A commit has up to three recent parents, which makes merges and criss-crosses.
 * The long and similar messages make git store the commits as deltas.
 */
function importStream(random: Random, timeOf: (index: number) => number) {
  let stream = '';
  for (let index = 0; index < COMMITS; index++) {
    const isRoot = index === 0 || random.below(40) === 0;
    const parentCount = isRoot ? 0 : random.pick([1, 1, 1, 2, 2, 3]);
    const parents = new Set(Array.from({ length: parentCount }, () => Math.max(1, index - random.below(4))));
    const message = `commit ${index}\n\n${'the same long story '.repeat(40)}`;
    const email = random.pick(['other@example.org', 't@example.org']);
    stream += [
      'reset refs/heads/import',
      'commit refs/heads/import',
      `mark :${index + 1}`,
      `committer T <${email}> ${timeOf(index)} +0000`,
      `data ${message.length}\n${message}`,
      ...[...parents].map((parent, position) => `${position === 0 ? 'from' : 'merge'} :${parent}`),
      `M 644 inline d${random.below(3)}/f${random.below(5)}`,
      `data 2\n${random.below(4)}\n\n`,
    ].join('\n');
  }
  return stream;
}

/** Makes the repository `root/r`, and returns the ids of its commits, oldest first. Each round has another mix. */
function importHistory(world: World, random: Random, round: number) {
  const ofRound = <T>(choices: T[]) => choices[round % choices.length] as T;
  // Commits from before the repository was made do not count as the user's own.
  const epoch = round % 11 < 3 ? 1e9 : 2e9;
  const timeOf = (index: number) => epoch + ofRound(CLOCKS)(index, random.below(2 ** 31));
  world.sh(
    `git fast-import --quiet --export-marks=$W/marks
    git branch -qD import
    cut -d' ' -f2 $W/marks >$W/ids

    # A repack keeps only the commits that a ref leads to.
    sed 's,.*,create refs/keep/& &,' $W/ids | git update-ref --stdin
    ${ofRound(PACKINGS)}
    sed 's,.*,delete refs/keep/&,' $W/ids | git update-ref --stdin

    graph() { head -$1 $W/ids | git commit-graph write --stdin-commits $2; }
    ${ofRound(GRAPHS)}

    git remote add origin git@hub.test:a/b.git
    git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/main
    for name in main gone; do
      git config branch.$name.remote origin
      git config branch.$name.merge refs/heads/$name
    done`,
    { cwd: world.init('root/r'), input: importStream(random, timeOf) },
  );
  const oids = lines(world.read('ids'));
  const shape = ofRound(SHAPES);
  if (shape === 'shallow') world.write('root/r/.git/shallow', `${random.pick(oids)}\n${random.pick(oids)}\n`);
  if (shape === 'grafted') world.write('root/r/.git/info/grafts', `${oids[30]} ${oids[5]}\n`);
  return oids;
}

describe('in random histories', () => {
  const rounds = Array.from({ length: Math.ceil(statesOr(300) / STATES_PER_HISTORY) }, (_, round) => round);
  const totals = { states: 0, inProcess: 0 };

  it.each(rounds)('agrees with git wherever the refs of history %i stand', async (round) => {
    const random = randomNumbers(SEED + round);
    const world = new World();
    const oids = importHistory(world, random, round);
    const top = world.at('root/r');
    const { compare, answersInProcess } = differential(world, top);

    for (let state = 0; state < STATES_PER_HISTORY; state++) {
      const refs = Object.fromEntries(MOVED_REFS.map((name) => [name, random.pick(oids)]));
      const input = MOVED_REFS.map((name) => `update ${name} ${refs[name]}\n`).join('');
      const isDetached = random.below(5) === 0;
      const moveHead = isDetached
        ? `update-ref --no-deref HEAD ${random.pick(oids)}`
        : 'symbolic-ref HEAD refs/heads/main';
      world.sh(`git update-ref --stdin; git ${moveHead}`, { cwd: top, input });

      const positions = MOVED_REFS.map((name) => `${name} at commit ${oids.indexOf(refs[name])}`);
      await compare(`state ${state}: ${positions.join(', ')}`);

      const upstreamOid = refs['refs/remotes/origin/main'];
      const main = { name: 'main', oid: refs['refs/heads/main'], upstream: '', upstreamOid };
      const walksInProcess = await answersInProcess((facts) => {
        facts.divergence(main);
        facts.unreached([refs['refs/heads/side']], [upstreamOid]);
      });
      totals.states++;
      if (walksInProcess) totals.inProcess++;
    }
  });

  it('most of those walks needed no git', () => {
    if (process.env.STATES) console.log(totals);
    expect(totals.inProcess).toBeGreaterThan(totals.states * 0.5);
  });
});

describe('with a commit graph', () => {
  /** A clone that is two commits behind its upstream, with a graph of all its commits. */
  function cloneBehindUpstream() {
    const world = new World();
    const top = world.clone('hub.test/a/b', 'root/r');
    const sh = (script: string) => world.sh(script, { cwd: top });
    sh(`git commit -q --allow-empty -m 1
      git commit -q --allow-empty -m 2
      git update-ref refs/remotes/origin/main HEAD
      git reset -q --hard HEAD~2
      git commit-graph write --reachable`);
    const [oid = '', upstreamOid = ''] = sh('git rev-parse HEAD @{u}');
    const deleteObject = (name: string) => sh(`rm -f .git/objects/$(git rev-parse ${name} | sed 's,..,&/,')`);
    const branch = { name: 'main', oid, upstream: '', upstreamOid };
    return { world, sh, deleteObject, branch, ...differential(world, top) };
  }

  it('reads the graph, unless that is turned off or cut short', async () => {
    const { sh, deleteObject, branch, answersInProcess } = cloneBehindUpstream();
    // Only the graph can tell of the commit in between.
    deleteObject('@{u}~');
    const usesGraph = () => answersInProcess((facts) => expect(facts.divergence(branch).behind).toBe(2));
    expect(await usesGraph()).toBe(true);

    sh('git config core.commitGraph false');
    expect(await usesGraph()).toBe(false);

    sh('git config core.commitGraph true');
    sh('truncate -s -50 .git/objects/info/commit-graph');
    expect(await usesGraph()).toBe(false);
  });

  it("does not take the graph's word for the commit of a ref", () => {
    const { world, deleteObject } = cloneBehindUpstream();
    deleteObject('@{u}');
    expect(world.records('echo root/r | gg-status')[0]).not.toHaveProperty('status');
  });

  it('counts as git does where the graph lets git see past a long run of wrong clocks', async () => {
    const { sh, compare } = cloneBehindUpstream();
    sh(`commit_at() {
        time=$((1600000000 + $1))
        shift
        GIT_COMMITTER_DATE="@$time +0000" git commit-tree -m $time HEAD^{tree} "$@"
      }
      fork=$(commit_at 1200 -p $(commit_at 1100 -p $(commit_at 1000)))
      upstream=$fork
      for time in $(seq 40) 2000; do upstream=$(commit_at $time -p $upstream); done
      git update-ref refs/remotes/origin/main $upstream
      git reset -q $(commit_at 3000 -p $upstream -p $(commit_at 1150 -p $fork))
      git commit-graph write --reachable`);
    const { ahead } = await compare('wrong clocks');
    expect(sh('git status --short --branch')[0]).toContain(`[ahead ${ahead}]`);
    // That is the true count. Git 2.56 is misled even with the graph, and says 5.
    if (!isGitAtLeast(2, 40)) expect(ahead).toBe(2);
  });
});

it.each(['pack', 'idx'])('gives no status where a .%s is cut short', (ending) => {
  const world = new World();
  world.sh(`git gc -q; truncate -s -30 .git/objects/pack/*.${ending}`, {
    cwd: world.clone('hub.test/a/b', 'r'),
  });
  expect(world.records('echo r | gg-status')[0]).not.toHaveProperty('status');
});

it('reads more packs than it may have open files', () => {
  const world = new World();
  world.sh(
    `for n in $(seq 120); do
      echo $n | git hash-object -w --stdin | git pack-objects -q .git/objects/pack/pack
    done
    git commit -q --allow-empty -m loose`,
    { cwd: world.clone('hub.test/a/b', 'r') },
  );
  const [record] = world.records(`ulimit -n 100; echo r | ${world.withoutGit()} gg-status`);
  expect(record?.status?.ahead).toBe(1);
});

it('finds objects that are borrowed at second hand, through a linked folder of another name', async () => {
  const world = new World();
  world.clone('hub.test/a/b', 'first');
  world.sh(`git clone -q --shared first second
    git clone -q --shared second r
    mv r/.git/objects store
    ln -s $W/store r/.git/objects`);
  const { answersInProcess } = differential(world, world.at('r'));
  expect(await answersInProcess((facts) => expect(facts.head()?.subject).toBe('first'))).toBe(true);
});

it('does not read on in a file that was replaced', async () => {
  const world = new World();
  const file = new PagedFile(world.write('file', 'a'.repeat(100_000)));
  expect(file.int32At(0)).toBe(0x61616161);

  fs.renameSync(world.write('new', 'b'.repeat(100_000)), world.at('file'));
  // The file is closed by then.
  await nextTurn();
  expect(() => file.int32At(90_000)).toThrow('replaced');
});
