// Which branches sync moves, and what it leaves alone whatever the settings say.
import { describe } from 'vitest';
import { hasGitVersion } from '../../support/sync.js';
import { CURRENT, testSyncCases } from '../../support/sync-cases.js';

describe('sync moves what is only behind', () => {
  testSyncCases([
    {
      name: 'not a branch that is ahead',
      setUp: 'save f',
      result: 'unchanged',
      branches: [],
      check: 'git status -sb',
      prints: [`${CURRENT} [ahead 1]`],
    },
    {
      name: 'a branch that is not checked out',
      setUp: `
        git switch -qc feat
        theirs 'save f; save g'`,
      result: 'updated',
      branches: ['main forwarded 2'],
      check: `
        git rev-list --count main
        git status -sb`,
      prints: ['3', '## feat'],
    },
    {
      name: 'a branch with changes to other files',
      setUp: `
        echo x >>README
        touch docs/* new
        git add new
        theirs 'save docs/guide.md'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT, ' M README', 'A  new'],
    },
    {
      name: 'a branch that is checked out in a linked worktree',
      setUp: `
        git switch -qd
        git worktree add -q $W/away main
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        cd $W/away
        git status -sb
        ls f`,
      prints: [CURRENT, 'f'],
    },
    {
      name: 'a branch that follows a local branch, after that one',
      setUp: `
        git branch -q -t a main
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1', 'a forwarded 1'],
      check: 'git rev-list --count a',
      prints: ['2'],
    },
    {
      name: 'a branch that has no commit yet',
      setUp: `
        git update-ref -d refs/heads/main
        git rm -qrf .`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'a branch whose files have moved already',
      setUp: `
        theirs 'git rm -qr docs; save f README'
        git fetch -q
        git read-tree -mu HEAD @{u}`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'a branch where files and folders swap places',
      setUp: "theirs 'git rm -qr docs README; save docs README/x'",
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'a partial clone',
      setUp: `
        server config uploadpack.allowFilter true
        R=file://$R
        reclone --filter=blob:none
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        ls f`,
      prints: [CURRENT, 'f'],
    },
    {
      name: 'a sparse checkout',
      setUp: `
        git sparse-checkout init --cone
        theirs 'save README docs/guide.md'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        git status -sb
        ls`,
      prints: [CURRENT, 'README'],
    },
    {
      name: 'without writing FETCH_HEAD',
      setUp: `
        git fetch -q origin main
        cp .git/FETCH_HEAD ../was
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'cmp ../was .git/FETCH_HEAD',
      prints: [],
    },
    {
      name: 'with an entry in the reflog',
      setUp: "theirs 'save f'",
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git reflog -1 --format=%gs main',
      prints: ['sync origin/main: Fast-forward'],
    },
    {
      name: 'although another remote is dead',
      setUp: `
        git remote rename origin z
        git remote add a /nowhere
        theirs 'save f'`,
      result: 'failed',
      branches: ['main forwarded 1'],
      check: 'git rev-list --count main',
      prints: ['2'],
    },
    {
      name: 'although a moved tag fails the fetch, and names that tag',
      setUp: `
        git config remote.origin.tagOpt --tags
        git tag v1.2.3
        git push -q --tags
        theirs 'save f; git tag -f v1.2.3; git push -qf origin v1.2.3'`,
      result: 'failed',
      branches: ['main forwarded 1'],
      says: /v1\.2\.3.*rename or delete your tag/,
      check: 'git rev-list --count v1.2.3',
      prints: ['1'],
    },
  ]);
});

describe('sync follows an upstream that has no remote-tracking ref', () => {
  testSyncCases([
    {
      name: 'a pull request that is checked out',
      setUp: `
        theirs 'save f; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'
        git fetch -q origin refs/pull/1/head:pr
        git config branch.pr.remote origin
        git config branch.pr.merge refs/pull/1/head
        theirs 'git pull -q origin refs/pull/1/head; save g; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'
        git switch -q pr`,
      result: 'updated',
      branches: ['pr forwarded 1'],
      check: `
        ls g
        git status -s`,
      prints: ['g'],
    },
    {
      name: 'a pull request that is not checked out',
      setUp: `
        theirs 'save f; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'
        git fetch -q origin refs/pull/1/head:pr
        git config branch.pr.remote origin
        git config branch.pr.merge refs/pull/1/head
        theirs 'git pull -q origin refs/pull/1/head; save g; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'`,
      result: 'updated',
      branches: ['pr forwarded 1'],
      check: 'git log -1 --format=%s pr',
      prints: ['save g'],
    },
    {
      name: 'a pull request that was force-pushed',
      setUp: `
        theirs 'save f; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'
        git fetch -q origin refs/pull/1/head:pr
        git config branch.pr.remote origin
        git config branch.pr.merge refs/pull/1/head
        theirs 'git pull -q origin refs/pull/1/head; save g; git push -q origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'
        theirs 'save h; git push -qf origin HEAD:refs/pull/1/head; git reset -q --hard @{u}'`,
      result: 'unchanged',
      branches: ['pr diverged 1'],
      check: 'git log -1 --format=%s pr',
      prints: ['save f'],
    },
    {
      name: 'a URL',
      setUp: `
        cp -a $R $R.fork
        git branch pr
        git config branch.pr.remote $R.fork
        git config branch.pr.merge refs/heads/main
        R=$R.fork theirs 'save f; git tag -am v1 v1'`,
      result: 'updated',
      branches: ['pr forwarded 1'],
      check: `
        git log -1 --format=%s pr
        git tag`,
      prints: ['save f'],
    },
    {
      name: 'a URL, in a repository with no remote',
      setUp: `
        cp -a $R $R.fork
        git branch pr
        git config branch.pr.remote $R.fork
        git config branch.pr.merge refs/heads/main
        R=$R.fork theirs 'save f'
        git remote remove origin`,
      result: 'updated',
      branches: ['pr forwarded 1'],
      check: 'git log -1 --format=%s pr',
      prints: ['save f'],
    },
    {
      name: 'a URL that is gone only warns',
      setUp: `
        cp -a $R $R.fork
        git branch pr
        git config branch.pr.remote $R.fork
        git config branch.pr.merge refs/heads/main
        rm -rf $R.fork
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      says: /cannot update pr: /,
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'a URL that is gone fails the current branch',
      setUp: `
        cp -a $R $R.fork
        git branch pr
        git config branch.pr.remote $R.fork
        git config branch.pr.merge refs/heads/main
        rm -rf $R.fork
        git switch -q pr
        theirs 'save f'`,
      result: 'failed',
      branches: ['main forwarded 1'],
      check: 'git rev-list --count main',
      prints: ['2'],
    },
    {
      name: 'a branch that a single-branch clone does not fetch',
      setUp: `
        server branch side
        reclone --single-branch
        git fetch -q origin side:side
        git config branch.side.remote origin
        git config branch.side.merge refs/heads/side
        theirs 'git switch -q side; save f'`,
      result: 'updated',
      branches: ['side forwarded 1'],
      check: 'git log -1 --format=%s side',
      prints: ['save f'],
    },
  ]);
});

