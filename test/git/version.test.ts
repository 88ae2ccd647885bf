import { expect, it } from 'vitest';
import { World } from '../support/world.js';

it.each([
  ['ggman pull', '[ "$1" != --version ] || exec echo git version 2.9.5', ['git 2.9.5 is too old']],
  [
    'GGMAN_ASK_GIT=1 ggman status',
    'echo "xcrun: no developer tools" >&2; exit 1',
    ['git does not run (xcrun'],
  ],
  ['ggman pull', '[ "$1" != --version ] || exec echo "git version 2.30.1 (Apple Git-130)"', null],
])('%s says once what is wrong with a git that does: %s', (command, script, said) => {
  const world = new World();
  world.behind('hub.test/a/b', world.remote('hub.test/a/b'), 3);
  const { err } = world.run(command, { env: world.wrappedGit(script) });
  expect(err.match(/git \S+ is too old|git does not run \(\w+/g)).toEqual(said);
});
