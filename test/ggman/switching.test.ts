// What people bring along from other tools: roots, habits and lists.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lines, usualWorld, World } from '../support/world.js';

describe('several roots', () => {
  function twoRoots() {
    const world = new World();
    world.clone('hub.test/a/one');
    world.clone('hub.test/a/two', 'second/hub.test/a/two');
    world.env.GGROOT = `${world.root}::${world.at('second')}:${world.root}/`;
    return world;
  }

  it('are all scanned, the first takes new clones, and a place under another is found there', () => {
    const world = twoRoots();
    world.remote('hub.test/a/new');
    expect(
      world.sh(
        "gg-scan --format '{root} {rel}'; ggman root; ggman clone hub.test/a/new; ggman require hub.test/a/two",
      ),
    ).toEqual([
      '$W/root hub.test/a/one',
      '$W/second hub.test/a/two',
      '$W/root',
      '$W/root/hub.test/a/new',
      '$W/second/hub.test/a/two',
    ]);
    expect(world.records('GGROOT=$W/root gg-scan')[0]).not.toHaveProperty('root');
    expect(world.sh('eval "$(ggman env GGROOT)"; ggman ls | wc -l')).toEqual(['3']);
  });

  it('each keep their clones in relocate, rm, sweep and a restore', () => {
    const world = twoRoots();
    world.sh(
      'mv second/hub.test/a/two second/old; ggman relocate; gg-scan >saved; ggman rm a/two; gg-sweep --delete',
    );
    expect(world.sh("find second; gg-clone --keep-order --format '{path}' <saved")).toEqual([
      'second',
      '$W/root/hub.test/a/one',
      '$W/second/hub.test/a/two',
    ]);
    expect(
      world
        .records('GGROOT=$W/new gg-clone <saved')
        .map(({ root, rel }) => root ?? rel)
        .sort(),
    ).toEqual(['hub.test/a/one', 'hub.test/a/two']);
  });

  it('come from the git config, as do exclusions that rm passes over', () => {
    const world = twoRoots();
    world.env.GGROOT = undefined;
    world.sh(
      "git config --global ggman.root ../root; git config --global --add ggman.root '~/../second'; git config --global ggman.exclude 'o*'",
    );
    expect(world.sh('ggman ls; ggman rm -s one')).toEqual([
      '$W/second/hub.test/a/two',
      'would remove $W/root/hub.test/a/one',
    ]);
  });
});

it("points to ghq's root where ours is missing", () => {
  const world = new World();
  world.clone('hub.test/a/b', 'home/ghq/hub.test/a/b');
  world.env.GGROOT = undefined;
  const { err } = world.run('ggman ls');
  expect(err).toMatch(/^.*ghq.*run: .*\n$/);
  expect(world.run(`${err.replace(/.*run: /, '')}ggman ls`)).toMatchObject({
    out: '$W/home/ghq/hub.test/a/b\n',
    err: '',
  });
});

it('takes owner/name once ggman.host is set, and names that until then', () => {
  const world = new World();
  for (const name of ['b', 'c']) world.remote(`hub.test/a/${name}`);
  expect(world.run('ggman clone a/b')).toMatchObject({ code: 1, err: expect.stringContaining('ggman.host') });
  expect(
    world.sh(
      "git config --global ggman.host hub.test; ggman clone a/b; echo a/c | gg-clone --format '{url}'; ggman where lab.test/x",
    ),
  ).toEqual(['$W/root/hub.test/a/b', 'git@hub.test:a/c.git', '$W/root/lab.test/x']);
});

it('creates a repository at its place, once', () => {
  const world = new World();
  expect(world.sh('ggman create https://hub.test/a/new; ggman lsr')).toEqual([
    '$W/root/hub.test/a/new',
    'git@hub.test:a/new.git',
  ]);
  expect(
    ['hub.test/a/new', 'hub.test/a', 'hub.test/a/new/in', './x'].map(
      (url) => world.run(`ggman create ${url}`).code,
    ),
  ).toEqual([1, 1, 1, 6]);
});

