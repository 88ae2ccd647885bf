// Which submodules follow a move, and how. These tests reach it through sync.
import { describe, expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import { BEHIND, CURRENT, testSyncCases } from '../../support/sync-cases.js';

describe('a submodule follows its superproject', () => {
  testSyncCases([
    {
      name: 'to a commit that is on no branch, and keeps its tags',
      setUp: `
        add_submodule
        git -C lib tag mine
        git -C lib config fetch.prune true
        git -C lib config fetch.pruneTags true
        bump 'save f; git push -q origin HEAD:refs/pull/1/head'
        R=$R.lib server config uploadpack.allowAnySHA1InWant true`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        git -C lib tag`,
      prints: [CURRENT, 'mine'],
    },
    {
      name: 'on a detached HEAD, with its remote-tracking refs',
      setUp: `
        add_submodule
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        git -C lib branch --show-current
        git -C lib log -1 --format=%s origin/main`,
      prints: [CURRENT, 'save f'],
    },
    {
      name: 'with its own submodule',
      setUp: `
        add_submodule
        (cd lib; R=$R.lib; add_submodule)
        git commit -qam nested
        git push -q
        bump 'cd lib; git switch -q main; save f; git push -q; cd ..; git commit -qam inner; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        ls lib/lib/f`,
      prints: [CURRENT, 'lib/lib/f'],
    },
    {
      name: 'although it was never initialised',
      setUp: `
        add_submodule
        git config --remove-section submodule.lib
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git -C lib log -1 --format=%s',
      prints: ['save f'],
    },
    {
      name: 'although its post-checkout hook fails',
      setUp: `
        add_submodule
        (cd lib; hook post-checkout false)
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'on its branch, with update = merge',
      setUp: `
        add_submodule
        git config submodule.lib.update merge
        git -C lib config merge.ff false
        git -C lib config branch.main.mergeOptions '--squash -s ours'
        echo mine >>lib/README
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git -C lib branch --show-current
        git -C lib log -1 --format=%s
        git -C lib status -s`,
      prints: ['main', 'save f', ' M README'],
    },
    {
      name: 'on its branch, with update = rebase',
      setUp: `
        add_submodule
        git config submodule.lib.update rebase
        git -C lib config merge.ff false
        git -C lib config branch.main.mergeOptions '--squash -s ours'
        echo mine >>lib/README
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git -C lib branch --show-current
        git -C lib log -1 --format=%s
        git -C lib status -s`,
      prints: ['main', 'save f', ' M README'],
    },
    {
      name: "by the user's own update command",
      setUp: `
        add_submodule
        git config submodule.lib.update '!git reset -q --hard'
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        git -C lib branch --show-current`,
      prints: [CURRENT, 'main'],
    },
    {
      name: 'from its new URL, without a change to its remote',
      setUp: `
        add_submodule
        cp -a $R.lib $R.moved
        bump 'save f; git push -q $R.moved main; git config -f ../.gitmodules submodule.lib.url $R.moved'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      says: /run: git -C \$W\/root\/clone submodule sync -- lib$/m,
      check: `
        git status -sb
        basename $(git -C lib remote get-url origin)`,
      prints: [CURRENT, 'clone.git.lib'],
    },
    {
      name: 'from a new relative URL, also on a later sync',
      setUp: `
        add_submodule
        cp -a $R.lib $R.moved
        bump 'save f; git push -q $R.moved main; git config -f ../.gitmodules submodule.lib.url ../clone.git.moved'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        bump 'save g; git push -q'
        ggman --here sync >/dev/null
        git status -sb
        ls lib/g`,
      prints: [CURRENT, 'lib/g'],
    },
    {
      name: 'after a fetch that left its commit without the files',
      setUp: `
        add_submodule
        bump 'save f; git push -q'
        R=$R.lib server rev-parse main 'main^{tree}' >../ids
        R=$R.lib server pack-objects -q --stdout <../ids | git -C lib unpack-objects -q`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        ls lib/f`,
      prints: [CURRENT, 'lib/f'],
    },
  ]);
});

describe('a submodule is left alone', () => {
  testSyncCases([
    {
      name: 'if the user has moved it, even with submodule.recurse',
      setUp: `
        add_submodule
        (cd lib; save mine)
        git config submodule.recurse true
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git -C lib log -1 --format=%s',
      prints: ['save mine'],
    },
    {
      name: 'if the user has moved it inside another submodule',
      setUp: `
        add_submodule
        (cd lib; R=$R.lib; add_submodule)
        git commit -qam nested
        git push -q
        (cd lib/lib; save mine)
        git config --global submodule.recurse true
        bump 'cd lib; git switch -q main; save f; git push -q; cd ..; git commit -qam inner; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git -C lib log -1 --format=%s
        git -C lib/lib log -1 --format=%s`,
      prints: ['inner', 'save mine'],
    },
    {
      name: 'with update = none',
      setUp: `
        add_submodule
        git config submodule.lib.update none
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git -C lib log -1 --format=%s',
      prints: ['first'],
    },
    {
      name: 'with active = false',
      setUp: `
        add_submodule
        git config submodule.lib.active false
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git -C lib log -1 --format=%s',
      prints: ['first'],
    },
    {
      name: 'if it is new',
      setUp: 'theirs add_submodule',
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        ls -A lib`,
      prints: [CURRENT],
    },
  ]);
});

describe('a superproject stays where its submodule cannot follow', () => {
  testSyncCases([
    {
      name: 'over an edit there',
      setUp: `
        add_submodule
        echo x >lib/README
        bump 'save README; git push -q'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat lib/README',
      prints: ['x'],
    },
    {
      name: 'over an ignored file there',
      setUp: `
        add_submodule
        echo '*' >lib/.gitignore
        echo x >lib/f
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat lib/f',
      prints: ['x'],
    },
    {
      name: "over any edit, where the update command is the user's own",
      setUp: `
        add_submodule
        git config submodule.lib.update '!git reset -q --hard'
        echo x >lib/README
        bump 'save f; git push -q'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat lib/README',
      prints: ['x'],
    },
    {
      name: 'where update = merge would make a merge commit',
      setUp: `
        add_submodule
        git config submodule.lib.update merge
        bump 'git commit -q --amend -m other; git push -qf'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        git -C lib log -1 --format=%s`,
      prints: [BEHIND, 'first'],
    },
    {
      name: 'to a commit that was never pushed',
      setUp: `
        add_submodule
        bump 'save f'`,
      result: 'failed',
      branches: ['main blocked 1'],
      says: /its submodule .*lib cannot get \w{12}/,
      check: 'git status -sb',
      prints: [BEHIND],
    },
    {
      name: 'to a commit at a URL that git does not allow for submodules',
      setUp: `
        add_submodule
        cp -a $R.lib $R.moved
        bump 'save f; git push -q $R.moved main; git config -f ../.gitmodules submodule.lib.url $R.moved'
        git config --global protocol.file.allow user`,
      result: 'failed',
      branches: ['main blocked 1'],
      says: /transport 'file' not allowed/,
      check: 'git status -sb',
      prints: [BEHIND],
    },
  ]);
});

it('sixty submodules with long paths all follow', () => {
  const world = syncWorld();
  const folder = `${'third-party-'.repeat(15)}/${'libraries-'.repeat(20)}`;
  makeClones(world, {
    clone: `
      git clone -q $R $W/lib
      (cd $W/lib; save f; git switch -qd HEAD~)
      mkdir -p ${folder}
      for n in $(seq 60); do
        cp -a $W/lib ${folder}/$n
        printf '[submodule "%s"]\\npath = %s\\nurl = %s\\n' $n ${folder}/$n $W/lib >>.gitmodules
      done
      git add .gitmodules
      for revision in HEAD main; do
        printf "160000 $(git -C $W/lib rev-parse $revision)\\t${folder}/%s\\n" $(seq 60) | git update-index --index-info
        git commit -qm $revision
      done
      git push -q
      git reset -q HEAD~`,
  });

  world.sh('echo root/clone | gg-sync');

  expect(inClone(world, 'clone', `git status -sb; ls ${folder}/*/f | wc -l`)).toEqual([CURRENT, '60']);
});
