// Records on their way through real pipes: completion, back-pressure, failed writes, secrets and --format.
import { describe, expect, it } from 'vitest';
import { World } from '../../support/world.js';

describe('records', () => {
  it('are completed from disk, and keep unknown fields', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    const input = ['{"path":"root/r","mine":{"a":[1]},"link":null}', 'root/r/.git', '"root/r/"', 'none', ''];
    const whole = { path: '$W/root/r', id: 'hub.test/a/b', status: { dirty: false } };
    expect(world.records('gg-status', { input: input.join('\n') })).toMatchObject([
      { ...whole, mine: { a: [1] } },
      whole,
      whole,
      { error: { tool: 'gg-status' } },
    ]);
  });

  it.each(['gg-filter', 'gg-canon', 'gg-status', 'gg-exec true', 'gg-clone'])(
    'leave %s before its input ends',
    async (tool) => {
      const world = new World();
      const path = world.clone('hub.test/a/b');
      const running = world.start(tool);
      running.type(`${path}\n`);
      await running.sees('hub.test/a/b');
      running.child.stdin.end();
      expect(await running.ended).toBe(0);
    },
  );

  it('that arrive as NDJSON leave one by one too', async () => {
    const running = new World().start('gg-filter');
    for (const url of ['h.org/a/first', 'h.org/a/second']) {
      running.type(`${JSON.stringify({ url })}\n`);
      await running.sees(url);
    }
    running.child.stdin.end();
    expect(await running.ended).toBe(0);
  });

  it('flow only as fast as they are read, and an early stop ends an endless input quietly', () => {
    const { lines, err } = new World().run(`
      yes '{"url":"h.org/a"}' | tee sent | gg-filter | gg-canon | { sleep 2; head -1 | wc -l; }
      wc -c <sent
    `);
    const [linesShown, bytesSent] = lines.map(Number);
    expect(linesShown).toBe(1);
    expect(err).toBe('');
    expect(bytesSent).toBeLessThan(2_000_000);
  });

  it.each(['gg-scan', 'ggman ls'])('make %s fail with a message on a full disk', (command) => {
    const world = new World();
    world.init('root/r');
    expect(world.run(`${command} >/dev/full`)).toMatchObject({
      code: 1,
      err: expect.stringContaining('no space left'),
    });
  });

  it.each([
    { name: 'a Markdown fence', input: '```json', cause: 'takes no fences' },
    { name: 'an overlong name', input: 'x'.repeat(300), cause: 'cannot look at it: name too long' },
    { name: 'a decomposed accent', input: 'root/cafe\u0301', cause: 'accents are composed differently' },
  ])('say what is wrong with $name', ({ input, cause }) => {
    const world = new World();
    world.init('root/caf\u00e9');
    expect(world.run('gg-status', { input })).toMatchObject({ code: 1, err: expect.stringContaining(cause) });
  });

  it('never show credentials', () => {
    const world = new World();
    world.init('root/r');
    world.git('root/r', 'remote', 'add', 'origin', 'https://me:hunter2@hub.test/a/b');
    world.git('root/r', 'remote', 'add', 's', 'ssh://me:hunter2@alias/a');
    const { out, err } = world.run(`
      gg-scan | gg-canon | gg-exec --shell 'git remote -v; env'
      ggman lsr
      ggman ls -x
      ggman ls -j
      ggman fix -s
      ggman fetch
      (cd root/r && ggman url -r)
      ggman where https://me:hunter2@h/..
      ggman clone -e https://me:hunter2@hub.test/a/c
      ggman push https://me:hunter2@hub.test/a/c
      echo '{"url":"me:hunter2@h.org/a","x":["https://me:hunter2@h.org"]}' | gg-filter
      echo '{"url":"https://me:hunter2@h.org/a",}' | gg-filter
      echo https://me:hunter2@h.org/a | gg-status
    `);
    expect(out).toContain('https://hub.test/a/b (fetch)');
    expect(out + err).not.toMatch(/hunter2|https:\/\/me/);
  });
});

describe('--format', () => {
  it('fills a template', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    const { out } = world.run("gg-scan | gg-status -0 --format '{{{id}}}\\t{status.ahead}{link}'");
    expect(out).toBe('{hub.test/a/b}\t0\0');
  });

  it('answers a mistyped field with those that exist', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    expect(world.run("gg-scan | gg-status --format '{status.ahaed}'")).toMatchObject({
      code: 4,
      out: '',
      err: expect.stringMatching(/did you mean status\.ahead\?.*path, rel/),
    });
  });
});

it('a tool keeps its exit code where standard input is closed by the end', () => {
  const world = new World();
  world.write('close.cjs', "process.stdin.on('end', () => require('fs').closeSync(0))");
  world.write('bad', '{}\n');
  // With files for output, Node opens nothing that could take the closed descriptor's number.
  const { code } = world.run('NODE_OPTIONS="--require ./close.cjs" gg-filter <bad >out 2>err');
  expect(code).toBe(1);
  expect(world.read('err')).not.toContain('EBADF');
});
