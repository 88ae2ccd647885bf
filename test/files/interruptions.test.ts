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

/** Has a command get the signal just before its `step`-th change to the file system. */
function signalAt(step: number, signal: string) {
  return {
    NODE_OPTIONS: `--require ${PROJECT}/test/support/signal-at-step.cjs`,
    SIGNAL: signal,
    STEP: String(step),
  };
}

const MOVE = {
  setUp: `
    git clone -q git@hub.test:a/b.git root/old
    echo only >root/old/mine
    git -C root/old worktree add -q --detach $W/out
    git -C root/old worktree add -q --detach in`,
  command: 'ggman relocate',
  check: `
    cat ${PLACE}/mine
    git -C out status -s
    git -C ${PLACE}/in status -s
    git -C ${PLACE} worktree prune -nv 2>&1
    ls root`,
  expected: ['only', 'hub.test'],
  hasFileToKeep: true,
};

/** After `command` has been interrupted and run again, `check` must print `expected`. */
const JOBS = [
  {
    name: 'a clone',
    command: `ggman clone -f ${ID}`,
    check: `git -C ${PLACE} status -sb`,
    expected: ['## main...origin/main'],
  },
  {
    name: 'a clone into an empty folder',
    setUp: `mkdir -p ${PLACE}`,
    command: `ggman clone -f ${ID}`,
    check: `git -C ${PLACE} status -sb`,
    expected: ['## main...origin/main'],
  },
  {
    name: 'a clone around another',
    setUp: `
      git clone -q git@hub.test:a/b.git root/outer/docs/inner
      echo only >root/outer/docs/inner/mine
      echo '{"rel": "outer/docs/inner", "url": "git@hub.test:a/b.git"}' >records
      echo '{"rel": "outer", "url": "git@hub.test:a/b.git"}' >>records`,
    command: 'gg-clone <records',
    check: `
      git -C root/outer status -s
      git -C root/outer/docs/inner status -s`,
    expected: ['?? docs/inner/', '?? mine'],
    hasFileToKeep: true,
  },
  {
    name: 'an overwrite',
    setUp: `
      git clone -q seed ${PLACE}
      touch ${PLACE}/old`,
    command: `ggman clone --overwrite ${ID}`,
    check: `ls ${PLACE}`,
    expected: ['README', 'docs'],
  },
  { name: 'a move', ...MOVE },
  { name: 'a move across file systems', ...MOVE, crossesFileSystems: true },
  {
    name: 'a removal',
    setUp: `git clone -q git@hub.test:a/b.git ${PLACE}`,
    command: 'ggman rm a/b',
    check: 'find root -type f',
    expected: [],
    // If the first run has got through, the second finds nothing to remove.
    maySecondRunFail: true,
  },
];

describe.each(JOBS)('$name', (job) => {
  it.runIf(hasOtherFileSystem || !job.crossesFileSystems)(
    'is finished by a second run, at whichever step a signal comes',
    () => {
      const anySignal = fc.noBias(fc.constantFrom('SIGKILL', 'SIGKILL', 'SIGKILL', 'SIGINT', 'SIGTERM'));
      const signals = fc.sample(anySignal, { seed: SEED, numRuns: 30 });
      // The first steps are the renames. The many after them only delete files, and a few of those will do.
      const stepAfter = (step: number) => (step < 10 ? step + 1 : step * 3);

      let rounds = 0;
      let isPastLastStep = false;
      for (let step = 1; !isPastLastStep; step = stepAfter(step)) {
        const signal = signals[rounds] ?? 'SIGKILL';
        rounds++;
        const story = `${signal} at step ${step}`;
        const world = new World();
        world.remote(ID);
        if (job.crossesFileSystems) crossFileSystems(world);
        if (job.setUp) world.sh(job.setUp);

        const { code } = world.run(`${job.command}; exit $?`, { env: signalAt(step, signal) });
        isPastLastStep = code === 0 && signal === 'SIGKILL';
        expect([0, 130, 137, 143], story).toContain(code);
        if (job.hasFileToKeep) expect(world.sh('find -L root -name mine'), story).not.toEqual([]);

        const second = world.run(job.command);
        if (!job.maySecondRunFail) expect(second, story).toMatchObject({ code: 0 });
        expect(world.sh(job.check), story).toEqual(job.expected);
        expect(world.sh("find -L root -name '.ggman-*'"), story).toEqual([]);
      }
      expect(rounds).toBeGreaterThan(2);
    },
  );
});

it('an overwrite that dies half way gives the old clone back', () => {
  const world = new World();
  world.write(`${world.clone(ID)}/mine`, '');
  // By step 5 the old clone is in the scratch folder, and the new one does not have its name yet.
  world.run(`ggman clone --overwrite ${ID}`, { env: signalAt(5, 'SIGKILL') });
  expect(world.run('ggman ls')).toMatchObject({
    out: '',
    err: expect.stringContaining('finishes or undoes it'),
  });

  expect(world.sh('ggman relocate')).toEqual([]);
  expect(world.sh('ls -A root/hub.test/a')).toEqual(['b']);
  expect(world.exists(`${PLACE}/mine`)).toBe(true);
});

