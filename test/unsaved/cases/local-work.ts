// Clones with work that exists only there, or that cannot be checked.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const LOCAL_WORK: LossCase[] = [
  {
    name: 'an edit in a checkout that is declared bare',
    setUp: `
      echo x >>README
      git config core.bare true`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: 'an edit in the work tree of dotfiles',
    setUp: `
      reclone --bare
      mkdir $W/t
      git config core.bare false
      git config core.worktree $W/t
      git reset -q --hard
      echo x >>$W/t/README
      git fetch -q origin main`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: 'a tag',
    setUp: `
      save f
      git tag -am x mine
      git reset -q --hard @{u}`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a tag, long after',
    setUp: `
      save f
      git tag mine
      git reset -q --hard @{u}
      expire_reflogs`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a tag that was packed',
    setUp: `
      save f
      git tag -am x mine
      git reset -q --hard @{u}
      git gc -q`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a note',
    setUp: `
      git notes add -m x
      git gc -q`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a tagged file',
    setUp: `
      git tag key $(echo x | git hash-object -w --stdin)`,
    quick: [],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a hidden edit',
    setUp: `
      git update-index --skip-worktree README
      echo x >>README`,
    quick: ['hidden'],
    deep: ['hidden'],
  },
  {
    name: 'a hidden edit to a name that is not UTF-8',
    setUp: `
      n=$'\\xff'
      save $n
      git push -q
      git update-index --assume-unchanged $n
      echo x >>$n`,
    quick: ['hidden'],
    deep: ['hidden'],
  },
  {
    name: 'a hidden link',
    setUp: `
      git update-index --assume-unchanged README
      ln -sf docs README`,
    quick: ['hidden'],
    deep: ['hidden'],
  },
  {
    name: "a submodule's branch",
    setUp: `
      add_submodule
      cd sub
      git switch -qc side
      save f
      git switch -q main`,
    quick: ['submodule'],
    deep: ['submodule'],
    fix: 'command',
  },
  {
    name: "a deinitialised submodule's stash",
    setUp: `
      add_submodule
      echo x >sub/README
      git -C sub stash -q
      git submodule -q deinit sub
      rmdir sub
      git rm -q sub
      git commit -qm x
      git push -q`,
    quick: ['submodule'],
    deep: ['submodule'],
  },
  {
    name: 'a worktree inside',
    setUp: `
      ignore .w
      git worktree add -q --detach .w/a
      touch .w/a/new`,
    quick: ['worktree'],
    deep: ['worktree'],
  },
  {
    name: 'a worktree of the .bare layout',
    setUp: `
      rm -rf .git *
      git clone -q --bare $U .bare
      echo "gitdir: .bare" >.git
      git worktree add -q main
      touch main/new`,
    quick: ['worktree'],
    deep: ['worktree'],
  },
  {
    name: 'a file beside the .bare layout',
    setUp: `
      rm -rf .git *
      git clone -q --bare $U .bare
      echo "gitdir: .bare" >.git
      git worktree add -q main
      touch notes`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: 'commits of an absent worktree',
    setUp: `
      git worktree add -q --detach $W/usb
      (
        cd $W/usb
        save f
      )
      rm -rf $W/usb`,
    quick: ['worktree'],
    deep: ['worktree'],
    fix: 'command',
  },
  {
    name: 'the index of an absent worktree',
    setUp: `
      git worktree add -q --detach $W/usb
      (
        cd $W/usb
        touch f
        git add f
      )
      rm -rf $W/usb`,
    quick: ['worktree'],
    deep: ['worktree'],
  },
  {
    name: 'a repository in an ignored folder',
    setUp: `
      ignore libs
      git init -q libs/b
      cd libs/b
      save f`,
    quick: [],
    deep: ['nested'],
  },
  {
    name: 'a branch that the server has deleted',
    setUp: `
      push_feature
      git -C $R branch -qD feat`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'own commits under a stale tracking ref',
    setUp: `
      push_feature
      git branch -qD feat
      git -C $R branch -qD feat`,
    quick: [],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a branch that the server has rewound',
    setUp: `
      save f
      git push -q
      git -C $R update-ref refs/heads/main main~`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a remote that is gone',
    setUp: `
      rm -rf $R`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a remote inside the folder',
    setUp: `
      ignore in
      git clone -q --bare . in
      git -C in remote rm origin
      git remote set-url origin $PWD/in`,
    quick: [],
    deep: ['branch', 'nested'],
    fix: 'save',
  },
  {
    name: 'a commit after the squash',
    setUp: `
      push_feature
      git switch -q feat
      save later
      git switch -q main
      squash_feature
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a squash that differs in whitespace',
    setUp: `
      push_feature
      colleague '
        git merge --squash origin/feat
        sed -i "s/^/ /" f
        git commit -am s
        git push origin main :feat'
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'commits that cancel out',
    setUp: `
      git switch -qc feat
      save f
      git revert -n HEAD
      git commit -qm undo
      git push -qu origin feat
      git push -q origin :feat`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a push into a bare clone',
    setUp: `
      reclone --bare
      colleague "
        save f
        git push $PWD HEAD:main"
      git pack-refs --all`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a push into a mirror',
    setUp: `
      reclone --mirror
      colleague "
        save f
        git push $PWD HEAD:main"
      colleague '
        save g
        git push'`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a submodule commit that only the superproject names',
    setUp: `
      add_submodule
      git branch old
      (
        cd sub
        git switch -q --detach
        save f
      )
      git commit -qam bump
      git push -q
      git switch -q old
      git submodule -q update`,
    quick: [],
    deep: ['submodule'],
    fix: 'save',
  },
  {
    name: 'a tagged commit from a worktree that is gone',
    setUp: `
      git worktree add -q --detach $W/w
      (
        cd $W/w
        save f
        git tag v1
      )
      git worktree remove $W/w
      git gc -q`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'commits from a bundle',
    setUp: `
      colleague '
        git switch -c wip
        save f
        git bundle create ../b wip'
      git fetch -q $W/b wip:wip`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'the same change in another place',
    setUp: `
      printf '%s\\n' a x y z b x y z >c
      save c
      git push -q
      git switch -qc feat
      sed -i 7s/y/Y/ c
      git commit -qam 7
      git push -qu origin feat
      colleague '
        sed -i 1d c
        git commit -am 1
        sed -i 2s/y/Y/ c
        git commit -am 3
        git push origin main :feat'
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a backup that borrows from it',
    setUp: `
      save f
      git clone -q --bare --shared . $W/b.git
      git remote add -f b $W/b.git >/dev/null 2>&1`,
    quick: [],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a backup that is shallow',
    setUp: `
      save f
      save g
      git clone -q --depth 1 file://$PWD $W/b
      git remote add -f b $W/b >/dev/null 2>&1`,
    quick: [],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'staged dotfiles',
    setUp: `
      reclone --bare
      mkdir $W/t
      cd $W/t
      touch f
      git --git-dir=$W/root/r --work-tree=. add f`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: 'a worktree inside, after a move by hand',
    setUp: `
      cd ..
      mv r old
      cd old
      ignore .w
      git worktree add -q --detach .w/a
      cd ..
      mv old r`,
    quick: ['unknown'],
    deep: ['unknown'],
    fix: 'command',
  },
  {
    name: "a worktree's own ref",
    setUp: `
      cd ..
      mv r $W/main
      git -C $W/main worktree add -q --detach $W/root/r
      cd r
      save f
      git update-ref refs/worktree/keep HEAD
      git switch -q --detach main`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'annex content',
    setUp: `
      mkdir -p .git/annex/objects/a/b/KEY
      echo x >.git/annex/objects/a/b/KEY/KEY`,
    quick: [],
    deep: ['large-files'],
  },
  {
    name: 'a remote that does not answer',
    setUp: `
      git config remote.origin.uploadpack 'false #'`,
    quick: [],
    deep: ['unknown'],
  },
  {
    name: 'a damaged worktree',
    setUp: `
      git worktree add -q --detach $W/w
      echo x >.git/worktrees/w/index`,
    quick: ['unknown'],
    deep: ['unknown'],
  },
  {
    name: 'output that a clean filter strips',
    setUp: `
      git config filter.strip.clean 'sed /OUTPUT/d'
      echo '*.ipynb filter=strip' >.gitattributes
      git add .gitattributes
      save 'my run.ipynb'
      git push -q
      echo 'OUTPUT of three days' >>'my run.ipynb'
      git add 'my run.ipynb'`,
    quick: [],
    deep: ['hidden'],
  },
];
