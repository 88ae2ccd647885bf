import { describe, expect, it } from 'vitest';
import { hasProgram, usualWorld, World } from '../../support/world.js';

/** Runs a pipeline on a terminal, types each piece once the screen shows the text before it, and gives what was picked. */
async function picking(world: World, pipeline: string, ...steps: [seen: string | RegExp, typed: string][]) {
  const running = world.start(`stty -g >before; ${pipeline} >picked; echo "exit $?"; stty -g >after`, {
    terminal: 60,
    env: { NO_COLOR: '1' },
  });
  for (const [seen, typed] of steps) {
    await running.sees(seen);
    running.type(typed);
  }
  await running.ended;
  expect(world.read('after')).toBe(world.read('before'));
  return { picked: world.sh('cat picked'), screen: running.out };
}

describe('gg-pick', () => {
  it('filters as you type, and shows the branch and the status', async () => {
    const { picked, screen } = await picking(
      usualWorld(),
      "gg-scan | gg-status | gg-pick --format '{rel}'",
      ['6 of 6', 'hel mrs'],
      ['1 of 6', '\r'],
    );
    expect([picked, screen]).toEqual([
      ['hub.test/hello/mars'],
      expect.stringMatching(/hello\/mars +main +↑1/),
    ]);
  });

  it('chooses several in the middle of a pipeline, across queries', async () => {
    const pipeline = "gg-scan | gg-pick -m hello/m | gg-exec --keep-order --format '{rel}' true";
    const { picked } = await picking(
      usualWorld(),
      pipeline,
      ['2 of 6', '\x01'],
      ['2 marked', '\x15'],
      ['6 of 6', '\x1b[B\x1b[B\x1b[B\t'],
      ['3 marked', '\r'],
    );
    expect(picked).toEqual(['hub.test/hello/mars', 'hub.test/hello/mercury', 'hub.test/hello/world']);
  });

  it.each(['\x1b', '\x03', '\x04'])('exits 130 on %j, and picks nothing', async (key) => {
    const world = new World();
    world.init('root/r');
    expect(await picking(world, 'gg-pick', ['1 of 1', key])).toEqual({
      picked: [],
      screen: expect.stringContaining('exit 130'),
    });
  });

  it('takes 10,000 records, and lets none drive the terminal', async () => {
    const world = new World();
    const records = Array.from({ length: 10_000 }, (_, index) => ({
      url: `h.test:o/r${index}`,
      rel: `\x1b]0;x\x07r${index}`,
      status: {},
    }));
    world.write('many', JSON.stringify(records));
    const { picked, screen } = await picking(
      world,
      "gg-pick --format '{url}' <many",
      ['10000 of', 'r9999'],
      ['1 of 10000', '\r'],
    );
    expect([picked, screen.includes('\x1b]')]).toEqual([['h.test:o/r9999'], false]);
  });

  it('fits itself to a terminal that is resized', async () => {
    const world = new World();
    const name = `${'x'.repeat(70)}/end`;
    world.init(`root/${name}`);
    const running = world.start('tty >tty; gg-pick', { terminal: 40, env: { NO_COLOR: '1' } });
    await running.sees('1 of 1');
    expect(running.out).not.toContain(name);
    world.sh('stty cols 120 <"$(cat tty)"');
    await running.sees(name);
    running.type('\r');
    expect(await running.ended).toBe(0);
  });

  it('exits 4 with no terminal', () => expect(new World().run('gg-scan | gg-pick').code).toBe(4));
});

it.each(['bash', 'dash', 'zsh', 'fish'].filter(hasProgram))(
  'ggcd with no pattern opens it in %s',
  async (shell) => {
    const world = new World();
    for (const name of ['a', 'old name']) world.init(`root/${name}`);
    world.write(
      'script',
      `${shell === 'fish' ? 'ggman shellrc fish | source' : 'eval "$(ggman shellrc)"'}\nggcd\npwd\n`,
    );
    const { picked } = await picking(world, `${shell} script`, ['2 of 2', 'old'], ['1 of 2', '\r']);
    expect(picked).toEqual(['$W/root/old name', '$W/root/old name']);
  },
);
