// How sync follows a remote's default branch.
import { describe } from 'vitest';
import { testSyncCases } from '../../support/sync-cases.js';

describe('sync follows a renamed default branch', () => {
  testSyncCases([
    {
      name: 'with every branch that tracked it',
      setUp: `
        git branch -q -t feat origin/main
        server branch -m main trunk
        theirs 'save f'`,
      result: 'updated',
      branches: ['trunk renamed 1', 'feat renamed 1'],
      check: `
        git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads
        git symbolic-ref refs/remotes/origin/HEAD`,
      prints: [' feat origin/trunk', '*trunk origin/trunk', 'refs/remotes/origin/trunk'],
    },
    {
      name: 'under its old name, where the new one is taken',
      setUp: `
        git branch trunk
        server branch -m main trunk
        git fetch -qp`,
      result: 'updated',
      branches: ['main renamed 0'],
      check: "git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads",
      prints: ['*main origin/trunk', ' trunk '],
    },
    {
      name: 'where origin/HEAD already names the new one',
      setUp: `
        server branch -m main trunk
        git fetch -q
        git remote set-head origin trunk
        save f`,
      result: 'updated',
      branches: ['trunk renamed 0'],
      check: 'git status -sb',
      prints: ['## trunk...origin/trunk [ahead 1]'],
    },
    {
      name: 'in the refspec of a single-branch clone',
      setUp: `
        R=file://$R
        reclone --depth=1
        server branch -m main trunk
        theirs 'save f'`,
      result: 'updated',
      branches: ['trunk renamed 1'],
      check: `
        git fetch -q
        git status -sb`,
      prints: ['## trunk...origin/trunk'],
    },
    {
      name: 'but not while the old one still exists',
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev`,
      result: 'updated',
      branches: [],
      check: `
        git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads
        git symbolic-ref refs/remotes/origin/HEAD`,
      prints: ['*main origin/main', 'refs/remotes/origin/dev'],
    },
    {
      name: 'but not with another branch that is gone',
      setUp: `
        topic feat
        server branch -qD feat`,
      result: 'updated',
      branches: [],
      check: "git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads",
      prints: [' feat origin/feat', '*main origin/main'],
    },
    {
      name: 'on a later run, if a bisection is under way',
      setUp: `
        git bisect start >/dev/null
        server branch -m main trunk`,
      result: 'updated',
      branches: ['main blocked 0'],
      check: `
        git bisect reset >/dev/null 2>&1
        ggman --here sync >/dev/null
        git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads`,
      prints: ['*trunk origin/trunk'],
    },
  ]);
});

describe('sync honours followRemoteHEAD', () => {
  testSyncCases([
    {
      name: '"never" for the remote',
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev
        git config remote.origin.followRemoteHEAD never`,
      result: 'updated',
      branches: [],
      check: 'git symbolic-ref refs/remotes/origin/HEAD',
      prints: ['refs/remotes/origin/main'],
    },
    {
      name: '"never" for all remotes',
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev
        git config --global fetch.followRemoteHEAD never`,
      result: 'updated',
      branches: [],
      check: 'git symbolic-ref refs/remotes/origin/HEAD',
      prints: ['refs/remotes/origin/main'],
    },
    {
      name: "the remote's setting before the general one",
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev
        git config --global fetch.followRemoteHEAD never
        git config remote.origin.followRemoteHEAD always`,
      result: 'updated',
      branches: [],
      check: 'git symbolic-ref refs/remotes/origin/HEAD',
      prints: ['refs/remotes/origin/dev'],
    },
    {
      name: '"create" keeps a HEAD that exists',
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev
        git config fetch.followRemoteHEAD create`,
      result: 'updated',
      branches: [],
      check: 'git symbolic-ref refs/remotes/origin/HEAD',
      prints: ['refs/remotes/origin/main'],
    },
    {
      name: '"create" makes a HEAD that is missing',
      setUp: `
        server branch dev
        server symbolic-ref HEAD refs/heads/dev
        git config fetch.followRemoteHEAD create
        git remote set-head origin -d`,
      result: 'updated',
      branches: [],
      check: 'git symbolic-ref refs/remotes/origin/HEAD',
      prints: ['refs/remotes/origin/dev'],
    },
  ]);
});
