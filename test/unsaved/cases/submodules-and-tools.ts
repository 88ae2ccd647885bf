// Submodules, and what other tools leave in a clone.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const SUBMODULES_AND_TOOLS: LossCase[] = [
  {
    name: 'a submodule that is behind',
    setUp: `
      add_submodule
      colleague_bumps_submodule
      git pull -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'a submodule that is behind what it has not fetched',
    setUp: `
      add_submodule
      colleague_bumps_submodule
      git pull -q --no-recurse-submodules`,
    quick: [],
    deep: [],
  },
  {
    name: 'a submodule that is behind, with an edit',
    setUp: `
      add_submodule
      colleague_bumps_submodule
      git pull -q
      touch sub/new`,
    quick: ['changes', 'submodule'],
    deep: ['changes', 'submodule'],
  },
  {
    name: 'a submodule that was moved ahead',
    setUp: `
      add_submodule
      git -C sub pull -q`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: "a removed submodule's commit",
    setUp: `
      add_submodule
      (
        cd sub
        save f
      )
      git rm -qf sub
      git commit -qm gone
      git push -q`,
    quick: ['submodule'],
    deep: ['submodule'],
    fix: 'command',
  },
  {
    name: 'a submodule with a new URL',
    setUp: `
      add_submodule
      add_remote new
      git -C sub remote set-url origin \${U%.git}-old.git
      git config -f .gitmodules submodule.sub.url \${U%.git}-new.git
      git commit -qam url
      git push -q`,
    quick: [],
    deep: ['submodule'],
    fix: 'command',
  },
  {
    name: 'a commit in a submodule with a new URL',
    setUp: `
      add_submodule
      add_remote new
      (
        cd sub
        git remote set-url origin \${U%.git}-old.git
        git switch -qc side
        save f
        git switch -q main
      )
      git config -f .gitmodules submodule.sub.url \${U%.git}-new.git
      git commit -qam url
      git push -q`,
    quick: ['submodule'],
    deep: ['submodule'],
    fix: 'command',
  },
  {
    name: "cargo's checkout",
    setUp: `
      enter_cargo_checkout
      touch -d tomorrow .git/description`,
    quick: [],
    deep: [],
  },
  {
    name: "an edit in cargo's checkout",
    setUp: `
      enter_cargo_checkout
      echo x >>README`,
    quick: [],
    deep: ['nested'],
    fix: 'save',
  },
  {
    name: 'a deinitialised submodule, with an unusual setting',
    setUp: `
      add_submodule
      git -C sub config core.novelty 1
      git submodule -q deinit sub`,
    quick: [],
    deep: [],
  },
  {
    name: 'a submodule that a colleague has set back',
    setUp: `
      add_submodule
      git -C sub pull -q
      git commit -qam bump
      git push -q
      colleague '
        git revert --no-edit HEAD
        git push'
      git pull -q`,
    quick: [],
    deep: [],
  },
  {
    name: "pip's checkout",
    setUp: `
      enter_pip_checkout`,
    quick: [],
    deep: [],
  },
  {
    name: "a commit in pip's checkout",
    setUp: `
      enter_pip_checkout
      save f`,
    quick: [],
    deep: ['nested'],
    fix: 'command',
  },
  {
    name: "jj's empty commits",
    setUp: `
      git update-ref refs/jj/keep/a $(git commit-tree -p HEAD -m "" HEAD^{tree})`,
    quick: [],
    deep: [],
  },
  {
    name: "jj's commits with changes",
    setUp: `
      save f
      git update-ref refs/jj/keep/a $(git commit-tree -p HEAD -m "" HEAD^{tree})
      git reset -q --hard @{u}`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: "jj's commits under an address that git does not know",
    setUp: `
      echo idea >f
      git add f
      commit=$(git -c user.email=me@jj.example.org commit-tree -p HEAD -m '' $(git write-tree))
      git update-ref refs/jj/keep/$commit $commit
      git reset -q --hard`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: "a colleague's commit that jj keeps after a force-push",
    setUp: `
      colleague '
        save f
        git push origin HEAD:theirs'
      git fetch -q
      git update-ref refs/jj/keep/a origin/theirs
      colleague '
        save g
        git push -f origin HEAD:theirs'
      git fetch -q`,
    quick: [],
    deep: [],
  },
  {
    name: "SwiftPM's checkout",
    setUp: `
      enter_swiftpm_checkout`,
    quick: [],
    deep: [],
  },
  {
    name: "a commit in SwiftPM's checkout",
    setUp: `
      enter_swiftpm_checkout
      save f`,
    quick: [],
    deep: ['nested'],
  },
  {
    name: 'an edit beside a submodule that is behind, and that git was told to overlook',
    setUp: `
      add_submodule
      colleague_bumps_submodule
      git pull -q
      git update-index --assume-unchanged sub
      echo x >>README`,
    quick: ['changes'],
    deep: ['changes'],
  },
];
