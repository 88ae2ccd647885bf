// What `ggman prune --checked-out` does with the clone or worktree that has merged work checked out.
import { describe, expect, it } from 'vitest';
import { Fleet, inClone, worldWith } from '../../support/fleet-of-cases.js';
import type { World } from '../../support/world.js';

const LIST_BRANCHES = "git for-each-ref --format='%(HEAD)%(refname:short)' refs/heads";

const SQUASHED_FEATURE = `
  push_feature
  squash_feature
  git fetch -qp`;

/** The folder names of the linked worktrees that git knows. */
function worktreesOf(world: World) {
  const paths = inClone(world, 'git worktree list --porcelain').filter((line) =>
    line.startsWith('worktree '),
  );
  return paths.slice(1).map((line) => line.split('/').at(-1));
}

it('takes a clone with no changes to its default branch, and says why it keeps the rest', () => {
  const onFeature = `${SQUASHED_FEATURE}
    git switch -q feat`;
  const fleet = new Fleet([
    { name: 'clean', setUp: onFeature },
    {
      name: 'without main',
      setUp: `${onFeature}
        git branch -qD main`,
    },
    {
      name: 'with a worktree inside',
      setUp: `${onFeature}
        git worktree add -q --detach trees/a main`,
    },
    {
      name: 'dirty',
      setUp: `${onFeature}
        touch new`,
    },
    {
      name: 'with an ignored file in the way',
      setUp: `${SQUASHED_FEATURE}
        git pull -q
        save env
        git push -q
        git switch -q feat
        echo '*' >.gitignore
        echo mine >env`,
    },
    {
      name: 'unmerged',
      setUp: `
        push_feature
        git push -q origin :feat`,
    },
  ]);
  const { world } = fleet;
  expect(world.run('ggman prune').err).toMatch(/100\/root\/r: kept feat: .*pass --checked-out/);
  expect(world.sh('ggman --path root/100 prune --checked-out --simulate')).toEqual([
    '100: would switch to main',
    expect.stringContaining('would delete feat'),
  ]);

  const { code, err } = world.run('ggman prune --checked-out');
  expect(code).toBe(0);
  expect(err.trim().split('\n').sort()).toEqual([
    expect.stringMatching(/103\/root\/r: kept feat: .* has changes/),
    expect.stringMatching(/104\/root\/r: kept feat: it would overwrite your env/),
    expect.stringMatching(
      /105\/root\/r: kept feat: its upstream is gone, but not all its changes are in origin\/main/,
    ),
  ]);
  const state = `${LIST_BRANCHES}; git status -s; git rev-parse --abbrev-ref @{u}`;
  expect(world.sh(state, { cwd: 'root/100' })).toEqual(['*main', 'origin/main']);
  expect(world.sh(state, { cwd: 'root/101' })).toEqual(['*main', 'origin/main']);
  expect(world.sh(state, { cwd: 'root/102' })).toEqual(['*main', '?? trees/', 'origin/main']);
  expect(world.sh(`${LIST_BRANCHES}; cat env`, { cwd: 'root/104' })).toEqual(['*feat', ' main', 'mine']);
});

it.each(['', '--worktrees'])(
  'removes linked worktrees as rm does, also the one that is listed first: ggman %s',
  (option) => {
    const world = worldWith(`
    for name in a busy env locked z; do
      git switch -qc $name main
      save $name
      git push -qu origin $name
      colleague "
        git merge --squash origin/$name
        git commit -m squashed
        git push origin main :$name"
      git switch -q main
      git worktree add -q ../$name $name
    done
    git fetch -qp
    touch ../busy/new
    ignore .env
    touch ../env/.env
    git worktree lock ../locked`);

    const { code, err } = world.run(`ggman ${option} prune --checked-out`);
    expect(code).toBe(0);
    expect(world.sh('ls root')).toEqual(['busy', 'env', 'locked', 'r']);
    expect(err.match(/kept \w+/g)).toEqual(['kept busy', 'kept env', 'kept locked']);
    expect(err).toMatch(/kept env: .*\.env; pass --yes/);

    world.sh(`ggman ${option} prune --checked-out --yes`);
    expect(world.sh('ls root')).toEqual(['busy', 'locked', 'r']);
    expect(inClone(world, `${LIST_BRANCHES}; git fsck --no-dangling`)).toEqual([' busy', ' locked', '*main']);
  },
);

