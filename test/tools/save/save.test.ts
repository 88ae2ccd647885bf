import { expect, it } from 'vitest';
import { NEW, SHORTHANDS, statesIn } from '../../support/save-and-restore.js';
import { until, World } from '../../support/world.js';

const BIG = 'head -c 1100000 /dev/urandom';
const members = (world: World, archive: string) =>
  world.sh(`tar -tzf ${archive} | sed -n 's,^[0-9]*/files'$W/,,p`);
const sizeOf = (world: World, file: string) => Number(world.sh(`stat -c %s ${file}`));

it("leaves to a remote its default branch, its tags and colleagues' branches, also where they have moved on", () => {
  const world = new World();
  world.clone('hub.test/a/b', 'other');
  world.sh(
    `${SHORTHANDS} big() { ${BIG} >$1; save $1; }
    big one; git switch -q --detach; big tagged; git tag -am v1 v1; git switch -qc theirs main; big two; git push -q --tags origin main theirs
    cd ../root; git clone -q git@hub.test:a/b.git r; git clone -q --no-local --depth 1 git@hub.test:a/b.git shallow
    cd r; git submodule -q add git@hub.test:a/b.git lib; git worktree add -q ../tree; git switch -qc fix v1; save f
    cd ../../other; save more; git switch -q main; save more; git push -q origin main theirs`,
    { cwd: 'other' },
  );
  world.sh(
    'ggman save small.tgz; ggman save --whole whole.tgz; ggman --path root/shallow save --offline offline.tgz',
  );
  expect(sizeOf(world, 'small.tgz')).toBeLessThan(50_000);
  expect(sizeOf(world, 'offline.tgz')).toBeLessThan(50_000);

  // No work rests on a colleague's branch.
  world.sh(
    `cd remotes/hub.test/a/b.git; git branch -qD theirs; git gc -q --prune=now; cd $W; ${NEW} ggman restore small.tgz`,
  );
  expect(world.sh('cd new/r; git fsck --no-dangling 2>&1; git log --format=%s; git branch -r')).toEqual([
    ...['save f', 'save tagged', 'save one', 'first', '  origin/HEAD -> origin/main', '  origin/main'],
  ]);
  world.sh('rm -rf remotes new');
  world.sh(`${NEW} ggman restore whole.tgz`);
  const folders = ['r', 'r/lib', 'tree', 'shallow'];
  expect(statesIn(world, 'new', folders)).toEqual(statesIn(world, 'root', folders));
});

it('holds what a remote has lost, and all of a clone whose remote cannot be asked', () => {
  const world = new World();
  world.remote('hub.test/a/b');
  world.push('hub.test/a/b', 'topic', 'topic');
  world.clone('hub.test/a/b', 'root/stale');
  world.clone('hub.test/a/gone', 'root/cut-off');
  world.sh('cd remotes/hub.test/a; rm -r gone.git; cd b.git; git branch -qD topic; git gc -q --prune=now');
  expect(world.run('ggman save a.tgz')).toMatchObject({
    code: 0,
    err: expect.stringContaining('cut-off: could not ask origin'),
  });
  expect(world.run(`${NEW} ggman restore a.tgz`)).toMatchObject({ code: 0, err: '' });
  expect(statesIn(world, 'new', ['stale', 'cut-off'])).toEqual(statesIn(world, 'root', ['stale', 'cut-off']));
});

it('says why it takes all the history of a clone whose remote is no second copy', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/far');
  world.git('.', 'clone', '-q', 'remotes/hub.test/a/b.git', 'root/near');
  expect(world.sh('ggman save a.tgz').slice(0, -1)).toEqual([
    'taken with all their history, since no remote is a second copy:',
    '  near: origin is a folder on the same disk',
  ]);
});

it('takes small ignored files and repositories in ignored folders, and names the rest', () => {
  const world = new World();
  world.sh(
    `${SHORTHANDS} ignore .env '*.iso' build '*.o'; mkdir -p build/deep fresh; save build/kept
    touch .env build/out fresh/a.o; ${BIG} >disk.iso; git init -q build/deep/lib; touch build/deep/lib/idea build/deep/junk
    echo x >>README; git add README`,
    { cwd: world.clone('hub.test/a/b', 'root/r') },
  );
  expect(world.records('gg-scan | gg-save a.tgz')).toMatchObject([
    { save: { result: 'saved', left: ['build/deep/', 'build/out', 'disk.iso'] } },
  ]);
  const files = (archive: string) => members(world, archive).filter((name) => !name.includes('.git'));
  expect(files('a.tgz')).toEqual(
    [
      '',
      '/.env',
      '/README',
      '/build/deep',
      '/build/deep/lib',
      '/build/deep/lib/idea',
      '/fresh',
      '/fresh/a.o',
    ].map((name) => `root/r${name}`),
  );
  expect(world.run('ggman save b.tgz').out).toMatch(
    /^left out.*\n {2}r: build\/deep\/, build\/out, disk.iso\nsaved 1 repository in b.tgz \([\d.]+ kB\)\n$/,
  );
  world.sh('ggman save --ignored c.tgz');
  expect(files('c.tgz')).toEqual(
    expect.arrayContaining(['root/r/disk.iso', 'root/r/build/out', 'root/r/build/deep/junk']),
  );
});

