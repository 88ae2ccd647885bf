// Clones whose remotes have changed since the last fetch.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const CHANGED_REMOTES: LossCase[] = [
  {
    name: 'an unfetched force-push',
    setUp: `
      save f
      git push -q
      colleague '
        git reset --hard HEAD~
        save g
        git push -f'`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a squash that was never fetched',
    setUp: `
      push_feature
      squash_feature`,
    quick: [],
    deep: [],
  },
  {
    name: 'a repository in the git folder',
    setUp: `
      git init -q .git/mine/notes
      cd .git/mine/notes
      save f`,
    quick: [],
    deep: ['nested'],
  },
  {
    name: 'a remote that is another project',
    setUp: `
      rm -rf $R
      git init -q --bare $R
      colleague "
        save g
        git push origin HEAD:main"`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a merge that was never fetched',
    setUp: `
      push_feature
      colleague '
        git merge --no-ff origin/feat -m m
        git push origin main :feat'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a renamed default branch',
    setUp: `
      git -C $R branch -m main trunk
      colleague '
        save f
        git push'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a branch that went on under another name',
    setUp: `
      push_feature
      colleague '
        git switch -c next origin/feat
        save g
        git push origin next :feat'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a branch that only its pull request has',
    setUp: `
      push_feature
      colleague '
        git switch feat
        save g
        git push origin HEAD:refs/pull/7/head :feat'`,
    quick: [],
    deep: [],
  },
  {
    name: "own commits under a bot's",
    setUp: `
      push_feature
      git branch -qD feat
      colleague '
        git switch feat
        save g
        git push'
      git fetch -q
      git -C $R branch -qD feat`,
    quick: [],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'own commits that are older than the clone',
    setUp: `
      GIT_COMMITTER_DATE='2020-01-01 00:00' push_feature
      reclone
      git -C $R branch -qD feat`,
    quick: [],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'own commits that were rebased on the server',
    setUp: `
      push_feature
      git branch -qD feat
      colleague '
        save g
        git push
        git switch feat
        git rebase main
        git push -f'`,
    quick: [],
    deep: [],
  },
  {
    name: 'an old idea',
    setUp: `
      git switch -qc old-idea
      export GIT_COMMITTER_DATE="$(($(date +%s) - 22 * 86400)) +0000"
      save f
      save g
      git push -qu origin old-idea
      git -C $R branch -qD old-idea`,
    quick: [],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a backup that is a partial clone',
    setUp: `
      save f
      save f
      git config uploadpack.allowFilter true
      git clone -q --bare --filter=blob:none file://$PWD $W/thin
      git remote add thin $W/thin
      git fetch -q thin`,
    quick: [],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a shallow clone that has fallen behind',
    setUp: `
      save f
      git push -q
      reclone --depth 1
      colleague '
        save f
        save f
        git push'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a shallow clone with a gap',
    setUp: `
      save f
      git push -q
      reclone --depth 1
      colleague '
        save f
        save f
        git push'
      git fetch -q --depth 1
      git config --unset branch.main.merge`,
    quick: [],
    deep: [],
  },
  {
    name: 'a shallow clone with a commit',
    setUp: `
      save f
      git push -q
      reclone --depth 1
      save g
      colleague '
        save f
        git push'`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a shallow clone whose branch only a pull request has',
    setUp: `
      save f
      git push -q
      reclone --depth 1 --no-single-branch
      push_feature
      colleague '
        git switch feat
        save g
        git push origin HEAD:refs/pull/7/head :feat'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a shallow clone that was pulled, and then fetched across a gap',
    setUp: `
      save f
      git push -q
      reclone --depth 1
      colleague '
        save f
        git push'
      git pull -q
      colleague '
        save f
        save f
        save f
        git push'
      git fetch -q --depth 1`,
    quick: [],
    deep: [],
  },
  {
    name: 'a shallow clone whose pushed commit was force-pushed away',
    setUp: `
      save f
      git push -q
      reclone --depth 1
      save mine
      git push -q
      colleague '
        git reset --hard HEAD~
        save g
        git push -f'
      git fetch -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
];
