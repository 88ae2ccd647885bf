import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../../support/world.js';

const rels = (world: World, command = 'gg-scan') => world.sh(`${command} --format '{rel}'`);

describe('gg-scan', () => {
  it('gives the whole record, and starts no git', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    const env = world.wrappedGit('touch $W/started');
    const url = 'git@hub.test:a/b.git';
    const place = { path: '$W/root/hub.test/a/b', rel: 'hub.test/a/b', kind: 'clone' };
    expect(world.records('gg-scan', { env })).toEqual([
      {
        ...place,
        branch: 'main',
        remote: 'origin',
        url,
        remotes: { origin: url },
        id: 'hub.test/a/b',
        tags: [],
      },
    ]);
    expect(world.exists('started')).toBe(false);
  });

  it('goes depth first in byte order, and stops at a repository other than the root', () => {
    const world = new World();
    for (const folder of ['.', 'a-b', 'a/x', 'B', 'é', 'a/x/inner', 'skip/y']) world.init(`root/${folder}`);
    expect(rels(world)).toEqual(['.', 'B', 'a/x', 'a-b', 'skip/y', 'é']);
    expect(rels(world, "gg-scan --nested --exclude 'sk*' --exclude B")).toEqual([
      '.',
      'a/x',
      'a/x/inner',
      'a-b',
      'é',
    ]);
    expect(rels(world, 'gg-scan --depth 1')).toEqual(['.', 'B', 'a-b', 'é']);
  });

  it('follows links that lead out, lists each once, and survives loops', () => {
    const world = new World();
    world.init('root/z');
    world.init('out/o');
    world.sh(
      'cd root; ln -s z a; ln -s ../out b; ln -s ../out/o c; ln -s .. ../out/up; ln -s self self; ln -s nowhere n',
    );
    expect(world.sh("gg-scan root root/z --format '{path} {rel} {link}'")).toEqual([
      '$W/out/o b/o $W/root/b/o',
      '$W/root/z z ',
    ]);
    expect(world.records('gg-scan out/o')[0].rel).toBeNull();
  });

  it('finds the root by ~ and through a link; a missing one is empty, a missing DIR is not', () => {
    const world = new World();
    world.init('home/code/a');
    world.sh('ln -s code home/Projects');
    expect(world.records("GGROOT='~/code' gg-scan; GGROOT= gg-scan")).toMatchObject([
      { rel: 'a' },
      { rel: 'a', path: '$W/home/code/a' },
    ]);
    const commands = ['GGROOT=none gg-scan', 'gg-scan none', 'GGROOT=home/.gitconfig gg-scan'];
    expect(commands.map((command) => world.run(command).code)).toEqual([0, 6, 5]);
  });

  it('tells the kinds apart', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/a');
    world.sh(`cd root; git -C a submodule -q add git@hub.test:a/b.git sub; git clone -q --bare a b.git
      git -C b.git worktree add -q -b topic ../c; git init -q --separate-git-dir ../store d`);
    expect(world.sh("gg-scan --nested --format '{rel} {kind} {branch}'")).toEqual([
      'a clone main',
      'a/sub submodule main',
      'b.git bare main',
      'c worktree topic',
      'd clone main',
    ]);
  });

  it("chooses the branch's remote, then origin, then the first", () => {
    const world = new World();
    world.init('root/r');
    const steps = [
      'remote add z /z',
      'remote add b h.org:b',
      'remote add origin h.org:o',
      'config branch.main.remote z',
    ];
    const chosen = steps.flatMap((step) =>
      world.sh(`git -C root/r ${step}; gg-scan --format '{remote} {id}'`),
    );
    expect(chosen).toEqual(['z ', 'b h.org/b', 'origin h.org/o', 'z ']);
  });

  it('follows includes and worktree config, and asks git about a conditional include', () => {
    const world = new World();
    world.init('root/r');
    world.write('home/more', '[Remote "a"] URL = "h.org:a" ; c\n');
    world.write('root/r/.git/maybe', '[ggman]\ntag = on-main\n');
    world.sh(`cd root/r; git config include.path '~/more'; git config extensions.worktreeConfig true
      git config --worktree ggman.tag own; git config --global ggman.tag global`);
    expect(world.records('gg-scan', { env: world.wrappedGit('exit 9') })).toMatchObject([
      { url: 'h.org:a', tags: ['own'] },
    ]);
    world.sh(
      'cd root/r; git config includeIf.onbranch:main.path maybe; git config includeIf.onbranch:other.path maybe',
    );
    expect(world.records('gg-scan')).toMatchObject([{ url: 'h.org:a', tags: ['on-main', 'own'] }]);
    expect(world.sh('ggman --tag on-main ls')).toEqual(['$W/root/r']);
  });

  it("asks git for a reftable repository's branch", () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    world.write('root/r/.git/HEAD', 'ref: refs/heads/.invalid\n');
    const env = world.wrappedGit('case "$*" in *symbolic-ref*) echo refs/heads/real; exit;; esac');
    expect(world.records('gg-scan', { env })).toMatchObject([{ branch: 'real' }]);
    expect(world.records('gg-scan')).toMatchObject([
      { branch: null, id: 'hub.test/a/b', error: { tool: 'gg-scan' } },
    ]);
  });

  it('warns of what is no repository, and lists a damaged one with its error', () => {
    const world = new World();
    world.init('root');
    world.init('root/empty/below');
    world.sh(`cd root; mkdir empty/.git junk orphan; echo junk >junk/.git; echo gitdir: /gone/worktrees/x >orphan/.git
      git init -q head; echo junk >head/.git/HEAD; git init -q config; echo '[x' >>config/.git/config`);
    const { lines, err, code } = world.run("gg-scan --format '{rel} {error.tool}'");
    expect([lines, code]).toEqual([
      ['. ', 'config gg-scan', 'empty/below ', 'head gg-scan', 'orphan gg-scan'],
      1,
    ]);
    expect(err).toMatch(/config, line \d+.*empty is no repository.*junk is no repository.*is gone/s);
    expect(world.run('ggman --clean ls').out).toBe('$W/root/empty/below\n');
  });

  it('carries odd names through the pipeline, and warns of one that is not UTF-8', () => {
    const world = new World();
    const names = ['$(x) "q\'', 'café', 'new\nline'];
    for (const name of names) world.init(`root/${name}`);
    fs.mkdirSync(Buffer.from(`${world.root}/caf\xe9`, 'latin1'));
    const { lines, err } = world.run(
      'gg-scan | gg-status | gg-exec --keep-order sh -c \'pwd; printf %s "$GG_REL"\'',
    );
    expect(lines.map((line) => JSON.parse(line).exec.stdout)).toEqual(
      names.map((name) => `$W/root/${name}\n${name}`),
    );
    expect(err).toContain('not UTF-8');
  });

  it('warns of an unreadable folder and goes on, and calls nothing unreadable clean', () => {
    const world = usualWorld();
    const user = world.asOrdinaryUser();
    world.sh('chmod 0 root/lab.test root/notes/.git; mkdir -m 0 root/hub.test/hello/world/secret', user);
    const scan = world.run('ggman ls', user);
    const clean = world.run('ggman --clean ls --relative', user);
    world.sh('chmod 700 root/lab.test root/notes/.git root/hub.test/hello/world/secret', user);
    expect([scan.code, scan.lines.length, scan.err]).toEqual([
      0,
      5,
      'ggman: skipped $W/root/lab.test: permission denied\n',
    ]);
    expect([clean.code, clean.lines]).toEqual([1, ['hub.test/hello/mars', 'hub.test/hello/mercury']]);
  });
});

