// Where a reader of our own could disagree with git, or hang.
import { describe, expect, it } from 'vitest';
import { World } from '../support/world.js';

function statusAfter(setUp: string, prefix = '') {
  const world = new World();
  world.sh(setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
  const [ours, gits] = ['0', '1'].map(
    (ask) => world.records(`echo root/r | GGMAN_ASK_GIT=${ask} ${prefix} gg-status`)[0],
  );
  expect(ours).toEqual(gits);
  return ours;
}

describe('we agree with git on', () => {
  it.each([
    [
      'safe.bareRepository',
      'git config --global safe.bareRepository explicit; cd ..; rm -rf r; git clone -q --bare ../seed r',
      '',
      { kind: 'bare', status: { dirty: false } },
    ],
    [
      'a branch that is a symbolic ref',
      'git symbolic-ref refs/heads/master refs/heads/main; git checkout -q master; git commit -q --allow-empty -m x',
      '',
      { branch: 'main', status: { ahead: 1 } },
    ],
    [
      'a relative XDG_CONFIG_HOME',
      'mkdir -p $W/x/git; echo new >$W/x/git/ignore; touch new',
      'XDG_CONFIG_HOME=x',
      { status: { untracked: 1 } },
    ],
    [
      'a relative GIT_CONFIG_GLOBAL',
      'git config -f $W/x core.fileMode false; git config --unset core.fileMode; chmod +x README',
      'GIT_CONFIG_GLOBAL=x',
      { status: { unstaged: 1 } },
    ],
    [
      'extensions in an included file',
      'git config include.path more; git config -f .git/more extensions.worktreeConfig true; git config -f .git/config.worktree core.fileMode false; chmod +x README',
      '',
      { status: { unstaged: 1 } },
    ],
    [
      'core.bare in an included file',
      'git config include.path more; git config -f .git/more core.bare true; touch new',
      '',
      { kind: 'clone', status: { untracked: 1 } },
    ],
    [
      'a commondir in a full .git',
      'git clone -q . $W/c; git -C $W/c commit -q --allow-empty -m theirs; echo $W/c/.git >.git/commondir',
      '',
      { status: { ahead: 1, head: { subject: 'theirs' } } },
    ],
    [
      'an empty url, which clears the list',
      "git config --add remote.origin.url ''; git config --add remote.origin.url h.test:c",
      '',
      { url: 'h.test:c' },
    ],
  ])('%s', (_name, setUp, prefix, expected) => expect(statusAfter(setUp, prefix)).toMatchObject(expected));

  it.each([
    ['a ref-storage URI', 'git -C root/r config extensions.refStorage files:///elsewhere;'],
    ['GIT_REFERENCE_BACKEND', 'export GIT_REFERENCE_BACKEND=files:///elsewhere;'],
  ])('%s, by leaving the refs to it', (_name, prefix) => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    // Not every git knows these, so a stand-in answers.
    const env = world.wrappedGit(
      'case "$*" in *symbolic-ref*) echo refs/heads/theirs; exit ;; *for-each-ref*) echo asked >&2; exit 1; esac',
    );
    expect(world.records(`${prefix} gg-scan | gg-status`, { env })[0]).toMatchObject({
      branch: 'theirs',
      error: { message: 'asked' },
    });
  });

  it('the system attributes behind a wrapper script', () => {
    const world = new World();
    world.sh('touch README', { cwd: world.clone('hub.test/a/b', 'root/r') });
    world.write('opt/etc/gitattributes', '* filter=x\n');
    const real = world.sh('command -v git')[0];
    for (const [wrapper, name] of [
      [`exec ${world.at('opt/bin/git')} "$@"`, 'plain'],
      ['program=$W/opt/bin/git; exec $program "$@"', 'opaque'],
    ]) {
      world.sh(`mkdir -p opt/bin; cp ${real} opt/bin/git`);
      world.write(`${name}/git`, `#!/bin/sh\ntouch $W/${name}.asked; ${wrapper}\n`, 0o755);
      world.sh(`gg-scan | PATH=$W/${name}:$PATH gg-status`);
      expect(world.exists(`${name}.asked`)).toBe(true);
    }
  });
});

it.each([
  'config',
  'HEAD',
  'index',
  'packed-refs',
  'refs/heads/main',
  'info/exclude',
  'logs/HEAD',
  '../.gitignore',
])('a pipe or a device as %s gets a quick refusal', (file) => {
  const world = new World();
  for (const [name, make] of [
    ['pipe', 'mkfifo'],
    ['device', 'ln -s /dev/zero'],
  ])
    world.sh(`git tag t; touch new; rm -f .git/${file}; ${make} .git/${file}`, {
      cwd: world.clone('hub.test/a/b', `root/${name}`),
    });
  for (const command of ['ggman status --json', 'ggman audit --json', 'ggman pull --json']) {
    const messages = world.records(`timeout -s KILL 20 ${command}`).map(({ error }) => error?.message);
    expect(messages, command).toEqual(Array(2).fill(expect.stringContaining('a pipe or a device')));
  }
});

it.each([
  ['[', 'bad values in a row'],
  ['{"path":"x","more":[', 'more than 500,000 members'],
])('60 MB of empty objects after %s are refused in bounded memory', (start, message) => {
  const world = new World();
  world.write('flood', `${start}${'{},'.repeat(2e7)}{}]}`);
  expect(world.run('NODE_OPTIONS=--max-old-space-size=200 gg-filter <flood')).toMatchObject({
    code: 1,
    err: expect.stringContaining(message),
  });
});
