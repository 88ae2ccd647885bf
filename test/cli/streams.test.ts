import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { usualWorld, World } from '../support/world.js';

const usual = copiesOf(usualWorld);

describe('records', () => {
  it('are completed from disk, and keep unknown fields', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    const input = '{"path":"root/r","mine":{"a":[1]},"link":null}\nroot/r/.git\n"root/r/"\nnone\n';
    const whole = { path: '$W/root/r', id: 'hub.test/a/b', status: { dirty: false } };
    expect(world.records('gg-status', { input })).toMatchObject([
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

  it('flow only as fast as they are read, and an early stop ends an endless input quietly', () => {
    const world = new World();
    const { out, err } = world.run(
      `yes '{"url":"h.org/a"}' | tee sent | gg-filter | gg-canon | { sleep 2; head -1 | wc -l; }; wc -c <sent`,
    );
    const [shown, sent] = out.split('\n').map(Number);
    expect([shown, err]).toEqual([1, '']);
    expect(sent).toBeLessThan(2_000_000);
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
    ['```json', 'takes no fences'],
    ['x'.repeat(300), 'cannot look at it: name too long'],
    ['root/cafe\u0301', 'accents are composed differently'],
  ])('say what is wrong with odd line %#', (input, cause) => {
    const world = new World();
    world.init('root/caf\u00e9');
    expect(world.run('gg-status', { input })).toMatchObject({ code: 1, err: expect.stringContaining(cause) });
  });

  it('never show a login', () => {
    const world = new World();
    world.init('root/r');
    world.sh(
      'git -C root/r remote add origin https://me:hunter2@hub.test/a/b; git -C root/r remote add s ssh://me:hunter2@alias/a',
    );
    const { out, err } =
      world.run(`gg-scan | gg-canon | gg-exec --shell 'git remote -v; env'; ggman lsr; ggman ls -x; ggman ls -j; ggman fix -s
      ggman fetch; (cd root/r; ggman url -r); ggman where https://me:hunter2@h/..; ggman clone -e https://me:hunter2@hub.test/a/c
      echo '{"url":"me:hunter2@h.org/a","x":["https://me:hunter2@h.org"]}' | gg-filter; echo https://me:hunter2@h.org/a | gg-status`);
    expect(out).toContain('https://hub.test/a/b (fetch)');
    expect(out + err).not.toMatch(/hunter2|https:\/\/me/);
  });
});

describe('--format', () => {
  it('fills a template, and answers a mistyped field with those that exist', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    expect(world.run("gg-scan | gg-status -0 --format '{{{id}}}\\t{status.ahead}{link}'").out).toBe(
      '{hub.test/a/b}\t0\0',
    );
    const { code, out, err } = world.run("gg-scan | gg-status --format '{status.ahaed}'");
    expect([code, out]).toEqual([4, '']);
    expect(err).toMatch(/did you mean status\.ahead\?.*path, rel/);
  });
});

describe('arguments', () => {
  it.each([
    ['gg-scan --nestd', 4, 'did you mean --nested?'],
    ['gg-scan --depth x', 4, '--depth takes a whole number, but got "x"'],
    ['gg-scan --json --text', 4, 'do not go together'],
    ['gg-status -j', 4, '-j needs a value'],
    ['gg-exec', 4, 'PROGRAM is missing'],
    ['gg-filter --from-file none', 4, 'cannot read the filter file none'],
    ['ggman for x', 3, 'a command is missing'],
    ['ggman --dirt ls', 3, 'did you mean --dirty?'],
    ['ggman stauts', 2, 'did you mean status?'],
    ['ggman constructor', 2, 'unknown command'],
    ['ggman ls -d', 4, 'unknown option -d; did you mean -D?'],
    ['ggman push', 2, 'ggman git push'],
    ['ggman status hello', 4, 'put --for before it'],
    ['gg-clone home/.gitconfig', 4, 'gg-clone < home/.gitconfig'],
    ['ggman ls extra', 4, 'unexpected argument "extra"'],
    ['ggman -D where a', 4, 'takes no filter'],
    ['ggman clone hub.test/a --dirty', 4, 'takes no filter'],
    ['ggman --path none ls', 6, 'no such folder'],
  ])('%s ends with %i', (command, code, message) => {
    expect(new World().run(command)).toMatchObject({ code, out: '', err: expect.stringContaining(message) });
  });

  it('stay text', () => {
    const world = new World();
    for (const name of ['007', '7', '1e3']) world.init(`root/${name}`);
    expect(world.sh('ggman -nf007 --for=1e3 ls -l')).toEqual(['007', '1e3']);
  });

  it.each([
    'gg-scan',
    'gg-filter',
    'gg-canon',
    'gg-status',
    'gg-exec',
    'gg-sweep',
    'gg-clone',
    'ggman',
    'ggman web',
  ])('of %s are explained in 80 columns, with examples', (command) => {
    const help = new World().sh(`${command} --help`);
    expect(help).toContain('Examples:');
    expect(help.filter((line) => line.length > 80)).toEqual([]);
  });
});

describe('on a terminal', () => {
  it('a tool scans the root itself, but gg-exec and gg-clone ask for a pipe', async () => {
    const world = usual();
    expect((await world.finish('gg-filter mars', { terminal: 80 })).out).toMatch(
      /hub.test\/hello\/mars .*main.*1 repository/s,
    );
    for (const tool of ['gg-exec true', 'gg-clone']) {
      expect(await world.finish(tool, { terminal: 80 })).toMatchObject({
        code: 4,
        out: expect.stringContaining('from a pipe'),
      });
    }
  });

  it("gg-exec shows blocks with git's colours, no pager, and the failures", async () => {
    const world = usual();
    const { out, code } = await world.finish('gg-scan | gg-exec git log --oneline @{u}', {
      terminal: 80,
      env: { PAGER: 'sleep 999' },
    });
    expect(code).toBe(1);
    expect(out).toContain('== hub.test/hello/mars\u001b[22m\n\u001b[33m');
    expect(out).toMatch(/5 succeeded, 1 failed.*\n {2}notes: exit 128/);
    const plain = await world.finish('gg-scan | NO_COLOR=1 gg-exec git log', { terminal: 80 });
    // On a busy machine there is a progress line, with sequences of its own.
    expect(
      plain.out
        .split('\u001b')
        .slice(1)
        .filter((rest) => !/^\[(?:K|\?7[lh])/.test(rest)),
    ).toEqual([]);
  });

  it.each(['', '>out'])('gg-exec -j 1 %s can prompt', async (redirection) => {
    const world = new World();
    world.init('root/r');
    const running = world.start(
      `gg-scan | gg-exec -j 1 sh -c 'echo "name?" >/dev/tty; read name; echo $name >/dev/stderr && echo $name >answer' ${redirection}`,
      { terminal: 80 },
    );
    await running.sees('name?');
    running.type('typed\n');
    expect([await running.ended, world.read('root/r/answer')]).toEqual([0, 'typed\n']);
  });

  it('Ctrl-C and a time-out give the terminal its modes back', async () => {
    const world = new World();
    world.init('root/r');
    const mute = "sh -c 'stty -echo; echo muted; sleep 99'";
    const running = world.start(
      `trap : INT; stty -g >0; gg-scan | gg-exec -j 1 --timeout 1 ${mute}; stty -g >1; ggman exec ${mute}; echo $? >code; stty -g >2`,
      { terminal: 80 },
    );
    await running.sees(/muted.*muted/s);
    running.type('\u0003');
    await running.ended;
    expect(['1', '2', 'code'].map((file) => world.read(file))).toEqual([
      world.read('0'),
      world.read('0'),
      '130\n',
    ]);
  });

  it('long work has a progress line, and a file gets none of it', async () => {
    const world = new World();
    world.init('root/r');
    const running = world.start("gg-scan | gg-exec --shell 'until [ -e $W/go ]; do sleep 0.02; done' >out", {
      terminal: 80,
    });
    await running.sees('gg-exec: 0 of 1 done');
    world.write('go', '');
    await running.ended;
    expect(JSON.parse(world.read('out')).exec.code).toBe(0);
  });

  it('no control character from a repository gets through', async () => {
    const world = new World();
    world.git(world.init('root/a\u001b]0;x\u0007\u009b'), 'commit', '--allow-empty', '-m', 'b\u001b[2J');
    const all =
      "gg-scan; gg-scan --json; gg-status; gg-status --format '{status.head.subject}'; ggman ls; ggman status; gg-scan | gg-exec git log; ggman rm 'a*'";
    const { out } = await world.finish(all, { terminal: 120, env: { NO_COLOR: '1', TERM: 'dumb' } });
    expect(out).toContain('a\\x1b]0;x\\x07\\x9b');
    expect(out.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });
});

it('keeps its exit code where standard input is closed by the end', () => {
  const world = new World();
  world.write('close.cjs', "process.stdin.on('end', () => require('fs').closeSync(0))");
  world.write('bad', '{}\n');
  // With files for output, Node opens nothing that could take the closed descriptor's number.
  const { code } = world.run('NODE_OPTIONS="--require ./close.cjs" gg-filter <bad >out 2>err');
  expect([code, world.read('err')]).toEqual([1, expect.not.stringContaining('EBADF')]);
});
