// The notice about a root that is missing or empty.
import { expect, it } from 'vitest';
import { World } from '../support/world.js';

it.each([
  { name: 'the folder of the clones', cwd: 'home/code', setUp: [] },
  { name: 'one of the clones', cwd: 'home/code/b/docs', setUp: ['mkdir home/Projects'] },
  { name: 'the home', cwd: 'home', setUp: ['git init -q home/.nvm', 'git config --global ggman.root typo'] },
])('the command that is suggested in $name finds the clones', ({ cwd, setUp }) => {
  const world = new World();
  world.env.GGROOT = undefined;
  world.clone('hub.test/a/b', 'home/code/b');
  for (const command of setUp) world.sh(command);

  const { code, err } = world.run('ggman ls', { cwd });
  expect(code).toBe(0);
  expect(err).toMatch(/^ggman: the root .* run: .*\n$/);

  expect(world.run(err.replace(/.*run: /, ''))).toMatchObject({ code: 0, err: '' });
  expect(world.run('ggman root')).toMatchObject({ lines: ['$W/home/code'], err: '' });
  expect(world.run('ggman ls')).toMatchObject({ lines: ['$W/home/code/b'], err: '' });
});

it('each root that is missing is named', () => {
  const world = new World();
  world.init('root/r');
  expect(world.run('GGROOT=$W/root:$W/typo gg-scan >/dev/null')).toMatchObject({
    code: 0,
    err: expect.stringMatching(/^.*typo does not exist.*\n$/),
  });
});

it('a script that names its own folder gets no notice', () => {
  const world = new World();
  world.init('root/r');
  expect(world.run('GGROOT=$W/typo ggman --here ls', { cwd: 'root' })).toMatchObject({ err: '' });
});
