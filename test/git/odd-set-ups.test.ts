// Unusual repositories, in which a reader of our own could disagree with git, or hang.
import { describe, expect, it } from 'vitest';
import { HAS_GIT_3_DEFAULTS, World } from '../support/world.js';

/** Each `setUp` runs in a fresh clone. `variables` are set for `gg-status`, and `record` is what it must print. */
const ODD_SET_UPS = [
  {
    name: 'safe.bareRepository',
    setUp: `git config --global safe.bareRepository explicit
      cd ..
      rm -rf r
      git clone -q --bare ../seed r`,
    record: { kind: 'bare', status: { dirty: false } },
  },
  {
    name: 'a branch that is a symbolic ref',
    setUp: `git symbolic-ref refs/heads/master refs/heads/main
      git checkout -q master
      git commit -q --allow-empty -m x`,
    record: { branch: 'main', status: { ahead: 1 } },
  },
  {
    name: 'a relative XDG_CONFIG_HOME',
    setUp: `mkdir -p $W/x/git
      echo new >$W/x/git/ignore
      touch new`,
    variables: 'XDG_CONFIG_HOME=x',
    record: { status: { untracked: 1 } },
  },
  {
    name: 'a relative GIT_CONFIG_GLOBAL',
    setUp: `git config -f $W/x core.fileMode false
      git config --unset core.fileMode
      chmod +x README`,
    variables: 'GIT_CONFIG_GLOBAL=x',
    record: { status: { unstaged: 1 } },
  },
  {
    name: 'extensions in an included file',
    setUp: `git config include.path more
      git config -f .git/more extensions.worktreeConfig true
      git config -f .git/config.worktree core.fileMode false
      chmod +x README`,
    record: { status: { unstaged: 1 } },
  },
  {
    name: 'core.bare in an included file',
    setUp: `git config include.path more
      git config -f .git/more core.bare true
      touch new`,
    record: { kind: 'clone', status: { untracked: 1 } },
  },
  {
    name: 'a commondir in a full .git',
    setUp: `git clone -q . $W/c
      git -C $W/c commit -q --allow-empty -m theirs
      echo $W/c/.git >.git/commondir`,
    // With reftables, git takes HEAD's commit from the other repository, but still lists this one's branches.
    record: { status: { ahead: HAS_GIT_3_DEFAULTS ? 0 : 1, head: { subject: 'theirs' } } },
  },
  {
    name: 'an empty url, which clears the list',
    setUp: `git config --add remote.origin.url ''
      git config --add remote.origin.url h.test:c`,
    record: { url: 'h.test:c' },
  },
];

describe('we agree with git on', () => {
  it.each(ODD_SET_UPS)('$name', ({ setUp, variables = '', record }) => {
    const world = new World();
    world.sh(setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
    const [ours] = world.records(`echo root/r | ${variables} gg-status`);
    const [gits] = world.records(`echo root/r | GGMAN_ASK_GIT=1 ${variables} gg-status`);
    expect(ours).toEqual(gits);
    expect(ours).toMatchObject(record);
  });

  it.each([
    { name: 'a plain wrapper script', script: (git: string) => `exec ${git} "$@"` },
    {
      name: 'a wrapper script that hides its git',
      script: (git: string) => `program=${git}; exec $program "$@"`,
    },
  ])('the system attributes behind $name', ({ script }) => {
    const world = new World();
    world.sh('touch README', { cwd: world.clone('hub.test/a/b', 'root/r') });
    // A git from conda-forge finds its libraries by its own path.
    world.sh(`mkdir -p opt/bin
      cp "$(command -v git)" opt/bin/git
      ln -s "$(dirname "$(realpath "$(command -v git)")")/../lib" opt/lib`);
    world.write('opt/etc/gitattributes', '* filter=x\n');
    world.write('wrapper/git', `#!/bin/sh\ntouch $W/asked\n${script(world.at('opt/bin/git'))}\n`, 0o755);

    world.sh('gg-scan | PATH=$W/wrapper:$PATH gg-status');
    expect(world.exists('asked')).toBe(true);
  });
});

describe('we leave the refs to git with', () => {
  it.each([
    { name: 'refs in another folder', setUp: 'git config extensions.refStorage files:///elsewhere' },
    { name: 'an unknown ref storage', setUp: 'git config extensions.refStorage novelty' },
    { name: 'an unknown extension', setUp: 'git config extensions.novelty true' },
    { name: 'an unknown hash', setUp: 'git config extensions.objectFormat sha3' },
    { name: 'an unknown format version', setUp: 'git config core.repositoryFormatVersion 2' },
    { name: 'GIT_REFERENCE_BACKEND', setUp: ':', variables: { GIT_REFERENCE_BACKEND: 'files:///elsewhere' } },
  ])('$name', ({ setUp, variables }) => {
    const world = new World();
    world.sh(setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
    // No git knows all of these, so a stand-in names the branch and fails at all else.
    const standIn = world.wrappedGit(`
      case "$*" in
        *symbolic-ref*) echo refs/heads/theirs; exit ;;
        *--version*) ;;
        *) echo asked >&2; exit 1 ;;
      esac`);
    const [record] = world.records('gg-scan | gg-status', { env: { ...standIn, ...variables } });
    expect(record).toMatchObject({ branch: 'theirs', error: { message: 'asked' } });
  });
});

it('names an unknown extension where there is no git to ask', () => {
  const world = new World();
  world.git(world.clone('hub.test/a/b', 'root/r'), 'config', 'extensions.novelty', 'true');
  const [record] = world.records(`${world.withoutGit()} gg-scan`);
  expect(record.error.message).toContain('a repository with extensions.novelty needs git');
});

const REF_FILES = HAS_GIT_3_DEFAULTS
  ? ['reftable/tables.list']
  : ['packed-refs', 'refs/heads/main', 'logs/HEAD'];
const FILES_THAT_GIT_READS = ['config', 'HEAD', 'index', 'info/exclude', '../.gitignore', ...REF_FILES];

it.each(FILES_THAT_GIT_READS)('a pipe or a device as %s gets a quick refusal', (file) => {
  const world = new World();
  const makers = { pipe: 'mkfifo', device: 'ln -s /dev/zero' };
  for (const [name, make] of Object.entries(makers)) {
    // The tag and the new file make a status read the reflog and the ignore files.
    world.sh(
      `git tag t
      touch new
      rm -f .git/${file}
      ${make} .git/${file}`,
      { cwd: world.clone('hub.test/a/b', `root/${name}`) },
    );
  }
  const refusal = expect.stringContaining('a pipe or a device');
  for (const command of ['ggman status --json', 'ggman audit --json', 'ggman pull --json']) {
    const messages = world.records(`timeout -s KILL 20 ${command}`).map(({ error }) => error?.message);
    expect(messages, command).toEqual([refusal, refusal]);
  }
});

it.each([
  { start: '[', message: 'bad values in a row' },
  { start: '{"path":"x","more":[', message: 'more than 500,000 members' },
])('60 MB of empty objects after $start are refused in bounded memory', ({ start, message }) => {
  const world = new World();
  world.write('flood', `${start}${'{},'.repeat(2e7)}{}]}`);
  const result = world.run('NODE_OPTIONS=--max-old-space-size=200 gg-filter <flood');
  expect(result).toMatchObject({ code: 1, err: expect.stringContaining(message) });
});
