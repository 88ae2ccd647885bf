// A clone with worktrees in all the places where people and coding agents put them.
import { World } from './world.js';

export const CLONE = '$W/root/work/api';
export const INSIDE = '$W/root/work/api/.worktrees/login';
export const BESIDE = '$W/root/work/a-side';
export const OUTSIDE = '$W/cache/task-7';

/** `work/api` is a clone of acme/server. Its worktree inside has an edit. `work/web` has no worktrees. */
export function worldWithWorktrees() {
  const world = new World();
  world.clone('hub.test/acme/server', 'root/work/api');
  world.clone('hub.test/acme/client', 'root/work/web');
  world.sh(`
    cd ${CLONE}
    echo .worktrees >>.git/info/exclude
    git worktree add -q -b fix/login ${INSIDE}
    git worktree add -q -b side ${BESIDE}
    git worktree add -q -b agent ${OUTSIDE}
    echo edit >>${INSIDE}/README`);
  return world;
}
