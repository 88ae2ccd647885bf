// `ggman relocate` and `ggman link`, which both give a repository its place under the root.
import fs from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { until, World } from '../../support/world.js';

const ID = 'hub.test/a/b';
const PLACE = `root/${ID}`;
const hasSecondFileSystem =
  fs.existsSync('/dev/shm') && fs.statSync('/dev/shm').dev !== fs.statSync('/tmp').dev;

it('link makes an absolute symlink, and overwrites nothing', () => {
  const world = new World();
  world.clone(ID, 'out');
  world.clone(ID, 'second');
  world.init('no-remote');
  const exitCodeFor = (folder: string) => world.run(`ggman link ${folder}`).code;

  expect(exitCodeFor('out')).toBe(0);
  expect(exitCodeFor('out')).toBe(1);
  expect(exitCodeFor('second')).toBe(1);
  expect(exitCodeFor('no-remote')).toBe(1);
  expect(exitCodeFor('tmp')).toBe(1);
  expect(exitCodeFor('missing')).toBe(6);
  expect(world.sh(`readlink ${PLACE}`)).toEqual(['$W/out']);
});

/** Two clones want one place, one must wait for another to move, one is linked in, and one has three worktrees. */
function untidyWorld() {
  const world = new World();
  const oddlyNamed = world.clone(ID, "root/$(x) it's");
  for (const worktree of [world.at('wt'), 'inner', '../listed']) {
    world.git(oddlyNamed, 'worktree', 'add', '-q', worktree);
  }
  world.clone(ID, 'root/copy');
  world.clone('hub.test/A/chain', 'root/first');
  world.clone('hub.test/z/z', 'root/hub.test/a/chain');
  world.clone('hub.test/a/linked', 'out');
  world.sh('ln -s ../out root/link');
  return world;
}

it('moves what it can, and its simulation is a script that does the same', () => {
  const real = untidyWorld();
  const run = real.run('ggman relocate');
  expect(run).toMatchObject({
    code: 1,
    err: expect.stringMatching(/^ggman: copy: not moved: .* is taken[^\n]*\n$/),
  });

  const simulated = untidyWorld();
  const simulation = simulated.run('ggman relocate --simulate');
  expect(simulation).toEqual(run);
  simulated.sh(simulation.out.replaceAll('$W', simulated.dir));

  for (const world of [real, simulated]) {
    expect(world.sh('ggman ls -l')).toEqual([
      'hub.test/a/linked',
      'copy',
      'hub.test/a/b',
      'hub.test/a/chain',
      'hub.test/z/z',
      'listed',
    ]);
    expect(world.git('wt', 'branch', '--show-current')).toBe('wt');
    expect(world.git(`${PLACE}/inner`, 'branch', '--show-current')).toBe('inner');
    expect(world.git('root/listed', 'branch', '--show-current')).toBe('listed');
  }
});

it('moves a repository once if its worktrees and nested clones are listed too, and those go along', () => {
  const world = new World();
  const old = world.clone(ID, 'root/old');
  world.git(old, 'worktree', 'add', '-q', 'inner');
  world.git(old, 'worktree', 'add', '-q', world.at('outside'));
  world.clone('hub.test/a/vendored', 'root/old/vendored');

  expect(world.run('ggman --worktrees --nested relocate')).toMatchObject({
    code: 0,
    err: '',
    lines: [
      'mkdir -p $W/root/hub.test/a',
      `mv $W/root/old $W/${PLACE}`,
      expect.stringContaining('worktree repair'),
    ],
  });
  expect(world.git('outside', 'branch', '--show-current')).toBe('outside');
  expect(world.sh('ggman --worktrees --nested relocate')).toEqual([]);
  expect(world.exists(`${PLACE}/vendored/README`)).toBe(true);
});

it("accepts any remote's place, unless told not to", () => {
  const world = new World();
  const clone = world.clone(ID, 'root/lab.test/fork');
  world.git(clone, 'remote', 'add', 'fork', 'lab.test:fork');
  expect(world.sh('ggman relocate -s')).toEqual([]);
  expect(world.sh('ggman relocate -so')).toEqual([
    'mkdir -p $W/root/hub.test/a',
    `mv $W/root/lab.test/fork $W/${PLACE}`,
  ]);
});

