// The in-process status must never disagree with git: histories, packs and refs.
import fs from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PagedFile } from '../../../src/git/in-process/paged-file.js';
import { differential, statesOr } from '../../support/differential.js';
import { SEED } from '../../support/seed.js';
import { World } from '../../support/world.js';

const COMMITS = 60;
const STATES_A_HISTORY = 25;
const CLOCKS = {
  steady: (index: number) => index * 100,
  stopped: () => 0,
  coarse: (index: number) => index - (index % 7),
  skewed: (index: number, dice: number) => index * 100 + (dice % 9 === 0 ? (dice % 4001) - 2000 : 0),
  drifting: (index: number, dice: number) => index * 100 + (dice % 300),
  backward: (index: number) => -index,
  lost: (index: number, dice: number) => (dice % 30 === 0 ? -1e6 : index * 100),
};
const SHAPES = ['whole', 'whole', 'whole', 'shallow', 'grafted'];
/** Each covers the older commits only, as after more work. */
const GRAPHS = [':', 'graph 50', ':', 'graph 30 --split; graph 55 --split=no-merge'];
const ROUNDS = Array.from({ length: Math.ceil(statesOr(300) / STATES_A_HISTORY) }, (_, round) => round);
const proved = { steps: 0, walks: 0 };

/** Commits with up to three recent parents each, which makes merges and criss-crosses. Long, alike messages make deltas. */
function importStream(dice: () => number, clock: (index: number, dice: number) => number) {
  return Array.from({ length: COMMITS }, (_, index) => {
    const count = index === 0 || dice() % 40 === 0 ? 0 : [1, 1, 1, 2, 2, 3][dice() % 6];
    const parents = new Set(Array.from({ length: count ?? 1 }, () => Math.max(1, index - (dice() % 4))));
    const message = `commit ${index}\n\n${'the same long story '.repeat(40)}`;
    const who = dice() % 2 ? 't@example.org' : 'other@example.org';
    return [
      `reset refs/heads/import\ncommit refs/heads/import\nmark :${index + 1}`,
      `committer T <${who}> ${clock(index, dice())} +0000\ndata ${message.length}\n${message}`,
      ...[...parents].map((parent, place) => `${place === 0 ? 'from' : 'merge'} :${parent}`),
      `M 644 inline d${dice() % 3}/f${dice() % 5}\ndata 2\n${dice() % 4}\n\n`,
    ].join('\n');
  }).join('');
}

it.each(ROUNDS)('agrees with git wherever the refs of random history %i stand', async (round) => {
  const rolls = fc.sample(fc.noBias(fc.nat()), { seed: SEED + round, numRuns: 2000 });
  const dice = () => rolls.pop() ?? expect.unreachable();
  const world = new World();
  const top = world.init('root/r');
  const [clock = CLOCKS.steady] = Object.values(CLOCKS).slice(round % Object.keys(CLOCKS).length);
  // Commits from before the clone are nobody's own.
  const epoch = round % 11 < 3 ? 1e9 : 2e9;
  const packing = ['git repack -adfq', 'git -c repack.useDeltaBaseOffset=false repack -adfq', ':'][round % 3];
  world.sh(
    `git fast-import --quiet --export-marks=$W/marks; git branch -qD import
    cut -d' ' -f2 $W/marks | while read id; do echo "create refs/keep/$id $id"; done | git update-ref --stdin; ${packing}; rm -r .git/refs/keep
    graph() { head -$1 $W/marks | cut -d' ' -f2 | git commit-graph write --stdin-commits $2; }; ${GRAPHS[round % GRAPHS.length]}
    git remote add origin git@hub.test:a/b.git; git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/main
    for name in main gone; do git config branch.$name.remote origin; git config branch.$name.merge refs/heads/$name; done`,
    { cwd: top, input: importStream(dice, (index, roll) => epoch + clock(index, roll)) },
  );
  const oids = world.read('marks').match(/\w{40}/g) ?? [];
  const any = () => `${oids[dice() % COMMITS]}\n`;
  const shape = SHAPES[round % SHAPES.length];
  if (shape === 'shallow') world.write(`${top}/.git/shallow`, any() + any());
  if (shape === 'grafted') world.write(`${top}/.git/info/grafts`, `${oids[30]} ${oids[5]}\n`);

  const { compare, answersInProcess } = differential(world, top);
  for (let state = 0; state < STATES_A_HISTORY; state++) {
    const refs = [
      'heads/main',
      'heads/side',
      'heads/gone',
      'remotes/origin/main',
      'remotes/origin/other',
      'tags/t',
    ];
    const set = refs.map((ref) => [ref, any()] as const);
    for (const [ref, oid] of set) world.write(`${top}/.git/refs/${ref}`, oid);
    fs.writeFileSync(`${top}/.git/HEAD`, dice() % 5 ? 'ref: refs/heads/main\n' : any());
    await compare(
      `${shape}, state ${state}: ${set.map(([ref, oid]) => `${ref} ${oids.indexOf(oid.trim())}`)}`,
    );
    const [main = '', side = '', , upstream = ''] = set.map(([, oid]) => oid.trim());
    proved.steps++;
    const branch = { name: 'main', oid: main, upstream: '', upstreamOid: upstream };
    if (await answersInProcess((facts) => [facts.divergence(branch), facts.unreached([side], [upstream])]))
      proved.walks++;
  }
});

