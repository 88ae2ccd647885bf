import { expect, it } from 'vitest';
import { SHORTHANDS, statesIn } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const REMOVED = 'home/.local/state/ggman/removed';

/** Removes it, and gives the command that rm advises. */
function removed(world: World, path: string) {
  const { code, err } = world.run(`ggman rm --force --yes $W/root/${path}`);
  expect([code, world.exists(`root/${path}`)]).toEqual([0, false]);
  return /to undo.* run: (ggman restore .*)/.exec(err)?.[1] ?? expect.unreachable(err);
}

it('undoes the removal of a clone, and its worktree elsewhere works again', () => {
  const world = new World();
  world.sh(
    `${SHORTHANDS} save f; echo x >>README; git stash -q; touch idea; git worktree add -q $W/far/tree; cd $W/far/tree; save g`,
    { cwd: world.clone('hub.test/a/b', 'root/r') },
  );
  const before = statesIn(world, 'root', ['r', '../far/tree']);
  expect(world.run(removed(world, 'r'))).toMatchObject({
    code: 0,
    out: 'restored  r\n1 restored, 0 present, 0 failed\n',
    err: '',
  });
  expect(statesIn(world, 'root', ['r', '../far/tree'])).toEqual(before);
});

it.each(['tree', 'r/tree'])('undoes the removal of the worktree %s, though its clone has gone on', (path) => {
  const world = new World();
  world.sh(
    `${SHORTHANDS} git worktree add -q --track -b side $W/root/${path} origin/main; cd $W/root/${path}; save f; echo x >>README; git add README; touch idea`,
    { cwd: world.clone('hub.test/a/b', 'root/r') },
  );
  const look = () =>
    world.sh(
      `cd root/${path}; git status -sb; git log --format=%s; git diff --cached; git fsck --no-dangling 2>&1`,
    );
  const before = look();
  const undo = removed(world, path);
  world.sh(
    `${SHORTHANDS} save later; git branch -qD side; git reflog expire --expire=now --all; git gc -q --prune=now; git worktree add -q --detach $W/tree`,
    { cwd: 'root/r' },
  );
  expect(world.run(undo)).toMatchObject({ code: 0, err: '' });
  expect(look()).toEqual(before);
  expect(world.sh('git -C root/r worktree list; git -C tree status -s')).toHaveLength(3);
});

it('keeps nothing with --purge, goes on where it cannot save, and clears out only its own old archives', () => {
  const world = new World();
  for (const name of ['old', 'recent', 'purged', 'unsaved']) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(
    `ggman rm $W/root/old; touch ${REMOVED}/mine.tgz; touch -d '31 days ago' ${REMOVED}/*; ggman rm $W/root/recent; ggman rm --purge $W/root/purged`,
  );
  expect(world.sh(`ls ${REMOVED}`)).toEqual([expect.stringMatching(/Z-recent\.tgz$/), 'mine.tgz']);
  expect(world.run('touch file; XDG_STATE_HOME=$W/file ggman rm $W/root/unsaved')).toMatchObject({
    code: 0,
    out: 'removed $W/root/unsaved\n',
    err: expect.stringContaining('cannot be undone'),
  });
});
