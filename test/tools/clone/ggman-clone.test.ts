// `ggman clone`, which clones one URL.
import { describe, expect, it } from 'vitest';
import { until, World } from '../../support/world.js';

const ID = 'hub.test/a/b';

function worldWithRemote() {
  const world = new World();
  world.remote(ID);
  return world;
}

it('clones the canonical URL to its place, once', () => {
  const world = worldWithRemote();
  expect(world.sh('ggman clone https://hub.test/a/b/tree/main')).toEqual(['$W/root/hub.test/a/b']);
  expect(world.sh('ggman lsr')).toEqual(['git@hub.test:a/b.git']);
  expect(world.sh('ls -A root/hub.test/a')).toEqual(['b']);

  expect(world.run(`ggman clone ${ID}`).code).toBe(1);
  expect(world.run(`ggman clone -f ${ID}`).code).toBe(0);
  expect(world.run(`ggman require ${ID}`).code).toBe(0);
});

it("takes a folder, and git's own options before and after the URL", () => {
  const world = worldWithRemote();
  world.sh(`ggman clone -o up -t x/y ${ID} -- --no-checkout`);
  expect(world.git('x/y', 'remote')).toBe('up');
  expect(world.sh('ls x/y')).toEqual([]);
});

it('clones an exact URL into the current folder, as git would', () => {
  const world = worldWithRemote();
  world.sh('ggman clone -le https://hub.test/a/b.git');
  expect(world.git('b', 'config', 'remote.origin.url')).toBe('https://hub.test/a/b.git');
});

it('fills the empty folder that the shell stands in', () => {
  const listing = worldWithRemote().sh(`
    mkdir here
    cd here
    ggman clone -t . ${ID} >/dev/null
    ls -A`);
  expect(listing).toEqual(['.git', 'README', 'docs']);
});

it.each([
  { url: './seed', code: 4 },
  { url: 'seed', code: 4 },
  { url: '$W/seed', code: 4 },
  { url: 'hub.test/..', code: 6 },
])('refuses $url with exit code $code', ({ url, code }) => {
  expect(worldWithRemote().run(`ggman clone ${url}`).code).toBe(code);
});

it('leaves nothing after a failure, and keeps folders that were there', () => {
  const world = new World();
  world.sh('mkdir root/hub.test');
  expect(world.run('ggman clone hub.test/no/such').code).toBe(1);
  expect(world.sh('find root')).toEqual(['root', 'root/hub.test']);
});

it('does not clone to a place where no scan would find it', () => {
  const world = new World();
  world.clone(ID);
  world.remote('hub.test/a/b/c');
  expect(world.run('ggman clone hub.test/a/b/c')).toMatchObject({
    code: 1,
    err: expect.stringContaining('no scan looks'),
  });
});

it.each(['SIGINT', 'SIGKILL'] as const)('leaves nothing that looks finished after %s', async (signal) => {
  const world = worldWithRemote();
  world.write('hooks/post-checkout', '#!/bin/sh\ntouch $W/started\nexec sleep 99\n', 0o755);
  const running = world.start(`exec ggman clone ${ID} -c core.hooksPath=$W/hooks`);
  await until(() => world.exists('started'), 'the checkout has happened');
  running.child.kill(signal);
  await running.ended;

  if (signal === 'SIGINT') expect(world.sh('find root')).toEqual(['root']);
  await until(() => world.processes().length === 0, 'its children end');
  expect(world.sh('ggman ls')).toEqual([]);
  expect(world.sh(`ggman clone ${ID}`)).toHaveLength(1);
});

describe('--overwrite', () => {
  it('replaces only a clone, and only with a complete one', () => {
    const world = new World();
    world.clone(ID);
    world.write(`root/${ID}/mine`, '');
    expect(world.run(`ggman clone --overwrite ${ID} --branch none`).code).toBe(1);
    expect(world.run(`ggman clone --overwrite --to root/hub.test ${ID}`).code).toBe(1);
    expect(world.exists(`root/${ID}/mine`)).toBe(true);

    world.sh(`ggman clone --overwrite ${ID}`);
    expect(world.sh('ls -A root/hub.test/a')).toEqual(['b']);
    expect(world.sh(`ls -A root/${ID}`)).toEqual(['.git', 'README', 'docs']);
  });

  it.each([
    { name: 'the clone has a worktree', setUp: 'git worktree add -q $W/wt' },
    { name: 'another clone borrows its objects', setUp: 'git clone -q --shared . $W/root/borrower' },
    { name: 'the clone holds another repository', setUp: 'git init -q inner' },
    { name: 'the new clone would borrow from the old', options: '--no-local --reference .' },
    { name: '--to is empty', options: "--to ''" },
  ])('is refused if $name', ({ setUp = ':', options = '' }) => {
    const world = new World();
    const cwd = world.clone(ID);
    world.write(`${cwd}/mine`, '');
    world.sh(setUp, { cwd });
    expect(world.run(`ggman clone --overwrite ${ID} ${options}`, { cwd }).code).not.toBe(0);
    expect(world.exists(`${cwd}/mine`)).toBe(true);
  });
});
