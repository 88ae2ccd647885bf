// Branches that were squashed on the server, wholly or in part.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const SQUASHES: LossCase[] = [
  {
    name: 'a squash of what was pushed without -u',
    setUp: `
      push_feature
      git branch --unset-upstream feat
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash of what was begun from origin/main',
    setUp: `
      push_feature
      git branch -qu origin/main feat
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash into develop',
    setUp: `
      git branch develop
      git push -qu origin develop
      push_feature
      squash_feature develop
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash with a dangling origin/HEAD',
    setUp: `
      push_feature
      git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/old
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: "a squash into a fork's upstream",
    setUp: `
      add_remote fork
      git remote rename origin upstream
      git remote set-head upstream -d
      git remote rename fork origin
      git branch -qu origin/main
      push_feature
      git push -q upstream feat
      squash_feature
      git push -q origin :feat
      git fetch -qp upstream`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash in a blobless clone',
    setUp: `
      allow_partial_clones
      reclone --filter=blob:none
      push_feature
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash into a changed file in a blobless clone',
    setUp: `
      allow_partial_clones
      push_long_readme
      reclone --filter=blob:none
      push_feature
      colleague_edits_top_of_readme
      squash_feature
      git fetch -qp`,
    quick: ['branch'],
    deep: [],
  },
  {
    name: 'an unfetched squash into a changed file',
    setUp: `
      allow_partial_clones
      push_long_readme
      push_feature
      colleague_edits_top_of_readme
      squash_feature`,
    quick: [],
    deep: [],
  },
  {
    name: 'an unfetched squash in a treeless clone',
    setUp: `
      allow_partial_clones
      reclone --filter=tree:0
      push_feature
      colleague '
        save g
        git push'
      git fetch -q
      squash_feature`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash whose branch the server still has',
    setUp: `
      push_feature
      git switch -q feat
      save g
      git push -q origin HEAD:tmp
      colleague '
        git merge --squash origin/tmp
        git commit -m s
        git push origin main :tmp'
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a squash that needs its patches compared',
    setUp: `
      push_long_readme
      push_feature
      colleague_edits_top_of_readme
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash into a changed file in a blobless clone, after a pull',
    setUp: `
      allow_partial_clones
      push_long_readme
      reclone --filter=blob:none
      push_feature
      colleague_edits_top_of_readme
      colleague '
        git merge --squash origin/feat
        git commit -m s
        sed -i 1d README
        git commit -am z
        git push origin main :feat'
      git pull -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'half a squash in a blobless clone',
    setUp: `
      allow_partial_clones
      push_long_readme
      reclone --filter=blob:none
      git switch -qc feat
      sed -i 's/^1[05]$/&!/' README
      git commit -qam two
      git switch -q main
      colleague_edits_top_of_readme
      colleague "
        sed -i 's/^10$/&!/' README
        git commit -am one
        git push"
      git pull -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a file that is removed after the squash',
    setUp: `
      push_feature
      squash_feature
      git switch -q feat
      git rm -q f
      git commit -qm 'remove f'
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a commit that is reverted after the rebase',
    setUp: `
      push_long_readme
      push_feature
      colleague_edits_top_of_readme
      colleague '
        git cherry-pick origin/feat~ origin/feat
        git push origin main :feat'
      git switch -q feat
      git revert --no-edit HEAD
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a file that was removed before the squash',
    setUp: `
      push_feature
      git switch -q feat
      git rm -q f
      git commit -qm 'remove f'
      git push -q
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a removal after the squash that was merged too',
    setUp: `
      push_feature
      squash_feature
      git switch -q feat
      git rm -q f
      git commit -qm 'remove f'
      colleague '
        git rm f
        git commit -m follow-up
        git push'
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a backup whose changes only an open branch has',
    setUp: `
      git switch -qc feat
      save f
      git branch backup
      git commit -q --amend -m reworded
      git push -qu origin feat`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a squash into develop, among many open branches',
    setUp: `
      git branch develop
      for number in $(seq 30); do
        git switch -qc open$number main
        save file$number
      done
      git push -qu origin --all
      git switch -q main
      push_feature
      squash_feature develop
      git fetch -qp`,
    quick: [],
    deep: [],
  },
];
