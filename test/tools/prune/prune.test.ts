// Which branches `ggman prune` deletes, and what it says of the others.
import { expect, it } from 'vitest';
import { Fleet, inClone, worldWith } from '../../support/fleet-of-cases.js';

const LIST_BRANCHES = "git branch --format='%(refname:short)'";

/** The colleague changes the pull request on the server, so that its squash differs from the local branch. */
const REVIEWER_ADDS_COMMIT = `
  push_feature
  colleague '
    git switch feat
    save f
    git push origin feat feat:refs/pull/1/head'`;

const CASES = [
  {
    name: 'pushed without -u, and merged by a merge commit',
    setUp: `
      push_feature
      git branch --unset-upstream feat
      merge_feature`,
    stays: [],
  },
  {
    name: 'begun from origin/main, pushed under another name, and merged by a merge commit',
    setUp: `
      git switch -qc mine origin/main
      save f
      git push -q origin mine:feat
      git switch -q main
      merge_feature`,
    stays: [],
  },
  {
    name: 'merged by a merge commit so long ago that its reflog has expired',
    setUp: `
      push_feature
      git branch --unset-upstream feat
      merge_feature
      expire_reflogs`,
    stays: [],
  },
  {
    name: 'pushed without -u, and merged by a fast-forward',
    setUp: `
      push_feature
      git branch --unset-upstream feat
      git push -q origin feat:main :feat`,
    stays: [],
  },
  {
    name: 'merged, but still on the remote',
    setUp: `
      push_feature
      git branch --unset-upstream feat
      merge_feature
      git push -q origin feat`,
    stays: ['feat'],
  },
  {
    name: 'only just begun, from main or from a merged branch',
    setUp: `
      push_feature
      git branch --no-track from-main
      git branch from-feat feat
      merge_feature`,
    stays: ['from-feat', 'from-main'],
  },
  {
    name: "the user's own name for the default branch",
    setUp: `
      git switch -qc work origin/main
      save f
      git push -q origin work:main
      git switch -q main`,
    stays: ['work'],
  },
  {
    name: 'a backup whose changes only an open branch has',
    setUp: `
      git switch -qc feat
      save f
      git branch backup
      git commit -q --amend -m reworded
      git push -qu origin feat
      git switch -q main`,
    stays: ['backup', 'feat'],
  },
  {
    name: 'changed by a reviewer before the squash',
    setUp: `${REVIEWER_ADDS_COMMIT}
      squash_feature`,
    stays: [],
  },
  {
    name: 'changed by a reviewer before the squash, on a server that filters',
    setUp: `${REVIEWER_ADDS_COMMIT}
      allow_partial_clones
      squash_feature`,
    stays: [],
  },
  {
    name: 'changed by a reviewer, and closed without a merge',
    setUp: `${REVIEWER_ADDS_COMMIT}
      git -C $R branch -qD feat`,
    stays: ['feat'],
  },
  {
    name: 'changed by a reviewer and squashed, with a later local commit',
    setUp: `${REVIEWER_ADDS_COMMIT}
      squash_feature
      git switch -q feat
      save later
      git switch -q main`,
    stays: ['feat'],
  },
  {
    name: 'squashed, with a second name',
    setUp: `
      push_feature
      git symbolic-ref refs/heads/alias refs/heads/feat
      squash_feature`,
    stays: ['alias', 'feat'],
  },
];

it('deletes just the branches that are merged', () => {
  const fleet = new Fleet(CASES);
  const { world } = fleet;
  world.sh('ggman fetch --prune; ggman prune');
  const left = fleet.byName((_case, id) =>
    world.sh(LIST_BRANCHES, { cwd: `root/${id}` }).filter((name) => name !== 'main'),
  );
  expect(left).toEqual(fleet.byName(({ stays }) => stays));
});

it('deletes merged branches with their config, but none that is checked out', () => {
  const world = worldWith(`
    push_feature
    for name in busy moved; do
      git branch -q $name feat
      git branch -qu origin/feat $name
    done
    squash_feature
    git fetch -qp
    git worktree add -q $W/w busy
    git switch -q moved
    save more
    git switch -q main`);
  const oid = world.git('root/r', 'rev-parse', 'feat');
  const [{ status }] = world.records('gg-status <<<root/r');
  expect(status).toMatchObject({ merged: ['busy', 'feat'], defaultBranch: 'main' });

  expect(world.sh('ggman prune --simulate')).toEqual([`r: would delete feat (${oid})`]);
  expect(world.sh('ggman prune')).toEqual([`r: deleted feat (${oid})`]);
  expect(world.sh('ggman prune')).toEqual([]);
  expect(inClone(world, LIST_BRANCHES)).toEqual(['busy', 'main', 'moved']);
  expect(world.read('root/r/.git/config')).not.toContain('"feat"');
});

it('keeps a branch that only the remote can tell about, with --offline or without an answer', () => {
  const world = worldWith(`${REVIEWER_ADDS_COMMIT}
    squash_feature
    git fetch -qp
    git config remote.origin.uploadpack "touch $W/asked; false #"`);
  expect(world.run('ggman prune --offline')).toMatchObject({
    code: 0,
    out: '',
    err: expect.stringContaining('kept feat'),
  });
  expect(world.exists('asked')).toBe(false);
  expect(world.run('ggman prune')).toMatchObject({
    code: 0,
    out: '',
    err: expect.stringContaining('could not ask origin'),
  });

  inClone(world, "git config remote.origin.uploadpack 'sleep 600 #'");
  expect(world.run('ggman prune --timeout 1')).toMatchObject({ code: 0, out: '' });
  expect(inClone(world, LIST_BRANCHES)).toEqual(['feat', 'main']);
});

it('asks no remote where the clone can tell', () => {
  const world = worldWith(`
    push_feature
    squash_feature
    git fetch -qp
    git config remote.origin.uploadpack "touch $W/asked #"`);
  expect(world.run('ggman prune').out).toContain('deleted feat');
  expect(world.exists('asked')).toBe(false);
});

it.each(['x;touch${IFS}oops', 'fix(api)', "it's"])(
  'gives a command that can be pasted for the branch %s',
  (name) => {
    const world = worldWith(
      `git switch -qc "$NAME"
    save f
    git push -qu origin "$NAME"
    git switch -q main
    git push -q origin ":$NAME"`,
      { NAME: name },
    );
    const [, command] = /see: (.*)/.exec(world.run('ggman prune').err) ?? [];
    expect(world.sh(command)).toContain('    save f');
    expect(world.sh('find . -name oops')).toEqual([]);
  },
);

it('leaves none of the settings of a branch that goes just as a signal comes', () => {
  const world = worldWith(`
    push_feature
    squash_feature
    git fetch -qp`);
  // The hook only fixes the moment.
  const hook = `#!/bin/sh
    [ $1 = committed ] || exit 0
    git rev-parse -q --verify refs/heads/feat >/dev/null && exit 0
    kill $(cat $W/pid)
    sleep 1`;
  world.write('root/r/.git/hooks/reference-transaction', hook, 0o755);
  expect(world.run('echo $$ >$W/pid; exec ggman prune').code).toBe(143);
  expect(inClone(world, LIST_BRANCHES)).toEqual(['main']);
  expect(world.read('root/r/.git/config')).not.toContain('"feat"');
});
