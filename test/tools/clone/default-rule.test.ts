// Without a CANFILE, the canonical ssh URL is only a guess. It must give way to a URL that works.
import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

/** `only.test` answers over https alone, and without `.git`. */
function httpsOnlyWorld() {
  const world = new World();
  world.remote('hub.test/a/b');
  world.sh(`
    git config --global url.$W/only/.insteadOf https://only.test/
    git clone -q --bare seed only/org/app`);
  return world;
}

const OUR_NOTE = 'as given, because git@only.test:org/app.git failed';

it.each([
  { command: 'ggman clone https://only.test/org/app', message: OUR_NOTE },
  { command: 'gg-clone only.test/org/app', message: OUR_NOTE },
  { command: 'gg-clone --simulate https://only.test/org/app | bash', message: 'not allowed' },
])('gives way to the URL as given in $command', ({ command, message }) => {
  const world = httpsOnlyWorld();
  expect(world.run(command)).toMatchObject({ code: 0, err: expect.stringContaining(message) });
  expect(world.sh('ggman lsr')).toEqual(['https://only.test/org/app']);
});

it('is no guess where a CANFILE has it', () => {
  const world = httpsOnlyWorld();
  world.write('home/.ggman', 'git@^:$.git');
  expect(world.run('ggman clone https://only.test/org/app').code).toBe(1);
});

it('does not make fix break a remote that answers, unless fix is offline', () => {
  const world = httpsOnlyWorld();
  world.git('root', 'clone', '-q', 'https://only.test/org/app');
  world.git('root', 'clone', '-q', 'https://hub.test/a/b.git');
  expect(world.run('ggman fix')).toMatchObject({
    code: 1,
    err: expect.stringContaining('app: origin stays https://only'),
  });
  expect(world.sh('ggman lsr')).toEqual(['https://only.test/org/app', 'git@hub.test:a/b.git']);

  // A server that is out of order today keeps its URL too.
  world.git('root/app', 'config', 'remote.origin.uploadpack', 'echo out of order >&2 #');
  expect(world.run('ggman fix').code).toBe(1);

  expect(world.sh('ggman fix --offline')).toEqual([expect.stringContaining('-> git@only.test:org/app.git')]);
});
