import { expect, it } from 'vitest';
import { fingerprint, NEW, results, runIn, statesIn } from '../../support/save-and-restore.js';
import { until, World } from '../../support/world.js';

/** Clones with a commit, a staged rename and files of their own, saved in a.tgz. */
function savedWorld(names: string[]) {
  const world = new World();
  for (const name of names) {
    runIn(
      world,
      world.clone(`hub.test/a/${name}`, `root/${name}`),
      `save f
      git mv docs/guide.md moved
      echo only-in-${name} >idea
      head -c 200000 /dev/urandom >noise`,
    );
  }
  world.sh('gg-scan | gg-save a.tgz');
  return world;
}

it('leaves a taken place alone, and calls it present only with the saved work', () => {
  const cases = [
    {
      name: 'ahead',
      change: `git add idea
        git commit -qm more
        touch other`,
      result: 'present',
    },
    { name: 'edited', change: 'echo x >idea', result: 'failed' },
    { name: 'reset', change: 'git reset -q --soft @{u}', result: 'failed' },
    { name: 'unstaged', change: 'git reset -q', result: 'failed' },
    {
      name: 'emptied',
      change: `rm -rf .git *
        touch .DS_Store`,
      result: 'restored',
    },
  ];
  const world = savedWorld(cases.map(({ name }) => name));
  for (const { name, change } of cases) runIn(world, `root/${name}`, change);
  const expected = Object.fromEntries(cases.map(({ name, result }) => [name, result]));

  const before = fingerprint(world, 'root');
  expect(results(world, 'gg-restore --simulate a.tgz')).toEqual(expected);
  expect(fingerprint(world, 'root')).toEqual(before);

  const taken = fingerprint(world, 'root/ahead root/edited root/reset');
  expect(results(world, 'gg-restore a.tgz')).toEqual(expected);
  expect(fingerprint(world, 'root/ahead root/edited root/reset')).toEqual(taken);
  expect(world.read('root/emptied/idea')).toBe('only-in-emptied\n');
  expect(world.run('ggman restore a.tgz edited')).toMatchObject({
    code: 1,
    err: expect.stringContaining('lacks the saved version of idea; pass --into-existing'),
  });
  expect(world.run('ggman restore a.tgz nothing-like-it')).toMatchObject({ code: 6 });
});

const LOST_SINCE = [
  { lacks: 'stash "On main: newer"', change: 'git stash drop -q' },
  { lacks: 'stash "On main: older"', change: 'git stash drop -q stash@{1}' },
  { lacks: 'detached HEAD', change: 'git switch -q main' },
];

it.each(LOST_SINCE)('does not call a clone present that lacks the saved $lacks', ({ lacks, change }) => {
  const world = new World();
  runIn(
    world,
    world.clone('hub.test/a/b', 'root/r'),
    `for name in older newer; do
      echo $name >>README
      git stash -q -m $name
    done
    git switch -q --detach
    save f
    ggman save $W/a.tgz`,
  );
  expect(results(world, 'gg-restore a.tgz')).toEqual({ r: 'present' });
  runIn(world, 'root/r', change);
  expect(world.run('ggman restore a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining(`lacks the saved ${lacks}`),
  });
});

it('takes a name as ggman prints it, names a pattern that chooses nothing, and names the root', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/work/api');
  world.clone('hub.test/a/c', 'root/work/web');
  world.sh('ggman save a.tgz');
  expect(world.run(`${NEW} ggman restore a.tgz work/api qqq`)).toMatchObject({
    code: 0,
    lines: ['restored  work/api', 'written under $W/new', '1 restored, 0 present, 0 failed'],
    err: expect.stringContaining('nothing in the archive matches qqq'),
  });
});

it('maps several roots, brings what lay outside under the first, and runs nothing from the archive', () => {
  const world = new World();
  for (const folder of ['root/same', 'second/same', 'far/linked', 'far/named'])
    world.clone('hub.test/a/b', folder);
  world.sh(`ln -s $W/far/linked root/linked
    cd root/same
    git worktree add -q $W/home/tree
    echo x >$W/home/tree/idea
    for hook in post-checkout post-index-change reference-transaction; do
      printf '#!/bin/sh\\ntouch $W/ran\\n' >.git/hooks/$hook
      chmod +x .git/hooks/$hook
    done
    echo '* filter=f' >.git/info/attributes
    git config filter.f.smudge 'touch $W/ran; cat'
    git config core.fsmonitor 'touch $W/ran'`);
  world.sh(`export GGROOT=$W/root:$W/second
    (gg-scan; gg-scan far/named) | gg-save a.tgz`);
  expect(world.exists('ran')).toBe(false);

  const restoredUnder = (roots: string) =>
    world.sh(`GGROOT=${roots} gg-restore a.tgz --format '{path}' | sort`);
  const underTwoRoots = ['a/linked', 'a/outside$W/far/named', 'a/outside/tree', 'a/same', 'b/same'];
  expect(restoredUnder('$W/a:$W/b')).toEqual(underTwoRoots.map((path) => `$W/${path}`).sort());
  expect(restoredUnder('$W/one').filter((path) => path.endsWith('/same'))).toEqual([
    expect.stringContaining('/outside'),
    '$W/one/same',
  ]);
  expect(world.exists('ran')).toBe(false);
  expect(world.read('a/outside/tree/idea')).toBe('x\n');
  expect(runIn(world, 'a/outside/tree', 'git rev-parse --git-common-dir')).toEqual(['$W/a/same/.git']);
  expect(world.sh('cat a/same/.git/worktrees/tree/gitdir')).toEqual(['$W/a/outside/tree/.git']);
});

