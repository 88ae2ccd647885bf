// Git runs the user's hooks during a move. These tests reach it through sync and prune.
import { describe, expect, it } from 'vitest';
import { hasGitVersion, inClone, makeClones, syncWorld } from '../../support/sync.js';
import { testSyncCases } from '../../support/sync-cases.js';

describe('the post-merge hook', () => {
  testSyncCases([
    {
      name: 'sees what came, and may fail',
      setUp: `
        hook post-merge 'git diff --name-only ORIG_HEAD >../came; false'
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'cat ../came',
      prints: ['f'],
    },
    {
      name: 'can source git-sh-setup',
      setUp: `
        hook post-merge '. git-sh-setup; require_work_tree; echo ran >../log'
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'cat ../log',
      prints: ['ran'],
    },
    {
      name: 'can be set in the config',
      setUp: `
        git config hook.deps.event post-merge
        git config hook.deps.command 'echo ran >>../log #'
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'cat ../log',
      prints: ['ran'],
      skip: !hasGitVersion(2, 54),
    },
    {
      name: 'may leave a process behind, which is not waited for and can still write',
      setUp: `
        mkfifo ../go ../done
        hook post-merge '(cat ../go; echo late; echo alive >../done) &'
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        echo >../go
        cat ../done`,
      prints: ['alive'],
    },
    {
      name: 'may move a submodule itself',
      setUp: `
        add_submodule
        bump 'save f; git push -q'
        hook post-merge 'cd lib; unset GIT_DIR; git commit -q --allow-empty -m hooked'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git rev-list --count main
        git -C lib log -1 --format=%s`,
      prints: ['3', 'hooked'],
    },
  ]);
});

describe('the post-checkout hook, when prune switches to the default branch', () => {
  function pruneWith(setUp: string) {
    const world = syncWorld();
    makeClones(world, {
      clone: `
        topic feat
        squash feat
        git fetch -qp
        git switch -q feat
        ${setUp}`,
    });
    world.sh('ggman prune --checked-out');
    return inClone(world, 'clone', "cat ../log; git branch --format='%(HEAD)%(refname:short)'");
  }

  it('runs once, and its failure does not keep the branch', () => {
    expect(pruneWith("hook post-checkout 'echo flag $3 >>../log; false'")).toEqual(['flag 1', '*main']);
  });

  it.skipIf(!hasGitVersion(2, 54))('can be set in the config', () => {
    const setUp = `
      git config hook.deps.event post-checkout
      git config hook.deps.command 'echo ran >>../log #'`;
    expect(pruneWith(setUp)).toEqual(['ran', '*main']);
  });
});
