// What a new user meets: a mistaken CANFILE, a damaged git config, and the files that a file manager leaves.
import { describe, expect, it } from 'vitest';
import { assertRulesMakeUrls, parseCanfile } from '../../src/url/canfile.js';
import { imitating } from '../support/imitate.js';
import { PROJECT, World } from '../support/world.js';

describe('a CANFILE rule', () => {
  const rulesOf = (text: string) => parseCanfile([{ number: 7, text }], 'file');

  it.each([
    'github.com',
    '^github.com',
    'hello/*',
    'git@github.com',
    'git@^:$.git github.com',
    '"git@^:$.git"',
    'https://github.com',
    'https://github.com/hello',
    'https://^$',
    'https:/$',
    'github.com=git@^:$',
    '://$',
  ])('%s is refused with its line', (text) => {
    expect(() => rulesOf(text)).toThrow(/^file, line 7: .* no URL/);
  });

  it.each([
    '$$',
    'https://git.$',
    '!work:$',
    'ssh://%@^/$',
    '/srv/$.git',
    'file:///srv/$',
    'x::https://$',
    'git@m:$',
  ])('%s is taken', (text) => {
    expect(() => assertRulesMakeUrls(rulesOf(text))).not.toThrow();
  });

  it('that makes a relative path is printed, but written into no remote', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.write('home/.ggman', 'hub.test/\n');
    expect(world.run('ggman fix')).toMatchObject({ code: 5, out: '' });
    expect(world.run('ggman create h.test/c')).toMatchObject({ code: 5, out: '' });
    expect(world.run('ggman lsr').lines).toEqual(['git@hub.test:a/b.git']);
    expect(world.run('ggman canon h/c').lines).toEqual(['hub.test/h/c']);
  });
});

describe('the git config', () => {
  it('is refused where git refuses it, also for an included file', () => {
    const world = new World();
    world.write('home/more', '[user]\nname = "open\n');
    world.sh('git config --global include.path more');
    expect(world.run('git config -l').code).toBe(128);
    expect(world.run('env -u GGROOT ggman root')).toMatchObject({
      code: 5,
      out: '',
      err: expect.stringContaining('home/more, line 2'),
    });
  });

  it("includes Apple's own system config where git is Apple's", () => {
    const world = new World();
    world.write('tools/usr/share/git-core/gitconfig', '[ggman]\nhost = apple.test\n');
    const onLinux = { DEVELOPER_DIR: world.at('tools'), GIT_CONFIG_NOSYSTEM: undefined };
    const onMac = { ...onLinux, ...imitating({ platform: 'darwin' }) };
    const command = `PATH=/usr/bin ${process.execPath} ${PROJECT}/bin/ggman where a/b`;
    expect(world.sh(command, { env: onMac })).toEqual(['$W/root/apple.test/a/b']);
    expect(world.sh(command, { env: onLinux })).toEqual(['$W/root/a/b']);
  });
});

describe('a folder with only .DS_Store or Thumbs.db in it', () => {
  it('counts as empty with --litter, and no other folder does', () => {
    const world = new World();
    const removable = ['a/.DS_Store', 'a/b/Thumbs.db'];
    const kept = ['kept/.DS_Store', 'kept/file/.DS_Store', 'kept/file/mine', 'kept/folder/.DS_Store/mine'];
    for (const file of [...removable, ...kept]) world.write(`root/${file}`, '');
    const filesLeft = () => world.sh('find * -type f', { cwd: 'root' }).sort();

    expect(world.sh('gg-sweep')).toEqual([]);
    expect(world.sh("gg-sweep --litter --format '{rel}'")).toEqual(['a/b', 'a']);
    expect(filesLeft()).toEqual([...removable, ...kept]);

    world.sh('gg-sweep --litter --delete');
    expect(world.sh('ls root')).toEqual(['kept']);
    expect(filesLeft()).toEqual(kept);
  });

  it.each([
    { name: 'a new clone', commands: ['rm -rf root/old', 'ggman clone hub.test/a/b'] },
    { name: 'a relocated clone', commands: ['ggman relocate'] },
    { name: "a clone that relocate's script moves", commands: ['ggman relocate --simulate | sh -e'] },
  ])('is replaced by $name', ({ commands }) => {
    const world = new World();
    world.remote('hub.test/a/b');
    world.push('hub.test/a/b', '.DS_Store');
    world.clone('hub.test/a/b', 'root/old');
    for (const name of ['.DS_Store', 'Thumbs.db']) world.write(`root/hub.test/a/b/${name}`, 'left behind');

    for (const command of commands) world.sh(command);
    expect(world.sh('ggman ls -l')).toEqual(['hub.test/a/b']);
    expect(world.git('root/hub.test/a/b', 'status', '-s')).toBe('');
  });
});