it("leaves a scratch folder alone that is not surely a dead run's", () => {
  const world = new World();
  world.write('root/.ggman-unfinished-abc123/b.old/mine', '');
  expect(world.run('ggman relocate').err).toContain('look inside');
  expect(world.sh('find root -name mine')).toHaveLength(1);
});

it.each([
  { name: 'a new folder', setUp: ':' },
  { name: 'an empty folder', setUp: `mkdir -p ${PLACE}` },
])('two runs that clone into $name at once both succeed', async ({ setUp }) => {
  const world = new World();
  world.remote(ID);
  // Each run waits in this hook until the other has got there too.
  const hook = `#!/bin/sh
    echo >>$W/ready
    until [ $(wc -l <$W/ready) = 2 ]; do sleep 0.02; done`;
  world.write('hooks/post-checkout', hook, 0o755);
  world.sh('git config --global core.hooksPath $W/hooks');
  world.sh(setUp);

  const command = `ggman clone --force ${ID}`;
  const results = await Promise.all([world.finish(command), world.finish(command)]);
  expect(results.map(({ code }) => code)).toEqual([0, 0]);
  expect(world.git(PLACE, 'status', '--short')).toBe('');
  expect(world.sh('ls -A root/hub.test/a')).toEqual(['b']);
});

it.runIf(hasOtherFileSystem)('relocate keeps an edit that is made while it copies', async () => {
  const world = new World();
  crossFileSystems(world);
  world.clone(ID, 'root/old');
  const slowCopy = `#!/bin/sh
    /bin/cp "$@"
    touch $W/copied
    until [ -e $W/edited ]; do sleep 0.02; done`;
  world.write('slow/cp', slowCopy, 0o755);

  const running = world.start('PATH=$W/slow:$PATH ggman relocate');
  await until(() => world.exists('copied'), 'it is copied');
  world.write('root/old/docs/guide.md', 'new');
  world.write('edited', '');
  expect(await running.ended).toBe(1);
  expect(running.err).toContain('changed while');
  expect(world.exists(PLACE)).toBe(false);

  world.sh('ggman relocate');
  expect(world.read(`${PLACE}/docs/guide.md`)).toBe('new');
});

it('rm works on a full disk', ({ skip }) => {
  const world = new World();
  world.remote(ID);
  if (world.run('unshare -rm true').code !== 0) skip();
  const script = `
    mount -t tmpfs -o size=1m,nr_inodes=200 none root
    mkdir root/tmp
    git clone -q git@hub.test:a/b.git root/r
    cat /dev/zero >root/full
    for n in $(seq 200); do touch root/$n; done
    TMPDIR=$W/root/tmp ggman rm a/b
    ls -d root/r root/.gg*`;
  expect(world.run(`unshare -rm bash ${world.write('script', script)}`).lines).toEqual(['removed $W/root/r']);
});

it.runIf(hasProgram('svn') && hasProgram('hg'))(
  "sweep and scan stay out of other systems' checkouts and stores",
  () => {
    const world = new World();
    world.sh(`
      cd root
      svnadmin create store
      svn -q mkdir -m x file://$PWD/store/trunk file://$PWD/store/trunk/empty
      svn -q checkout file://$PWD/store svn
      hg init hg
      mkdir hg/empty plain
      git init -q --bare jj/.jj/repo/store/git`);
    expect(world.sh("gg-sweep --delete --format '{rel}'")).toEqual(['plain']);
    expect(world.sh('gg-sweep --delete root/svn/trunk')).toEqual([]);
    expect(world.sh('ggman ls')).toEqual([]);
    expect(world.sh('svn status root/svn')).toEqual([]);
  },
);

it("leaves a sound clone where rm is killed while it deletes a worktree's entry", () => {
  const world = new World();
  world.git(world.clone(ID, 'root/r'), 'worktree', 'add', '-q', '--detach', '../tree');
  // Node deletes a folder in one call, so this does a part of that call's work, and dies.
  const halfway = `
    const fs = require('node:fs');
    const { rmSync } = fs;
    fs.rmSync = (path, ...rest) => {
      if (!fs.existsSync(path + '/commondir')) return rmSync(path, ...rest);
      rmSync(path + '/commondir');
      process.kill(process.pid, 'SIGKILL');
    };`;
  const env = { NODE_OPTIONS: `--require ${world.write('halfway.cjs', halfway)}` };
  expect(world.run('ggman rm --purge $W/root/tree; exit $?', { env }).code).toBe(137);
  expect(world.sh('ls root/r/.git/worktrees')).toEqual([]);
  expect(world.sh('git -C root/r fsck 2>&1')).toEqual([]);

  expect(world.sh('ggman rm $W/root/tree')).toEqual(['removed $W/root/tree']);
  expect(world.sh('ls -A root')).toEqual(['r']);
});
