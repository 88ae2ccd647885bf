// The ggman commands that change nothing.
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { until, usualWorld, World } from '../support/world.js';

const usual = copiesOf(usualWorld);

interface Example {
  command: string;
  /** The folder to run it in, if that is not the one of the other examples. */
  cwd?: string;
  /** The lines of output, in which a path is relative to the root. The default is none. */
  prints?: string[];
  /** The default is 0. */
  code?: number;
}

/** Runs the examples one after another in the same world, and reports each that differs. */
function expectExamples(world: World, examples: Example[], usualCwd = '.') {
  for (const { command, cwd = usualCwd, prints = [], code = 0 } of examples) {
    const result = world.run(command, { cwd });
    const printed = result.lines.map((line) => line.replaceAll('$W/root/', ''));
    expect.soft({ prints: printed, code: result.code }, command).toEqual({ prints, code });
  }
}

describe('ls', () => {
  it('takes filters before and after the command, in lower and upper case', () => {
    const world = usual();
    world.clone('hub.test/out/moon', 'outside');
    world.write('https-rule', 'https://$\n');
    expectExamples(world, [
      { command: 'ggman ls -n 2', prints: ['hub.test/hello/earth', 'hub.test/hello/mars'] },
      {
        command: 'ggman for sub for notes ls -s',
        prints: ['1.000000 notes', '0.500000 lab.test/group/sub/tool'],
      },
      { command: 'ggman -d ls', prints: ['hub.test/hello/earth'] },
      { command: 'ggman -cu ls -o', prints: ['hub.test/hello/mars'] },
      { command: 'ggman ls -R -F hello --not earth', prints: ['hub.test/hello/world'] },
      { command: 'ggman -n -f wrld ls -e', code: 1 },
      { command: 'ggman -P outside/docs -f notes ls -l', prints: ['$W/outside', 'notes'] },
      { command: 'ggman --for ./outside lsr', prints: ['git@hub.test:out/moon.git'] },
      { command: 'ggman ls --here', cwd: 'root/lab.test', prints: ['lab.test/group/sub/tool'] },
      { command: 'ggman -f notes -f tool lsr', prints: ['git@lab.test:group/sub/tool.git'] },
      {
        command: 'GGMAN_CANFILE=https-rule ggman -f tool lsr -c',
        prints: ['https://lab.test/group/sub/tool'],
      },
      { command: 'GGMAN_CANFILE=none ggman -f notes ls', prints: ['notes'] },
      { command: 'ggman ls --one --count 2', code: 4 },
    ]);
  });

  it('prints the JSON of the Go ggman', () => {
    const url = 'git@hub.test:hello/mars.git';
    expect(JSON.parse(usual().run('ggman -f mars ls --json').out)).toEqual([
      {
        Path: '$W/root/hub.test/hello/mars',
        Relative: 'hub.test/hello/mars',
        Score: 1,
        Remote: url,
        Canonical: url,
      },
    ]);
  });

  it('exports a script that can run twice, and keeps names as text', () => {
    const world = new World();
    const name = "-$(touch pwned) it's";
    world.clone('hub.test/a/b', `root/${name}`);
    world.init('root/none');
    world.sh('ggman ls -x >script');
    world.sh('mkdir new');

    expect(world.sh('bash ../script', { cwd: 'new' })).toEqual([]);
    expect(world.sh('bash ../script', { cwd: 'new' })).toEqual([]);
    expect(world.sh('ls new')).toEqual([name]);
    expect(world.exists(`new/${name}/README`)).toBe(true);
  });
});

it('where, comps and canon need no repository', () => {
  const world = new World();
  world.sh('mkdir -p root/h.org/{AB,ab}');
  expectExamples(world, [
    { command: 'ggman where https://H.org/ab/New/blob/main/x', prints: ['h.org/ab/New'] },
    { command: 'ggman where h.org/Ab/x', prints: ['h.org/AB/x'] },
    { command: 'GGNORM=fold ggman where h.org/ab/x', prints: ['h.org/AB/x'] },
    { command: 'GGNORM=none ggman where H.org/Ab/x', prints: ['H.org/Ab/x'] },
    { command: 'ggman where h.org/../..', code: 6 },
    { command: 'ggman where /srv/a.git', code: 6 },
    { command: 'ggman comps me@h.org:a.git', prints: ['h.org', 'me', 'a'] },
    { command: 'ggman canon https://h.org/a', prints: ['git@h.org:a.git'] },
    { command: "ggman canon h.org/a 'ssh://^/$'", prints: ['ssh://h.org/a'] },
  ]);
});

