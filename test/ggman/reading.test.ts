// The ggman commands that change nothing.
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { until, usualWorld, World } from '../support/world.js';

const usual = copiesOf(usualWorld);

/** Each command with its output, its lines joined by " | ". */
function expectOutputs(world: World, table: Record<string, string>, cwd = '.') {
  const outputOf = (command: string) => {
    const { lines, code } = world.run(command, { cwd });
    return [...lines, ...(code ? [`exit ${code}`] : [])].join(' | ').replaceAll('$W/root/', '');
  };
  expect(Object.fromEntries(Object.keys(table).map((command) => [command, outputOf(command)]))).toEqual(
    table,
  );
}

describe('ls', () => {
  it('takes filters before and after the command, in both generations', () => {
    const world = usual();
    world.clone('hub.test/out/moon', 'outside');
    expectOutputs(world, {
      'ggman ls -n 2': 'hub.test/hello/earth | hub.test/hello/mars',
      'ggman for sub for notes ls -s': '1.000000 notes | 0.500000 lab.test/group/sub/tool',
      'ggman -d ls': 'hub.test/hello/earth',
      'ggman -cu ls -o': 'hub.test/hello/mars',
      'ggman ls -R -F hello --not earth': 'hub.test/hello/world',
      'ggman -n -f wrld ls -e': 'exit 1',
      'ggman -P outside/docs -f notes ls -l': '$W/outside | notes',
      'ggman --for ./outside lsr': 'git@hub.test:out/moon.git',
      'cd root/lab.test; ggman ls --here': 'lab.test/group/sub/tool',
      'ggman -f notes -f tool lsr': 'git@lab.test:group/sub/tool.git',
      "echo 'https://$' >c; GGMAN_CANFILE=c ggman -f tool lsr -c": 'https://lab.test/group/sub/tool',
      'GGMAN_CANFILE=none ggman -f notes ls': 'notes',
      'ggman ls --one --count 2': 'exit 4',
    });
    const url = 'git@hub.test:hello/mars.git';
    expect(JSON.parse(world.run('ggman -f mars ls --json').out)).toEqual([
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
    world.clone('hub.test/a/b', "root/-$(touch pwned) it's");
    world.init('root/none');
    expect(
      world.sh(
        'ggman ls -x >script; mkdir new; cd new; bash ../script; bash ../script; ls -d ./*/README; ls',
      ),
    ).toEqual(["./-$(touch pwned) it's/README", "-$(touch pwned) it's"]);
  });
});

it('where, comps, canon, env, and the rest that need no repository', () => {
  const world = new World();
  world.sh('mkdir -p root/h.org/{AB,ab}');
  expectOutputs(world, {
    'ggman where https://H.org/ab/New/blob/main/x': 'h.org/ab/New',
    'ggman where h.org/Ab/x': 'h.org/AB/x',
    'GGNORM=fold ggman where h.org/ab/x': 'h.org/AB/x',
    'GGNORM=none ggman where H.org/Ab/x': 'H.org/Ab/x',
    'ggman where h.org/../..': 'exit 6',
    'ggman where /srv/a.git': 'exit 6',
    'ggman comps me@h.org:a.git': 'h.org | me | a',
    'ggman canon https://h.org/a': 'git@h.org:a.git',
    "ggman canon h.org/a 'ssh://^/$'": 'ssh://h.org/a',
    'ggman root': '$W/root',
    "GGROOT='/a b' ggman env ggroot": "GGROOT='/a b'",
    'ggman env -l': 'GGMAN_TIME | GGMAN_VERSION | GGROOT | GIT | PWD',
    'ggman env -d pwd': 'PWD: the current folder',
    'ggman env NONE': 'exit 4',
    'ggman version | grep -c "$(ggman env -r GGMAN_VERSION)"': '1',
    "ggman license | grep -Ec '^(execa|fuzzysort|isomorphic-git|ix) [0-9]'": '4',
    'ggman help lsr | head -1': 'Usage: ggman ls [OPTIONS]',
  });
});

it('find-branch and find-file', () => {
  const world = usual();
  world.sh(
    'cd root/hub.test/hello; git -C mars branch a/b; git -C mars pack-refs --all; git -C world branch a/b; git -C earth tag a/b',
  );
  expectOutputs(world, {
    'ggman find-branch a/b': 'hub.test/hello/mars | hub.test/hello/world',
    'ggman -f mars find-branch a/b': 'hub.test/hello/mars',
    'ggman find-branch -e a': 'exit 1',
    'ggman -f tool -f notes find-file -p docs/guide.md': 'lab.test/group/sub/tool/docs/guide.md',
    'ggman find-file -e none': 'exit 1',
    'ggman find-file a/../../x': 'exit 4',
  });
});

describe('here and web', () => {
  it('answer for the repository around the current folder, which is never the root or home', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.sh(
      "git init -q root; git init -q home; cd root/hub.test/a/b; git switch -qc '$(x)#1'; git remote add fork me@lab.test:c; git remote add disk /srv/x",
    );
    expectOutputs(
      world,
      {
        'ggman here -t': 'hub.test/a/b | docs',
        'cd ../.git/refs; ggman here': 'hub.test/a/b',
        'cd ../..; ggman here': 'exit 6',
        'cd; ggman here': 'exit 6',
        'ggman url': 'https://hub.test/a/b',
        'ggman url -t': 'https://hub.test/a/b/tree/%24(x)%231/docs',
        'ggman url -e v1 -g fork': 'https://lab.test/me/c/tree/v1',
        'ggman url -g disk': 'exit 6',
        'ggman url -g none': 'exit 6',
        'ggman url godoc': 'https://pkg.go.dev/hub.test/a/b',
        'ggman url https://x.test/': 'https://x.test/a/b',
        'ggman url -cb': "git clone https://hub.test/a/b.git --branch '$(x)#1'",
        'ggman url -r': 'git clone git@hub.test:a/b.git',
        'ggman url -ct': 'exit 4',
        'cd ../..; ggman url -f': 'https://hub.test/a',
        'ggman url -l | wc -l': '4',
      },
      'root/hub.test/a/b/docs',
    );
  });

  it.runIf(process.platform === 'linux')('web opens the browser', async () => {
    const world = new World();
    const cwd = world.clone('hub.test/a/b');
    world.write('fake/xdg-open', '#!/bin/sh\necho "$1" >$W/opening; mv $W/opening $W/opened\n', 0o755);
    world.sh('PATH=$W/fake:$PATH ggman web', { cwd });
    await until(() => world.exists('opened'), 'the browser opens');
    expect(world.read('opened')).toBe('https://hub.test/a/b\n');
  });
});

it('exec and its aliases', () => {
  expectOutputs(usual(), {
    "ggman -f 'hello/m*' exec sh -c 'echo out; exit 7' 2>&1": 'hub.test/hello/mars | out | exit 7',
    "ggman -f 'hello/m*' exec -fn sh -c 'echo out; exit 7' 2>&1": 'out | out | exit 7',
    'ggman -f mars exec -q echo out': '',
    'echo typed | ggman -f mars exec cat': 'typed',
    'ggman exec -p 0 echo out | wc -l': '6',
    'ggman exec no-such': 'exit 1',
    'ggman -f mars exec echo --help -f 007': '--help -f 007',
    'ggman -f earth git status -s': ' M README',
    'ggman git --for earth -- status -s': ' M README',
    'ggman show --for mars | grep -c ahead': '1',
    "ggman -f mars exec -sn echo '$(x)'": "#!/bin/bash | set -e | cd hub.test/hello/mars | echo '$(x)'",
    'ggman exec -s -p 2 pwd': 'exit 4',
  });
});

describe('status', () => {
  it('puts what needs attention first, and fits 80 columns', async () => {
    const world = usualWorld();
    // The first commit is as old as the whole run of the tests.
    world.sh('cd root/hub.test/hello/world; git commit -q --amend --no-edit; git push -qf');
    const wide = world.clone('hub.test/a/b', `root/${'漢字'.repeat(20)}`);
    world.sh(
      `git switch -qc ${'long-'.repeat(9)}x; git commit -q --allow-empty -m '${'😀 é '.repeat(30)}'; git bisect start; touch a`,
      { cwd: wide },
    );
    const { out } = await world.finish('ggman status', {
      terminal: 80,
      env: { NO_COLOR: '1', TERM: 'dumb' },
    });
    const rows = out.split('\n');
    expect(rows.filter((row) => stringWidth(row) > 80)).toEqual([]);
    const expected = [
      /^\* {2}….*漢字 .*bisect \^1 \?1/,
      /^\*.*earth +main +~1/,
      /^\*.*mars +main +↑1/,
      /^\*.*notes +main +\^1/,
      /^ .*mercury +main +↓1/,
      /world +main +ok +now +first/,
    ];
    expect(rows.slice(0, 6)).toEqual(expected.map((row) => expect.stringMatching(row)));
    expect(new Set(rows.slice(0, 7).map((row) => stringWidth(row.replace(/(main|long-).*/, '')))).size).toBe(
      1,
    );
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
    const others = world.sh('ggman --tag none --unsaved status; ggman --dirty status');
    expect(others).toEqual([
      'nothing was checked: no repository in $W/root matches',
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
