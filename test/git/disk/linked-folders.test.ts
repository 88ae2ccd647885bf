// Worktrees with relative links, after their clone was moved by hand.
import { describe, expect, it } from 'vitest';
import { registeredWorktrees } from '../../../src/git/disk/linked-folders.js';
import { isGitAtLeast } from '../../support/git-features.js';
import { World } from '../../support/world.js';

/** The clone starts at `root/old/clone`. The worktree has a file that is nowhere else. */
function worldAfterMove({ worktree, clone }: { worktree: string; clone: string }) {
  const world = new World();
  world.clone('hub.test/a/b', 'root/old/clone');
  world.sh(`git -C root/old/clone worktree add -q --relative-paths --detach $W/${worktree}
    echo draft >${worktree}/idea
    mkdir -p $(dirname ${clone})
    mv root/old/clone ${clone}`);
  return world;
}

describe.runIf(isGitAtLeast(2, 48))('a worktree with relative links', () => {
  it.each([
    { name: 'deeper', worktree: 'root/side', clone: 'root/hub.test/a/b' },
    { name: 'higher', worktree: 'root/trees/side', clone: 'root/clone' },
    { name: 'away from a worktree outside the root', worktree: 'outside/side', clone: 'root/hub.test/a/b' },
  ])('is found from its clone, which moved $name', (paths) => {
    const world = worldAfterMove(paths);
    expect(registeredWorktrees(world.at(paths.clone, '.git'))).toMatchObject([
      { path: world.at(paths.worktree), isCutOff: true },
    ]);
  });

  it.each([
    { name: 'under the root', worktree: 'root/side', clone: 'root/hub.test/a/b' },
    { name: "beside the clone's old place", worktree: 'root/old/side', clone: 'root/hub.test/a/b' },
  ])('$name keeps rm from deleting the clone', (paths) => {
    const world = worldAfterMove(paths);
    const { code, out, err } = world.run(`ggman rm --yes $W/${paths.clone}`);
    expect(code).toBe(1);
    expect(out + err).toContain(`$W/${paths.worktree}`);
    expect(world.exists(paths.clone)).toBe(true);
  });

  it('is not taken for that of another clone, which has lost a worktree of the same name', () => {
    const world = worldAfterMove({ worktree: 'root/side', clone: 'root/hub.test/a/b' });
    const other = world.clone('hub.test/a/c', 'root/other');
    world.sh('git worktree add -q --relative-paths --detach ../gone/side; rm -r ../gone', { cwd: other });
    expect(registeredWorktrees(`${other}/.git`)).toMatchObject([{ layout: undefined, isCutOff: false }]);
    expect(world.run('ggman rm --yes $W/root/other').code).toBe(0);
  });
});
