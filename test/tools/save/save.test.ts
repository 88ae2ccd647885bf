import { expect, it } from 'vitest';
import { hasReftable, NEW, results, runIn, sizeOf, statesIn } from '../../support/save-and-restore.js';
import { until, World } from '../../support/world.js';

/** Prints more than 1 MiB that cannot be compressed. */
const BIG = 'head -c 1100000 /dev/urandom';
const SMALL_ARCHIVE = 50_000;

function membersOf(world: World, archive: string) {
  return world.sh(`tar -tzf ${archive} | sed -n 's,^[0-9]*/files'$W/,,p`);
}

/** The members in root/r that are not in a git folder. */
function workTreeMembersOf(world: World, archive: string) {
  const names = membersOf(world, archive).filter((name) => !/\.git(?:\/|$)/.test(name));
  return names.map((name) => name.replace(/^root\/r\/?/, '') || '.');
}

function worldWithClone(setUp = ':') {
  const world = new World();
  runIn(world, world.clone('hub.test/a/b', 'root/r'), setUp);
  return world;
}

it("leaves to a remote its default branch, its tags and colleagues' branches, also where they have moved on", () => {
  const world = new World();
  world.clone('hub.test/a/b', 'other');
  runIn(
    world,
    'other',
    `git config user.email colleague@example.org
    big() { ${BIG} >$1; save $1; }
    big one
    git switch -q --detach
    big tagged
    git tag -am v1 v1
    git switch -qc theirs main
    big two
    git push -q --tags origin main theirs

    cd ../root
    git clone -q --no-local --depth 1 git@hub.test:a/b.git shallow
    git clone -q git@hub.test:a/b.git r
    cd r
    git submodule -q add git@hub.test:a/b.git lib
    git worktree add -q ../tree
    git switch -qc fix v1
    save f

    cd ../../other
    save more
    git switch -q main
    save more
    git push -q origin main theirs`,
  );
  world.sh(`ggman save small.tgz
    ggman save --whole whole.tgz
    ggman --path root/shallow save --offline offline.tgz`);
  expect(sizeOf(world, 'small.tgz')).toBeLessThan(SMALL_ARCHIVE);
  expect(sizeOf(world, 'offline.tgz')).toBeLessThan(SMALL_ARCHIVE);

  runIn(
    world,
    '.',
    `remote branch -qD theirs
    remote gc -q --prune=now
    ${NEW} ggman restore small.tgz`,
  );
  expect(runIn(world, 'new/r', 'git fsck --no-dangling 2>&1')).toEqual([]);
  expect(runIn(world, 'new/r', 'git log --format=%s')).toEqual([
    'save f',
    'save tagged',
    'save one',
    'first',
  ]);
  expect(runIn(world, 'new/r', 'git branch -r')).toEqual(['  origin/HEAD -> origin/main', '  origin/main']);

  world.sh(`rm -rf remotes new
    ${NEW} ggman restore whole.tgz`);
  const folders = ['r', 'r/lib', 'tree', 'shallow'];
  expect(statesIn(world, 'new', folders)).toEqual(statesIn(world, 'root', folders));
});

it('holds what a remote has lost, and all of a clone whose remote cannot be asked', () => {
  const world = new World();
  world.remote('hub.test/a/b');
  world.push('hub.test/a/b', 'topic', 'topic');
  world.clone('hub.test/a/b', 'root/stale');
  world.clone('hub.test/a/gone', 'root/cut-off');
  runIn(
    world,
    '.',
    `rm -r remotes/hub.test/a/gone.git
    remote branch -qD topic
    remote gc -q --prune=now`,
  );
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
  const world = worldWithClone(`ignore .env '*.iso' build '*.o'
    mkdir -p build/deep fresh
    save build/kept
    touch .env build/out fresh/a.o
    ${BIG} >disk.iso
    git init -q build/deep/lib
    touch build/deep/lib/idea build/deep/junk
    echo x >>README
    git add README`);
  expect(world.records('gg-scan | gg-save a.tgz')).toMatchObject([
    { save: { result: 'saved', left: ['build/deep/', 'build/out', 'disk.iso'] } },
  ]);
  expect(workTreeMembersOf(world, 'a.tgz')).toEqual([
    '.',
    '.env',
    'README',
    'build/deep',
    'build/deep/lib',
    'build/deep/lib/idea',
    'fresh',
    'fresh/a.o',
  ]);
  expect(world.run('ggman save b.tgz').out).toMatch(
    /^left out.*\n {2}r: build\/deep\/, build\/out, disk.iso\nsaved 1 repository in b.tgz \([\d.]+ kB\)\n$/,
  );
  world.sh('ggman save --ignored c.tgz');
  expect(workTreeMembersOf(world, 'c.tgz')).toEqual(
    expect.arrayContaining(['disk.iso', 'build/out', 'build/deep/junk']),
  );
});