it('takes what is in no repository, but never its own archive, which it does not overwrite', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/a/r');
  world.sh(
    `cd root; mkdir -p thesis/empty; echo x | tee a/notes $'\\xff' >thesis/main.tex; ln -s thesis link; touch .DS_Store`,
  );
  world.sh(
    'ggman save root/a/r/one.tgz; mv root/a/r/one.tgz .; ggman save - >root/two.tgz; mv root/two.tgz .',
  );
  for (const archive of ['one.tgz', 'two.tgz'])
    expect(members(world, archive).join()).not.toMatch(/tgz|unfinished/);
  world.sh(`${NEW} ggman restore one.tgz`);
  expect(world.run('diff -r --no-dereference -x .git root new').lines).toEqual(['Only in root: .DS_Store']);
  expect(world.sh('stat -c %a one.tgz; tar -xzOf one.tgz repos.ndjson | wc -l')).toEqual(['600', '1']);
  expect(world.run('ggman save one.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('never overwritten'),
  });
  expect(world.run('ggman --for nothing-like-it save none.tgz; echo $?; ls none.tgz').lines).toEqual(['6']);
});

it('tries again where a clone changes, fails by name where it cannot be read, and saves the others', () => {
  const world = new World();
  for (const name of ['busy', 'damaged', 'locked', 'once']) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(
    `${SHORTHANDS} cd root/damaged; save f; rm .git/objects/$(git rev-parse HEAD^{tree} | sed 's,..,&/,'); touch ../locked/secret; chmod 0 ../locked/secret`,
  );
  const { PATH } = world.wrappedGit(
    `case "$PWD $*" in */busy*ls-remote*) echo x >>log;; */once*ls-remote*) [ -e late ] || touch late;; esac`,
  );
  const user = world.asOrdinaryUser();
  const env = { PATH: `${world.at('wrapped')}:${user.env?.PATH ?? PATH}` };
  const { code, out, err } = world.run('gg-scan | gg-save a.tgz --format "{rel} {save.result}"', {
    ...user,
    env,
  });
  expect([code, out]).toEqual([1, 'busy failed\ndamaged failed\nlocked failed\nonce saved\n']);
  expect(err).toMatch(
    /busy: .*keeps changing.*\n.*damaged: .*\n.*locked: cannot read \$W\/root\/locked\/secret: permission denied/,
  );
  expect(world.sh(`${NEW} gg-restore a.tgz --format '{rel} {restore.result}'`, user)).toEqual([
    'once restored',
  ]);
  expect(world.exists('new/once/late')).toBe(true);
});

it('leaves no half archive after a signal, a kill or a failed write', async () => {
  const world = new World();
  world.sh(`${BIG} >data`, { cwd: world.clone('hub.test/a/b', 'root/r') });
  world.sh('mkdir out');
  const env = world.wrappedGit('case "$*" in *ls-remote*) touch $W/asked; sleep 60;; esac');
  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    const running = world.start('rm -f asked; exec ggman save out/a.tgz', { env });
    await until(
      () => world.exists('asked') && world.sh('ls -A out').length > 0,
      'the question to the remote',
    );
    running.child.kill(signal);
    await running.ended;
    expect(world.sh(`ls ${signal === 'SIGINT' ? '-A' : ''} out; rm asked`)).toEqual([]);
  }
  const full = world.run('trap "" XFSZ; ulimit -f 500; ggman save out/a.tgz');
  expect(full).toMatchObject({
    code: 1,
    err: expect.stringContaining('cannot write out/a.tgz: file too large'),
  });
  expect(world.run('ggman save - >/dev/full')).toMatchObject({
    code: 1,
    err: expect.stringContaining('no space left'),
  });
  expect(world.sh('ls -A out; ggman save out/a.tgz >/dev/null; ls -A out')).toEqual(['a.tgz']);
});
