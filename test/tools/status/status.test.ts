// gg-status under odd settings, on damaged repositories, and on many repositories.
import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../../support/world.js';

describe("the user's settings", () => {
  it('do not hide work in a nested submodule', () => {
    const world = new World();
    const addSubmodule = (id: string) => `
      git submodule -q add ${world.remote(id)} s
      git commit -qm s
      git push -q`;
    world.sh(addSubmodule('hub.test/a/inner'), { cwd: world.clone('hub.test/a/middle', 'middle') });
    world.sh(addSubmodule('hub.test/a/middle'), { cwd: world.clone('hub.test/a/outer') });
    world.sh(`
      cd root/hub.test/a/outer
      git submodule -q update --init --recursive
      echo x >s/s/README
      git config --global diff.ignoreSubmodules all`);

    expect(world.sh('ggman --dirty ls -l')).toEqual(['hub.test/a/outer']);
  });

  it('are read through an include that leads out of a symlinked config folder', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    world.write('dot/git/config', '[include]\npath = ../common\n');
    world.write('dot/git/ignore', '*.log\n');
    // The included file turns off the ignore file, so the log file counts.
    world.write('dot/common', '[core]\nexcludesFile = /dev/null\n');
    world.sh(`
      mkdir home/.config
      ln -s $W/dot/git home/.config
      touch root/r/a.log`);

    expect(world.sh('ggman -D ls -l')).toEqual(['r']);
  });

  it("and a hook's environment do not change a status, and nothing is written", () => {
    const world = usualWorld();
    world.sh(`
      cd root/hub.test/hello
      touch world/new mercury/README
      git -C mars mv README NEW`);
    const timesOfAllFiles = () => world.sh("find root -printf '%p %T@ %C@\\n'");
    const timesBefore = timesOfAllFiles();
    const expected = world.records('gg-scan | gg-status');

    world.sh(`
      git config --global color.ui always
      git config --global status.showUntrackedFiles no
      git config --global status.renames false
      git config --global status.branch true
      git config --global core.pager false
      git config --global log.showSignature true
      git config --global i18n.logOutputEncoding UTF-16
      git config --global core.fsmonitor "touch $W/root/ran"`);
    const env = { LANGUAGE: 'de', GIT_DIR: world.at('root/notes/.git'), GIT_INDEX_FILE: '/nowhere' };
    expect(world.records('gg-scan | GGMAN_ASK_GIT=0 gg-status', { env })).toEqual(expected);
    expect(world.records('gg-scan | GGMAN_ASK_GIT=1 gg-status', { env })).toEqual(expected);

    const otherReadingCommands = `
      ggman status
      ggman find-branch main
      ggman fix --simulate
      ggman relocate --simulate
      ggman rm --simulate tool`;
    world.sh(otherReadingCommands, { env });
    expect(timesOfAllFiles()).toEqual(timesBefore);
  });
});

describe('a repository that cannot be read', () => {
  it.each(['plain', 'co:lon'])('does not get the status of the repository %s around it', (outer) => {
    const world = new World();
    world.clone('hub.test/a/b', outer);
    world.write(`${outer}/.git/info/exclude`, 'in\n');
    world.init(`${outer}/in`);
    world.write(`${outer}/in/.git/HEAD`, '');

    const [record] = world.records(`echo ${outer}/in | GGMAN_ASK_GIT=1 gg-status`);
    expect(record).not.toHaveProperty('status');
  });

  it.each([
    { name: 'a corrupt index', damage: 'echo x >.git/index' },
    { name: 'a lost commit', damage: 'rm -rf .git/objects/??' },
    { name: 'a broken branch', damage: 'echo junk >.git/refs/heads/other' },
  ])('gets an error, and loses its earlier status, for $name', ({ damage }) => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    world.sh('gg-scan | gg-status >saved');
    world.sh(damage, { cwd: 'root/r' });

    const { lines, code } = world.run('gg-status <saved');
    const record = JSON.parse(lines[0]);
    expect(record.status).toBeUndefined();
    expect(record.error.tool).toBe('gg-status');
    expect(code).toBe(1);
  });

  const isRoot = process.getuid?.() === 0;
  it.runIf(isRoot)("is reported if it is another user's, until safe.directory names it", () => {
    const world = new World();
    const path = world.clone('hub.test/a/b', 'root/r');
    world.sh('chown -R 65534 root/r');
    const withAndWithoutGit = () => [
      world.records('echo root/r | gg-status')[0],
      world.records(`echo root/r | ${world.withoutGit()} gg-status`)[0],
    ];

    for (const { error } of withAndWithoutGit()) expect(error.message).toContain('safe.directory');
    world.git('.', 'config', '--global', 'safe.directory', path);
    for (const { status } of withAndWithoutGit()) expect(status.dirty).toBe(false);
  });
});

describe('many repositories', () => {
  it('start no git in the usual cases, unless GGMAN_ASK_GIT is set', () => {
    const world = usualWorld();
    const env = world.wrappedGit('echo "$PWD" >>$W/asked');

    world.sh('gg-scan | gg-status', { env });
    world.sh('ggman --tarnished ls', { env });
    expect(world.exists('asked')).toBe(false);

    world.sh('gg-scan | GGMAN_ASK_GIT=1 gg-status', { env });
    expect(world.sh('sort -u asked')).toHaveLength(6);
  });

  it('keep their order and their results on helper threads', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'one');
    world.sh(`
      for n in $(seq 100 699); do cp -a one root/$n; done
      touch root/{150,550,650}/new
      echo x >root/666/.git/index`);

    expect(world.run('ggman --dirty ls -l')).toMatchObject({ lines: ['150', '550', '650'], code: 1 });
    const records = world.records('gg-scan | gg-status');
    expect(records.map(({ rel }) => rel)).toEqual(world.sh('seq 100 699'));
    const notClean = records.filter(({ status }) => status?.dirty !== false);
    expect(notClean.map(({ rel }) => rel)).toEqual(['150', '550', '650', '666']);
  });

  it('are shared among eight processors, with only so many gits at a time', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'one');
    // An unknown setting under [core] sends a hundred of the clones to git.
    world.sh(`
      for n in $(seq 100 399); do cp -a one root/$n; done
      for n in $(seq 200 299); do printf '[core]\\nnovelty\\n' >>root/$n/.git/config; done
      touch root/{150,250,350}/new
      mkdir running`);
    const countingGit = world.wrappedGit(`
      touch $W/running/$$
      ls $W/running | wc -l >>$W/counts
      sleep 0.3
      rm $W/running/$$`);
    const eightProcessors = world.write('eight.cjs', "require('node:os').availableParallelism = () => 8;");
    const env = { ...countingGit, NODE_OPTIONS: `--require ${eightProcessors}` };

    expect(world.sh('ggman --dirty ls -l', { env })).toEqual(['150', '250', '350']);
    const gitsAtATime = world.sh('cat counts').map(Number);
    expect(gitsAtATime).toHaveLength(100);
    expect(Math.max(...gitsAtATime)).toBeLessThanOrEqual(20);
  });
});