describe('gg-filter', () => {
  it('narrows by pattern, path, tag and state', () => {
    const world = usualWorld();
    world.sh("git -C root/notes config ggman.tag t; printf '# c\\nmars\\n tool \\n' >list; : >blank");
    const names = (options: string) =>
      rels(world, `gg-scan | gg-filter ${options}`)
        .map((rel) => rel.split('/').at(-1))
        .join(' ');
    const expected = {
      "'hello/m*'": 'mars mercury',
      wrld: 'world',
      '--exact wrld': '',
      'hello --not mars --not erth': 'earth mercury world',
      'nts root/hub.test/hello/mars': 'mars notes',
      '--from-file list': 'mars tool',
      '--from-file blank': '',
      '--path root/lab.test --path root/hub.test/hello/mars/docs': 'mars tool',
      '--tag t': 'notes',
      '--dirty': 'earth',
      '--unsynced': 'mars mercury',
      '--tarnished': 'earth mars mercury',
      '--pristine hello': 'world',
      '--unsaved': 'earth mars notes',
      '--dirty --clean --unsynced': 'mars mercury',
      '--sort sub mars': 'mars tool',
      '--best 1 hello tool': 'tool',
    };
    expect(Object.fromEntries(Object.keys(expected).map((options) => [options, names(options)]))).toEqual(
      expected,
    );
    expect(world.run('gg-scan | gg-filter --exit-code qqq').code).toBe(1);
  });

  it('reads the state anew, and reports one that it cannot read', () => {
    const world = usualWorld();
    world.sh('gg-scan | gg-status >saved; cd root/hub.test/hello; touch mars/new; echo x >world/.git/index');
    const { lines, err, code } = world.run("gg-filter hello --clean --format '{rel}' <saved");
    expect([lines, code]).toEqual([['hub.test/hello/mercury'], 1]);
    expect(err).toContain('hub.test/hello/world: cannot read its state');
  });
});

