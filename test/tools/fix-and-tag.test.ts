// `ggman fix` and `ggman tag`, which both edit a repository's own config.
import { describe, expect, it } from 'vitest';
import { World } from '../support/world.js';

describe.each(['with git', 'without git'])('%s', (mode) => {
  function setUp() {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    return { world, ggman: mode === 'with git' ? 'ggman' : `${world.withoutGit()} ggman` };
  }

  it('fix rewrites the URLs that it should, and no other byte', () => {
    const { world, ggman } = setUp();
    const rewritten = 'https://me:secret@h.org/a+b';
    const spared = [
      '/srv/a.git',
      'dir.d/a',
      'ssh://git@h.org:2222/a',
      'alias:a',
      'git@h.org:/srv/a.git',
      's3://my.bucket/a',
      'x::h.org/a',
    ];
    const remotes = [rewritten, ...spared].map(
      (url, index) => `[remote "r${index}"]\n\t# why\n\turl = ${url}\n`,
    );
    remotes.push('[remote "hg"]\n\tvcs = hg\n\turl = https://h.org/a\n');
    const before = world.read('root/r/.git/config') + remotes.join('');
    world.write('root/r/.git/config', before);
    const report = ['r: r0: https://h.org/a+b -> git@h.org:a+b.git'];

    expect(world.sh(`${ggman} fix -s`)).toEqual(report);
    expect(world.read('root/r/.git/config')).toBe(before);

    expect(world.sh(`${ggman} fix`)).toEqual(report);
    expect(world.read('root/r/.git/config')).toBe(before.replace(rewritten, 'git@h.org:a+b.git'));
  });

  it('fix prunes the remotes that no branch tracks, but never the last', () => {
    const { world, ggman } = setUp();
    world.sh(`
      git -C root/r remote add -f fork git@hub.test:a/b.git
      git init -q root/s
      git -C root/s remote add b /b
      git -C root/s remote add a /a
      ${ggman} fix -p`);
    expect(world.git('root/r', 'remote')).toBe('origin');
    expect(world.git('root/r', 'branch', '-r', '--list', 'fork*')).toBe('');
    expect(world.git('root/s', 'remote')).toBe('a');
  });

  it('fix goes on after a repository that it cannot change', () => {
    const { world, ggman } = setUp();
    for (const name of ['a', 'b', 'c']) {
      world.git(world.init(`root/${name}`), 'remote', 'add', 'origin', `https://h.org/${name}`);
    }
    // The config of a is locked, and the remote of b is in an included file.
    world.sh(`
      touch root/a/.git/config.lock
      mv root/b/.git/config root/b/.git/config.more
      git -C root/b config include.path config.more`);
    expect(world.run(`${ggman} fix`)).toMatchObject({
      code: 1,
      lines: ['c: origin: https://h.org/c -> git@h.org:c.git'],
    });
    expect(world.exists('root/a/.git/config.lock')).toBe(true);
  });

  it("tags live in each repository's own config", () => {
    const { world, ggman } = setUp();
    world.init('root/s');
    world.sh(`
      ${ggman} tag add a.b
      ${ggman} tag add a.b
      ${ggman} -f a/b tag add axb
      ${ggman} -f a/b tag add 'two words'
      ${ggman} --tag axb tag remove a.b`);
    expect(world.sh('git -C root/r config --local --get-all ggman.tag')).toEqual(['axb', 'two words']);
    expect(world.sh(`${ggman} tag list`)).toEqual(['a.b', 'axb', 'two words']);
    expect(world.sh(`${ggman} --tag a.b ls -l`)).toEqual(['s']);
    expect(world.sh(`${ggman} --tag a.b --tag axb ls`)).toEqual([]);
  });

  it.each(['add', 'list x', 'drop x'])('"tag %s" is a usage error', (words) => {
    const { world, ggman } = setUp();
    expect(world.run(`${ggman} tag ${words}`).code).toBe(4);
  });
});

it('fix and tag change a repository once if its worktrees are listed too', () => {
  const world = new World();
  const clone = world.clone('hub.test/a/b', 'root/r');
  world.git(clone, 'remote', 'set-url', 'origin', 'https://hub.test/a/b');
  for (const worktree of ['root/a-tree', 'outside', 'deleted']) {
    world.git(clone, 'worktree', 'add', '-q', world.at(worktree));
  }
  world.sh('rm -r deleted');

  const change = 'r: origin: https://hub.test/a/b -> git@hub.test:a/b.git';
  expect(world.sh('ggman --worktrees fix --simulate')).toEqual([change]);
  expect(world.sh('ggman --worktrees fix')).toEqual([change]);
  expect(world.sh('ggman --worktrees tag add work')).toEqual(['r: added work']);
  expect(world.git(clone, 'config', '--get-all', 'ggman.tag')).toBe('work');
  expect(world.sh('ggman --worktrees tag remove work')).toEqual(['r: removed work']);
});

it('the command that "tag list NAME" suggests can be pasted', () => {
  const world = new World();
  world.init('root/r');
  world.sh("ggman tag add 'two words; x'");
  const suggestion = /try "(.*?)", or/.exec(world.run("ggman tag list 'two words; x'").err)?.[1] ?? 'false';
  expect(world.sh(suggestion)).toEqual(['$W/root/r']);
});
