// Clones that look as if they had work of their own, but have none.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const NO_WORK: LossCase[] = [
  {
    name: 'tags from the server',
    setUp: `
      colleague '
        git switch --detach
        save f
        git tag -am x v1
        git push origin v1'
      reclone
      git switch -q --detach v1`,
    quick: [],
    deep: [],
  },
  {
    name: "the user's own tags from the server",
    setUp: `
      git switch -q --detach
      save f
      git tag v1
      git push -q origin v1
      reclone`,
    quick: [],
    deep: [],
  },
  {
    name: 'tags that were fetched long ago',
    setUp: `
      colleague '
        git switch --detach
        save f
        git tag v1
        git push origin v1'
      git fetch -qt
      git fetch -q
      expire_reflogs`,
    quick: [],
    deep: [],
  },
  {
    name: 'a tag that the server has moved',
    setUp: `
      nightly='
        git switch --detach
        save f
        git tag -f n
        git push -f origin n'
      colleague "$nightly"
      reclone
      colleague "$nightly"`,
    quick: [],
    deep: [],
  },
  {
    name: 'a pull request that was pushed over',
    setUp: `
      request='
        save f
        git push -f origin HEAD:refs/pull/1/head'
      colleague "$request"
      git fetch -q origin pull/1/head:pr
      colleague "$request"`,
    quick: [],
    deep: [],
  },
  {
    name: 'a branch that went to the push URL',
    setUp: `
      git clone -q --bare $U $W/fork
      git remote set-url --push origin $W/fork
      push_feature`,
    quick: [],
    deep: [],
    // For audit, that URL is a folder on the same disk.
    fix: 'save',
  },
  {
    name: 'a bare clone after git gc',
    setUp: `
      reclone --bare
      touch -d tomorrow description
      git gc -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'a shallow clone of a tag',
    setUp: `
      git tag v1
      save f
      git push -q --tags origin main
      reclone --depth 1 -b v1`,
    quick: [],
    deep: [],
  },
  {
    name: 'a mirror that has fallen behind',
    setUp: `
      reclone --mirror
      colleague '
        save f
        git push'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a bare clone that has fallen behind',
    setUp: `
      reclone --bare
      colleague '
        save f
        git push'`,
    quick: [],
    deep: [],
  },
  {
    name: 'a partial clone that has fallen behind',
    setUp: `
      git -C $R config uploadpack.allowFilter true
      reclone --filter=blob:none
      colleague '
        save f
        git push'`,
    quick: [],
    deep: [],
  },
  {
    name: 'pull requests',
    setUp: `
      git switch -qc x
      save f
      git push -q origin x:refs/pull/1/head
      reclone
      git fetch -q origin pull/1/head:pr
      git fetch -q origin 'refs/pull/*:refs/pull/*'
      git fetch -q`,
    quick: [],
    deep: [],
  },
  {
    name: "a colleague's deleted branch",
    setUp: `
      colleague '
        save f
        git push origin HEAD:theirs'
      git fetch -q
      git -C $R branch -qD theirs`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squashed branch',
    setUp: `
      push_feature
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squashed branch that is not pruned yet',
    setUp: `
      push_feature
      squash_feature
      git fetch -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'a squash into a file that had changed',
    setUp: `
      seq 20 >README
      save README
      git push -q
      push_feature
      colleague '
        sed -i 1d README
        git commit -am x
        git push'
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a rebased branch',
    setUp: `
      seq 20 >README
      save README
      git push -q
      push_feature
      colleague '
        sed -i 1d README
        git commit -am x
        git cherry-pick origin/feat~ origin/feat
        git push origin main :feat'
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'an unchanged file that git overlooks',
    setUp: `
      git update-index --assume-unchanged README
      touch README`,
    quick: [],
    deep: [],
  },
  {
    name: 'a clean worktree inside',
    setUp: `
      ignore .w
      git worktree add -q --detach .w/a`,
    quick: [],
    deep: [],
  },
  {
    name: 'a clean worktree whose clone has work',
    setUp: `
      echo x >README
      git stash -q
      save f
      cd ..
      mv r $W/main
      git -C $W/main worktree add -q --detach $W/root/r`,
    quick: [],
    deep: [],
    // Audit also checks its clone, which lies outside the roots.
    fix: 'command',
  },
  {
    name: 'a branch of a shallow clone that was pushed',
    setUp: `
      reclone --depth 1
      git switch -qc x
      save f
      git push -q origin x`,
    quick: ['branch'],
    deep: [],
  },
  {
    name: 'a filter that a checkout reverses',
    setUp: `
      git config filter.rot.clean 'tr a-z n-za-m'
      git config filter.rot.smudge 'tr a-z n-za-m'
      echo '*.key filter=rot' >.gitattributes
      echo secret >a.key
      git add -A
      git commit -qm key
      git push -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'a branch that was pushed with -u to a URL',
    setUp: `
      git clone -q --bare $R \${R%.git}-fork.git
      git switch -qc feat
      save f
      git push -qu \${U%.git}-fork.git feat`,
    quick: ['branch'],
    deep: [],
  },
  {
    name: "a colleague's pull request that was checked out and pulled",
    setUp: `
      colleague '
        save f
        git push origin HEAD:refs/pull/7/head'
      git fetch -q origin refs/pull/7/head:theirs
      git switch -q theirs
      git config branch.theirs.remote origin
      git config branch.theirs.merge refs/pull/7/head
      colleague '
        git pull origin refs/pull/7/head
        save f
        git push origin HEAD:refs/pull/7/head'
      git pull -q --ff-only
      git switch -q main
      git pull -q`,
    quick: [],
    deep: [],
  },
  {
    name: 'an untouched clone of the clone, inside it',
    setUp: `
      ignore tmp
      git clone -q . tmp/copy`,
    quick: [],
    deep: [],
  },
  {
    name: 'an ignored bare repository',
    setUp: `
      ignore cache
      git clone -q --bare $U cache/dep.git`,
    quick: [],
    deep: [],
  },
];