it('env, version, license and help describe the installation', () => {
  expectExamples(new World(), [
    { command: 'ggman root', prints: ['$W/root'] },
    { command: "GGROOT='/a b' ggman env ggroot", prints: ["GGROOT='/a b'"] },
    { command: 'ggman env -l', prints: ['GGMAN_TIME', 'GGMAN_VERSION', 'GGROOT', 'GIT', 'PWD'] },
    { command: 'ggman env -d pwd', prints: ['PWD: the current folder'] },
    { command: 'ggman env NONE', code: 4 },
    { command: 'ggman version | grep -c "$(ggman env -r GGMAN_VERSION)"', prints: ['1'] },
    { command: "ggman license | grep -Ec '^(execa|fuzzysort|isomorphic-git|ix) [0-9]'", prints: ['4'] },
    { command: 'ggman help lsr | head -1', prints: ['Usage: ggman ls [OPTIONS]'] },
  ]);
});

it('find-branch and find-file', () => {
  const world = usual();
  world.git('root/hub.test/hello/mars', 'branch', 'a/b');
  world.git('root/hub.test/hello/mars', 'pack-refs', '--all');
  world.git('root/hub.test/hello/world', 'branch', 'a/b');
  world.git('root/hub.test/hello/earth', 'tag', 'a/b');
  expectExamples(world, [
    { command: 'ggman find-branch a/b', prints: ['hub.test/hello/mars', 'hub.test/hello/world'] },
    { command: 'ggman -f mars find-branch a/b', prints: ['hub.test/hello/mars'] },
    { command: 'ggman find-branch -e a', code: 1 },
    {
      command: 'ggman -f tool -f notes find-file -p docs/guide.md',
      prints: ['lab.test/group/sub/tool/docs/guide.md'],
    },
    { command: 'ggman find-file -e none', code: 1 },
    { command: 'ggman find-file a/../../x', code: 4 },
  ]);
});

describe('here and web', () => {
  it('answer for the repository around the current folder, which is never the root or home', () => {
    const world = new World();
    const clone = world.clone('hub.test/a/b');
    world.init('root');
    world.init('home');
    world.git(clone, 'switch', '-qc', '$(x)#1');
    world.git(clone, 'remote', 'add', 'fork', 'me@lab.test:c');
    world.git(clone, 'remote', 'add', 'disk', '/srv/x');
    world.git(clone, 'config', 'remote.dash.url', '-odd');
    const examples = [
      { command: 'ggman here -t', prints: ['hub.test/a/b', 'docs'] },
      { command: 'ggman here', cwd: `${clone}/.git/refs`, prints: ['hub.test/a/b'] },
      { command: 'ggman here', cwd: 'root/hub.test/a', code: 6 },
      { command: 'ggman here', cwd: 'home', code: 6 },
      { command: 'ggman url', prints: ['https://hub.test/a/b'] },
      { command: 'ggman url -t', prints: ['https://hub.test/a/b/tree/%24(x)%231/docs'] },
      { command: 'ggman url -e v1 -g fork', prints: ['https://lab.test/me/c/tree/v1'] },
      { command: 'ggman url -g disk', code: 6 },
      { command: 'ggman url -g none', code: 6 },
      { command: 'ggman url godoc', prints: ['https://pkg.go.dev/hub.test/a/b'] },
      { command: 'ggman url https://x.test/', prints: ['https://x.test/a/b'] },
      { command: 'ggman url -cb', prints: ["git clone https://hub.test/a/b.git --branch '$(x)#1'"] },
      { command: 'ggman url -r', prints: ['git clone git@hub.test:a/b.git'] },
      { command: 'ggman url -r -g dash -e v1', prints: ['git clone --branch v1 -- -odd'] },
      { command: 'ggman url -ct', code: 4 },
      { command: 'ggman url -f', cwd: 'root/hub.test/a', prints: ['https://hub.test/a'] },
      { command: 'ggman url -l | wc -l', prints: ['4'] },
    ];
    expectExamples(world, examples, `${clone}/docs`);
  });

  it.runIf(process.platform === 'linux')('web opens the browser', async () => {
    const world = new World();
    const cwd = world.clone('hub.test/a/b');
    const browser = ['#!/bin/sh', 'echo "$1" >$W/opening', 'mv $W/opening $W/opened', ''];
    world.write('fake/xdg-open', browser.join('\n'), 0o755);
    world.sh('PATH=$W/fake:$PATH ggman web', { cwd });
    await until(() => world.exists('opened'), 'the browser opens');
    expect(world.read('opened')).toBe('https://hub.test/a/b\n');
  });
});

