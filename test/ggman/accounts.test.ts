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
  const [repository, url] = [world.init('home/My (old) code/.b+c'), 'https://hub.test/a/b.git'];
  world.git(repository, 'remote', 'add', 'origin', url);
  const folders = [
    '~/',
    '~/My (old) code/',
    '~/my (OLD) code/',
    '~/My (old) code',
    './*/.b+c/.git',
    '.b+c/',
    'b+c/',
  ];
  const more = [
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
    ...[...folders, ...more].flatMap((pattern) => [`gitdir:${pattern}`, `gitdir/i:${pattern}`]),
    ...urls.map((pattern) => `hasconfig:remote.*.url:${pattern}`),
  ];
  const text = conditions
    .map((condition, index) => {
      world.write(`home/${index}`, `[met]\nc${index} = "${condition}"\n`);
      return `[includeIf "${condition}"]\npath = ${index}\n`;
    })
    .join('');
  const listed = new Config(parseConfig(text, world.write('home/.gitconfig', text)));
  const here = { gitDirs: [`${repository}/.git`], remoteUrls: [url] };
  expect(includesOnlyIn(here, {}, listed, world.at('home')).map(({ condition }) => condition)).toEqual(
    lines(world.git(repository, 'config', '--get-regexp', '^met')).map((line) => line.replace(/^\S+ /, '')),
  );
});

it.each([
  ['relocate', 'gitdir:$W/root/work/', 'no longer applies'],
  ['relocate', 'gitdir:hub.test/', 'applies'],
  ['relocate', 'gitdir:$W/root/', undefined],
  ['fix', 'hasconfig:remote.*.url:https://hub.test/**', 'no longer applies'],
])('%s names it where it changes what "%s" says', (command, condition, said) => {
  const world = withInclude(condition);
  world.git(world.clone(ID, 'root/work/b'), 'remote', 'set-url', 'origin', `https://${ID}.git`);
  const err = said ? expect.stringMatching(new RegExp(`^.*includeIf ".*" ${said}, .*user.email.*\n$`)) : '';
  for (const flag of ['--simulate', ''])
    expect(world.run(`ggman ${command} ${flag}`)).toMatchObject({ code: 0, err });
});

it.each(['/', '/.git'])('clones under an includeIf for the folder of the clone itself (%s)', (end) => {
  const settings = (world: World) =>
    `[url "${world.at('remotes/hub.test')}/"]\ninsteadOf = git@only.test:\n[core]\nautocrlf = true\nsymlinks = false\n`;
  const world = withInclude(`gitdir:$W/root/only.test/a/b${end}`);
  world.write('home/job', settings(world));
  // What comes after the include outranks it.
  world.sh("echo '[core] autocrlf = false' >>home/.gitconfig");
  world.remote(ID);
  const made = `cat root/only.test/a/b/{.git/config,README} | cksum; rm -r root/only.test`;
  expect(world.sh(`ggman clone only.test/a/b >/dev/null; ${made}`)).toEqual(
    world.sh(`git clone -q git@only.test:a/b.git root/only.test/a/b; ${made}`),
  );
});

describe.runIf(hasProgram('ssh'))('an ssh alias', () => {
  const HOSTS = [
    ['hub.test-work', 'hub.test', 'hub.test'],
    ['work', 'ssh.hub.test', 'hub.test'],
    ['work.hub.test', 'hub.test', 'hub.test'],
    ['hub.work', 'hub.test', 'hub.test'],
    ['lab.test', 'altssh.lab.test', 'lab.test'],
    ['git.corp.test', 'gate.corp.test', 'git.corp.test'],
    ['code.test', '127.0.0.1', 'code.test'],
  ];

  function aliasedWorld() {
    const world = new World();
    world.write('ssh-config', HOSTS.map(([name, real]) => `Host ${name}\nHostName ${real}\n`).join(''));
    world.git('.', 'config', '--global', 'core.sshCommand', `ssh -F ${world.at('ssh-config')}`);
    return world;
  }

  it('has the web page of its host', () => {
    const world = aliasedWorld();
    world.git('.', 'config', '--global', 'url.git@hub.test-work:.insteadOf', 'short:');
    const input = [...HOSTS.map(([name]) => `git@${name}:a/b.git`), 'short:a/b', 'https://hub.work/a/b'].join(
      '\n',
    );
    expect(world.sh("gg-canon --format '{web}'", { input })).toEqual(
      [...HOSTS.map(([, , site]) => site), 'hub.test', 'hub.work'].map((site) => `https://${site}/a/b`),
    );
  });

  it('is the same repository to url and gg-clone', () => {
    const world = aliasedWorld();
    const cwd = world.clone(ID);
    world.git(cwd, 'remote', 'set-url', 'origin', 'git@hub.test-work:a/b.git');
    expect(
      world.sh(`ggman url; ggman url --reclone; gg-clone ${ID} --format '{clone.result}'`, { cwd }),
    ).toEqual([`https://${ID}`, 'git clone git@hub.test-work:a/b.git', 'present']);
    world.git(cwd, 'remote', 'set-url', 'origin', 'git@lab.test:a/b.git');
    expect(world.run(`gg-clone ${ID}`).err).toContain('another repository');
  });
});
