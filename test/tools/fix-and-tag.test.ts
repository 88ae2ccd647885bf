// fix and tag.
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
    const spared = [
      '/srv/a.git',
      'dir.d/a',
      'ssh://git@h.org:2222/a',
      'alias:a',
      'git@h.org:/srv/a.git',
      's3://my.bucket/a',
      'x::h.org/a',
    ];
    const remotes = ['https://me:secret@h.org/a+b', ...spared].map(
      (url, index) => `[remote "r${index}"]\n\t# why\n\turl = ${url}\n`,
    );
    remotes.push('[remote "hg"]\n\tvcs = hg\n\turl = https://h.org/a\n');
    const before = world.read('root/r/.git/config') + remotes.join('');
    world.write('root/r/.git/config', before);
    const report = ['r: r0: https://h.org/a+b -> git@h.org:a+b.git'];
    expect([world.sh(`${ggman} fix -s`), world.read('root/r/.git/config')]).toEqual([report, before]);
    expect(world.sh(`${ggman} fix`)).toEqual(report);
    expect(world.read('root/r/.git/config')).toBe(
      before.replace('https://me:secret@h.org/a+b', 'git@h.org:a+b.git'),
    );
  });

  it('fix prunes the remotes that no branch tracks, but never the last', () => {
    const { world, ggman } = setUp();
    world.sh(
      'git -C root/r remote add -f fork git@hub.test:a/b.git; git init -q root/s; for n in b a; do git -C root/s remote add $n /$n; done',
    );
    expect(
      world.sh(
        `${ggman} fix -p >/dev/null; git -C root/r remote; git -C root/r branch -r --list 'fork*'; git -C root/s remote`,
      ),
    ).toEqual(['origin', 'a']);
  });

  it('fix goes on after a repository that it cannot change', () => {
    const { world, ggman } = setUp();
    world.sh(`for n in a b c; do git init -q root/$n; git -C root/$n remote add origin https://h.org/$n; done
      touch root/a/.git/config.lock; mv root/b/.git/config{,.more}; git -C root/b config include.path config.more`);
    expect(world.run(`${ggman} fix`)).toMatchObject({
      code: 1,
      lines: ['c: origin: https://h.org/c -> git@h.org:c.git'],
    });
    expect(world.exists('root/a/.git/config.lock')).toBe(true);
  });

  it("tags live in each repository's own config", () => {
    const { world, ggman } = setUp();
    world.init('root/s');
    world.sh(
      `${ggman} tag add a.b; ${ggman} tag add a.b; ${ggman} -f a/b tag add axb; ${ggman} -f a/b tag add 'two words'; ${ggman} --tag axb tag remove a.b`,
    );
    expect(world.sh('git -C root/r config --local --get-all ggman.tag')).toEqual(['axb', 'two words']);
    expect(world.sh(`${ggman} tag list; ${ggman} --tag a.b ls -l; ${ggman} --tag a.b --tag axb ls`)).toEqual([
      'a.b',
      'axb',
      'two words',
      's',
    ]);
    expect(['add', 'list x', 'drop x'].map((words) => world.run(`${ggman} tag ${words}`).code)).toEqual([
      4, 4, 4,
    ]);
  });
});
