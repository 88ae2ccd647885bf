import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

it('an edit stands in the way of a rebase only where something has come', () => {
  const world = new World();
  world.behind('hub.test/a/b', world.remote('hub.test/a/b'), ['behind', 'current']);
  world.sh(
    'git -C root/current pull -q; git config --global pull.rebase true; echo mine | tee root/*/README',
  );
  expect(
    world.sh('ggman pull --json 2>/dev/null | jq -r \'.rel + " " + .update.result\' | sort || :'),
  ).toEqual(['behind failed', 'current unchanged']);
});
