// How --worktrees, --nested and their settings widen a scan.
import { describe, expect, it } from 'vitest';
import { BESIDE, CLONE, INSIDE, OUTSIDE, worldWithWorktrees } from '../support/worktrees.js';
import { World } from '../support/world.js';

const OTHER_CLONE = '$W/root/work/web';

function pathsOf(world: World, command: string) {
  return world.sh(`${command} --format '{path}'`).sort();
}

describe('gg-scan --worktrees', () => {
  it.each(['--worktrees', '--worktrees --nested'])('with %s lists what git lists, each once', (options) => {
    const world = worldWithWorktrees();
    const fromGit = world.sh(`git -C ${CLONE} worktree list --porcelain | sed -n 's/^worktree //p'`);
    expect(fromGit).toHaveLength(4);
    expect(pathsOf(world, `gg-scan ${options}`)).toEqual([...fromGit, OTHER_CLONE].sort());
  });

  it('gives each worktree its branch and its repository, and no rel outside the roots', () => {
    const records = worldWithWorktrees().records('gg-scan --worktrees');
    const recordAt = (path: string) => records.find((record) => record.path === path);

    expect(recordAt(CLONE)).not.toHaveProperty('worktreeOf');
    expect(recordAt(OUTSIDE)).toMatchObject({
      kind: 'worktree',
      rel: null,
      branch: 'agent',
      worktreeOf: CLONE,
    });
    expect(recordAt(INSIDE)).toMatchObject({ rel: 'work/api/.worktrees/login', worktreeOf: CLONE });
  });

  it('leaves the records of a plain scan as they are, also that of a worktree that is linked in', () => {
    const world = worldWithWorktrees();
    world.sh(`ln -s ${OUTSIDE} root/z-link`);
    const plain = world.records('gg-scan');
    const widened = world.records('gg-scan --worktrees');

    expect(plain.map(({ rel }) => rel)).toEqual(['work/a-side', 'work/api', 'work/web', 'z-link']);
    expect(widened).toEqual(expect.arrayContaining(plain));
    expect(widened).toHaveLength(plain.length + 1);
  });

  it('lists no worktree whose folder is gone, and none of the repository that a clone was copied from', () => {
    const world = worldWithWorktrees();
    world.sh(`
      rm -rf ${INSIDE}
      cp -a ${CLONE} copy`);

    expect(pathsOf(world, `gg-scan --worktrees ${CLONE}`)).toEqual([OUTSIDE, BESIDE, CLONE]);
    expect(pathsOf(world, 'gg-scan --worktrees copy')).toEqual(['$W/copy']);
  });

  it('lists the worktrees of a clone that was moved by hand, with an error', () => {
    const world = worldWithWorktrees();
    world.sh(`mv ${CLONE} root/moved`);
    const records = world.records('gg-scan --worktrees root/moved');

    const worktrees = records.filter(({ worktreeOf }) => worktreeOf === '$W/root/moved');
    expect(worktrees.map(({ path }) => path)).toContain('$W/root/moved/.worktrees/login');
    expect(worktrees.map(({ error }) => error.message)).toEqual(
      Array(3).fill(expect.stringContaining('repair')),
    );
  });

  it('does not list the git folder of a bare clone as a second repository', () => {
    const world = new World();
    world.sh(`
      git clone -q --bare ${world.remote('hub.test/a/b')} root/project/.bare
      echo 'gitdir: ./.bare' >root/project/.git
      git -C root/project worktree add -q main main`);

    const listed = world.sh("gg-scan --worktrees --nested --format '{kind} {rel}'");
    expect(listed).toEqual(['bare project', 'worktree project/main']);
  });
});

