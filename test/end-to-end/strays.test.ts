// What lies under a root in no repository is named by audit, and taken by save.
import { expect, it } from 'vitest';
import { World } from '../support/world.js';

it("a file manager's own file is no work, but a folder of the same name is", () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/r');
  world.write('root/.DS_Store', 'view settings');
  expect(world.run('ggman audit').code).toBe(0);

  world.write('root/.directory/thesis.tex', 'mine');
  expect(world.run('ggman audit')).toMatchObject({ code: 1, out: expect.stringContaining('.directory') });

  world.sh('ggman save work.tgz');
  world.sh('GGROOT=$W/new ggman restore work.tgz');
  expect(world.read('new/.directory/thesis.tex')).toBe('mine');
  expect(world.exists('new/.DS_Store')).toBe(false);
});