it("removes a worktree whose links lead to the clone's ignored folders, which stay", () => {
  const world = worldWith(`${SQUASHED_FEATURE}
    ignore node_modules/ .venv
    mkdir node_modules .venv
    touch node_modules/x .venv/x
    git worktree add -q $W/agent feat
    ln -s $PWD/node_modules $PWD/.venv $W/agent/`);
  world.sh('ggman prune --checked-out');
  expect(worktreesOf(world)).toEqual([]);
  expect(world.sh('cd root/r; ls node_modules/x .venv/x')).toHaveLength(2);
});

it('removes the detached worktrees whose commits were merged, and no others', () => {
  const world = worldWith(`
    # detached NAME: a new worktree from origin/main, with one commit that is pushed as feat.
    detached() {
      git fetch -qp
      git worktree add -q --detach $W/$1 origin/main
      (cd $W/$1 && save $1 && git push -q origin HEAD:refs/heads/feat)
    }
    detached squashed
    squash_feature
    detached merged
    merge_feature
    detached released
    git -C $W/released tag v1
    merge_feature
    detached fast-forwarded
    git -C $W/fast-forwarded push -q origin HEAD:main :feat
    detached edited
    touch $W/edited/new
    squash_feature
    detached open
    git worktree add -q --detach $W/just-begun origin/main`);
  expect(world.run('ggman prune')).toMatchObject({ out: '', err: '' });
  expect(world.run('ggman prune --checked-out').err).toMatch(/kept a detached HEAD: .*edited would lose/);
  expect(worktreesOf(world).sort()).toEqual(['edited', 'just-begun', 'open', 'released']);
});

describe('a worktree whose folder is not there', () => {
  const IN_WORKTREE = `${SQUASHED_FEATURE}
    git worktree add -q $W/root/tree feat`;

  it('goes with its branch', () => {
    const world = worldWith(`${IN_WORKTREE}
      git worktree add -q $W/unrelated
      rm -rf $W/root/tree $W/unrelated`);
    expect(world.run('ggman prune').err).toContain('checked out in $W/root/tree; pass --checked-out');
    world.sh('ggman --worktrees prune --checked-out');
    expect(worktreesOf(world)).toEqual(['unrelated']);
    expect(inClone(world, LIST_BRANCHES)).toEqual(['*main', ' unrelated']);
  });

  it.each([
    {
      state: 'is locked',
      setUp: `
        git worktree lock $W/root/tree
        rm -rf $W/root/tree`,
      reason: 'is locked and not there',
    },
    {
      state: 'has staged changes',
      setUp: `
        echo idea >$W/root/tree/new
        git -C $W/root/tree add new
        rm -rf $W/root/tree`,
      reason: 'would lose uncommitted changes (1 staged)',
    },
    {
      state: 'was moved by hand',
      setUp: 'mv $W/root/tree $W/root/moved',
      reason: 'worktree repair $W/root/moved',
    },
  ])('stays if it $state', ({ setUp, reason }) => {
    const world = worldWith(`${IN_WORKTREE}\n${setUp}`);
    expect(world.run('ggman prune --checked-out').err).toContain(reason);
    expect(worktreesOf(world)).toEqual(['tree']);
    expect(inClone(world, LIST_BRANCHES)).toEqual([' feat', '*main']);
  });
});

it.each([
  { worktree: 'only worktree', folder: 'work', more: '' },
  {
    worktree: 'worktree that is named after the default branch',
    folder: 'main',
    more: 'git worktree add -q other',
  },
])("takes a bare clone's $worktree back to the default branch", ({ folder, more }) => {
  const world = worldWith(`
    rm -rf .git *
    git clone -q --bare $U .bare
    echo 'gitdir: ./.bare' >.git
    git config remote.origin.fetch '+refs/heads/*:refs/remotes/origin/*'
    git fetch -q
    ${more}
    git worktree add -q ${folder} main
    cd ${folder}
    ${SQUASHED_FEATURE}
    git switch -q feat`);
  world.sh('ggman prune --checked-out');
  expect(world.git(`root/r/${folder}`, 'branch', '--show-current')).toBe('main');
  expect(world.git(`root/r/${folder}`, 'branch', '--list', 'feat')).toBe('');
});