it.each([
  { name: 'into itself', folder: 'root/hub.test', message: 'inside itself' },
  { name: 'into another repository', setUp: 'git init -q root/hub.test/a', message: 'inside the repository' },
  {
    name: 'that would break a relative remote',
    setUp: 'git -C root/x remote add near ../y',
    message: 'relative path',
  },
  {
    name: "that would break another clone's remote",
    setUp: 'git clone -q root/x root/y',
    message: 'has it as a remote',
  },
  {
    name: "that would break another clone's worktree",
    setUp: 'git -C seed worktree add -q ../root/x/wt',
    message: 'off from its git folder',
  },
  {
    name: 'that would break an include',
    setUp: 'git -C root/x config include.path ../../more',
    message: 'includes ../../more',
  },
  {
    name: 'that would break a clone that borrows objects',
    setUp: 'git clone -q --shared root/x root/y',
    message: 'borrows its objects',
  },
])('refuses a move $name', ({ folder = 'root/x', setUp = ':', message }) => {
  const world = new World();
  world.clone(ID, folder);
  world.sh(setUp);
  expect(world.run('ggman relocate')).toMatchObject({
    code: 1,
    out: '',
    err: expect.stringContaining(message),
  });
  expect(world.exists(`${folder}/README`)).toBe(true);
});

it.each([
  {
    name: '.git is a relative symlink to a folder outside',
    setUp: `
      mkdir ../.repo
      mv .git ../.repo/r.git
      ln -s ../.repo/r.git .git`,
  },
  {
    name: 'an outside worktree has a submodule',
    setUp: `
      git worktree add -q $W/w
      git -C $W/w submodule -q add git@hub.test:a/b.git sub`,
  },
  {
    name: '.git is an absolute symlink to a folder inside',
    setUp: `
      mv .git real.git
      ln -s $PWD/real.git .git`,
  },
  {
    name: 'the objects are behind a relative symlink',
    setUp: `
      mv .git/objects $W/objects
      ln -s ../../../objects .git/objects`,
  },
])('refuses to move a clone if $name', ({ setUp }) => {
  const world = new World();
  world.sh(setUp, { cwd: world.clone(ID, 'root/work') });
  expect(world.run('ggman relocate').code).toBe(1);
  expect(world.git('root/work', 'log', '--format=%s')).toBe('first');
});

it('leaves a submodule where it is, with either kind of .git', () => {
  const world = new World();
  world.clone(ID);
  world.git(PLACE, 'submodule', '-q', 'add', world.remote('hub.test/a/new'), 'new');
  // A clone that is added as a submodule keeps its own .git folder.
  world.clone('hub.test/a/old', `${PLACE}/old`);
  world.git(PLACE, 'submodule', '-q', 'add', 'git@hub.test:a/old.git', 'old');
  expect(world.sh(`ggman -P ${PLACE}/new -P ${PLACE}/old relocate`)).toEqual([]);
});

describe('a command that it prints', () => {
  it('can be pasted for a clone in a linked folder with an odd name', () => {
    const world = new World();
    world.clone(ID, "$(touch oops) it's/b");
    fs.symlinkSync(world.at("$(touch oops) it's"), world.at('root/linked'));
    const { err } = world.run('ggman relocate');
    world.sh(err.replace(/.*run: /, '').replace('$W', world.dir));
    expect(world.exists(`${PLACE}/README`)).toBe(true);
    expect(world.exists('oops')).toBe(false);
  });

  it('keeps relative worktrees relative', ({ skip }) => {
    const world = new World();
    world.clone(ID, 'root/old');
    const added = world.run('git -C root/old worktree add -q --relative-paths $W/tree');
    if (added.code !== 0) skip('this git has no relative worktrees');
    world.sh('ggman relocate --simulate | bash -e');
    expect(world.read('tree/.git')).toBe(`gitdir: ../${PLACE}/.git/worktrees/tree\n`);
  });

  it('works for a bare repository under safe.bareRepository=explicit', () => {
    const world = new World();
    world.sh(`
      git config --global safe.bareRepository explicit
      git clone -q --bare ${world.remote(ID)} root/old.git
      git --git-dir=root/old.git worktree add -q $W/tree
      ggman relocate --simulate | bash -e`);
    expect(world.git('tree', 'rev-parse', '--git-common-dir')).toBe(world.at(PLACE));
  });
});