it('runs no hook that is set in the config', ({ skip }) => {
  const world = new World();
  runIn(
    world,
    world.clone('hub.test/a/b', 'root/r'),
    `colleague 'git push -q origin main:topic; save g; git push -q origin HEAD:topic'
    git fetch -q
    git switch -qc feat
    save f
    echo x >>README
    ggman save $W/a.tgz
    remote branch -qD topic
    remote gc -q --prune=now
    git clone -q git@hub.test:a/b.git $W/fresh/r
    git config --global hook.log.command 'echo ran >>$W/log #'
    git config --global --add hook.log.event reference-transaction
    git config --global --add hook.log.event post-index-change
    git branch probe`,
  );
  skip(!world.exists('log'), 'this git has no hooks in the config');
  world.sh(`rm log
    ${NEW} ggman restore a.tgz
    GGROOT=$W/fresh ggman restore --into-existing a.tgz`);
  expect(world.exists('log')).toBe(false);
});

it('puts everything back where it was with --in-place, with its link into the root', () => {
  const world = new World();
  runIn(
    world,
    world.clone('hub.test/a/b', 'far/linked'),
    `ln -s $PWD $W/root/linked
    git worktree add -q $W/home/tree
    save f`,
  );
  const before = statesIn(world, '.', ['far/linked', 'home/tree']);
  world.sh(`ggman save a.tgz
    rm -rf far home/tree root/linked`);
  expect(world.run('ggman restore --in-place a.tgz')).toMatchObject({ code: 0, err: '' });
  expect(statesIn(world, '.', ['far/linked', 'home/tree'])).toEqual(before);
  expect(world.sh('readlink root/linked')).toEqual(['$W/far/linked']);
});

it('reaches a remote through an includeIf for the folder of the clone', () => {
  const world = new World();
  world.write('home/work.inc', `[url "${world.at('remotes/hub.test')}/"]\ninsteadOf = git@work.test:\n`);
  runIn(
    world,
    world.clone('hub.test/a/b', 'root/r'),
    `git config --global "includeIf.gitdir:$W/root/r/.path" ~/work.inc
    git remote set-url origin git@work.test:a/b.git
    save f`,
  );
  const before = statesIn(world, 'root', ['r']);
  expect(world.run('ggman save a.tgz')).toMatchObject({ code: 0, err: '' });
  world.sh('rm -rf root/r');
  expect(world.run('ggman restore a.tgz')).toMatchObject({ code: 0, err: '' });
  expect(statesIn(world, 'root', ['r'])).toEqual(before);
});

it('brings back a root that is a repository', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/in/r');
  world.sh(`git init -q root
    echo x >root/notes
    ggman save a.tgz
    ${NEW} ggman restore a.tgz`);
  expect(world.sh('cat new/notes new/in/r/README')).toEqual(['x', 'one']);
});

it('brings back of dotfiles only what is tracked', () => {
  const world = new World();
  world.sh(`git init -q --bare root/dot.git
    dotfiles() { git --git-dir $W/root/dot.git "$@"; }
    dotfiles config core.bare false
    dotfiles config core.worktree $HOME
    cd
    echo x >.profile
    echo y >private
    dotfiles add .profile
    cd $W
    ggman save a.tgz
    ${NEW} ggman restore a.tgz`);
  expect(world.sh('ls -A new/outside/home')).toEqual(['.profile']);
  expect(world.sh('git --git-dir $W/new/dot.git status -s')).toEqual(['A  .profile']);
});

it('leaves no half clone after a signal, a kill or a failed write, and a second run finishes', async () => {
  const world = savedWorld(['r']);
  const env = world.wrappedGit('case "$*" in *checkout-index*) touch $W/busy; sleep 60;; esac');
  const interruptions = [
    { signal: 'SIGINT', listLeftovers: 'ls -A new' },
    // A killed run leaves its hidden scratch folder for the next run to clear.
    { signal: 'SIGKILL', listLeftovers: 'ls new' },
  ] as const;
  for (const { signal, listLeftovers } of interruptions) {
    const running = world.start(`${NEW} exec ggman restore a.tgz`, { env });
    await until(() => world.exists('busy'), 'the checkout');
    running.child.kill(signal);
    await running.ended;
    world.sh('rm busy; mkdir -p new');
    expect(world.sh(listLeftovers)).toEqual([]);
  }

  expect(world.run(`trap "" XFSZ; ulimit -f 100; ${NEW} ggman restore a.tgz`)).toMatchObject({
    code: 1,
    err: expect.stringContaining('r: cannot write it: file too large'),
  });
  expect(world.sh('ls -A new')).toEqual([]);
  world.sh(`${NEW} ggman restore a.tgz`);
  expect(world.sh('ls -A new')).toEqual(['r']);
  expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
});

it("brings back a clone that has another's worktree in it, whichever is saved first", () => {
  const world = new World();
  for (const name of ['lib', 'app']) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(`git -C root/lib worktree add -q ../app/vendor/lib
    echo x | tee root/app/idea >root/app/vendor/lib/idea`);
  const folders = ['app', 'app/vendor/lib', 'lib'];
  for (const order of ['lib app', 'app lib']) {
    world.sh(`rm -rf new
      printf 'root/%s\\n' ${order} | gg-save - | ${NEW} gg-restore -`);
    expect(statesIn(world, 'new', folders), order).toEqual(statesIn(world, 'root', folders));
  }
});
