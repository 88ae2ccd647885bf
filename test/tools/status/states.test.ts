// The status of a repository in each usual state. Our reader, git, and our reader without git must agree on it.
import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

interface StateCase {
  name: string;
  /** Runs in `root/r`, a fresh clone of hub.test/a/b. */
  setUp: string;
  expected: object;
  /** Without git, the status is an error. */
  needsGit?: boolean;
}

const SAVED = { dirty: false, unsaved: false };

/** Leaves `main` and `side` with different changes to one file. */
const CONFLICTING_BRANCHES = `
  git switch -qc side
  echo a >README
  git commit -qam a
  git switch -q main
  echo b >README
  git commit -qam b`;

const REMOVE_CLONE = `
  cd ..
  rm -rf r`;

const CASES: StateCase[] = [
  {
    name: 'a fresh clone',
    setUp: ':',
    expected: {
      ...SAVED,
      upstream: 'origin/main',
      ahead: 0,
      behind: 0,
      synced: true,
      head: { subject: 'first' },
    },
  },
  {
    name: 'changes',
    setUp: `
      echo x >>README
      git add -u
      echo y >>README
      rm docs/guide.md
      mkdir -p n/m
      touch n/m/{1,2} o`,
    expected: { staged: 1, unstaged: 2, untracked: 2, dirty: true },
  },
  {
    name: 'an edit that keeps size and time',
    setUp: `
      touch -r README ../t
      echo two >README
      touch -r ../t README .git/index`,
    expected: { unstaged: 1 },
  },
  { name: 'a rename', setUp: 'git mv README NEW', expected: { staged: 1, unstaged: 0 } },
  {
    name: 'ignored files',
    setUp: `
      echo '*.log' >.git/info/exclude
      touch a.log A.LOG`,
    expected: { untracked: 1 },
  },
  {
    name: 'no commits',
    setUp: `
      rm -rf .git *
      git init -q`,
    expected: { ...SAVED, head: null, upstream: null, ahead: null, unpushed: [] },
  },
  {
    name: 'a detached commit',
    setUp: `
      git switch -q --detach
      git commit -q --allow-empty -m d`,
    expected: { upstream: null, unpushed: ['HEAD'], unsaved: true },
  },
  {
    name: 'divergence',
    setUp: `
      git commit -q --allow-empty -m a
      git push -q
      git commit -q --amend --allow-empty -m b`,
    expected: { ahead: 1, behind: 1, synced: false, unpushed: ['main'] },
  },
  {
    name: 'commits that another remote branch has',
    setUp: `
      git commit -q --allow-empty -m a
      git push -q origin HEAD:other`,
    expected: { ...SAVED, ahead: 1 },
  },
  {
    name: 'a gone upstream',
    setUp: `
      git switch -qc t
      git push -qu origin t
      git push -q origin :t`,
    expected: { ...SAVED, gone: true, ahead: null, synced: false },
  },
  {
    name: 'another branch that is unpushed',
    setUp: `
      git switch -qc s -t origin/main
      git commit -q --allow-empty -m s
      git switch -q main`,
    expected: { ahead: 0, synced: false, unpushed: ['s'] },
  },
  {
    name: 'stashes',
    setUp: `
      echo 1 >README
      git stash -q
      echo 2 >README
      git stash -q`,
    expected: { dirty: false, stashes: 2, unsaved: true },
  },
  {
    name: 'a merge',
    setUp: `${CONFLICTING_BRANCHES}
      git merge side || true`,
    expected: { operation: 'merge', conflicted: 1, staged: 0, unstaged: 0 },
  },
  {
    name: 'a rebase',
    setUp: `${CONFLICTING_BRANCHES}
      git rebase side || true`,
    expected: { operation: 'rebase', conflicted: 1 },
  },
  {
    name: 'a cherry-pick',
    setUp: `${CONFLICTING_BRANCHES}
      git cherry-pick side || true`,
    expected: { operation: 'cherry-pick' },
  },
  { name: 'a revert', setUp: 'git revert -n HEAD', expected: { operation: 'revert' } },
  {
    name: 'a bisection',
    setUp: 'git bisect start',
    expected: { operation: 'bisect', dirty: false, unsaved: true },
  },
  {
    name: 'work in a submodule',
    setUp: `
      git submodule -q add git@hub.test:a/b.git s
      git commit -qm s
      git push -q
      git config submodule.s.ignore all
      touch s/x`,
    expected: { unstaged: 1 },
  },
  {
    name: 'a bare clone',
    setUp: `${REMOVE_CLONE}
      git clone -q --bare git@hub.test:a/b.git r`,
    expected: { ...SAVED, unpushed: ['main'] },
  },
  {
    name: 'a worktree of a bare clone',
    setUp: `${REMOVE_CLONE}
      git clone -q --bare git@hub.test:a/b.git ../b
      git -C ../b worktree add -q ../root/r main
      touch r/x`,
    expected: { untracked: 1 },
  },
  {
    name: 'a shallow clone',
    setUp: `
      git commit -q --allow-empty -m 2
      git push -q
      ${REMOVE_CLONE}
      git clone -q --depth 1 file://$W/remotes/hub.test/a/b.git r`,
    expected: SAVED,
  },
  {
    name: 'a partial clone',
    setUp: `${REMOVE_CLONE}
      git -C $W/remotes/hub.test/a/b.git config uploadpack.allowFilter true
      git clone -q --filter=blob:none file://$W/remotes/hub.test/a/b.git r`,
    expected: SAVED,
  },
  { name: 'a sparse clone', setUp: 'git sparse-checkout set none', expected: SAVED, needsGit: true },
  {
    name: 'SHA-256',
    setUp: `
      rm -rf .git
      git init -q --object-format=sha256
      git add README
      git commit -qm x`,
    expected: { untracked: 1, head: { oid: expect.stringMatching(/^\w{64}$/) } },
  },
];

it.each(CASES)('reads $name alike in process, from git and without git', ({ setUp, expected, needsGit }) => {
  const world = new World();
  world.sh(setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
  const recordWith = (variables: string) => world.records(`echo root/r | ${variables} gg-status`)[0];

  const usual = recordWith('');
  expect(usual.status).toMatchObject(expected);
  expect(recordWith('GGMAN_ASK_GIT=1')).toEqual(usual);
  const withoutGit = recordWith(world.withoutGit());
  if (needsGit) expect(withoutGit.error.message).toContain('needs git');
  else expect(withoutGit).toEqual(usual);
});
