// One answer to "would I lose work?", from every command that gives one.
import { describe, expect, it } from 'vitest';
import { expectFixesToWork, expectLosses, Fleet, hasReftable, worldWith } from '../support/fleet-of-cases.js';
import { CHANGED_REMOTES } from './cases/changed-remotes.js';
import { LOCAL_WORK } from './cases/local-work.js';
import { NO_WORK } from './cases/no-work.js';
import { SQUASHES } from './cases/squashes.js';
import { SUBMODULES_AND_TOOLS } from './cases/submodules-and-tools.js';
import { SUGGESTED_FIXES } from './cases/suggested-fixes.js';
import { WORKTREES } from './cases/worktrees.js';

const GROUPS = [
  { group: 'local work', cases: LOCAL_WORK },
  { group: 'no work', cases: NO_WORK },
  { group: 'changed remotes', cases: CHANGED_REMOTES },
  { group: 'squashes', cases: SQUASHES },
  { group: 'submodules and tools', cases: SUBMODULES_AND_TOOLS },
  { group: 'worktrees', cases: WORKTREES },
  { group: 'suggested fixes', cases: SUGGESTED_FIXES },
];
const ALL_CASES = GROUPS.flatMap(({ cases }) => cases);
const REFTABLE = { GIT_DEFAULT_REF_FORMAT: 'reftable' };

const casesNamed = (...names: string[]) => names.map((name) => ALL_CASES.find((each) => each.name === name));

it.each(GROUPS)('finds the losses and no others, and suggests fixes that work: $group', async ({ cases }) => {
  const fleet = new Fleet(cases);
  await expectLosses(fleet);
  await expectFixesToWork(fleet);
});

it('suggests a push of just the one branch, to where it belongs', async () => {
  const fleet = new Fleet(
    casesNamed(
      'a branch that lives on a fork',
      'a topic that tracks main, under push.default',
      'a branch that tracks a URL',
      'a withdrawn tag under push.followTags',
      'an old idea',
    ),
  );
  const { fixes, report } = await expectFixesToWork(fleet);
  expect(Object.values(fixes).flat()).toEqual([
    'git -C $W/cases/100/root/r push fork feat',
    'git -C $W/cases/101/root/r push origin refs/heads/feat:refs/heads/feat',
    'git -C $W/cases/102/root/r push git@hub.test:a/102-fork.git feat',
    'git -C $W/cases/103/root/r push --no-follow-tags origin main',
    'keep them with "ggman save FILE";',
  ]);
  expect(fleet.world.git('remotes/hub.test/a/103.git', 'tag')).toBe('');
  expect(report.replace(/\s+/g, ' ')).toContain('old-idea (2 commits, 3 weeks old, deleted on origin)');
});

describe.runIf(hasReftable)('with refs in a reftable', () => {
  // These go by the age of files that a reftable does not have.
  const goesByAge = /bare clone after|push into a bare clone|own tags from the server/;

  it.each(GROUPS)('gives the same answers: $group', async ({ cases }) => {
    const comparable = cases.filter(({ name }) => !goesByAge.test(name));
    await expectLosses(new Fleet(comparable, REFTABLE));
  });

  it.each([
    { state: 'a fresh clone', setUp: ':', stashes: 0 },
    {
      state: 'a detached HEAD with a tag, a stash and a rename',
      setUp: `
        git switch -q --detach
        save f
        git tag v1
        echo x >f
        git stash -q
        git mv README NEW`,
      stashes: 1,
    },
  ])('starts four gits at most for $state', ({ setUp, stashes }) => {
    const world = worldWith(setUp, REFTABLE);
    world.write('asked', '');
    const [{ status }] = world.records('ggman status --json', {
      env: world.wrappedGit('echo "$*" >>$W/asked'),
    });
    expect(status.stashes).toBe(stashes);
    expect(world.sh('cat asked').length).toBeLessThanOrEqual(4);
  });
});

it('rm keeps a clone by the deep answer, and by the disk where a remote cannot be asked', () => {
  const { world } = new Fleet(
    casesNamed(
      'a remote that does not answer',
      'an unfetched force-push',
      'a squash that was never fetched',
      'a repository in the git folder',
    ),
  );
  world.run(`
    rm root/*
    for clone in $W/cases/*/root/r; do
      ggman rm --yes $clone
    done`);
  expect(world.sh('ls -d cases/*/root/r')).toEqual(['cases/101/root/r', 'cases/103/root/r']);
});

it("two clones that are each other's remote cannot both be removed", () => {
  const world = worldWith(`
    git clone -q . ../twin
    git remote set-url origin $W/root/twin
    git fetch -q`);
  expect(world.run('ggman audit').code).toBe(1);
  expect(world.run('ggman rm $W/root/r').code).toBe(0);
  expect(world.run('ggman rm $W/root/twin').code).toBe(1);
});

it('--offline asks no remote', () => {
  const world = worldWith('git config remote.origin.uploadpack "touch $W/asked #"');
  const [{ status, error }] = world.records('gg-status --deep --offline <<<root/r');
  expect(error).toBeUndefined();
  expect(status).toMatchObject({ unsaved: false, losses: [] });
  expect(world.run('ggman audit --offline').code).toBe(0);
  expect(world.exists('asked')).toBe(false);
  expect(world.run('ggman rm -s $W/root/r').err).toMatch(/could not ask origin.*judging by the disk/);
});

it("lists ignored files by name, and the user's own hooks, for which rm needs a yes", () => {
  const world = worldWith(`
    ignore .env build/
    mkdir app build
    touch app/.env build/o
    echo : >.git/hooks/pre-commit`);
  const [{ status }] = world.records('gg-status --deep <<<root/r');
  expect(status.ignored).toEqual(['app/.env', 'build/', '.git/hooks/pre-commit']);
  expect(world.run('ggman rm a/b')).toMatchObject({ code: 1, err: expect.stringContaining('pre-commit') });
});