it('takes an ignored folder of up to 1 MiB unless it is build output, and all of .jj', () => {
  const world = worldWithClone(`ignore .claude .idea node_modules data
    mkdir -p .claude .idea node_modules data .venv/bin .jj/repo
    touch .claude/settings.json .idea/workspace.xml node_modules/x .venv/bin/python
    echo '*' >.venv/.gitignore
    head -c 600000 /dev/zero | tee data/one >data/two
    git worktree add -q --detach .claude/agent
    ${BIG} >.claude/agent/draft
    echo '/*' >.jj/.gitignore
    ${BIG} >.jj/repo/operations`);
  expect(world.records('gg-scan | gg-save a.tgz')).toMatchObject([
    { save: { result: 'saved', left: ['.venv/bin/', 'data/', 'node_modules/'] } },
  ]);
  expect(workTreeMembersOf(world, 'a.tgz')).toEqual(
    expect.arrayContaining([
      '.claude/settings.json',
      '.claude/agent/draft',
      '.idea/workspace.xml',
      '.jj/repo/operations',
    ]),
  );
});

it('takes what is in no repository, but never its own archive, which it does not overwrite', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/a/r');
  world.sh(`cd root
    mkdir -p thesis/empty
    echo x | tee a/notes $'\\xff' >thesis/main.tex
    ln -s thesis link
    touch .DS_Store`);
  world.sh(`ggman save root/a/r/one.tgz
    mv root/a/r/one.tgz .
    ggman save - >root/two.tgz
    mv root/two.tgz .`);
  for (const archive of ['one.tgz', 'two.tgz'])
    expect(membersOf(world, archive).join()).not.toMatch(/tgz|unfinished/);

  world.sh(`${NEW} ggman restore one.tgz`);
  expect(world.run('diff -r --no-dereference -x .git root new').lines).toEqual(['Only in root: .DS_Store']);
  expect(world.sh('stat -c %a one.tgz')).toEqual(['600']);
  expect(world.sh('tar -xzOf one.tgz repos.ndjson')).toHaveLength(1);
  expect(world.run('ggman save one.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('never overwritten'),
  });
  expect(world.run('ggman --for nothing-like-it save none.tgz').code).toBe(6);
  expect(world.exists('none.tgz')).toBe(false);
});

it('saves a repository once if its worktrees are listed too', () => {
  const world = worldWithClone(`git worktree add -q inside
    git worktree add -q ../beside
    git worktree add -q $W/outside`);
  expect(world.sh('ggman --worktrees save a.tgz')).toEqual([expect.stringMatching(/^saved 1 repository in/)]);
  expect(world.sh('tar -tzf a.tgz | grep manifest')).toEqual(['1/manifest.json']);
  const restored = world.records(`${NEW} gg-restore a.tgz`);
  expect(restored.find(({ rel }) => rel === 'beside').worktreeOf).toBe('$W/new/r');
});

it('loses only the file that cannot be read, and a restore says so again', () => {
  const world = new World();
  for (const name of ['busy', 'damaged', 'locked', 'once']) world.clone('hub.test/a/b', `root/${name}`);
  runIn(
    world,
    'root',
    `touch busy/idea damaged/idea locked/idea locked/secret
    chmod 0 locked/secret
    cd damaged
    save f
    rm .git/objects/$(git rev-parse HEAD^{tree} | sed 's,..,&/,')`,
  );
  // Two of the clones change each time that save asks their remote, which is after it has listed their files.
  const { PATH } = world.wrappedGit(`case "$PWD $*" in
      */busy*ls-remote*) echo x >>log;;
      */once*ls-remote*) [ -e late ] || touch late;;
    esac`);
  const user = world.asOrdinaryUser();
  const env = { PATH: `${world.at('wrapped')}:${user.env?.PATH ?? PATH}` };

  const saved = world.run('gg-scan | gg-save a.tgz --format "{rel} {save.result}"', { ...user, env });
  expect(saved.code).toBe(1);
  expect(saved.lines).toEqual(['busy saved', 'damaged saved', 'locked failed', 'once saved']);
  expect(saved.err).toContain('$W/root/busy/log keeps changing, and is saved as it was read');
  expect(saved.err).toContain('$W/root/damaged/.git is taken as plain files');
  expect(saved.err).toContain('locked: cannot read $W/root/locked/secret: permission denied');

  const restored = world.run(`${NEW} gg-restore a.tgz`, { ...user, env });
  expect(restored.code).toBe(0);
  expect(restored.err).toContain('the save could not take $W/root/locked/secret: permission denied');
  for (const file of ['busy/idea', 'busy/log', 'damaged/idea', 'damaged/f', 'locked/idea', 'once/late'])
    expect(world.exists(`new/${file}`), file).toBe(true);
});

const DAMAGES = [
  { name: 'a damaged index', script: 'echo x >.git/index' },
  { name: 'a damaged HEAD', script: 'echo x >.git/HEAD' },
  { name: 'a damaged config', script: 'echo "[" >>.git/config' },
];