describe('gg-canon', () => {
  it('takes records, URLs and lines', () => {
    const world = new World();
    world.init('root/none');
    const fields = "--format '{canonical} {where} {web}'";
    expect(
      world.sh(`{ gg-scan; echo https://h.org/a/b/tree/x; echo /srv/a.git; } | gg-canon ${fields}`),
    ).toEqual(['  ', 'git@h.org:a/b.git $W/root/h.org/a/b https://h.org/a/b', '/srv/a.git  ']);
    expect(world.records("gg-canon --spec 'https://$' https://me:secret@h.org/a")).toMatchObject([
      { url: 'https://h.org/a', canonical: 'https://h.org/a' },
    ]);
    expect(world.records('echo h.org/../x | gg-canon')).toMatchObject([
      { where: null, error: { tool: 'gg-canon' } },
    ]);
    expect(
      ['gg-canon h.org/../x', 'GGMAN_CANFILE=none gg-canon h.org/a', 'GGNORM=x gg-canon h.org/a'].map(
        (line) => world.run(line).code,
      ),
    ).toEqual([6, 5, 5]);
  });
});

describe('gg-sweep', () => {
  it('does no harm to a root that is a repository', () => {
    const world = new World();
    world.init('root');
    world.sh(
      `git submodule -q add ${world.remote('hub.test/a/b')} sub; git commit -qm s; git submodule -q deinit sub; mkdir e`,
      { cwd: 'root' },
    );
    expect(
      world.sh('ggman sweep; GGROOT=remotes/hub.test/a/b.git gg-sweep remotes/hub.test/a/b.git/refs'),
    ).toEqual(['$W/root/e']);
  });
  it('lists and removes only folders of folders', () => {
    const world = new World();
    world.sh(`mkdir -p out/e root/{a/b/c,a/d,file/e,link}; touch root/file/f; ln -s ../../out root/link/l
      git init -q root/r; mkdir root/r/e; git init -q --bare root/b.git`);
    expect(rels(world, 'gg-sweep root root/r/e root/a')).toEqual(['a/b/c', 'a/b', 'a/d', 'a', 'file/e']);
    world.sh('gg-sweep --delete');
    expect(['root/a', 'root/file/f', 'out/e', 'root/r/e'].map((path) => world.exists(path))).toEqual([
      false,
      true,
      true,
      true,
    ]);
    expect(world.sh('mkdir -p other/e; GGROOT=other ggman sweep')).toEqual(['$W/other/e']);
  });
});
