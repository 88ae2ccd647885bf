// A move touches none of the user's work. These tests reach it through sync.
import { describe } from 'vitest';
import { BEHIND, CURRENT, testSyncCases } from '../../support/sync-cases.js';

describe('a branch stays where it is', () => {
  testSyncCases([
    {
      name: 'if it has diverged, even with pull.rebase',
      setUp: `
        git config pull.rebase true
        save f
        theirs 'save g'`,
      result: 'updated',
      branches: ['main diverged 1'],
      check: 'git status -sb',
      prints: [`${CURRENT} [ahead 1, behind 1]`],
    },
    {
      name: 'over an edit, even with merge.autoStash',
      setUp: `
        git config merge.autoStash true
        echo x >>README
        theirs 'save README'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        git stash list`,
      prints: [BEHIND, ' M README'],
    },
    {
      name: 'over an edit that assume-unchanged hides',
      setUp: `
        git update-index --assume-unchanged README
        echo x >README
        theirs 'save README'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat README',
      prints: ['x'],
    },
    {
      name: 'over a file that the user has deleted',
      setUp: `
        rm README
        theirs 'save README'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND, ' D README'],
    },
    {
      name: 'over an ignored file whose name is not UTF-8',
      setUp: `
        echo '*' >.gitignore
        echo x >$'\\xe9 a'
        theirs "save $'\\xe9 a'"`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: "cat $'\\xe9 a'",
      prints: ['x'],
    },
    {
      name: 'over an ignored file where a folder will be',
      setUp: `
        echo '*' >.gitignore
        echo x >out
        theirs 'save out/a/b'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat out',
      prints: ['x'],
    },
    {
      name: 'over an ignored file in a folder that becomes a file',
      setUp: `
        echo '*' >.gitignore
        echo x >docs/.env
        theirs 'git rm -qr docs; save docs'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat docs/.env',
      prints: ['x'],
    },
    {
      name: 'over a file that was only taken out of the index',
      setUp: `
        echo '*' >.gitignore
        git rm -q --cached README
        theirs 'git rm -q README; save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'cat README',
      prints: ['one'],
    },
    {
      name: 'during a bisection',
      setUp: `
        theirs 'save f'
        git bisect start >/dev/null
        git checkout -q --detach`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git rev-list --count main',
      prints: ['1'],
    },
    {
      name: 'during a rebase',
      setUp: `
        theirs 'save f'
        git rebase -q --root --exec false 2>/dev/null || true`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git rev-list --count main',
      prints: ['1'],
    },
    {
      name: 'during a merge',
      setUp: `
        git switch -qc b
        save b
        git switch -q main
        git merge -q --no-ff --no-commit b
        theirs 'save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git rev-list --count main',
      prints: ['1'],
    },
    {
      name: 'if its worktree cannot be found',
      setUp: `
        git switch -qd
        git worktree add -q $W/usb main
        mv $W/usb $W/out
        theirs 'save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git rev-list --count main',
      prints: ['1'],
    },
    {
      name: 'while the index is locked',
      setUp: `
        touch .git/index.lock
        theirs 'save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: `
        rm .git/index.lock
        git status -sb`,
      prints: [BEHIND],
    },
    {
      name: 'while its ref is locked',
      setUp: `
        theirs 'save f README'
        git fetch -q
        if [ -d .git/reftable ]; then lock=reftable/tables.list; else lock=refs/heads/main; fi
        touch .git/$lock.lock`,
      result: 'unchanged',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND],
    },
    {
      name: 'without a signature, under merge.verifySignatures',
      setUp: `
        git config merge.verifySignatures true
        theirs 'save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND],
    },
    {
      name: 'without a signature, where its merge options ask for one',
      setUp: `
        git config branch.main.mergeOptions --verify-signatures
        theirs 'save f'`,
      result: 'updated',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND],
    },
  ]);
});
