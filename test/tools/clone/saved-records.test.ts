// `gg-clone` brings back what `gg-scan` has saved.
import { expect, it } from 'vitest';
import { PROJECT, World } from '../../support/world.js';

const ID = 'hub.test/a/b';
const COMMANDS = ['gg-clone <saved', 'gg-clone --simulate <saved | bash'];

it.each(COMMANDS)('%s restores folders, kinds, branches, remotes and tags, and can run again', (restore) => {
  const world = new World();
  world.remote(ID);
  world.push(ID, 'news', 'topic');
  world.sh(`
    cd root
    git clone -q --bare git@hub.test:a/b.git bare.git
    git --git-dir=bare.git remote add fork lab.test:me/b
    git --git-dir=bare.git config ggman.tag mirror
    git clone -q -o up -b topic https://hub.test/a/b.git '$(x) y'
    cd '$(x) y'
    git remote add fork lab.test:me/b
    git config ggman.tag work
    git clone -q git@hub.test:a/b.git docs/inner
    gg-scan --nested >$W/saved`);
  const describeClones = "gg-scan --nested --format '{rel} {kind} {branch} {remote} {remotes} {tags}'";
  const before = world.sh(describeClones);

  world.env.GGROOT = world.at('new');
  world.git('.', 'config', '--global', 'safe.bareRepository', 'explicit');
  world.sh(restore);
  expect(world.sh(describeClones)).toEqual(before);
  expect(world.sh("gg-clone --format '{clone.result}' <saved")).toEqual(['present', 'present', 'present']);
});

it('gg-clone and its script restore a pinned commit, one on no branch, a branch on a fork and a mirror', () => {
  const SET_UPS = {
    pinned: 'git switch -q --detach',
    pulled: `
      git switch -q --detach
      git commit -q --allow-empty -m x
      git push -q origin HEAD:refs/pull/1/head`,
    forked: `
      git remote add fork git@lab.test:me/b.git
      git switch -qc feat origin/main
      git commit -q --allow-empty -m feat
      git push -q fork feat`,
    mirror: `
      cd ..
      rm -rf mirror
      git clone -q --mirror git@hub.test:a/b.git mirror`,
  };
  const world = new World();
  world.remote('lab.test/me/b');
  world.behind(ID, world.remote(ID), Object.keys(SET_UPS));
  for (const [name, setUp] of Object.entries(SET_UPS)) world.sh(setUp, { cwd: `root/${name}` });
  world.sh(`
    gg-scan >saved
    GGROOT=$W/direct gg-clone <saved -- --no-local
    GGROOT=$W/scripted gg-clone --simulate <saved -- --no-local | bash`);

  const headsUnder = (root: string) =>
    Object.keys(SET_UPS).map((name) => {
      const gitDir = name === 'mirror' ? name : `${name}/.git`;
      const git = (...args: string[]) => world.git(root, `--git-dir=${gitDir}`, ...args);
      return {
        name,
        commit: git('rev-parse', 'HEAD'),
        branch: git('branch', '--show-current'),
        refspec: git('config', 'remote.origin.fetch'),
      };
    });
  expect(headsUnder('direct')).toEqual(headsUnder('root'));
  expect(headsUnder('scripted')).toEqual(headsUnder('root'));
  expect(world.sh('ls direct')).toEqual(world.sh('ls root'));
  expect(world.sh('ls scripted')).toEqual(world.sh('ls root'));
});

it('says so where a saved commit is on no remote', () => {
  const world = new World();
  const input = JSON.stringify({ rel: 'r', url: world.remote(ID), branch: null, commit: 'a'.repeat(40) });
  expect(world.run('gg-clone', { input }).err).toContain('no commit aaaa');
});

it('ggman url --branch finds the fork that has the branch', () => {
  const world = new World();
  world.remote('lab.test/me/b');
  const cwd = world.clone(ID);
  world.git(cwd, 'remote', 'add', 'fork', 'git@lab.test:me/b.git');
  world.git(cwd, 'switch', '-qc', 'feat', 'origin/main');
  world.git(cwd, 'push', '-q', 'fork', 'feat');
  expect(world.sh('ggman url --branch', { cwd })).toEqual(['https://lab.test/me/b/tree/feat']);
  expect(world.sh('ggman url', { cwd })).toEqual(['https://hub.test/a/b']);
});

it('restores a stream that version 1 saved', () => {
  const world = new World();
  world.remote(ID);
  world.push(ID, 'news', 'topic');
  const saved = `${PROJECT}/test/fixtures/version-1.ndjson`;
  const fields = "jq -c '[.rel, .kind, .branch, .remote, .remotes, .tags]'";
  world.sh(`gg-clone <${saved}`);
  const restored = world.sh(`gg-scan | ${fields}`);
  expect(restored).toHaveLength(3);
  expect(restored).toEqual(world.sh(`${fields} ${saved}`));
});