it.each(DAMAGES)('takes a clone with $name as plain files, and its worktree too', ({ script }) => {
  const world = worldWithClone(`save f
    touch idea
    git worktree add -q $W/home/tree
    touch $W/home/tree/draft
    ${script}`);
  expect(results(world, 'echo root/r | gg-save a.tgz')).toEqual({ r: 'saved' });
  world.run(`${NEW} ggman restore a.tgz`);
  expect(world.run('diff -r root/r new/r')).toMatchObject({ code: 0, out: '' });
  expect(world.exists('new/outside/tree/draft')).toBe(true);
});

it('saves the files of a clone whose refs never hold still, and calls that a failure', () => {
  const world = worldWithClone('touch idea');
  const env = world.wrappedGit('case "$*" in *ls-remote*) git commit -q --allow-empty -m again;; esac');
  expect(world.run('ggman save a.tgz', { env })).toMatchObject({
    code: 1,
    err: expect.stringContaining('git kept changing it'),
  });
  expect(workTreeMembersOf(world, 'a.tgz')).toContain('idea');
});

it('writes no archive if nothing could be saved', () => {
  const world = new World();
  expect(world.run('echo \'{"path":"nowhere"}\' | gg-save a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('nothing could be saved'),
  });
  expect(world.exists('a.tgz')).toBe(false);
});

it('fails a clone whose refs are stored outside its git folder', ({ skip }) => {
  const world = new World();
  world.sh('mkdir refs');
  world.run(`GIT_REFERENCE_BACKEND=reftable://$W/refs git clone -q ${world.remote('hub.test/a/b')} root/r`);
  skip(!world.exists('refs/reftable'), 'this git cannot store refs elsewhere');
  expect(world.run('ggman save a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('its refs are stored outside the git folder, in reftable://$W/refs'),
  });
});

it('saves a reftable with no reflog entry, and leaves out its lock', ({ skip }) => {
  const world = new World();
  skip(!hasReftable(world), 'this git has no reftable');
  world.sh(`git init -q --ref-format=reftable root/fresh
    git clone -q --mirror --ref-format=reftable ${world.remote('hub.test/a/b')} root/mirror
    touch root/fresh/.git/reftable/tables.list.lock`);
  expect(world.run('ggman save a.tgz')).toMatchObject({ code: 0, err: '' });
  expect(membersOf(world, 'a.tgz').join()).not.toContain('.lock');
  expect(results(world, `${NEW} gg-restore a.tgz`)).toEqual({ fresh: 'restored', mirror: 'restored' });
});

it('leaves no half archive after a signal, a kill or a failed write', async () => {
  const world = worldWithClone(`${BIG} >data`);
  world.sh('mkdir out');
  const env = world.wrappedGit('case "$*" in *ls-remote*) touch $W/asked; sleep 60;; esac');
  const interruptions = [
    { signal: 'SIGINT', listLeftovers: 'ls -A out' },
    // A killed run leaves its hidden scratch folder for the next run to clear.
    { signal: 'SIGKILL', listLeftovers: 'ls out' },
  ] as const;
  for (const { signal, listLeftovers } of interruptions) {
    const running = world.start('exec ggman save out/a.tgz', { env });
    await until(
      () => world.exists('asked') && world.sh('ls -A out').length > 0,
      'the question to the remote',
    );
    running.child.kill(signal);
    await running.ended;
    expect(world.sh(listLeftovers)).toEqual([]);
    world.sh('rm asked');
  }

  expect(world.run('trap "" XFSZ; ulimit -f 500; ggman save out/a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('cannot write out/a.tgz: file too large'),
  });
  expect(world.run('ggman save - >/dev/full')).toMatchObject({
    code: 1,
    err: expect.stringContaining('no space left'),
  });
  expect(world.sh('ls -A out')).toEqual([]);
  world.sh('ggman save out/a.tgz');
  expect(world.sh('ls -A out')).toEqual(['a.tgz']);
});

it('names the folder whose disk is full', ({ skip }) => {
  const world = worldWithClone(`${BIG} >data
    save data`);
  world.sh('mkdir small');
  const onSmallDisk = (command: string) =>
    world.run(`unshare --mount --map-root-user sh -c 'mount -t tmpfs -o size=300k none small && ${command}'`);
  skip(onSmallDisk('true').code !== 0, 'no mount namespace can be made');
  const full = {
    code: 1,
    err: expect.stringContaining('the disk is full: there is no space left in $W/small'),
  };

  expect(onSmallDisk('ggman save small/a.tgz')).toMatchObject(full);
  expect(onSmallDisk('TMPDIR=$W/small ggman save a.tgz')).toMatchObject(full);
  world.sh('ggman save a.tgz');
  expect(onSmallDisk('GGROOT=$W/small ggman restore a.tgz')).toMatchObject(full);
});
