// Where `gg-clone` puts its clones, and what it does about those that are there.
import { describe, expect, it } from 'vitest';
import { lines, usualWorld, World } from '../../support/world.js';

const ID = 'hub.test/a/b';
const URL = 'git@hub.test:a/b.git';
const OTHER_URL = 'git@hub.test:a/other.git';
const RESULTS = "gg-clone --keep-order --format '{clone.result} {rel}'";

const ndjson = (...records: object[]) => records.map((record) => JSON.stringify(record)).join('\n');

function worldWithRemotes() {
  const world = new World();
  world.remote(ID);
  world.remote('hub.test/a/other');
  return world;
}

it('says which records it cannot restore, and writes nothing outside the root', () => {
  const world = usualWorld();
  const url = 'git@hub.test:hello/mars.git';
  world.sh(`
    mkdir outside
    ln -s ../outside root/link`);
  const refused = [
    { rel: '../escape', url },
    { rel: world.at('escape'), url },
    { rel: '~/escape', url },
    { rel: 'link/x', url },
    { rel: 'notes/.git/x', url },
    { rel: 'hub.test/hello/world', url },
    { rel: 'wt', kind: 'worktree', url },
    { rel: 'x', path: '/x', url: null },
    { rel: 'y', url: '--upload-pack=touch pwned' },
    { url: 'hub.test/no/such' },
    { url: 'hub.test/no/other' },
  ];
  const before = world.sh('find root outside home');

  const result = world.run("gg-clone --format '{clone.result}'", { input: JSON.stringify(refused) });
  expect(result).toMatchObject({ code: 1, lines: refused.map(() => 'failed') });
  expect(lines(result.err)).toHaveLength(refused.length);
  expect(world.sh('find root outside home')).toEqual(before);
  expect(world.exists('escape')).toBe(false);
});

it('clones a URL that comes twice once', () => {
  expect(worldWithRemotes().sh(`${RESULTS} ${ID} https://${ID}`)).toEqual([`cloned ${ID}`, `present ${ID}`]);
});

describe('a rel that starts with ~/', () => {
  it('is in the home folder, where that is under a root', () => {
    const world = worldWithRemotes();
    const env = { GGROOT: world.at('home/code') };
    const input = ndjson({ rel: '~/code/app', url: URL });
    expect(world.sh(RESULTS, { input, env })).toEqual(['cloned app']);
    expect(world.sh("find . -name '~'")).toEqual([]);
  });

  it('stays as it is for a scanned clone whose folder had that name', () => {
    const world = new World();
    world.clone(ID, 'root/~/app');
    expect(world.sh(`gg-scan | GGROOT=$W/new ${RESULTS}`)).toEqual(['cloned ~/app']);
    expect(world.exists('new/~/app/README')).toBe(true);
  });
});

describe('a URL that a clone in another folder has', () => {
  it('is cloned again, with a note that names the other clone', () => {
    const world = worldWithRemotes();
    world.clone(ID, 'root/work/api');
    expect(world.run(`${RESULTS} ${URL} ${OTHER_URL}`)).toMatchObject({
      code: 0,
      lines: [`cloned ${ID}`, 'cloned hub.test/a/other'],
      err: expect.stringMatching(/^[^\n]*\$W\/root\/work\/api .*--if-missing[^\n]*\n$/),
    });
    expect(world.run(`${RESULTS} ${URL}`)).toMatchObject({ lines: [`present ${ID}`], err: '' });
  });

  it.each([
    { name: 'in another spelling', setUp: 'git -C root/work/api remote set-url origin https://HUB.test/A/B' },
    {
      name: 'as its second remote',
      setUp: `
        git -C root/work/api remote add upstream ${URL}
        git -C root/work/api remote set-url origin git@lab.test:me/fork.git`,
    },
    {
      name: 'behind a symlink',
      setUp: `
        mv root/work/api outside
        ln -s $W/outside root/work/api`,
    },
    {
      name: 'beside a worktree that comes first',
      setUp: 'git -C root/work/api worktree add -q $W/root/a-tree',
    },
    {
      name: 'beside a fork that comes first',
      setUp: `
        git init -q root/a-fork
        git -C root/a-fork remote add origin git@lab.test:me/b.git
        git -C root/a-fork remote add upstream ${URL}`,
    },
    { name: 'while something else is at its place', setUp: `git init -q root/${ID}` },
  ])('is present with --if-missing, $name', ({ setUp }) => {
    const world = worldWithRemotes();
    world.clone(ID, 'root/work/api');
    world.sh(setUp);
    expect(world.run(`${RESULTS} --if-missing ${URL} ${OTHER_URL}`)).toMatchObject({
      code: 0,
      lines: ['present work/api', 'cloned hub.test/a/other'],
      err: '',
    });
    expect(world.exists(`root/${ID}/README`)).toBe(false);
  });

  it('is not confused with a project of the same name that has another owner or host', () => {
    const world = worldWithRemotes();
    world.clone('hub.test/someone/b', 'root/one');
    world.clone('lab.test/a/b', 'root/two');
    expect(world.run(`${RESULTS} --if-missing ${URL}`)).toMatchObject({ lines: [`cloned ${ID}`], err: '' });
  });

  it('is left out of the script with --if-missing', () => {
    const world = worldWithRemotes();
    world.clone(ID, 'root/work/api');
    world.sh(`gg-clone --simulate --if-missing ${URL} ${OTHER_URL} | bash`);
    expect(world.sh("gg-scan --format '{rel}'")).toEqual(['hub.test/a/other', 'work/api']);
  });

  it('gets no note if the same input made the other clone', () => {
    const input = ndjson({ rel: 'one', url: URL }, { rel: 'two', url: URL });
    const result = worldWithRemotes().run(`${RESULTS} -j 1`, { input });
    expect(result).toMatchObject({ lines: ['cloned one', 'cloned two'], err: '' });
  });
});

