import { describe, expect, it } from 'vitest';
import { isAlive, lines, until, usualWorld, World } from '../../support/world.js';

function worldOf(count: number) {
  const world = new World();
  world.sh(`git init -q one; for n in $(seq 101 ${100 + count}); do cp -a one root/$n; done`);
  return world;
}

/** Starts a background child, one in a session of its own, and one that ignores SIGTERM. */
const FAMILY = `sh -c '
  sleep 99 &
  echo $! >>$W/pids
  setsid sleep 99 &
  echo $! >>$W/pids
  trap "" TERM
  echo $$ >>$W/pids
  sleep 99'`;
const pidsIn = (world: World) => (world.exists('pids') ? lines(world.read('pids')).map(Number) : []);

it('pulls the clones that match, and no other', () => {
  const world = usualWorld();
  for (const id of ['hub.test/hello/world', 'lab.test/group/sub/tool']) world.push(id);
  const records = world.records('gg-scan | gg-filter hello/* | gg-exec git pull');
  expect(records.map(({ exec }) => exec.code)).toEqual([0, 0, 0, 0]);
  expect(
    ['hub.test/hello/world', 'lab.test/group/sub/tool'].map((id) => world.exists(`root/${id}/news`)),
  ).toEqual([true, false]);
});

// With no temporary folder there are no launchers, and execa starts each program itself.
describe.each([
  { how: 'through launchers', prefix: '' },
  { how: 'directly', prefix: 'TMPDIR=/nowhere' },
])('gg-exec $how', ({ prefix }) => {
  const execs = (world: World, rest: string, env = {}) =>
    world.records(`gg-scan | ${prefix} gg-exec ${rest}`, { env }).map(({ exec }) => exec);

  it('runs where the step before has failed, and warns once with their number', () => {
    const world = new World();
    for (const name of ['a', 'b', 'c']) world.init(`root/${name}`);
    const { code, err, lines } = world.run("gg-scan | gg-exec --shell 'test $GG_REL = a' | gg-exec true");
    expect(code).toBe(0);
    expect(lines).toHaveLength(3);
    expect(err).toMatch(/^.* in 2 repositories.*--succeeded.*\n$/);
  });

  it('passes arguments untouched, also to a program named like a builtin', () => {
    const words = ['a b', '$(id)', "it's", '', '-j', '007', '*', 'new\nline', '\\n', 'é', '~', '=x'];
    const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
    const world = worldOf(1);
    expect(execs(world, `printf '%s|' ${quoted}`)[0].stdout).toBe(`${words.join('|')}|`);
    expect(execs(world, 'echo "a\\nb"')[0].stdout).toBe('a\\nb\n');
  });

  it.each(['env', "git -c 'alias.env=!env' env"])(
    "gives %s its own record's fields, and nothing of another's",
    (program) => {
      const world = worldOf(2);
      const env = {
        GIT_DIR: '/x',
        GIT_INDEX_FILE: '/x',
        GG_LINK: 'outer',
        OLDPWD: '/usr',
        'odd.name': 'kept',
      };
      const command = `gg-scan | gg-status | sed '1s/^{/{"mine":1,/' | ${prefix} gg-exec -j 1 ${program}`;
      const [first, second] = world.records(command, { env }).map(({ exec }) => lines(exec.stdout));
      expect(first).toEqual(
        expect.arrayContaining([
          'GG_MINE=1',
          'GG_REL=101',
          'GG_ID=',
          'GG_STATUS_DIRTY=false',
          'PWD=$W/root/101',
          'OLDPWD=/usr',
        ]),
      );
      expect(second?.join('\n')).not.toMatch(/^(GG_MINE|GG_LINK|GIT_DIR|GIT_INDEX_FILE)=/m);
      if (program === 'env') expect(second).toContain('odd.name=kept');
    },
  );

  it.each([
    { program: "sh -c 'exit 3'", expected: { code: 3, stderr: '' } },
    { program: "sh -c 'kill -9 $$'", expected: { code: 137, stderr: '' } },
    { program: "sh -c 'kill 0'", expected: { code: 143, stderr: '' } },
    { program: "git -c 'alias.x=!kill $PPID' x", expected: { code: 143, stderr: '' } },
    { program: 'no-such', expected: { code: 127 } },
    { program: './not-executable', expected: { code: 126 } },
  ])(
    'gives the exit code of $program as a shell does, and adds nothing to its output',
    ({ program, expected }) => {
      const world = worldOf(1);
      world.write('root/101/not-executable', '');
      expect(execs(world, program)[0]).toMatchObject(expected);
    },
  );

  it('gives the true exit code of a program that signals its own group', () => {
    expect(execs(worldOf(2), `-j 1 sh -c 'trap "" TERM; kill 0; exit 5'`).map(({ code }) => code)).toEqual([
      5, 5,
    ]);
  });

  it('cuts a flood at 8 MiB', () => {
    const [{ code, stdout, stderr, truncated }] = execs(
      worldOf(1),
      "--shell 'yes | head -c 300000000; echo end >&2'",
    );
    expect([code, stdout.length, stderr, truncated]).toEqual([0, 8 * 2 ** 20, 'end\n', true]);
  });

  it("keeps a background process's late words out of other records", () => {
    const script = `
      if [ $GG_REL = 101 ]; then
        (until [ -e $W/go ]; do sleep 0.02; done; echo late) &
      else
        touch $W/go
        sleep 0.2
      fi
      echo $GG_REL`;
    expect(execs(worldOf(3), `-j 1 --shell '${script}'`).map(({ stdout }) => stdout)).toEqual([
      '101\n',
      '102\n',
      '103\n',
    ]);
  });

  it('ends the whole family at a time-out', () => {
    const world = worldOf(2);
    expect(execs(world, `--timeout 2 ${FAMILY}`).map(({ code }) => code)).toEqual([124, 124]);
    expect([pidsIn(world).length, pidsIn(world).filter(isAlive)]).toEqual([6, []]);
  });

  it('finishes all its work with -j 0 and 64 open files', () => {
    const world = worldOf(40);
    const codes = world.sh(
      `ulimit -n 64; gg-scan | GGMAN_ASK_GIT=1 gg-status -j 0 | ${prefix} gg-exec -j 0 --format '{exec.code}' sleep 0.06`,
    );
    expect(codes).toEqual(Array(40).fill('0'));
  });
});

