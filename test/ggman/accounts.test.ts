// A second account: an `includeIf` in the git config, or an alias in the ssh config.
import { describe, expect, it } from 'vitest';
import { includesOnlyIn } from '../../src/git/disk/conditional-includes.js';
import { Config } from '../../src/git/disk/config.js';
import { parseConfig } from '../../src/git/disk/config-syntax.js';
import { hasProgram, lines, World } from '../support/world.js';

const ID = 'hub.test/a/b';

function withInclude(condition: string, settings = '[user]\nemail = me@work.test\n') {
  const world = new World();
  world.write('home/job', settings);
  world.git('.', 'config', '--global', `includeIf.${condition.replace('$W', world.dir)}.path`, 'job');
  return world;
}

it('judges each condition as git does', ({ skip }) => {
  const world = new World();
  if (/version 2\.3[0-5]\./.test(world.git('.', '--version'))) skip('this git has no hasconfig');
  const repository = world.init('home/My (old) code/.b+c');
  const url = 'https://hub.test/a/b.git';
  world.git(repository, 'remote', 'add', 'origin', url);
  const folders = [
    '~/',
    '~/My (old) code/',
    '~/my (OLD) code/',
    '~/My (old) code',
    './*/.b+c/.git',
    '.b+c/',
    'b+c/',
    '~/*/.git',
    '~/**/.git',
    '~/[L-N]y*/',
    '~/[!L-N]y*/',
    '~/M? */',
    '{~,x}/',
    '/**',
    '.git',
    '~/*',
  ];
  const urls = [
    'https://hub.test/**',
    'https://hub.test/*',
    'https://*/a/*',
    '**/b.git',
    'git@hub.test:*/**',
    '*',
  ];
  const conditions = [
    ...folders.flatMap((pattern) => [`gitdir:${pattern}`, `gitdir/i:${pattern}`]),
    ...urls.map((pattern) => `hasconfig:remote.*.url:${pattern}`),
  ];
  // Each condition includes a file that sets one key, so git's config shows which conditions are met.
  const text = conditions
    .map((condition, index) => {
      world.write(`home/${index}`, `[met]\nc${index} = "${condition}"\n`);
      return `[includeIf "${condition}"]\npath = ${index}\n`;
    })
    .join('');
  const listed = new Config(parseConfig(text, world.write('home/.gitconfig', text)));
  const here = { gitDirs: [`${repository}/.git`], remoteUrls: [url] };
  const metForUs = includesOnlyIn(here, {}, listed, world.at('home')).map(({ condition }) => condition);
  const settings = lines(world.git(repository, 'config', '--get-regexp', '^met'));
  const metForGit = settings.map((line) => line.replace(/^\S+ /, ''));
  expect(metForUs).toEqual(metForGit);
});

it.each([
  { command: 'relocate', condition: 'gitdir:$W/root/work/', note: 'no longer applies' },
  { command: 'relocate', condition: 'gitdir:hub.test/', note: 'applies' },
  { command: 'relocate', condition: 'gitdir:$W/root/', note: undefined },
  { command: 'fix', condition: 'hasconfig:remote.*.url:https://hub.test/**', note: 'no longer applies' },
])('$command names it where it changes what $condition says', ({ command, condition, note }) => {
  const world = withInclude(condition);
  world.git(world.clone(ID, 'root/work/b'), 'remote', 'set-url', 'origin', `https://${ID}.git`);
  const err = note ? expect.stringMatching(new RegExp(`^.*includeIf ".*" ${note}, .*user.email.*\n$`)) : '';
  expect(world.run(`ggman ${command} --simulate`)).toMatchObject({ code: 0, err });
  expect(world.run(`ggman ${command}`)).toMatchObject({ code: 0, err });
});

describe('an includeIf "worktree:"', () => {
  /** Older versions of git take this condition for one that is never met. */
  function gitKnowsIt() {
    const world = withInclude('worktree:$W/probe');
    return world.git(world.init('probe'), 'config', 'user.email') === 'me@work.test';
  }

  it('is named by relocate where the move turns it off', ({ skip }) => {
    if (!gitKnowsIt()) skip('this git has no such condition');
    const world = withInclude('worktree:$W/root/work/');
    world.clone(ID, 'root/work/b');
    expect(world.run('ggman relocate')).toMatchObject({
      code: 0,
      err: expect.stringContaining('no longer applies'),
    });
  });

  it("holds while a clone is made for the clone's own folder", ({ skip }) => {
    if (!gitKnowsIt()) skip('this git has no such condition');
    const world = withInclude(`worktree:$W/root/${ID}`, '[core]\nautocrlf = true\n');
    world.remote(ID);
    world.sh(`ggman clone ${ID}`);
    expect(world.read(`root/${ID}/README`)).toContain('\r\n');
  });
});

