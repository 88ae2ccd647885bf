// What people bring along from other tools: several roots, short URLs and habits.
import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../support/world.js';

describe('several roots', () => {
  function twoRoots() {
    const world = new World();
    world.clone('hub.test/a/one');
    world.clone('hub.test/a/two', 'second/hub.test/a/two');
    world.env.GGROOT = `${world.root}::${world.at('second')}:${world.root}/`;
    return world;
  }

  it('are all scanned, the first takes new clones, and a place under another is found there', () => {
    const world = twoRoots();
    world.remote('hub.test/a/new');
    expect(world.sh("gg-scan --format '{root} {rel}'")).toEqual([
      '$W/root hub.test/a/one',
      '$W/second hub.test/a/two',
    ]);
    expect(world.sh('ggman root')).toEqual(['$W/root']);
    expect(world.sh('ggman clone hub.test/a/new')).toEqual(['$W/root/hub.test/a/new']);
    expect(world.sh('ggman require hub.test/a/two')).toEqual(['$W/second/hub.test/a/two']);
    expect(world.records('GGROOT=$W/root gg-scan')[0]).not.toHaveProperty('root');
    expect(world.sh('eval "$(ggman env GGROOT)"; ggman ls')).toHaveLength(3);
  });

  it('each keep their clones in relocate, rm, sweep and a restore', () => {
    const world = twoRoots();
    world.sh(`
      mv second/hub.test/a/two second/old
      ggman relocate
      gg-scan >saved
      ggman rm a/two
      gg-sweep --delete`);
    expect(world.sh('find second')).toEqual(['second']);
    expect(world.sh("gg-clone --keep-order --format '{path}' <saved")).toEqual([
      '$W/root/hub.test/a/one',
      '$W/second/hub.test/a/two',
    ]);

    const underOneRoot = world.records('GGROOT=$W/new gg-clone --keep-order <saved');
    expect(underOneRoot.map(({ root, rel }) => ({ root, rel }))).toEqual([
      { root: undefined, rel: 'hub.test/a/one' },
      { root: undefined, rel: 'hub.test/a/two' },
    ]);
  });

  it('come from the git config, as do exclusions that rm passes over', () => {
    const world = twoRoots();
    world.env.GGROOT = undefined;
    world.sh(`
      git config --global ggman.root ../root
      git config --global --add ggman.root '~/../second'
      git config --global ggman.exclude 'o*'`);
    expect(world.sh('ggman ls')).toEqual(['$W/second/hub.test/a/two']);
    expect(world.sh('ggman rm -s one')).toEqual(['would remove $W/root/hub.test/a/one']);
  });
});

it("points to ghq's root where ours is missing", () => {
  const world = new World();
  world.clone('hub.test/a/b', 'home/ghq/hub.test/a/b');
  world.env.GGROOT = undefined;
  const { err } = world.run('ggman ls');
  expect(err).toMatch(/^.*ghq.*run: .*\n$/);
  expect(world.run(`${err.replace(/.*run: /, '')}ggman ls`)).toMatchObject({
    out: '$W/home/ghq/hub.test/a/b\n',
    err: '',
  });
});

it('takes owner/name once ggman.host is set, and names that until then', () => {
  const world = new World();
  for (const name of ['b', 'c']) world.remote(`hub.test/a/${name}`);
  expect(world.run('ggman clone a/b')).toMatchObject({ code: 1, err: expect.stringContaining('ggman.host') });

  world.sh('git config --global ggman.host hub.test');
  expect(world.sh('ggman clone a/b')).toEqual(['$W/root/hub.test/a/b']);
  expect(world.sh("gg-clone --format '{url}'", { input: 'a/c' })).toEqual(['git@hub.test:a/c.git']);
  expect(world.sh('ggman where lab.test/x')).toEqual(['$W/root/lab.test/x']);
});

it('creates a repository at its place, once', () => {
  const world = new World();
  expect(world.sh('ggman create https://hub.test/a/new')).toEqual(['$W/root/hub.test/a/new']);
  expect(world.sh('ggman lsr')).toEqual(['git@hub.test:a/new.git']);

  const exitCodeFor = (url: string) => world.run(`ggman create ${url}`).code;
  expect(exitCodeFor('hub.test/a/new')).toBe(1);
  expect(exitCodeFor('hub.test/a')).toBe(1);
  expect(exitCodeFor('hub.test/a/new/in')).toBe(1);
  expect(exitCodeFor('./x')).toBe(6);
});

it("keeps the Go ggman's habits", () => {
  const HABITS = [
    { command: 'ggman -H exec -n sh -- -c "echo ran"', output: ['ran'] },
    { command: 'ggman -H git log -- --format=%s -1', output: ['ahead'] },
    { command: 'ggman -H git log --format=%s -- docs', output: ['first'] },
    { command: 'ggman -H exec -n echo a -- b', output: ['a -- b'] },
    { command: 'ggman -H exec -n echo -a -- -b', output: ['-a -- -b'] },
    { command: "pwd | gg-exec --format '{exec.stdout}' echo -- -a", output: ['-- -a'] },
    { command: 'ggman url --clone https://m.test', output: ['git clone https://m.test/hello/mars.git'] },
    { command: 'ggman url --clone --reclone', output: ['git clone git@hub.test:hello/mars.git'] },
    { command: 'ggman --dirty=true ls -l', output: ['hub.test/hello/earth'] },
    { command: 'ggman --dirty=false ls | wc -l', output: ['6'] },
    { command: 'ggman doc | head -1', output: ['# ggman'] },
    { command: 'ggman doc urls | head -1', output: ['# URLs and patterns'] },
  ];
  const world = usualWorld();
  for (const { command, output } of HABITS) {
    expect(world.sh(command, { cwd: 'root/hub.test/hello/mars' }), command).toEqual(output);
  }
  expect(world.run('ggman doc nope').code).toBe(4);
});

it('filters by the current branch', () => {
  const world = usualWorld();
  world.git('root/notes', 'switch', '-qc', 'fix/7');
  world.git('root/hub.test/hello/mars', 'switch', '-q', '--detach');
  expect(world.sh("ggman --on-branch 'fix/*' ls -l")).toEqual(['notes']);
  expect(world.sh("gg-scan | gg-filter --on-branch '*'")).toHaveLength(5);
});

it.each([
  { page: 'https://github.com/o/r/issues', place: 'github.com/o/r' },
  { page: 'https://github.com/o/r/blob/main/x.git', place: 'github.com/o/r' },
  { page: 'https://bitbucket.org/o/r/src/main/?at=x', place: 'bitbucket.org/o/r' },
  { page: 'https://gitlab.com/group/sub/releases', place: 'gitlab.com/group/sub/releases' },
])('the page $page stands for $place', ({ page, place }) => {
  expect(new World().sh(`ggman where '${page}'`)).toEqual([`$W/root/${place}`]);
});
