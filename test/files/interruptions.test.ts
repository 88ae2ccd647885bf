// However a run ends, nothing is lost, and a second one finishes the job.
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SEED } from '../support/seed.js';
import { hasProgram, PROJECT, until, World } from '../support/world.js';

const ID = 'hub.test/a/b';
const PLACE = `root/${ID}`;
const hasOtherFileSystem =
  fs.existsSync('/dev/shm') && fs.statSync('/dev/shm').dev !== fs.statSync('/tmp').dev;

/** Makes the host's folder under the root a link to another file system. */
function crossFileSystems(world: World) {
  const far = fs.mkdtempSync('/dev/shm/ggman-test-');
  onTestFinished(() => fs.rmSync(far, { recursive: true }));
  fs.symlinkSync(far, world.at('root/hub.test'));
}

const MISPLACED =
  'git clone -q git@hub.test:a/b.git root/old; cd root/old; echo only >mine; git worktree add -q --detach $W/out; git worktree add -q --detach in';
const MOVED = `cat ${PLACE}/mine; git -C out status -s; git -C ${PLACE}/in status -s; git -C ${PLACE} worktree prune -nv 2>&1; ls root`;

/** Name, set-up, command, what to look at afterwards, and what that must print. */
const JOBS: [string, string, string, string, string[]][] = [
  ['a clone', ':', `ggman clone -f ${ID}`, `git -C ${PLACE} status -sb`, ['## main...origin/main']],
  [
    'a clone into an empty folder',
    `mkdir -p ${PLACE}`,
    `ggman clone -f ${ID}`,
    `git -C ${PLACE} status -sb`,
    ['## main...origin/main'],
  ],
  [
    'an overwrite',
    `git clone -q seed ${PLACE}; touch ${PLACE}/old`,
    `ggman clone --overwrite ${ID}`,
    `ls ${PLACE}`,
    ['README', 'docs'],
  ],
  ['a move', MISPLACED, 'ggman relocate', MOVED, ['only', 'hub.test']],
  ['a move across file systems', MISPLACED, 'ggman relocate', MOVED, ['only', 'hub.test']],
  ['a removal', `git clone -q git@hub.test:a/b.git ${PLACE}`, 'ggman rm a/b', 'find root -type f', []],
];

describe.each(JOBS)('%s', (name, setUp, command, check, expected) => {
  it.runIf(hasOtherFileSystem || !name.includes('across'))(
    'is finished by a second run, at whichever step a signal comes',
    () => {
      const signals = fc.sample(
        fc.noBias(fc.constantFrom('SIGKILL', 'SIGKILL', 'SIGKILL', 'SIGINT', 'SIGTERM')),
        { seed: SEED, numRuns: 30 },
      );
      let round = 0;
      // The first steps are the renames. The many after them only delete files, and a few of those will do.
      for (let step = 1, wasHit = true; wasHit; step = step < 10 ? step + 1 : step * 3) {
        const world = new World();
        world.remote(ID);
        if (name.includes('across')) crossFileSystems(world);
        world.sh(setUp);
        const env = {
          NODE_OPTIONS: `--require ${PROJECT}/test/support/signal-at-step.cjs`,
          SIGNAL: signals[round++] ?? 'SIGKILL',
          STEP: String(step),
        };
        const { code } = world.run(`${command}; exit $?`, { env });
        wasHit = code !== 0 || env.SIGNAL !== 'SIGKILL';
        const story = `${env.SIGNAL} at step ${step}`;
        expect([0, 130, 137, 143], story).toContain(code);
        if (name.includes('move')) expect(world.sh('find -L root -name mine'), story).not.toEqual([]);
        const second = world.run(command);
        // A removal that was over has nothing left to name.
        if (name !== 'a removal') expect(second, story).toMatchObject({ code: 0 });
        expect(world.sh(`${check}; find -L root -name '.ggman-*'`), story).toEqual(expected);
      }
      expect(round).toBeGreaterThan(2);
    },
  );
});

it('an overwrite that dies half way gives the old clone back', () => {
  const world = new World();
  world.write(`${world.clone(ID)}/mine`, '');
  const env = {
    NODE_OPTIONS: `--require ${PROJECT}/test/support/signal-at-step.cjs`,
    SIGNAL: 'SIGKILL',
    STEP: '5',
  };
  world.run(`ggman clone --overwrite ${ID}`, { env });
  expect(world.run('ggman ls')).toMatchObject({ out: '', err: expect.stringContaining('settles it') });
  expect(world.sh(`ggman relocate; ls -A ${PLACE}/..; ls ${PLACE}/mine`)).toEqual(['b', `${PLACE}/mine`]);
});

it("leaves a scratch folder alone that is not surely a dead run's", () => {
  const world = new World();
  world.write('root/.ggman-unfinished-abc123/b.old/mine', '');
  expect(world.run('ggman relocate').err).toContain('look inside');
  expect(world.sh('find root -name mine')).toHaveLength(1);
});

it.each(['', `mkdir -p ${PLACE};`])('both of two clones at once succeed (%s)', async (setUp) => {
  const world = new World();
  world.remote(ID);
  world.write(
    'hooks/post-checkout',
    '#!/bin/sh\necho >>$W/ready; until [ $(wc -l <$W/ready) = 2 ]; do sleep 0.02; done\n',
    0o755,
  );
  world.sh(`${setUp} git config --global core.hooksPath $W/hooks`);
  const results = await Promise.all([1, 2].map(() => world.finish(`ggman clone --force ${ID}`)));
  expect([results.map(({ code }) => code), world.sh(`git -C ${PLACE} status -s; ls -A ${PLACE}/..`)]).toEqual(
    [[0, 0], ['b']],
  );
});

