// What `ggman exec` adds to the stage: how it passes output on, and what it says when it stops.
import { describe, expect, it } from 'vitest';
import { World } from '../../support/world.js';

function worldWith(names: string[]) {
  const world = new World();
  for (const name of names) world.init(`root/${name}`);
  return world;
}

describe('ggman exec', () => {
  it.each(['| cat >out', '>out'])('--parallel passes on bytes that are not UTF-8: %s', (redirection) => {
    const world = worldWith(['a']);
    world.write('bytes', Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)));
    world.sh(`
      ggman exec -n -p 2 sh -c 'cat $W/bytes; cat $W/bytes >&2' 2>err ${redirection}
      cmp bytes out
      cmp bytes err`);
    expect(world.sh('wc -c <out')).toEqual(['256']);
  });

  it('says how many repositories it did not reach', () => {
    const world = worldWith(['a', 'b', 'c', 'd', 'e']);
    const { code, err } = world.run("ggman exec -n sh -c '[ $GG_REL != b ] || exit 7; touch ran'");
    expect(code).toBe(7);
    expect(err).toMatch(/^.*stopped at the failure in b, with 3 repositories not reached.*--force.*\n$/);
    expect(world.sh('ls root/*/ran')).toEqual(['root/a/ran']);
  });

  it('counts the repositories that ran beside the failure as reached', () => {
    const world = worldWith(['a', 'b', 'c', 'd', 'e']);
    const { err } = world.run("ggman exec -n -p 2 sh -c 'touch ran; exit 1'");
    const notReached = 5 - world.sh('ls root/*/ran').length;
    expect(err).toContain(`with ${notReached} repositories not reached`);
  });

  it.each(['ggman exec -n --force false', "ggman exec -n sh -c '[ $GG_REL != b ]'"])(
    'adds nothing where it has reached them all: %s',
    (command) => {
      expect(worldWith(['a', 'b']).run(command)).toMatchObject({ code: 1, err: '' });
    },
  );

  it.each(['ggman exec -n', 'gg-scan | gg-exec --text'])(
    '%s gives advice that works for a quoted command',
    (tool) => {
      const world = worldWith(['a']);
      const { out, err } = world.run(`${tool} "echo 'a b' >made"`);
      const advised = /have a shell read it: (.*)/.exec(out + err)?.[1];
      world.sh(`${tool} ${advised}`);
      expect(world.read('root/a/made')).toBe('a b\n');
    },
  );
});