describe('a clone that holds other clones', () => {
  const OUTER = { rel: 'ws', url: URL };
  // The outer repository tracks docs/guide.md, so both clones share the folder docs.
  const INNER = [
    { rel: 'ws/docs/theme', url: OTHER_URL },
    { rel: 'ws/lib', url: OTHER_URL },
  ];
  const filesOf = (world: World, root: string) =>
    world.sh(`
      cd ${root}
      find . -name .git -prune -print -o -print | sort
      git -C ws status --short`);

  it.each(['gg-clone', 'gg-clone --simulate | bash'])('may be listed last, for %s', (command) => {
    const world = worldWithRemotes();
    world.sh(`
      git clone -q ${URL} expected/ws
      git clone -q ${OTHER_URL} expected/ws/docs/theme
      git clone -q ${OTHER_URL} expected/ws/lib`);
    world.sh(command, { input: ndjson(...INNER, OUTER) });
    expect(filesOf(world, 'root')).toEqual(filesOf(world, 'expected'));
  });

  it('is made by a second run if it failed in the first, and the work in the inner clones stays', () => {
    const world = worldWithRemotes();
    const input = ndjson(OUTER, ...INNER);
    world.sh('mv remotes/hub.test/a/b.git away.git');
    expect(world.run(RESULTS, { input }).lines).toEqual([
      'failed ws',
      'cloned ws/docs/theme',
      'cloned ws/lib',
    ]);

    world.sh('mv away.git remotes/hub.test/a/b.git');
    world.write('root/ws/lib/mine', 'work');
    expect(world.sh(RESULTS, { input })).toEqual(['cloned ws', 'present ws/docs/theme', 'present ws/lib']);
    expect(world.read('root/ws/lib/mine')).toBe('work');
    expect(world.sh('git -C root/ws status --short')).toEqual(['?? docs/theme/', '?? lib/']);
  });

  it.each([
    { name: 'a clone that the input does not list', setUp: 'git init -q root/ws/own', inner: 'ws/lib' },
    { name: "a file of the user's", setUp: 'mkdir root/ws; touch root/ws/notes', inner: 'ws/lib' },
    { name: 'a clone where it has a folder of its own', inner: 'ws/docs' },
    { name: 'a clone below one of its files', inner: 'ws/README/lib' },
  ])('is not made around $name', ({ setUp = ':', inner }) => {
    const world = worldWithRemotes();
    world.sh(setUp);
    const innerRecord = { rel: inner, url: OTHER_URL };
    world.sh('gg-clone', { input: ndjson(innerRecord) });
    const before = world.sh('find root | sort');

    expect(world.run(RESULTS, { input: ndjson(innerRecord, OUTER) })).toMatchObject({
      code: 1,
      lines: [`present ${inner}`, 'failed ws'],
      err: expect.stringContaining('move'),
    });
    expect(world.sh('find root | sort')).toEqual(before);
  });
});

describe('a worktree or submodule', () => {
  /** The scan lists one worktree before its repository, and one outside the root. */
  function scannedWorld() {
    const world = worldWithRemotes();
    world.clone(ID, 'root/main');
    world.sh(`
      git -C root/main worktree add -q $W/root/a-tree
      git -C root/main worktree add -q $W/outside
      git -C root/main submodule -q add ${OTHER_URL} sub
      gg-scan --nested --worktrees >saved`);
    world.env.GGROOT = world.at('new');
    return world;
  }

  it.each([
    { name: 'a scan', stream: 'cat saved' },
    { name: 'a scan in reverse', stream: 'tac saved' },
    { name: 'a scan without worktreeOf', stream: "jq -c 'del(.worktreeOf)' saved" },
  ])('is passed over with a note in $name', ({ stream }) => {
    const world = scannedWorld();
    const { code, out, err } = world.run(`${stream} | ${RESULTS}`);
    expect({ code, out }).toEqual({ code: 0, out: 'cloned main\n' });
    expect(lines(err).sort()).toEqual([
      expect.stringContaining('passed over the submodule main/sub'),
      expect.stringContaining('passed over the worktree $W/outside'),
      expect.stringContaining('passed over the worktree a-tree'),
    ]);
    expect(world.sh('ls new')).toEqual(['main']);
  });

  it('is passed over by --simulate too', () => {
    const world = scannedWorld();
    world.sh('gg-clone --simulate <saved | bash');
    expect(world.sh('ls new')).toEqual(['main']);
  });

  it('fails without its repository', () => {
    const world = scannedWorld();
    const { code, err } = world.run(`jq -c 'select(.kind != "clone")' saved | gg-clone`);
    expect(code).toBe(1);
    expect(lines(err)).toEqual(Array(3).fill(expect.stringContaining('cannot be cloned on its own')));
  });
});
