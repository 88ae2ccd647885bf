// How the tools behave on a real terminal: their default input, colours, prompts, modes and progress line.
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { usualWorld, World } from '../support/world.js';

const usual = copiesOf(usualWorld);
const ESCAPE = '\u001b';
const CTRL_C = '\u0003';

describe('with a terminal as input', () => {
  it('a tool scans the root itself', async () => {
    const { out } = await usual().finish('gg-filter mars', { terminal: 80 });
    expect(out).toMatch(/hub.test\/hello\/mars .*main.*1 repository/s);
  });

  it.each(['gg-exec true', 'gg-clone'])('%s asks for a pipe', async (tool) => {
    expect(await usual().finish(tool, { terminal: 80 })).toMatchObject({
      code: 4,
      out: expect.stringContaining('from a pipe'),
    });
  });
});

describe('gg-exec on a terminal', () => {
  it("shows blocks with git's colours, no pager, and the failures", async () => {
    const { out, code } = await usual().finish('gg-scan | gg-exec git log --oneline @{u}', {
      terminal: 80,
      env: { PAGER: 'sleep 999' },
    });
    expect(code).toBe(1);
    expect(out).toContain(`== hub.test/hello/mars${ESCAPE}[22m\n${ESCAPE}[33m`);
    expect(out).toMatch(/5 succeeded, 1 failed.*\n {2}notes: exit 128/);
  });

  it('shows no colours with NO_COLOR', async () => {
    const { out } = await usual().finish('gg-scan | NO_COLOR=1 gg-exec git log', { terminal: 80 });
    const sequences = out.split(ESCAPE).slice(1);
    // On a busy machine there is a progress line, which has sequences of its own.
    const isOfProgressLine = (sequence: string) => /^\[(?:K|\?7[lh])/.test(sequence);
    expect(sequences.filter((sequence) => !isOfProgressLine(sequence))).toEqual([]);
  });

  it.each([
    { name: 'the terminal', redirection: '' },
    { name: 'a file', redirection: '>out' },
  ])('lets a program prompt with -j 1, with output to $name', async ({ redirection }) => {
    const world = new World();
    world.init('root/r');
    const script = `
      echo "name?" >/dev/tty
      read name
      echo $name >/dev/stderr && echo $name >answer
    `;
    const running = world.start(`gg-scan | gg-exec -j 1 sh -c '${script}' ${redirection}`, { terminal: 80 });
    await running.sees('name?');
    running.type('typed\n');
    expect(await running.ended).toBe(0);
    expect(world.read('root/r/answer')).toBe('typed\n');
  });
});

it('Ctrl-C and a time-out give the terminal its modes back', async () => {
  const world = new World();
  world.init('root/r');
  const turnEchoOff = "sh -c 'stty -echo; echo muted; sleep 99'";
  const script = `
    trap : INT
    stty -g >modes-at-start
    gg-scan | gg-exec -j 1 --timeout 1 ${turnEchoOff}
    stty -g >modes-after-time-out
    ggman exec ${turnEchoOff}
    echo $? >exit-code
    stty -g >modes-after-ctrl-c
  `;
  const running = world.start(script, { terminal: 80 });
  await running.sees(/muted.*muted/s);
  running.type(CTRL_C);
  await running.ended;
  expect(world.read('modes-after-time-out')).toBe(world.read('modes-at-start'));
  expect(world.read('modes-after-ctrl-c')).toBe(world.read('modes-at-start'));
  expect(world.read('exit-code')).toBe('130\n');
});

it('long work has a progress line, and a file gets none of it', async () => {
  const world = new World();
  world.init('root/r');
  const waitForGo = 'until [ -e $W/go ]; do sleep 0.02; done';
  const running = world.start(`gg-scan | gg-exec --shell '${waitForGo}' >out`, { terminal: 80 });
  await running.sees('gg-exec: 0 of 1 done');
  world.write('go', '');
  await running.ended;
  expect(JSON.parse(world.read('out')).exec.code).toBe(0);
});

it('no control character from a repository reaches the terminal', async () => {
  const world = new World();
  const repository = world.init(`root/a${ESCAPE}]0;x\u0007\u009b`);
  world.git(repository, 'commit', '--allow-empty', '-m', `b${ESCAPE}[2J`);
  const script = `
    gg-scan
    gg-scan --json
    gg-status
    gg-status --format '{status.head.subject}'
    ggman ls
    ggman status
    gg-scan | gg-exec git log
    ggman rm 'a*'
  `;
  const { out } = await world.finish(script, { terminal: 120, env: { NO_COLOR: '1', TERM: 'dumb' } });
  expect(out).toContain('a\\x1b]0;x\\x07\\x9b');
  expect(out.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});