it("keeps the Go ggman's habits", () => {
  const world = usualWorld();
  const inMars = (command: string) => world.sh(command, { cwd: 'root/hub.test/hello/mars' });
  expect(
    inMars(
      'ggman -H exec -n sh -- -c "echo ran"; ggman -H git log -- --format=%s -1; ggman -H git log --format=%s -- docs',
    ),
  ).toEqual(['ran', 'ahead', 'first']);
  expect(
    inMars(
      "ggman -H exec -n echo a -- b; ggman -H exec -n echo -a -- -b; pwd | gg-exec --format '{exec.stdout}' echo -- -a",
    ),
  ).toEqual(['a -- b', '-a -- -b', '-- -a']);
  expect(inMars('ggman url --clone https://m.test; ggman url --clone --reclone')).toEqual([
    'git clone https://m.test/hello/mars.git',
    'git clone git@hub.test:hello/mars.git',
  ]);
  expect(world.sh('ggman --dirty=true ls -l; ggman --dirty=false ls | wc -l')).toEqual([
    'hub.test/hello/earth',
    '6',
  ]);
  expect([
    world.sh('ggman doc | head -1; ggman doc urls | head -1'),
    world.run('ggman doc nope').code,
  ]).toEqual([['# ggman', '# URLs and patterns'], 4]);
});

it('filters by the current branch', () => {
  const world = usualWorld();
  world.sh('git -C root/notes switch -qc fix/7; git -C root/hub.test/hello/mars switch -q --detach');
  expect(world.sh("ggman --on-branch 'fix/*' ls -l; gg-scan | gg-filter --on-branch '*' | wc -l")).toEqual([
    'notes',
    '5',
  ]);
});

