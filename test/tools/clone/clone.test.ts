import { describe, expect, it } from 'vitest';
import { until, usualWorld, World } from '../../support/world.js';

describe('ggman clone', () => {
  it('clones the canonical URL to its place, once', () => {
    const world = new World();
    world.remote('hub.test/a/b');
    expect(world.sh('ggman clone https://hub.test/a/b/tree/main')).toEqual(['$W/root/hub.test/a/b']);
    expect(world.sh('ggman lsr; ls -A root/hub.test/a')).toEqual(['git@hub.test:a/b.git', 'b']);
    expect(
      ['clone', 'clone -f', 'require'].map((words) => world.run(`ggman ${words} hub.test/a/b`).code),
    ).toEqual([1, 0, 0]);
  });

  it("takes a folder, an exact URL and git's own options", () => {
    const world = new World();
    world.remote('hub.test/a/b');
    world.sh(
      'ggman clone -o up -t x/y hub.test/a/b -- --no-checkout; ggman clone -le https://hub.test/a/b.git',
    );
    expect(world.sh('git -C x/y remote; ls x/y; git -C b config remote.origin.url')).toEqual([
      'up',
      'https://hub.test/a/b.git',
    ]);
    expect(world.sh('mkdir here; cd here; ggman clone -t . hub.test/a/b >/dev/null; ls -A')).toEqual([
      '.git',
      'README',
      'docs',
    ]);
    expect(
      ['./seed', 'seed', '$W/seed', 'hub.test/..'].map((url) => world.run(`ggman clone ${url}`).code),
    ).toEqual([4, 4, 4, 6]);
  });

  it('leaves nothing after a failure, and keeps folders that were there', () => {
    const world = new World();
    expect(world.run('mkdir root/hub.test; ggman clone hub.test/no/such').code).toBe(1);
    expect(world.sh('find root')).toEqual(['root', 'root/hub.test']);
  });

  it('overwrites only a clone, and only with a whole one', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.write('root/hub.test/a/b/mine', '');
    for (const rest of ['hub.test/a/b --branch none', '--to root/hub.test hub.test/a/b']) {
      expect([
        world.run(`ggman clone --overwrite ${rest}`).code,
        world.exists('root/hub.test/a/b/mine'),
      ]).toEqual([1, true]);
    }
    expect(
      world.sh('ggman clone --overwrite hub.test/a/b >/dev/null; ls -A root/hub.test/a{,/b} | grep -v :'),
    ).toEqual(['b', '.git', 'README', 'docs']);
  });

  it.each([
    ['git worktree add -q $W/wt', ''],
    ['git clone -q --shared . $W/root/borrower', ''],
    ['git init -q inner', ''],
    [':', '--no-local --reference .'],
    [':', "--to ''"],
  ])('does not overwrite after "%s" with "%s"', (setUp, options) => {
    const world = new World();
    const cwd = world.clone('hub.test/a/b');
    const { code } = world.run(`touch mine; ${setUp}; ggman clone --overwrite hub.test/a/b ${options}`, {
      cwd,
    });
    expect([code === 0, world.exists(`${cwd}/mine`)]).toEqual([false, true]);
  });

  it('does not clone to a place where no scan would find it', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.remote('hub.test/a/b/c');
    expect(world.run('ggman clone hub.test/a/b/c')).toMatchObject({
      code: 1,
      err: expect.stringContaining('no scan looks'),
    });
  });

  it.each(['SIGINT', 'SIGKILL'] as const)('leaves nothing that looks finished after %s', async (signal) => {
    const world = new World();
    world.remote('hub.test/a/b');
    world.write('hooks/post-checkout', '#!/bin/sh\ntouch $W/started; exec sleep 99\n', 0o755);
    const running = world.start('exec ggman clone hub.test/a/b -c core.hooksPath=$W/hooks');
    await until(() => world.exists('started'), 'the checkout has happened');
    running.child.kill(signal);
    await running.ended;
    if (signal === 'SIGINT') expect(world.sh('find root')).toEqual(['root']);
    await until(() => world.processes().length === 0, 'its children end');
    expect(world.sh('ggman ls')).toEqual([]);
    expect(world.sh('ggman clone hub.test/a/b')).toHaveLength(1);
  });
});

describe('gg-clone', () => {
  const DESCRIPTION = "gg-scan --nested --format '{rel} {kind} {branch} {remote} {remotes} {tags}'";

  it.each(['gg-clone <saved', 'gg-clone --simulate <saved | bash'])(
    '%s restores what gg-scan saved, and can run again',
    (restore) => {
      const world = new World();
      world.remote('hub.test/a/b');
      world.push('hub.test/a/b', 'news', 'topic');
      world.sh(`cd root; git clone -q -o up -b topic https://hub.test/a/b.git '$(x) y'; git clone -q --bare git@hub.test:a/b.git bare.git
      cd '$(x) y'; git remote add fork lab.test:me/b; git config ggman.tag work; git clone -q git@hub.test:a/b.git docs/inner`);
      const before = world.sh(`gg-scan --nested >saved; ${DESCRIPTION}`);
      const env = { GGROOT: world.at('new') };
      expect(world.sh(`${restore} >/dev/null; ${DESCRIPTION}`, { env })).toEqual(before);
      expect(world.sh("gg-clone --format '{clone.result}' <saved", { env })).toEqual([
        'present',
        'present',
        'present',
      ]);
    },
  );

  it('says which records it cannot restore, and writes nothing outside the root', () => {
    const world = usualWorld();
    const url = 'git@hub.test:hello/mars.git';
    world.sh('mkdir outside; ln -s ../outside root/link');
    const refused = [
      { rel: '../escape', url },
      { rel: world.at('escape'), url },
      { rel: 'link/x', url },
      { rel: 'notes/.git/x', url },
      { rel: 'hub.test/hello/world', url },
      { rel: 'wt', kind: 'worktree', url },
      { rel: 'x', path: '/x', url: null },
      { rel: 'y', url: '--upload-pack=touch pwned' },
      { url: 'hub.test/no/such' },
      { url: 'hub.test/no/other' },
    ];
    const before = world.sh('find root outside');
    const { lines, err, code } = world.run("gg-clone --format '{clone.result}'", {
      input: JSON.stringify(refused),
    });
    expect([lines, code]).toEqual([refused.map(() => 'failed'), 1]);
    expect(err.trim().split('\n')).toHaveLength(refused.length);
    expect([world.sh('find root outside'), world.exists('escape')]).toEqual([before, false]);
  });

  it('clones a URL that comes twice once, and stays on the default branch where the remote lacks the saved one', () => {
    const world = new World();
    const url = world.remote('hub.test/a/b');
    expect(
      world.sh("gg-clone --keep-order --format '{clone.result} {rel}' hub.test/a/b https://hub.test/a/b"),
    ).toEqual(['cloned hub.test/a/b', 'present hub.test/a/b']);
    const { out, err } = world.run("gg-clone --format '{branch}'", {
      input: JSON.stringify({ rel: 'r', url, branch: 'local' }),
    });
    expect([out, err]).toEqual(['main\n', expect.stringContaining('no branch local came')]);
  });
});