describe('gg-exec', () => {
  it.each([
    { name: 'goes on after a failure', args: 'false', code: 1, records: 3 },
    { name: 'stops after a failure if told to', args: '-j 1 --fail-fast false', code: 1, records: 1 },
    { name: 'does not let the program read the stream', args: 'cat', code: 0, records: 3 },
  ])('$name', ({ args, code, records }) => {
    const result = worldOf(3).run(`gg-scan | gg-exec ${args}`);
    expect(result.code).toBe(code);
    expect(result.lines).toHaveLength(records);
  });

  it('gives results as they finish, or in order', () => {
    const world = worldOf(2);
    const script = "'[ $GG_REL = 102 ] || until [ -s $W/out ]; do sleep 0.02; done'";
    expect(world.sh(`gg-scan | gg-exec --format '{rel}' --shell ${script} >out; cat out`)).toEqual([
      '102',
      '101',
    ]);
    expect(
      world.sh("gg-scan | gg-exec --keep-order --format '{rel}' --shell '[ $GG_REL = 102 ] || sleep 0.3'"),
    ).toEqual(['101', '102']);
  });

  it('runs nothing in a folder that is no repository', () => {
    const world = worldOf(1);
    const { code } = world.run(
      'mkdir root/101/plain; echo root/101/plain | gg-status | gg-exec touch x | gg-exec touch x',
    );
    expect([code, world.exists('root/101/plain/x')]).toEqual([1, false]);
  });

  it('simulates with a script that does the same', () => {
    const world = new World();
    world.init('root/$(touch pwned) x');
    world.sh(`
      gg-scan | gg-exec --simulate sh -c 'echo "$GG_REL" >made' >script
      test ! -e root/*/made
      bash script`);
    expect([world.read('root/$(touch pwned) x/made'), world.exists('pwned')]).toEqual([
      '$(touch pwned) x\n',
      false,
    ]);
  });

  it('refuses an argument that it could not pass on untouched', () => {
    expect(worldOf(1).run("gg-scan | gg-exec rm $'caf\\xe9'")).toMatchObject({ code: 4, out: '' });
  });

  it('opens no editor', () => {
    const env = { EDITOR: 'sleep 999', GIT_EDITOR: 'sleep 999' };
    const [{ exec }] = worldOf(1).records('gg-scan | gg-exec git commit --allow-empty', { env });
    expect([exec.code, exec.stderr]).toEqual([1, expect.stringContaining('an editor cannot open here')]);
  });

  it.each([
    { tool: 'gg-exec', signal: 'SIGINT', code: 130 },
    { tool: 'gg-exec', signal: 'SIGTERM', code: 143 },
    { tool: 'ggman exec', signal: 'SIGTERM', code: 143 },
  ] as const)('$tool ends the whole family on $signal', async ({ tool, signal, code }) => {
    const world = worldOf(1);
    const running = world.start(`exec ${tool} ${FAMILY}`);
    running.type('root/101\n');
    await until(() => pidsIn(world).length === 3, 'all have started');
    running.child.kill(signal);
    expect(await running.ended).toBe(code);
    expect([pidsIn(world).filter(isAlive), world.sh('ls tmp')]).toEqual([[], []]);
  });

  it('stops its work quietly when the reader has gone', () => {
    const world = worldOf(40);
    const { err, lines } = world.run(
      "gg-scan | gg-exec -j 1 --shell 'touch ran; sleep 0.05' | head -1; ls root/*/ran",
    );
    expect([err, lines.length < 30]).toEqual(['', true]);
  });
});