it.each(['/', '/.git'])('clones under an includeIf for the folder of the clone itself (%s)', (end) => {
  const world = withInclude(`gitdir:$W/root/only.test/a/b${end}`);
  const included = `
    [url "${world.at('remotes/hub.test')}/"]
      insteadOf = git@only.test:
    [core]
      autocrlf = true
      symlinks = false
  `;
  world.write('home/job', included);
  // What comes after the include outranks it.
  world.sh("echo '[core] autocrlf = false' >>home/.gitconfig");
  world.remote(ID);

  function resultOf(command: string) {
    world.sh(command);
    const config = world.read('root/only.test/a/b/.git/config');
    const checkedOutFile = world.read('root/only.test/a/b/README');
    world.sh('rm -r root/only.test');
    return { config, checkedOutFile };
  }
  expect(resultOf('ggman clone only.test/a/b')).toEqual(
    resultOf('git clone -q git@only.test:a/b.git root/only.test/a/b'),
  );
});

describe.runIf(hasProgram('ssh'))('an ssh alias', () => {
  const HOSTS = [
    { alias: 'hub.test-work', hostName: 'hub.test', site: 'hub.test' },
    { alias: 'work', hostName: 'ssh.hub.test', site: 'hub.test' },
    { alias: 'work.hub.test', hostName: 'hub.test', site: 'hub.test' },
    { alias: 'hub.work', hostName: 'hub.test', site: 'hub.test' },
    { alias: 'lab.test', hostName: 'altssh.lab.test', site: 'lab.test' },
    { alias: 'git.corp.test', hostName: 'gate.corp.test', site: 'git.corp.test' },
    { alias: 'code.test', hostName: '127.0.0.1', site: 'code.test' },
  ];

  function aliasedWorld() {
    const world = new World();
    world.write(
      'ssh-config',
      HOSTS.map(({ alias, hostName }) => `Host ${alias}\nHostName ${hostName}\n`).join(''),
    );
    world.git('.', 'config', '--global', 'core.sshCommand', `ssh -F ${world.at('ssh-config')}`);
    return world;
  }

  it('has the web page of its host', () => {
    const world = aliasedWorld();
    world.git('.', 'config', '--global', 'url.git@hub.test-work:.insteadOf', 'short:');
    const cases = [
      ...HOSTS.map(({ alias, site }) => ({ url: `git@${alias}:a/b.git`, site })),
      { url: 'short:a/b', site: 'hub.test' },
      // Only ssh knows aliases.
      { url: 'https://hub.work/a/b', site: 'hub.work' },
    ];
    const input = cases.map(({ url }) => url).join('\n');
    expect(world.sh("gg-canon --format '{web}'", { input })).toEqual(
      cases.map(({ site }) => `https://${site}/a/b`),
    );
  });

  it('is the same repository to url and gg-clone', () => {
    const world = aliasedWorld();
    const cwd = world.clone(ID);
    world.git(cwd, 'remote', 'set-url', 'origin', 'git@hub.test-work:a/b.git');
    expect(world.sh('ggman url', { cwd })).toEqual([`https://${ID}`]);
    expect(world.sh('ggman url --reclone', { cwd })).toEqual(['git clone git@hub.test-work:a/b.git']);
    expect(world.sh(`gg-clone ${ID} --format '{clone.result}'`)).toEqual(['present']);

    world.git(cwd, 'remote', 'set-url', 'origin', 'git@lab.test:a/b.git');
    expect(world.run(`gg-clone ${ID}`).err).toContain('another repository');
  });

  it('is the same repository to gg-clone --if-missing', () => {
    const world = aliasedWorld();
    world.git(world.clone(ID, 'root/job'), 'remote', 'set-url', 'origin', 'git@work:a/b.git');
    expect(world.sh(`gg-clone --if-missing ${ID} --format '{clone.result} {rel}'`)).toEqual(['present job']);
  });
});