describe('gg-clone', () => {
  const entry = (name: string) => ({
    id: 7,
    path: name,
    url: `https://api.test/${name}`,
    ssh_url_to_repo: `git@hub.test:a/${name}.git`,
  });
  const onAzure = (name: string) => ({
    url: `https://hub.test/a/_apis/git/repositories/${name}`,
    remoteUrl: `https://hub.test/a/${name}`,
  });
  const onBitbucket = (name: string) => ({
    links: { clone: [{ name: 'ssh', href: `git@hub.test:a/${name}.git` }] },
  });

  it("clones the listings of providers, and a person's list", () => {
    const LISTINGS: Record<string, (b: string, c: string) => string> = {
      gh: (b, c) =>
        JSON.stringify([{ sshUrl: `git@hub.test:a/${b}.git` }, { clone_url: `https://hub.test/a/${c}.git` }]),
      pages: (b, c) => JSON.stringify([entry(b)]) + JSON.stringify([entry(c)], null, 2),
      slurped: (b, c) => JSON.stringify([[entry(b)], [entry(c)]]),
      search: (...names) => JSON.stringify({ total_count: 2, items: names.map(entry) }),
      azure: (...names) => JSON.stringify({ count: 2, value: names.map(onAzure) }),
      bitbucket: (...names) => JSON.stringify({ values: names.map(onBitbucket) }),
      person: (b, c) =>
        `# ours\r\nhub.test/a/${b}  # the first\r\n\r\n  # hub.test/a/gone\r\nhub.test/a/${c}`,
    };
    const world = new World();
    world.remote('hub.test/a/b');
    const names = Object.keys(LISTINGS).flatMap((name) => [`${name}1`, `${name}2`]);
    for (const name of names) fs.symlinkSync('b.git', world.at(`remotes/hub.test/a/${name}.git`));
    const input = Object.entries(LISTINGS)
      .map(([name, listing]) => listing(`${name}1`, `${name}2`))
      .join('\n');
    expect(world.sh("gg-clone --keep-order --format '{rel}'", { input })).toEqual(
      names.map((name) => `hub.test/a/${name}`),
    );
  });

  it.each([
    [
      'vcstool',
      '# ours\n---\nrepositories:\n  a/b:\n    type: git\n    url: git@hub.test:a/b.git\ngit@hub.test:a/b.git\n',
    ],
    ['gitmodules', '[submodule "b"]\n\tpath = b\n\turl = git@hub.test:a/b.git\n'],
    ['west', 'manifest:\n  projects:\n    - url: git@hub.test:a/b.git\n'],
    ['repo', '<?xml version="1.0"?>\n<!-- see\n https://hub.test/a/b\n-->\n<manifest/>\n'],
    ['mani', 'projects:\n  b:\n    url: git@hub.test:a/b.git\n'],
    ['mrconfig', "[src/b]\ncheckout = git clone 'git@hub.test:a/b.git' 'b'\n"],
  ])('refuses a manifest of %s whole', (name, input) => {
    const world = new World();
    world.remote('hub.test/a/b');
    expect(world.run('gg-clone', { input })).toMatchObject({
      code: 1,
      out: '',
      err: expect.stringMatching(`${name}.*ggman doc switching`),
    });
    expect(world.sh('ls root')).toEqual([]);
  });

  it('says what came in the place of a listing', () => {
    const answers = [
      [{ message: 'Bad credentials', status: '401' }, '"Bad credentials"'],
      [{ error: 'invalid_token', error_description: 'Token is expired' }, '"Token is expired"'],
      [{ type: 'error', error: { message: 'No workspace' } }, '"No workspace"'],
      [{ data: null, errors: [{ message: 'Rate limit' }] }, '"Rate limit"'],
      [{ message: 'token is required', url: 'https://hub.test/api/swagger' }, '"token is required"'],
      [{ name: 'b' }, 'no URL.*sshUrl'],
      [{ path: 'b', path_with_namespace: 'a/b' }, 'no URL.*ssh_url_to_repo'],
      [{ url: 'https://hub.test/a/_apis/git/repositories/7' }, 'an API.*remoteUrl'],
    ] as const;
    const world = new World();
    const input = answers.map(([answer]) => JSON.stringify(answer)).join('\n');
    const { code, out, err } = world.run('gg-clone', { input });
    expect([code, out, ...lines(err)]).toEqual([
      1,
      '',
      ...answers.map(([, said]) => expect.stringMatching(said)),
    ]);
    for (const empty of ['', '[]', '# none\n'])
      expect(world.run('gg-clone', { input: empty })).toMatchObject({
        code: 0,
        err: expect.stringContaining('was empty'),
      });
  });

  it('takes a URL with a space in its path', () =>
    expect(new World().sh("echo 'https://h.test/o/My Project/_git/r' | gg-canon --format '{id}'")).toEqual([
      'h.test/o/My Project/_git/r',
    ]));

  it('takes no row of a table for a URL', () => {
    const input =
      'NAME  URL\na/b\tpublic\t2024\nb,https://hub.test/a/b\n| b | git@hub.test:a/b.git |\ntype: git\ngit@hub.test:a/b.git main\nword\n';
    const { code, out, err } = new World().run('gg-clone --simulate', { input });
    expect([code, out.includes('git clone'), err.match(/skipped line/g)?.length]).toEqual([1, false, 7]);
  });
});

it.each([
  ['https://github.com/o/r/issues', 'github.com/o/r'],
  ['https://github.com/o/r/blob/main/x.git', 'github.com/o/r'],
  ['https://bitbucket.org/o/r/src/main/?at=x', 'bitbucket.org/o/r'],
  ['https://gitlab.com/group/sub/releases', 'gitlab.com/group/sub/releases'],
])('the page %s stands for %s', (url, place) =>
  expect(new World().sh(`ggman where '${url}'`)).toEqual([`$W/root/${place}`]),
);
