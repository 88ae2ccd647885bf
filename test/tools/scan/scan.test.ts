// gg-scan: which repositories it finds, and what their records hold.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../../support/world.js';

const relsOf = (world: World, command: string) => world.sh(`${command} --format '{rel}'`);

describe('the walk', () => {
  it('goes depth first in byte order, and stops at a repository other than the root', () => {
    const world = new World();
    for (const folder of ['.', 'a-b', 'a/x', 'B', 'é', 'a/x/inner', 'skip/y']) world.init(`root/${folder}`);

    expect(relsOf(world, 'gg-scan')).toEqual(['.', 'B', 'a/x', 'a-b', 'skip/y', 'é']);
    const nested = relsOf(world, "gg-scan --nested --exclude 'sk*' --exclude B");
    expect(nested).toEqual(['.', 'a/x', 'a/x/inner', 'a-b', 'é']);
    expect(relsOf(world, 'gg-scan --depth 1')).toEqual(['.', 'B', 'a-b', 'é']);
  });

  it('follows links that lead out, lists each repository once, and survives loops', () => {
    const world = new World();
    world.init('root/z');
    world.init('out/o');
    world.sh(`
      ln -s z root/a
      ln -s ../out root/b
      ln -s ../out/o root/c
      ln -s .. out/up
      ln -s self root/self
      ln -s nowhere root/n`);

    const listed = world.sh("gg-scan root root/z --format '{path} {rel} {link}'");
    expect(listed).toEqual(['$W/out/o b/o $W/root/b/o', '$W/root/z z ']);
    expect(world.records('gg-scan out/o')[0].rel).toBeNull();
  });

  it('finds the root by ~, and the default root through a link', () => {
    const world = new World();
    world.init('home/code/a');
    world.sh('ln -s code home/Projects');

    expect(world.records("GGROOT='~/code' gg-scan")).toMatchObject([{ rel: 'a' }]);
    expect(world.records('GGROOT= gg-scan')).toMatchObject([{ rel: 'a', path: '$W/home/code/a' }]);
  });

  it.each([
    { name: 'a missing root is empty', command: 'GGROOT=none gg-scan', code: 0 },
    { name: 'a missing DIR is an error', command: 'gg-scan none', code: 6 },
    { name: 'a root that is a file is a wrong setting', command: 'GGROOT=home/.gitconfig gg-scan', code: 5 },
  ])('$name', ({ command, code }) => {
    expect(new World().run(command).code).toBe(code);
  });

  it('warns of what is no repository, and lists a damaged one with its error', () => {
    const world = new World();
    world.init('root');
    world.init('root/empty/below');
    world.sh(`
      cd root
      mkdir empty/.git junk orphan
      echo junk >junk/.git
      echo gitdir: /gone/worktrees/x >orphan/.git
      git init -q head
      echo junk >head/.git/HEAD
      git init -q config
      echo '[x' >>config/.git/config`);

    const { lines, err, code } = world.run("gg-scan --format '{rel} {error.tool}'");
    expect(lines).toEqual(['. ', 'config gg-scan', 'empty/below ', 'head gg-scan', 'orphan gg-scan']);
    expect(code).toBe(1);
    expect(err).toMatch(/config, line \d+.*empty is no repository.*junk is no repository.*is gone/s);
    expect(world.run('ggman --clean ls').out).toBe('$W/root/empty/below\n');
  });

  it('carries odd names through the pipeline, and warns of one that is not UTF-8', () => {
    const world = new World();
    const names = ['$(x) "q\'', 'café', 'new\nline'];
    for (const name of names) world.init(`root/${name}`);
    fs.mkdirSync(Buffer.from(`${world.root}/caf\xe9`, 'latin1'));

    const printNames = `sh -c 'pwd; printf %s "$GG_REL"'`;
    const { lines, err } = world.run(`gg-scan | gg-status | gg-exec --keep-order ${printNames}`);
    const outputs = lines.map((line) => JSON.parse(line).exec.stdout);
    expect(outputs).toEqual(names.map((name) => `$W/root/${name}\n${name}`));
    expect(err).toContain('not UTF-8');
  });

  it('warns of an unreadable folder and goes on, and calls nothing unreadable clean', () => {
    const world = usualWorld();
    const user = world.asOrdinaryUser();
    const unreadable = 'root/lab.test root/notes/.git root/hub.test/hello/world/secret';
    world.sh('mkdir root/hub.test/hello/world/secret', user);
    world.sh(`chmod 0 ${unreadable}`, user);
    const all = world.run('ggman ls', user);
    const clean = world.run('ggman --clean ls --relative', user);
    world.sh(`chmod 700 ${unreadable}`, user);

    expect(all).toMatchObject({ code: 0, err: 'ggman: skipped $W/root/lab.test: permission denied\n' });
    expect(all.lines).toHaveLength(5);
    expect(clean).toMatchObject({ code: 1, lines: ['hub.test/hello/mars', 'hub.test/hello/mercury'] });
  });
});