it('exec and its aliases', () => {
  const failing = "sh -c 'echo out; exit 7'";
  const stopped =
    'ggman: stopped at the failure in hub.test/hello/mars, with 1 repository not reached; to go on after a failure, use "ggman exec --force"';
  expectExamples(usual(), [
    {
      command: `ggman -f 'hello/m*' exec ${failing} 2>&1`,
      prints: ['hub.test/hello/mars', 'out', stopped],
      code: 7,
    },
    { command: `ggman -f 'hello/m*' exec -fn ${failing} 2>&1`, prints: ['out', 'out'], code: 7 },
    { command: 'ggman -f mars exec -q echo out', prints: [] },
    { command: 'echo typed | ggman -f mars exec cat', prints: ['typed'] },
    { command: 'ggman exec -p 0 echo out | wc -l', prints: ['6'] },
    { command: 'ggman exec no-such', code: 1 },
    { command: 'ggman -f mars exec echo --help -f 007', prints: ['--help -f 007'] },
    { command: 'ggman -f earth git status -s', prints: [' M README'] },
    { command: 'ggman git --for earth -- status -s', prints: [' M README'] },
    { command: 'ggman show --for mars | grep -c ahead', prints: ['1'] },
    {
      command: "ggman -f mars exec -sn echo '$(x)'",
      prints: ['#!/bin/bash', 'set -e', 'cd hub.test/hello/mars', "echo '$(x)'"],
    },
    { command: 'ggman exec -s -p 2 pwd', code: 4 },
  ]);
});

describe('status', () => {
  it('puts what needs attention first, and fits 80 columns', async () => {
    const world = usualWorld();
    // The first commit is as old as the whole run of the tests, so this one gets a new date.
    world.git('root/hub.test/hello/world', 'commit', '--amend', '--no-edit');
    world.git('root/hub.test/hello/world', 'push', '--force');
    const wide = world.clone('hub.test/a/b', `root/${'漢字'.repeat(20)}`);
    world.git(wide, 'switch', '-c', `${'long-'.repeat(9)}x`);
    world.git(wide, 'commit', '--allow-empty', '-m', '😀 é '.repeat(30));
    world.git(wide, 'bisect', 'start');
    world.write(`${wide}/a`, '');

    const { out } = await world.finish('ggman status', {
      terminal: 80,
      env: { NO_COLOR: '1', TERM: 'dumb' },
    });
    const rows = out.split('\n');
    expect(rows.filter((row) => stringWidth(row) > 80)).toEqual([]);
    const firstRows = [
      /^\* {2}….*漢字 .*bisect \^1 \?1/,
      /^\*.*earth +main +~1/,
      /^\*.*mars +main +↑1/,
      /^\*.*notes +main +\^1/,
      /^ .*mercury +main +↓1/,
      /world +main +ok +now +first/,
    ];
    expect(rows.slice(0, 6)).toEqual(firstRows.map((row) => expect.stringMatching(row)));
    const branchColumns = rows.slice(0, 7).map((row) => stringWidth(row.replace(/(main|long-).*/, '')));
    expect(new Set(branchColumns).size).toBe(1);
    expect(out).toContain('7 repositories: 4 with unsaved work, 1 more out of sync');
  });

  it('fetches before it filters', () => {
    const world = usual();
    world.push('hub.test/hello/world');
    expect(world.records('ggman -f world -U status --json')).toEqual([]);
    expect(world.records('ggman -f world -U status --json --fetch')).toMatchObject([
      { id: 'hub.test/hello/world', status: { behind: 1 } },
    ]);
  });

  it('gives no all-clear while a repository cannot be read', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    expect(world.run('ggman --unsaved status')).toMatchObject({
      code: 0,
      out: expect.stringContaining('0 of 1 repository: no unsaved work seen\n'),
    });
    expect(world.sh('ggman --tag none --unsaved status')).toEqual([
      'nothing was checked: no repository in $W/root matches',
    ]);
    expect(world.sh('ggman --dirty status')).toEqual([
      '0 of 1 repository',
      expect.stringContaining('ggman audit'),
    ]);

    world.write('root/r/.git/index', 'x');
    expect(world.run('ggman --unsaved status')).toMatchObject({
      code: 1,
      out: expect.not.stringContaining('no unsaved work'),
    });
  });
});