describe('the links of worktrees', () => {
  /** Writes the links as `git worktree add --relative-paths` does, which older versions of git lack. */
  function addRelativeWorktree(world: World, clone: string, worktree: string) {
    world.git(clone, 'worktree', 'add', '-q', '--detach', world.at(worktree));
    const entry = `${clone}/.git/worktrees/${worktree.split('/').at(-1)}`;
    world.sh(`
      echo "gitdir: $(realpath --relative-to=${worktree} ${entry})" >${worktree}/.git
      realpath --relative-to=${entry} ${worktree}/.git >${entry}/gitdir`);
  }

  it('stay relative after a move', () => {
    const world = new World();
    world.clone(ID, 'root/old');
    addRelativeWorktree(world, 'root/old', 'out');
    world.sh('ggman relocate');
    expect(world.read('out/.git')).toBe(`gitdir: ../${PLACE}/.git/worktrees/out\n`);
    expect(world.read(`${PLACE}/.git/worktrees/out/gitdir`)).toBe('../../../../../../../out/.git\n');
  });

  it('are repaired after a move by hand', () => {
    const world = new World();
    world.clone(ID, 'root/old');
    world.sh(`
      echo only >root/old/mine
      git -C root/old worktree add -q --detach $W/out
      git -C root/old worktree add -q --detach in
      mkdir -p root/hub.test/a
      mv root/old ${PLACE}
      ggman relocate`);
    expect(world.sh('ggman relocate')).toEqual([]);
    expect(world.read(`${PLACE}/mine`)).toBe('only\n');
    expect(world.git('out', 'status', '--short')).toBe('');
    expect(world.git(`${PLACE}/in`, 'status', '--short')).toBe('');
    expect(world.sh(`git -C ${PLACE} worktree prune --dry-run --verbose 2>&1`)).toEqual([]);
    expect(world.sh('ls root')).toEqual(['hub.test']);
  });

  it.each([
    { name: 'to its place', movedTo: PLACE },
    { name: 'to another wrong folder', movedTo: 'root/some/where' },
  ])('are repaired, if relative, after a move by hand $name', ({ movedTo }) => {
    const world = new World();
    world.clone(ID, 'root/old');
    addRelativeWorktree(world, 'root/old', 'root/trees/fix');
    // This worktree has the same name and comes first, but its repository is gone.
    world.clone('hub.test/a/deleted', 'root/deleted');
    addRelativeWorktree(world, 'root/deleted', 'root/orphans/fix');
    const orphanLink = world.read('root/orphans/fix/.git');
    world.sh(`
      rm -rf root/deleted
      mkdir -p $(dirname ${movedTo})
      mv root/old ${movedTo}
      ggman relocate`);

    expect(world.read('root/trees/fix/.git')).toBe(`gitdir: ../../${ID}/.git/worktrees/fix\n`);
    expect(world.read(`${PLACE}/.git/worktrees/fix/gitdir`)).toBe('../../../../../../trees/fix/.git\n');
    expect(world.git('root/trees/fix', 'log', '--format=%s')).toBe('first');
    expect(world.read('root/orphans/fix/.git')).toBe(orphanLink);
    expect(world.sh('ggman relocate')).toEqual([]);
  });
});

describe.runIf(hasSecondFileSystem)('across file systems', () => {
  /** `afterCopy` runs in a stand-in for `cp`, once the real copy is made. */
  function worldWithFarClone(afterCopy: string) {
    const world = new World();
    const far = fs.mkdtempSync('/dev/shm/ggman-test-');
    onTestFinished(() => fs.rmSync(far, { recursive: true }));
    const clone = world.clone(ID, `${far}/r`);
    world.write(`${clone}/mine`, 'mine\n');
    fs.chmodSync(`${clone}/mine`, 0o751);
    fs.symlinkSync('mine', `${clone}/link`);
    world.write('fake/cp', `#!/bin/sh\n/bin/cp "$@"\n${afterCopy}\n`, 0o755);
    return { world, far, command: `PATH=$W/fake:$PATH exec ggman -P ${far} relocate` };
  }

  function expectOnlyTheSource(world: World, far: string) {
    expect(world.sh('find root')).toEqual(['root']);
    expect(world.read(`${far}/r/mine`)).toBe('mine\n');
    expect(fs.readdirSync(far)).toEqual(['r']);
  }

  it('keeps modes and symlinks, and leaves nothing behind', () => {
    const { world, far, command } = worldWithFarClone(':');
    world.sh(command);
    expect(world.sh(`stat -c %a ${PLACE}/mine`)).toEqual(['751']);
    expect(world.sh(`readlink ${PLACE}/link`)).toEqual(['mine']);
    expect(fs.readdirSync(far)).toEqual([]);
  });

  it('leaves the source whole if the copy fails', () => {
    const { world, far, command } = worldWithFarClone('exit 1');
    expect(world.run(command).code).not.toBe(0);
    expectOnlyTheSource(world, far);
  });

  it('leaves the source whole if it is ended during the copy', async () => {
    const { world, far, command } = worldWithFarClone('touch $W/copied\nsleep 99');
    const running = world.start(command);
    await until(() => world.exists('copied'), 'the copy runs');
    running.child.kill();
    expect(await running.ended).not.toBe(0);
    expectOnlyTheSource(world, far);
  });
});