describe('the record', () => {
  it('is whole without a start of git', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    const env = world.wrappedGit('touch $W/started');

    expect(world.records('gg-scan', { env })).toEqual([
      {
        path: '$W/root/hub.test/a/b',
        rel: 'hub.test/a/b',
        kind: 'clone',
        branch: 'main',
        remote: 'origin',
        url: 'git@hub.test:a/b.git',
        remotes: { origin: 'git@hub.test:a/b.git' },
        id: 'hub.test/a/b',
        tags: [],
      },
    ]);
    expect(world.exists('started')).toBe(false);
  });

  it('tells the kinds apart', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/a');
    world.sh(`
      cd root
      git -C a submodule -q add git@hub.test:a/b.git sub
      git clone -q --bare a b.git
      git -C b.git worktree add -q -b topic ../c
      git init -q --separate-git-dir ../store d`);

    expect(world.sh("gg-scan --nested --format '{rel} {kind} {branch}'")).toEqual([
      'a clone main',
      'a/sub submodule main',
      'b.git bare main',
      'c worktree topic',
      'd clone main',
    ]);
  });

  it("has the branch's remote, else origin, else the first by name", () => {
    const world = new World();
    world.init('root/r');
    const steps = [
      { command: 'git remote add z /z', remote: 'z', id: null },
      { command: 'git remote add b h.org:b', remote: 'b', id: 'h.org/b' },
      { command: 'git remote add origin h.org:o', remote: 'origin', id: 'h.org/o' },
      { command: 'git config branch.main.remote z', remote: 'z', id: null },
    ];
    for (const { command, remote, id } of steps) {
      world.sh(command, { cwd: 'root/r' });
      expect(world.records('gg-scan'), command).toMatchObject([{ remote, id }]);
    }
  });

  it('follows includes and worktree config, and asks git about a conditional include', () => {
    const world = new World();
    world.init('root/r');
    world.write('home/more', '[Remote "a"] URL = "h.org:a" ; c\n');
    world.write('root/r/.git/maybe', '[ggman]\ntag = on-main\n');
    world.sh(`
      cd root/r
      git config include.path '~/more'
      git config extensions.worktreeConfig true
      git config --worktree ggman.tag own
      git config --global ggman.tag global`);
    const failingGit = world.wrappedGit('exit 9');
    expect(world.records('gg-scan', { env: failingGit })).toMatchObject([{ url: 'h.org:a', tags: ['own'] }]);

    world.sh(`
      cd root/r
      git config includeIf.onbranch:main.path maybe
      git config includeIf.onbranch:other.path maybe`);
    expect(world.records('gg-scan')).toMatchObject([{ url: 'h.org:a', tags: ['on-main', 'own'] }]);
    expect(world.sh('ggman --tag on-main ls')).toEqual(['$W/root/r']);
  });

  it("has a reftable repository's branch from git", () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    // A reftable leaves this in the HEAD file. The wrapper answers as a git that can read a reftable would.
    world.write('root/r/.git/HEAD', 'ref: refs/heads/.invalid\n');
    const env = world.wrappedGit('case "$*" in *symbolic-ref*) echo refs/heads/real; exit;; esac');

    expect(world.records('gg-scan', { env })).toMatchObject([{ branch: 'real' }]);
    expect(world.records('gg-scan')).toMatchObject([
      { branch: null, id: 'hub.test/a/b', error: { tool: 'gg-scan' } },
    ]);
  });
});