describe('relocate', () => {
  it.runIf(hasOtherFileSystem)('keeps an edit that is made while it copies', async () => {
    const world = new World();
    crossFileSystems(world);
    world.clone(ID, 'root/old');
    world.write(
      'slow/cp',
      '#!/bin/sh\n/bin/cp "$@"; touch $W/copied; until [ -e $W/edited ]; do sleep 0.02; done\n',
      0o755,
    );
    const running = world.start('PATH=$W/slow:$PATH ggman relocate');
    await until(() => world.exists('copied'), 'it is copied');
    world.sh('echo new >root/old/docs/guide.md; touch edited');
    expect([await running.ended, running.err, world.exists(PLACE)]).toEqual([
      1,
      expect.stringContaining('changed while'),
      false,
    ]);
    expect(world.sh(`ggman relocate >/dev/null; cat ${PLACE}/docs/guide.md`)).toEqual(['new']);
  });

  it('keeps relative worktree links relative, and mends those that a move by hand broke', () => {
    const world = new World();
    world.remote(ID);
    world.sh(
      `${MISPLACED}; echo 'gitdir: ../root/old/.git/worktrees/out' >$W/out/.git; echo ../../../../../out/.git >.git/worktrees/out/gitdir`,
    );
    world.sh('ggman relocate');
    expect(world.sh(`cat out/.git ${PLACE}/.git/worktrees/out/gitdir`)).toEqual([
      `gitdir: ../${PLACE}/.git/worktrees/out`,
      '../../../../../../../out/.git',
    ]);
    const other = new World();
    other.remote(ID);
    other.sh(`${MISPLACED}; mkdir -p $W/${PLACE}; mv -T $PWD $W/${PLACE}`);
    expect(other.sh(`ggman relocate >/dev/null; ggman relocate; ${MOVED}`)).toEqual(['only', 'hub.test']);
  });

  it.each([
    'mkdir ../.repo; mv .git ../.repo/r.git; ln -s ../.repo/r.git .git',
    'git worktree add -q $W/w; cd $W/w; git submodule -q add git@hub.test:a/b.git sub',
    'mv .git real.git; ln -s $PWD/real.git .git',
    'mv .git/objects $W/objects; ln -s ../../../objects .git/objects',
  ])('does not break a checkout after: %s', (setUp) => {
    const world = new World();
    world.sh(setUp, { cwd: world.clone(ID, 'root/work') });
    expect([world.run('ggman relocate').code, world.git('root/work', 'log', '--format=%s')]).toEqual([
      1,
      'first',
    ]);
  });
});

it('rm works on a full disk', ({ skip }) => {
  const world = new World();
  world.remote(ID);
  if (world.run('unshare -rm true').code !== 0) skip();
  const script = `mount -t tmpfs -o size=1m,nr_inodes=200 none root; mkdir root/tmp; git clone -q git@hub.test:a/b.git root/r
    cat /dev/zero >root/full; for n in $(seq 200); do touch root/$n; done; TMPDIR=$W/root/tmp ggman rm a/b; ls -d root/r root/.gg*`;
  expect(world.run(`unshare -rm bash ${world.write('script', script)}`).lines).toEqual(['removed $W/root/r']);
});

it.runIf(hasProgram('svn') && hasProgram('hg'))(
  "sweep and scan stay out of other systems' checkouts and stores",
  () => {
    const world = new World();
    world.sh(`cd root; svnadmin create store; svn -q mkdir -m x file://$PWD/store/trunk file://$PWD/store/trunk/empty; svn -q checkout file://$PWD/store svn
    hg init hg; mkdir hg/empty plain; git init -q --bare jj/.jj/repo/store/git`);
    expect(
      world.sh(
        "gg-sweep --delete --format '{rel}'; gg-sweep --delete root/svn/trunk 2>/dev/null; ggman ls; svn status root/svn",
      ),
    ).toEqual(['plain']);
  },
);

it("leaves a sound clone where rm is killed while it deletes a worktree's entry", () => {
  const world = new World();
  world.git(world.clone(ID, 'root/r'), 'worktree', 'add', '-q', '--detach', '../tree');
  // Node deletes a folder in one call, so this does a part of that call's work, and dies.
  const halfway = `const fs = require('node:fs'), { rmSync } = fs;
    fs.rmSync = (path, ...rest) => {
      if (!fs.existsSync(path + '/commondir')) return rmSync(path, ...rest);
      rmSync(path + '/commondir');
      process.kill(process.pid, 'SIGKILL');
    };`;
  const env = { NODE_OPTIONS: `--require ${world.write('halfway.cjs', halfway)}` };
  expect(world.run('ggman rm --purge $W/root/tree; exit $?', { env }).code).toBe(137);
  expect(world.sh('ls root/r/.git/worktrees; git -C root/r fsck 2>&1')).toEqual([]);
  expect(world.sh('ggman rm $W/root/tree; ls -A root')).toEqual(['removed $W/root/tree', 'r']);
});
