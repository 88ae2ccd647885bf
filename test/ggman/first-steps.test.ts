// What a new user meets: no root, a mistyped filter, a damaged setting, a long table and the manual.
import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { renderMarkdown } from '../../src/ggman/shared/markdown.js';
import { assertYieldUrls, parseCanfile } from '../../src/url/canfile.js';
import { imitating } from '../support/imitate.js';
import { lines, PROJECT, World } from '../support/world.js';

describe('with no clone under the root', () => {
  it.each([
    ['their folder', 'home/code', ':'],
    ['one of them', 'home/code/b/docs', 'mkdir home/Projects'],
    ['the home', 'home', 'git init -q home/.nvm; git config --global ggman.root typo'],
  ])('the command that is printed in %s finds them', (_name, cwd, setUp) => {
    const world = new World();
    world.env.GGROOT = undefined;
    world.clone('hub.test/a/b', 'home/code/b');
    world.sh(setUp);
    const { code, err } = world.run('ggman ls', { cwd });
    expect([code, err]).toEqual([0, expect.stringMatching(/^ggman: the root .* run: .*\n$/)]);
    expect(world.run(`${err.replace(/.*run: /, '')}ggman root; ggman ls`)).toMatchObject({
      lines: ['$W/home/code', '$W/home/code/b'],
      err: '',
    });
  });

  it('each root that is missing is named, but not to one who looks elsewhere', () => {
    const world = new World();
    world.init('root/r');
    const twoRoots = world.run('GGROOT=$W/root:$W/typo gg-scan >/dev/null');
    expect(twoRoots).toMatchObject({ code: 0, err: expect.stringMatching(/^.*typo does not exist.*\n$/) });
    expect(world.run('cd root; GGROOT=$W/typo ggman --here ls')).toMatchObject({ err: '' });
  });
});

describe('a CANFILE rule', () => {
  const rulesOf = (text: string) => parseCanfile([{ number: 7, text }], 'file');

  it.each([
    ...['github.com', '^github.com', 'hello/*', 'git@github.com', 'git@^:$.git github.com', '"git@^:$.git"'],
    ...[
      'https://github.com',
      'https://github.com/hello',
      'https://^$',
      'https:/$',
      'github.com=git@^:$',
      '://$',
    ],
  ])('%s is refused with its line', (text) =>
    expect(() => rulesOf(text)).toThrow(/^file, line 7: .* no URL/),
  );

  it.each([
    '$$',
    'https://git.$',
    '!work:$',
    'ssh://%@^/$',
    '/srv/$.git',
    'file:///srv/$',
    'x::https://$',
    'git@m:$',
  ])('%s is taken', (text) => expect(() => assertYieldUrls(rulesOf(text))).not.toThrow());

  it('that makes a relative path is printed, but written into no remote', () => {
    const world = new World();
    world.clone('hub.test/a/b');
    world.write('home/.ggman', 'hub.test/\n');
    expect(
      world.run('ggman fix; echo $?; ggman create h.test/c; echo $?; ggman lsr; ggman canon h/c').lines,
    ).toEqual(['5', '5', 'git@hub.test:a/b.git', 'hub.test/h/c']);
  });
});

it('refuses a git config that git refuses, also in an included file', () => {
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

it("reads Apple's own system config where git is Apple's", () => {
  const world = new World();
  world.write('tools/usr/share/git-core/gitconfig', '[ggman]\nhost = apple.test\n');
  const env = { DEVELOPER_DIR: world.at('tools'), GIT_CONFIG_NOSYSTEM: undefined };
  const command = `PATH=/usr/bin ${process.execPath} ${PROJECT}/bin/ggman where a/b`;
  expect(world.sh(command, { env: { ...env, ...imitating({ platform: 'darwin' }) } })).toEqual([
    '$W/root/apple.test/a/b',
  ]);
  expect(world.sh(command, { env })).toEqual(['$W/root/a/b']);
});

it('takes a folder of litter for empty, and nothing else', () => {
  const world = new World();
  world.sh(`cd root; mkdir -p a/b kept/file kept/folder/.DS_Store
    touch a/.DS_Store a/b/Thumbs.db kept/.DS_Store kept/file/{.DS_Store,mine} kept/folder/.DS_Store/mine`);
  expect(world.sh('gg-sweep')).toEqual([]);
  expect(world.sh("gg-sweep --litter --format '{rel}'; find root -type f | wc -l")).toEqual([
    'a/b',
    'a',
    '6',
  ]);
  expect(world.sh('gg-sweep --litter --delete >/dev/null; ls root; find root -type f | wc -l')).toEqual([
    'kept',
    '4',
  ]);
});

it.each(['rm -rf root/old; ggman clone hub.test/a/b', 'ggman relocate', 'ggman relocate --simulate | sh -e'])(
  'a clone takes the place of a folder of litter in: %s',
  (command) => {
    const world = new World();
    world.remote('hub.test/a/b');
    world.push('hub.test/a/b', '.DS_Store');
    world.clone('hub.test/a/b', 'root/old');
    for (const name of ['.DS_Store', 'Thumbs.db']) world.write(`root/hub.test/a/b/${name}`, 'litter');
    expect(world.sh(`{ ${command}; } >/dev/null; ggman ls -l; git -C root/hub.test/a/b status -s`)).toEqual([
      'hub.test/a/b',
    ]);
  },
);

describe('the manual', () => {
  const pages = ['README.md', ...fs.readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`)];
  const lettersOf = (text: string) => [...text.replace(/[^a-z]/g, '')].sort().join('');

  it.each([40, 80, 200])('fits %i columns', async (width) => {
    for (const page of pages) {
      const text = await renderMarkdown(fs.readFileSync(`${PROJECT}/${page}`, 'utf8'), {
        width,
        hasColour: true,
      });
      const tooLong = lines(stripVTControlCharacters(text)).filter((line) => [...line].length > width);
      expect(tooLong, page).toEqual([]);
    }
  });

  it('loses no letter of a page', async () => {
    const page =
      '# Top\n\nA **b** <c> & `d`.\n\n| e | f |\n|-|-|\n| `g \\| h` | i j k |\n\n1. l\n   - m\n\n> n\n\n    o  p\n';
    const text = await renderMarkdown(page, { width: 80, hasColour: false });
    expect([lettersOf(text), text]).toEqual([
      lettersOf(page),
      expect.stringMatching(/A b <c> & `d`.*`g \| h` +i j k/s),
    ]);
  });

  it('reaches the pager rendered', async () => {
    const { out } = await new World().finish('PAGER="head -2" NO_COLOR=1 ggman doc recipes', {
      terminal: 80,
    });
    expect(out).toBe('Recipes\n=======\n');
  });
});