describe('sync merges and deletes nothing, whatever the settings say', () => {
  testSyncCases([
    {
      name: 'settings that ask for a merge commit or a squash',
      setUp: `
        git config merge.ff false
        git config pull.twohead ours
        git config branch.main.mergeOptions '--squash -s ours'
        theirs 'save f'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: 'git status -sb',
      prints: [CURRENT],
    },
    {
      name: 'merge options of a branch with "=" in its name',
      setUp: `
        git branch -m a=b
        git config branch.a=b.mergeOptions '--no-ff -s ours'
        theirs 'save f'`,
      result: 'updated',
      branches: ['a=b forwarded 1'],
      check: 'git status -sb',
      prints: ['## a=b...origin/main'],
      skip: !hasGitVersion(2, 31),
    },
    {
      name: 'settings that prune tags',
      setUp: `
        git config remote.origin.pruneTags true
        git config fetch.prune true
        git config --add remote.origin.fetch '+refs/tags/*:refs/tags/*'
        git tag mine
        git update-ref refs/remotes/origin/old HEAD
        server tag v1 main`,
      result: 'updated',
      branches: [],
      check: `
        git tag
        git rev-parse -q --verify origin/old || true`,
      prints: ['mine', 'v1'],
    },
    {
      name: 'a mirror',
      setUp: `
        git push -q origin main:old
        reclone --mirror
        bare tag mine
        server branch -qm old new
        theirs 'save f; git tag v1; git push -q --tags'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: "bare for-each-ref --format='%(refname:short)'",
      prints: ['main', 'new', 'old', 'mine', 'v1'],
    },
    {
      name: 'a forced refspec for the branches that worktrees have',
      setUp: `
        reclone --bare
        bare config remote.origin.fetch '+refs/heads/*:refs/heads/*'
        bare worktree add -q $W/b -b b
        bare worktree add -q $W/m main
        (cd $W/b; save mine)
        theirs 'save f; git tag -am v1 v1; git push -q origin main:b'`,
      result: 'updated',
      branches: ['b diverged 1', 'main forwarded 1'],
      check: `
        bare log -1 --format=%s b
        bare tag
        cd $W/m
        git status -s
        ls f`,
      prints: ['save mine', 'v1', 'f'],
    },
    {
      name: 'a plain bare clone, which has no refspec',
      setUp: `
        reclone --bare
        bare branch mine
        cp config ../was
        theirs 'save f; git push -q origin main:new'`,
      result: 'updated',
      branches: ['main forwarded 1'],
      check: `
        bare rev-list --count main
        bare for-each-ref --format='%(refname:short)'
        cmp config ../was`,
      prints: ['2', 'main', 'mine', 'new'],
    },
    {
      name: 'a bare repository that only pushes to its remote',
      setUp: `
        reclone --bare
        bare config remote.origin.mirror true
        theirs 'save f'`,
      result: 'unchanged',
      branches: [],
      check: 'bare rev-list --count main',
      prints: ['1'],
    },
  ]);
});
