// Losses for which it takes care to suggest a fix that works and does no harm.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const SUGGESTED_FIXES: LossCase[] = [
  {
    name: 'a branch that lives on a fork',
    setUp: `
      add_remote fork
      git switch -qc feat
      save f
      git push -q fork feat
      save g`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a topic that tracks main, under push.default',
    setUp: `
      git config push.default upstream
      git switch -qc feat origin/main
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a diverged branch',
    setUp: `
      save f
      colleague '
        save g
        git push'`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'an amended branch',
    setUp: `
      push_feature
      git switch -q feat
      git commit -q --amend -m better`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a branch in the way of a folder',
    setUp: `
      colleague 'git push origin HEAD:fix'
      git switch -qc fix/it
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'odd names',
    setUp: `
      for name in '+x' "it's" '$(id)' tag $'\\xff'; do
        git switch -qc "$name" main
        save f
      done
      git switch -qc v1 main
      save f
      git tag v1`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a detached HEAD',
    setUp: `
      git switch -q --detach
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a tag that the server has elsewhere',
    setUp: `
      colleague '
        git tag v1
        git push origin v1'
      save f
      git tag -am x v1
      git reset -q --hard @{u}`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'diverged notes',
    setUp: `
      colleague '
        git notes add -m theirs
        git push origin refs/notes/commits'
      git notes add -m ours`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a remote that takes no pushes',
    setUp: `
      add_remote mine
      git remote set-url --push origin nowhere
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a stopped git am',
    setUp: `
      colleague '
        save README
        git format-patch -1 --stdout >../patch'
      save README
      git push -q
      ! git am -q $W/patch >/dev/null 2>&1`,
    quick: ['operation'],
    deep: ['operation'],
    fix: 'command',
  },
  {
    name: 'a bisection',
    setUp: `
      git bisect start >/dev/null`,
    quick: ['operation'],
    deep: ['operation'],
    fix: 'command',
  },
  {
    name: 'a stopped cherry-pick',
    setUp: `
      ! git cherry-pick HEAD >/dev/null 2>&1`,
    quick: ['operation'],
    deep: ['operation'],
  },
  {
    name: 'a staged file in a sparse index',
    setUp: `
      git sparse-checkout init --cone
      git config index.sparse true
      git sparse-checkout reapply
      echo x >>README
      git add README`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: 'history that filter-branch has scrubbed',
    setUp: `
      save secret
      save f
      export FILTER_BRANCH_SQUELCH_WARNING=1
      git filter-branch --index-filter 'git rm -q --cached --ignore-unmatch secret' origin/main..main
      git push -q`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a backup from before filter-branch',
    setUp: `
      save secret
      git branch backup
      export FILTER_BRANCH_SQUELCH_WARNING=1
      git filter-branch --index-filter 'git rm -q --cached secret' origin/main..main
      git push -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: "an agent's snapshot",
    setUp: `
      echo key >private
      git add private
      git update-ref refs/cline/checkpoints/1 $(git commit-tree -p HEAD -m checkpoint $(git write-tree))
      git reset -q --hard`,
    quick: ['ref'],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: 'a release tag that its owner has withdrawn',
    setUp: `
      colleague '
        save f
        git tag v2
        git push origin v2'
      git fetch -q --tags
      git -C $R tag -d v2`,
    quick: [],
    deep: ['ref'],
    fix: 'save',
  },
  {
    name: "own work on top of a colleague's purged commit",
    setUp: `
      colleague '
        save secret
        git push'
      git pull -q
      save f
      git -C $R update-ref refs/heads/main main~
      git fetch -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'an own commit that a colleague has purged, after a fetch',
    setUp: `
      save secret
      git push -q
      git -C $R update-ref refs/heads/main main~
      git fetch -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'an own commit from before the clone that was purged',
    setUp: `
      save secret
      git push -q
      reclone
      git -C $R update-ref refs/heads/main main~
      git fetch -q`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a branch that was deleted on the server, after a fetch',
    setUp: `
      push_feature
      git -C $R branch -qD feat
      git fetch -qp`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'save',
  },
  {
    name: 'a withdrawn tag under push.followTags',
    setUp: `
      git config push.followTags true
      git tag -am withdrawn v1
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'a branch that tracks a URL',
    setUp: `
      git clone -q --bare $R \${R%.git}-fork.git
      git switch -qc feat
      git push -qu \${U%.git}-fork.git feat
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
  {
    name: 'the first commit for an empty remote',
    setUp: `
      rm -rf $R
      git init -q --bare $R
      reclone
      save f`,
    quick: ['branch'],
    deep: ['branch'],
    fix: 'command',
  },
];
