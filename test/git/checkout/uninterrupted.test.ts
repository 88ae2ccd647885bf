// A move under signals, and beside another git that makes the same move. These tests reach it through sync.
import { describe, expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import { BEHIND, CURRENT } from '../../support/sync-cases.js';
import { until } from '../../support/world.js';

/** A shell command that waits until the test, or another process, has made this file in the world's folder. */
const waitFor = (file: string) => `until [ -e $W/${file} ]; do sleep 0.05; done`;

describe.each(['SIGINT', 'SIGKILL'] as const)('%s in the middle of a checkout', (signal) => {
  it('lets the files, the hook and the submodule finish', async () => {
    const world = syncWorld();
    makeClones(world, {
      slow: `
        add_submodule
        smudge b 'touch $W/midway; ${waitFor('signalled')}; cat'
        hook post-merge 'seq 100000; touch $W/hooked'
        bump 'save f; git push -q'
        theirs 'git rm -q README; save a b c'`,
    });
    const running = world.start('exec ggman sync');
    await until(() => world.exists('midway'), 'the checkout is half done');

    process.kill(-running.child.pid, signal);
    world.write('signalled', '');

    await running.ended;
    if (signal === 'SIGKILL') {
      await until(() => world.processes().length === 0, 'its processes end');
      await until(() => world.run('find root -name "ggman-*"').out === '', 'the old files are removed');
    }
    const check = `
      git status -sb
      git rev-list --count main
      ls lib/f $W/hooked
      find .git -name 'ggman-*'`;
    expect(inClone(world, 'slow', check)).toEqual([CURRENT, '4', '$W/hooked', 'lib/f']);
  });
});

describe('another git at work in the same clone', () => {
  it.each(['ggman --here sync', 'git merge --ff-only @{u}'])(
    '%s takes the lock on the branch after sync has moved the files, and no revert is left staged',
    (other) => {
      const world = syncWorld();
      // The hooks fix the order: sync writes the index, the other locks the branch, sync gives up, the other ends.
      makeClones(world, {
        clone: `
          theirs 'save README'
          git fetch -q
          hook post-index-change '[ $1$WHO != 1first ] || { touch $W/moved; ${waitFor('locked')}; }'
          hook reference-transaction '[ $1$WHO != preparedother ] || ! grep -q heads/main || { touch $W/locked; ${waitFor('over')}; }'`,
      });

      const race = `
        (${waitFor('moved')}; WHO=other ${other} >/dev/null) &
        WHO=first ggman --here sync >/dev/null
        touch $W/over
        wait $!
        git status -sb`;
      expect(inClone(world, 'clone', race)).toEqual([CURRENT]);
    },
  );

  it('four syncs at once all succeed, and leave the clones current', () => {
    const world = syncWorld();
    const setUp = `
      add_submodule
      bump 'save f; git push -q'
      theirs 'git rm -qr docs; save README new'`;
    makeClones(world, { a: setUp, b: setUp });

    const { out, err } = world.run('for n in 1 2 3 4; do (ggman sync >/dev/null; echo $?) & done; wait');

    expect(out, err).toBe('0\n0\n0\n0\n');
    for (const name of ['a', 'b']) expect(inClone(world, name, 'git status -sb')).toEqual([CURRENT]);
  });

  it('the user switches to another branch after the checks, and that branch is not moved', () => {
    const world = syncWorld();
    makeClones(world, { clone: "git branch other; theirs 'save f'" });
    const env = world.wrappedGit('[ "$1" != read-tree ] || git switch -q other');

    const [record] = world.records('echo root/clone | gg-sync', { env });

    expect(record.sync.branches).toMatchObject([{ name: 'main', result: 'blocked' }]);
    const check = `
      git rev-list --count other
      git switch -q main
      git status -sb`;
    expect(inClone(world, 'clone', check)).toEqual(['1', BEHIND]);
  });

  it('the user edits a file after the checks, and the edit stays', () => {
    const world = syncWorld();
    makeClones(world, { clone: "git config merge.autoStash true; theirs 'save README'" });
    const env = world.wrappedGit('case "$*" in *--ff-only*) echo mine >README; esac');

    const [record] = world.records('echo root/clone | gg-sync', { env });

    expect(record.sync).toMatchObject({ result: 'updated', branches: [{ result: 'blocked' }] });
    expect(inClone(world, 'clone', 'git status -sb; cat README')).toEqual([BEHIND, ' M README', 'mine']);
  });
});