describe('worktreeOf', () => {
  it.each([
    { name: 'a bare clone', setUp: 'git clone -q --bare $URL main' },
    {
      name: 'a folder whose .git points to its .bare',
      setUp: `
        git clone -q --bare $URL main/.bare
        echo 'gitdir: ./.bare' >main/.git`,
    },
    {
      name: 'a submodule',
      setUp: `
        git init -q .
        git submodule -q add $URL main`,
    },
  ])('names $name that no scan has seen', ({ setUp }) => {
    const world = new World();
    world.sh('mkdir elsewhere');
    world.sh(setUp, { cwd: 'elsewhere', env: { URL: world.remote('hub.test/a/b') } });
    world.sh('git -C elsewhere/main worktree add -q --detach $W/root/tree');

    expect(world.records('gg-scan')).toMatchObject([{ rel: 'tree', worktreeOf: '$W/elsewhere/main' }]);
  });

  it('names a listed clone whose git folder lies elsewhere', () => {
    const world = new World();
    world.sh(`
      git clone -q --separate-git-dir store ${world.remote('hub.test/a/b')} root/main
      git -C root/main worktree add -q --detach ../a-tree`);

    const listed = world.sh("gg-scan --worktrees --format '{rel} {worktreeOf}'");
    expect(listed).toEqual(['main ', 'a-tree $W/root/main']);
  });
});

describe('the filters of ggman', () => {
  it('put the worktrees after their repository, and choose them with it', () => {
    const world = worldWithWorktrees();
    const family = [CLONE, OUTSIDE, BESIDE, INSIDE];
    const cases = [
      { filters: '', listed: [BESIDE, CLONE, OTHER_CLONE] },
      { filters: '--worktrees', listed: [...family, OTHER_CLONE] },
      { filters: '--worktrees --for acme/server', listed: family },
      { filters: '--worktrees --for work/api', listed: family },
      { filters: `--worktrees --for ${CLONE}`, listed: family },
      { filters: `--worktrees --path ${CLONE}/docs`, listed: family },
      { filters: `--worktrees --path ${OUTSIDE}`, listed: [OUTSIDE] },
      { filters: '--worktrees --not work/api', listed: [OTHER_CLONE] },
      { filters: '--worktrees --for work/api --on-branch agent', listed: [OUTSIDE] },
      { filters: '--worktrees --dirty', listed: [INSIDE] },
      { filters: '--for work/api', listed: [CLONE] },
      // The status table prints this name.
      { filters: '--for work/api/.worktrees/login', listed: [INSIDE] },
    ];
    for (const { filters, listed } of cases) {
      expect(world.run(`ggman ${filters} ls`), filters).toMatchObject({ lines: listed, err: '' });
    }
  });

  it('reach a clone inside a clone only with --nested', () => {
    const world = worldWithWorktrees();
    world.clone('hub.test/other/lib', 'root/work/web/vendor/lib');

    expect(world.sh('ggman --for other/lib ls')).toEqual([]);
    expect(world.sh('ggman --for other/lib ls --nested')).toEqual([`${OTHER_CLONE}/vendor/lib`]);
  });
});

describe.each(['worktrees', 'nested'])('the setting ggman.%s', (name) => {
  it('does what its option does', () => {
    const world = worldWithWorktrees();
    const scanWithOption = world.sh(`gg-scan --${name}`);
    const listWithOption = world.sh(`ggman --${name} ls`);
    expect(listWithOption).toContain(INSIDE);

    world.git('.', 'config', '--global', `ggman.${name}`, 'yes');
    expect(world.sh('gg-scan')).toEqual(scanWithOption);
    expect(world.sh('ggman ls')).toEqual(listWithOption);

    world.git('.', 'config', '--global', `ggman.${name}`, 'off');
    expect(world.sh('ggman ls')).not.toContain(INSIDE);
  });

  it('is refused unless it is true or false', () => {
    const world = new World();
    world.init('root/r');
    world.git('.', 'config', '--global', `ggman.${name}`, 'maybe');

    const refusal = {
      code: 5,
      out: '',
      err: expect.stringContaining(`ggman.${name} in your git config is "maybe"`),
    };
    expect(world.run('gg-scan')).toMatchObject(refusal);
    expect(world.run('ggman ls')).toMatchObject(refusal);
  });
});
