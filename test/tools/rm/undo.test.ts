import { expect, it } from 'vitest';
import { hasReftable, runIn, statesIn } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const UNDO_FOLDER = 'home/.local/state/ggman/removed';

/** Removes a repository, and gives the command that rm prints for the undo. */
function remove(world: World, path: string) {
  const { code, err } = world.run(`ggman rm --force --yes $W/${path}`);
  expect(code, err).toBe(0);
  expect(world.exists(path)).toBe(false);
  return /to undo.* run: (ggman restore .*)/.exec(err)?.[1] ?? expect.unreachable(err);
}

function worldWithClone(setUp: string) {
  const world = new World();
  runIn(world, world.clone('hub.test/a/b', 'root/r'), setUp);
  return world;
}

/** The clone root/r has a worktree at `path`, with a commit, a staged change and an untracked file. */
function worldWithWorktree(path: string) {
  return worldWithClone(`git worktree add -q --track -b side $W/${path} origin/main
    cd $W/${path}
    save f
    echo x >>README
    git add README
    touch idea`);
}

const LOOK = `git status -sb
  git log --format=%s
  git diff --cached
  git fsck --no-dangling 2>&1`;

it('undoes the removal of a clone, and its worktree elsewhere works again', () => {
  const world = worldWithClone(`save f
    echo x >>README
    git stash -q
    touch idea
    git worktree add -q $W/far/tree
    cd $W/far/tree
    save g`);
  const before = statesIn(world, 'root', ['r', '../far/tree']);
  expect(world.run(remove(world, 'root/r'))).toMatchObject({
    code: 0,
    lines: ['restored  r', 'written under $W/root', '1 restored, 0 present, 0 failed'],
    err: '',
  });
  expect(statesIn(world, 'root', ['r', '../far/tree'])).toEqual(before);
});

it('puts a clone from outside the roots back where it was', () => {
  const world = new World();
  runIn(world, world.clone('hub.test/a/b', "far/it's here"), 'save f');
  const before = statesIn(world, 'far', ["it's here"]);
  const { err } = world.run(`ggman rm --force "$W/far/it's here"`);
  world.sh(/run: (ggman restore .*)/.exec(err)?.[1] ?? expect.unreachable(err));
  expect(statesIn(world, 'far', ["it's here"])).toEqual(before);
  expect(world.sh('ls -A root')).toEqual([]);
});

it.each(['root/tree', 'root/r/tree', 'far/tree'])(
  'undoes the removal of the worktree %s, though its clone has gone on',
  (path) => {
    const world = worldWithWorktree(path);
    const before = runIn(world, path, LOOK);
    const undo = remove(world, path);
    runIn(
      world,
      'root/r',
      `save later
    git branch -qD side
    git reflog expire --expire=now --all
    git gc -q --prune=now
    git worktree add -q --detach $W/tree`,
    );
    expect(world.run(undo)).toMatchObject({ code: 0, err: '' });
    expect(runIn(world, path, LOOK)).toEqual(before);
    expect(world.sh('git -C root/r worktree list')).toHaveLength(3);
    expect(world.sh('git -C tree status -s')).toEqual([]);
  },
);

const BRANCH_CHANGES = [
  { note: 'is checked out in another worktree', script: 'git switch -q side' },
  { note: 'has moved since', script: 'git branch -f side main' },
  {
    note: "collides with another branch's name",
    script: `git branch -qD side
      git branch side/two`,
  },
];

it.each(BRANCH_CHANGES)('detaches a restored worktree whose branch $note', ({ note, script }) => {
  const world = worldWithWorktree('root/tree');
  const undo = remove(world, 'root/tree');
  runIn(world, 'root/r', script);
  expect(world.run(undo)).toMatchObject({ code: 0, err: expect.stringContaining(`side ${note}`) });
  expect(runIn(world, 'root/tree', 'git status -sb')).toEqual([
    '## HEAD (no branch)',
    'M  README',
    '?? idea',
  ]);
  expect(runIn(world, 'root/tree', 'git log -1 --format=%s')).toEqual(['save f']);
});

it.for([
  { from: 'files', to: 'reftable' },
  { from: 'reftable', to: 'files' },
])(
  'undoes the removal of worktrees after their clone has gone from $from to $to',
  ({ from, to }, { skip }) => {
    const world = new World();
    skip(
      !hasReftable(world) || !world.run('git refs -h').out.includes('migrate'),
      'this git cannot migrate refs',
    );
    world.sh(`git clone -q --ref-format=${from} ${world.remote('hub.test/a/b')} root/r`);
    runIn(
      world,
      'root/r',
      `git worktree add -q -b side ../on-branch
    git worktree add -q --detach ../detached
    (cd ../on-branch; save f)
    (cd ../detached; save g)`,
    );
    const paths = ['root/on-branch', 'root/detached'];
    const before = paths.map((path) => runIn(world, path, LOOK));
    const undos = paths.map((path) => remove(world, path));
    world.git('root/r', 'refs', 'migrate', `--ref-format=${to}`);
    for (const undo of undos) world.sh(undo);
    expect(paths.map((path) => runIn(world, path, LOOK))).toEqual(before);
  },
);

it('undoes the removal of a damaged clone', () => {
  const world = worldWithClone(`save f
    echo mine >thesis
    echo x >.git/index`);
  world.sh('cp -a root/r copy');
  world.sh(remove(world, 'root/r'));
  expect(world.run('diff -r copy root/r')).toMatchObject({ code: 0, out: '' });
});

it('keeps a clone with unsaved work if there can be no undo, even with --force', () => {
  const world = worldWithClone('save f');
  const env = { XDG_STATE_HOME: world.write('a-file', '') };
  expect(world.run('ggman rm --force $W/root/r', { env })).toMatchObject({
    code: 1,
    err: expect.stringContaining('--purge'),
  });
  expect(world.exists('root/r/f')).toBe(true);
  world.sh('ggman rm --force --purge $W/root/r', { env });
  expect(world.exists('root/r')).toBe(false);
});

it('removes a clone with no unsaved work even if there can be no undo', () => {
  const world = worldWithClone(':');
  const env = { XDG_STATE_HOME: world.write('a-file', '') };
  expect(world.run('ggman rm $W/root/r', { env })).toMatchObject({
    code: 0,
    out: 'removed $W/root/r\n',
    err: expect.stringContaining('cannot be undone'),
  });
});

it('keeps nothing with --purge, and clears out only its own old archives', () => {
  const world = new World();
  for (const name of ['old', 'recent', 'purged']) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(`ggman rm $W/root/old
    touch ${UNDO_FOLDER}/mine.tgz
    touch -d '31 days ago' ${UNDO_FOLDER}/*
    ggman rm $W/root/recent
    ggman rm --purge $W/root/purged`);
  expect(world.sh(`ls ${UNDO_FOLDER}`)).toEqual([expect.stringMatching(/Z-recent\.tgz$/), 'mine.tgz']);
});
