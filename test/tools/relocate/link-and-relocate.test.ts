// link and relocate.
import fs from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { until, World } from '../../support/world.js';

const PLACE = 'root/hub.test/a/b';
const hasSecondFileSystem =
  fs.existsSync('/dev/shm') && fs.statSync('/dev/shm').dev !== fs.statSync('/tmp').dev;

it('link makes an absolute symlink, and overwrites nothing', () => {
  const world = new World();
  for (const folder of ['out', 'second']) world.clone('hub.test/a/b', folder);
  world.init('none');
  const codes = ['out', 'out', 'second', 'none', 'tmp', 'missing'].map(
    (folder) => world.run(`ggman link ${folder}`).code,
  );
  expect([codes, world.sh(`readlink ${PLACE}`)]).toEqual([[0, 1, 1, 1, 1, 6], ['$W/out']]);
});

describe('relocate', () => {
  function untidyWorld() {
    const world = new World();
    world.clone('hub.test/a/b', "root/$(x) it's");
    world.clone('hub.test/a/b', 'root/copy');
    world.clone('hub.test/A/chain', 'root/first');
    world.clone('hub.test/z/z', 'root/hub.test/a/chain');
    world.clone('hub.test/a/linked', 'out');
    world.sh(
      `ln -s ../out root/link; cd root/\\$*; git worktree add -q $W/wt; git worktree add -q inner; git worktree add -q ../listed`,
    );
    return world;
  }

  it('moves what it can, and its simulation is a script that does the same', () => {
    const [real, simulated] = [untidyWorld(), untidyWorld()];
    const run = real.run('ggman relocate');
    const simulation = simulated.run(
      'ggman relocate -s >script; code=$?; cat script; bash -e script >/dev/null 2>&1; exit $code',
    );
    expect(simulation).toEqual(run);
    expect([run.code, run.err]).toEqual([
      1,
      expect.stringMatching(/^ggman: copy: not moved: .* is taken[^\n]*\n$/),
    ]);
    for (const world of [real, simulated]) {
      expect(world.sh('ggman ls -l')).toEqual([
        'hub.test/a/linked',
        'copy',
        'hub.test/a/b',
        'hub.test/a/chain',
        'hub.test/z/z',
        'listed',
      ]);
      const branches = ['wt', `${PLACE}/inner`, 'root/listed'].map((folder) =>
        world.git(folder, 'branch', '--show-current'),
      );
      expect(branches).toEqual(['wt', 'inner', 'listed']);
    }
  });

  it("accepts any remote's place, unless told not to", () => {
    const world = new World();
    world.git(world.clone('hub.test/a/b', 'root/lab.test/fork'), 'remote', 'add', 'fork', 'lab.test:fork');
    expect(world.sh('ggman relocate -s; ggman relocate -so')).toEqual([
      'mkdir -p $W/root/hub.test/a',
      `mv $W/root/lab.test/fork $W/${PLACE}`,
    ]);
  });

  it.each([
    ['into itself', 'root/hub.test', ':', 'inside itself'],
    ['into another repository', 'root/x', 'git init -q root/hub.test/a', 'inside the repository'],
    ['that would break a relative remote', 'root/x', 'git -C root/x remote add near ../y', 'relative path'],
    ["that would break another clone's remote", 'root/x', 'git clone -q root/x root/y', 'has it as a remote'],
    [
      "that would break another's worktree",
      'root/x',
      'git -C seed worktree add -q ../root/x/wt',
      'off from its git folder',
    ],
    [
      'that would break an include',
      'root/x',
      'git -C root/x config include.path ../../more',
      'includes ../../more',
    ],
    ['that would break a borrower', 'root/x', 'git clone -q --shared root/x root/y', 'borrows its objects'],
  ])('refuses a move %s', (_name, folder, setUp, message) => {
    const world = new World();
    world.clone('hub.test/a/b', folder);
    expect(world.run(`${setUp}; ggman relocate`)).toMatchObject({
      code: 1,
      out: '',
      err: expect.stringContaining(message),
    });
    expect(world.exists(`${folder}/README`)).toBe(true);
  });

  it('leaves a submodule where it is', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.clone('hub.test/a/old', `${PLACE}/old`);
    world.sh(
      `git submodule -q add ${world.remote('hub.test/a/new')} new; git submodule -q add git@hub.test:a/old.git old`,
      { cwd: PLACE },
    );
    expect(world.sh(`ggman -P ${PLACE}/new -P ${PLACE}/old relocate`)).toEqual([]);
  });

  describe.runIf(hasSecondFileSystem)('across file systems', () => {
    function farWorld(copy: string) {
      const world = new World();
      const far = fs.mkdtempSync('/dev/shm/ggman-test-');
      onTestFinished(() => fs.rmSync(far, { recursive: true }));
      world.sh('echo mine >mine; chmod 751 mine; ln -s mine link', {
        cwd: world.clone('hub.test/a/b', `${far}/r`),
      });
      world.write('fake/cp', `#!/bin/sh\n/bin/cp "$@"; ${copy}\n`, 0o755);
      return { world, far, command: `PATH=$W/fake:$PATH exec ggman -P ${far} relocate` };
    }

    it('completes', () => {
      const { world, far, command } = farWorld(':');
      world.sh(command);
      expect([world.sh(`stat -c %a ${PLACE}/mine; readlink ${PLACE}/link`), fs.readdirSync(far)]).toEqual([
        ['751', 'mine'],
        [],
      ]);
    });

    it.each(['exit 1', 'touch $W/copied; sleep 99'])(
      'leaves the source whole when the copy ends with: %s',
      async (ending) => {
        const { world, far, command } = farWorld(ending);
        const running = world.start(command);
        if (ending !== 'exit 1')
          await until(() => world.exists('copied'), 'the copy runs').then(() => running.child.kill());
        expect(await running.ended).not.toBe(0);
        expect([world.sh(`find root; cat ${far}/r/mine`), fs.readdirSync(far)]).toEqual([
          ['root', 'mine'],
          ['r'],
        ]);
      },
    );
  });
});