it('settled most of those without git', () => {
  if (process.env.STATES) console.log(proved);
  expect(proved.walks).toBeGreaterThan(proved.steps * 0.5);
});

/** A clone whose upstream is two commits ahead, with a graph of them. */
function behindWithGraph() {
  const world = new World();
  const top = world.clone('hub.test/a/b', 'root/r');
  const sh = (script: string) => world.sh(script, { cwd: top });
  sh(`for n in 1 2; do git commit -q --allow-empty -m $n; done; git update-ref refs/remotes/origin/main HEAD
    git reset -q --hard HEAD~2; git commit-graph write --reachable`);
  const [oid = '', upstreamOid = ''] = sh('git rev-parse HEAD @{u}');
  const lose = (name: string) => sh(`rm -f .git/objects/$(git rev-parse ${name} | sed 's,..,&/,')`);
  const branch = { name: 'main', oid, upstream: '', upstreamOid };
  return { world, sh, lose, branch, ...differential(world, top) };
}

it('reads the commit graph, unless that is turned off or cut short', async () => {
  const { sh, lose, branch, answersInProcess } = behindWithGraph();
  const usesGraph = () => answersInProcess((facts) => expect(facts.divergence(branch).behind).toBe(2));
  lose('@{u}~');
  expect(await usesGraph()).toBe(true);
  sh('git config core.commitGraph false');
  expect(await usesGraph()).toBe(false);
  sh('git config core.commitGraph true; truncate -s -30 .git/objects/info/commit-graph');
  expect(await usesGraph()).toBe(false);
});

it("does not take the graph's word for the commit of a ref", () => {
  const { world, lose } = behindWithGraph();
  lose('@{u}');
  expect(world.records('echo root/r | gg-status')[0]).not.toHaveProperty('status');
});

it('counts as git does where a graph lets it see past a long run of wrong clocks', async () => {
  const { sh, compare } = behindWithGraph();
  sh(`at() { GIT_COMMITTER_DATE="@$((1600000000 + $1)) +0000" git commit-tree -m $1 HEAD^{tree} $2 $3 $4 $5; }
    fork=$(at 1200 -p $(at 1100 -p $(at 1000))); tip=$fork
    for n in $(seq 40) 2000; do tip=$(at $n -p $tip); done
    git update-ref refs/remotes/origin/main $tip; git reset -q $(at 3000 -p $tip -p $(at 1150 -p $fork))
    git commit-graph write --reachable`);
  expect((await compare('wrong clocks')).ahead).toBe(2);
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
    `for n in $(seq 120); do echo $n | git hash-object -w --stdin | git pack-objects -q .git/objects/pack/pack; done
    git commit -q --allow-empty -m loose`,
    { cwd: world.clone('hub.test/a/b', 'r') },
  );
  const [record] = world.records(`ulimit -n 100; echo r | ${world.withoutGit()} gg-status`);
  expect(record?.status?.ahead).toBe(1);
});

it('finds objects that are borrowed at second hand, through a linked folder of another name', async () => {
  const world = new World();
  world.clone('hub.test/a/b', 'first');
  world.sh(
    'git clone -qs first second; git clone -qs second r; mv r/.git/objects store; ln -s $W/store r/.git/objects',
  );
  const { answersInProcess } = differential(world, world.at('r'));
  expect(await answersInProcess((facts) => expect(facts.head()?.subject).toBe('first'))).toBe(true);
});

it('does not read on in a file that was replaced', async () => {
  const world = new World();
  world.write('file', 'a'.repeat(100_000));
  const file = new PagedFile(world.at('file'));
  expect(file.int32At(0)).toBe(0x61616161);
  world.sh('tr a b <file >new; mv new file');
  await turn();
  expect(() => file.int32At(90_000)).toThrow('replaced');
});
