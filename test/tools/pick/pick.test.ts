// gg-pick, on a real terminal.
import { describe, expect, it } from 'vitest';
import { OUTSIDE, worldWithWorktrees } from '../../support/worktrees.js';
import { hasProgram, usualWorld, World } from '../../support/world.js';

const KEYS = {
  enter: '\r',
  tab: '\t',
  escape: '\x1b',
  up: '\x1b[A',
  down: '\x1b[B',
  pageDown: '\x1b[6~',
  ctrlA: '\x01',
  ctrlC: '\x03',
  ctrlD: '\x04',
  ctrlU: '\x15',
};

interface Step {
  /** What the screen must show first. */
  sees: string;
  types: string;
}

/** Runs a pipeline on a terminal, and gives what it printed. It also checks that the terminal's modes are put back. */
async function runOnTerminal(world: World, pipeline: string, steps: Step[]) {
  const script = `
    stty -g >before
    ${pipeline} >picked
    echo "exit $?"
    stty -g >after`;
  const running = world.start(script, { terminal: 60, env: { NO_COLOR: '1' } });
  for (const { sees, types } of steps) {
    await running.sees(sees);
    running.type(types);
  }
  await running.ended;
  expect(world.read('after')).toBe(world.read('before'));
  return { picked: world.sh('cat picked'), screen: running.out };
}

describe('gg-pick', () => {
  it('filters as you type, and shows the branch and the status', async () => {
    const { picked, screen } = await runOnTerminal(
      usualWorld(),
      "gg-scan | gg-status | gg-pick --format '{rel}'",
      [
        { sees: '6 of 6', types: 'hel mrs' },
        { sees: '1 of 6', types: KEYS.enter },
      ],
    );
    expect(picked).toEqual(['hub.test/hello/mars']);
    expect(screen).toMatch(/hello\/mars +main +↑1/);
  });

  it('chooses several in the middle of a pipeline, across queries', async () => {
    const pipeline = "gg-scan | gg-pick -m hello/m | gg-exec --keep-order --format '{rel}' true";
    const { picked } = await runOnTerminal(usualWorld(), pipeline, [
      { sees: '2 of 6', types: KEYS.ctrlA },
      { sees: '2 marked', types: KEYS.ctrlU },
      { sees: '6 of 6', types: KEYS.down.repeat(3) + KEYS.tab },
      { sees: '3 marked', types: KEYS.enter },
    ]);
    expect(picked).toEqual(['hub.test/hello/mars', 'hub.test/hello/mercury', 'hub.test/hello/world']);
  });

  it('scrolls to the cursor, and takes nothing where nothing matches', async () => {
    const world = new World();
    const records = Array.from({ length: 40 }, (_, index) => ({ url: `h.test:o/r${index}` }));
    world.write('records', JSON.stringify(records));
    const { picked } = await runOnTerminal(world, "gg-pick --format '{url}' qq <records", [
      { sees: '0 of 40', types: KEYS.enter + KEYS.ctrlU },
      { sees: '40 of 40', types: KEYS.pageDown.repeat(2) + KEYS.up },
      { sees: '>  h.test:o/r29', types: KEYS.enter },
    ]);
    expect(picked).toEqual(['h.test:o/r29']);
  });

  it.each(['escape', 'ctrlC', 'ctrlD'])('exits with 130 on %s, and picks nothing', async (key) => {
    const world = new World();
    world.init('root/r');
    const result = await runOnTerminal(world, 'gg-pick', [{ sees: '1 of 1', types: KEYS[key] }]);
    expect(result).toEqual({ picked: [], screen: expect.stringContaining('exit 130') });
  });

  it('takes 10,000 records, and lets none drive the terminal', async () => {
    const world = new World();
    const setTitle = '\x1b]0;x\x07';
    const records = Array.from({ length: 10_000 }, (_, index) => ({
      url: `h.test:o/r${index}`,
      rel: `${setTitle}r${index}`,
      status: {},
    }));
    world.write('many', JSON.stringify(records));

    const { picked, screen } = await runOnTerminal(world, "gg-pick --format '{url}' <many", [
      { sees: '10000 of', types: 'r9999' },
      { sees: '1 of 10000', types: KEYS.enter },
    ]);
    expect(picked).toEqual(['h.test:o/r9999']);
    expect(screen).not.toContain('\x1b]');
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
    running.type(KEYS.enter);
    expect(await running.ended).toBe(0);
  });

  it('exits with 4 where there is no terminal, and names a command that works there', () => {
    const world = usualWorld();
    const { code, err } = world.run('gg-scan | gg-pick');
    expect(code).toBe(4);

    const suggested = /use (.*)/.exec(err)?.[1].replace('PATTERN', 'mars');
    expect(world.records(`gg-scan | ${suggested}`)).toMatchObject([{ rel: 'hub.test/hello/mars' }]);
  });
});

describe.each(['bash', 'dash', 'zsh', 'fish'].filter(hasProgram))('ggcd with no pattern, in %s', (shell) => {
  const setUp = shell === 'fish' ? 'ggman shellrc fish | source' : 'eval "$(ggman shellrc)"';

  it('opens the picker', async () => {
    const world = new World();
    world.init('root/a');
    world.init('root/old name');
    world.write('script', `${setUp}\nggcd\npwd\n`);

    const { picked } = await runOnTerminal(world, `${shell} script`, [
      { sees: '2 of 2', types: 'old' },
      { sees: '1 of 2', types: KEYS.enter },
    ]);
    expect(picked).toEqual(['$W/root/old name', '$W/root/old name']);
  });

  it('offers the worktrees too, also by their branch', async () => {
    const world = worldWithWorktrees();
    world.write('script', `${setUp}\nggcd\n`);

    const { picked } = await runOnTerminal(world, `${shell} script`, [
      { sees: '5 of 5', types: 'agent' },
      { sees: '1 of 5', types: KEYS.enter },
    ]);
    expect(picked).toEqual([OUTSIDE]);
  });
});
