import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GrepOutputParser } from '../../../src/tools/grep/parse.js';
import { World } from '../../support/world.js';

/** A clone at `root/r` in which `setUp` has run, with all files committed. */
function worldWith(setUp: string) {
  const world = new World();
  const cwd = world.clone('hub.test/a/b', 'root/r');
  world.sh(`${setUp}\ngit add -A\ngit commit -q --allow-empty -m more`, { cwd });
  return world;
}

const matchesOf = (world: World, args: string) =>
  world.records(`gg-scan | gg-grep ${args}`).flatMap((record) => record.grep.matches);

describe('ggman grep prints what git grep prints, with absolute paths', () => {
  it.each([
    'o.e',
    '-i ONE',
    '-w one',
    '-v one',
    '-F o.e',
    "-E 'one|two'",
    "-P 'o(?=ne)'",
    '-l one',
    "one -- '*.md'",
    "one -- . ':!docs'",
    '--untracked one',
    '--recurse-submodules two',
  ])('%s', (args) => {
    const world = worldWith(`
      printf 'One\\nsomeone\\no.e\\none more\\n' >docs/more.md
      git submodule -q add git@hub.test:a/b.git sub`);
    world.write('root/r/untracked', 'one\n');
    const expected = world.sh(`git -C root/r grep -n -E ${args} | sed "s|^|$W/root/r/|"`);
    expect(world.sh(`ggman grep ${args}`)).toEqual(expected);
  });
});

it('gg-grep passes on only the repositories that match, so that a command runs only there', () => {
  const world = worldWith(`echo '"left-pad": "1"' >package.json`);
  world.clone('hub.test/a/other');
  world.init('root/empty');
  const command = "gg-scan | gg-grep -F left-pad -- package.json | gg-exec --format '{rel} {exec.code}' true";
  expect(world.sh(command)).toEqual(['r 0']);
  expect(matchesOf(world, 'left-pad')).toEqual([{ file: 'package.json', line: 1, text: '"left-pad": "1"' }]);
  expect(world.run('gg-scan | gg-grep nowhere')).toMatchObject({ code: 0, out: '', err: '' });
  expect(world.run('ggman grep nowhere')).toMatchObject({ code: 1, out: '', err: '' });
});

it("the user's settings do not change the records", () => {
  const world = worldWith('git submodule -q add git@hub.test:a/b.git sub');
  const before = matchesOf(world, "'one|two'");
  world.sh(`
    git config --global color.ui always
    git config --global color.grep always
    git config --global grep.column true
    git config --global grep.lineNumber false
    git config --global grep.patternType fixed
    git config --global submodule.recurse true`);
  expect(before).toHaveLength(2);
  expect(matchesOf(world, "'one|two'")).toEqual(before);
});

it('gives odd file names as they are', () => {
  const world = worldWith('');
  const names = ['-dash', 'Binary file x', 'a:1:b', 'new\nline', 'quote"d', 'é 漢.txt'];
  for (const name of names) world.write(`root/r/${name}`, 'needle\n');
  world.git('root/r', 'add', '-A');
  expect(matchesOf(world, 'needle').map(({ file }) => file)).toEqual(names);
  expect(world.sh("ggman grep -l needle -- 'é*' | xargs -d '\\n' cat")).toEqual(['needle']);
});

it('prints names and lines that are not UTF-8 without a change', () => {
  const world = worldWith("printf 'needle \\351\\n' >$(printf 'caf\\351')");
  world.sh('ggman grep needle | cat >piped; ggman grep needle >file');
  const expected = Buffer.from(`${world.at('root/r')}/caf\xe9:1:needle \xe9\n`, 'latin1');
  expect(fs.readFileSync(world.at('piped'))).toEqual(expected);
  expect(fs.readFileSync(world.at('file'))).toEqual(expected);
});

it('names a binary file without its content', () => {
  const world = worldWith(`
    printf 'needle\\0' >a.bin
    echo needle >b.txt
    printf 'needle\\0' >c.bin`);
  expect(matchesOf(world, 'needle')).toEqual([
    { file: 'a.bin', line: null, text: null },
    { file: 'b.txt', line: 1, text: 'needle' },
    { file: 'c.bin', line: null, text: null },
  ]);
  expect(world.sh('ggman grep needle')).toEqual([
    'Binary file $W/root/r/a.bin matches',
    '$W/root/r/b.txt:1:needle',
    'Binary file $W/root/r/c.bin matches',
  ]);
});

it('searches a bare repository at HEAD, and passes over an empty one', () => {
  const world = new World();
  world.git('.', 'clone', '-q', '--bare', world.remote('hub.test/a/b'), 'root/full.git');
  world.git('.', 'init', '-q', '--bare', 'root/empty.git');
  const expected = [{ file: 'README', line: 1, text: 'one' }];
  for (const flag of ['', '--untracked', '--default-branch'])
    expect(matchesOf(world, `${flag} one`)).toEqual(expected);
  expect(world.run('ggman grep one')).toMatchObject({ code: 0, err: '' });
});

it('--default-branch searches what was fetched, once for all worktrees', () => {
  const world = worldWith('echo mine >README');
  world.git('root/r', 'worktree', 'add', '-q', '../side');
  world.init('root/local');
  const result = world.run("ggman grep --default-branch 'one|mine'");
  expect(result.lines).toEqual(['$W/root/r/README:1:one']);
  expect(result.err).toBe(
    'ggman: local: not searched, because no default branch of a remote has been fetched\n',
  );
});

describe('with a great many matches', () => {
  it('a record has the first thousand, and ggman grep prints them all', () => {
    const world = worldWith('seq 300000 >numbers');
    const [record] = world.records("gg-scan | gg-grep '[0-9]'");
    expect(record.grep.truncated).toBe(true);
    expect(record.grep.matches).toHaveLength(1000);
    world.sh(`ggman grep '[0-9]' | cmp - <(git -C root/r grep -n '[0-9]' | sed "s|^|$W/root/r/|")`);
  });

  it('a closed pipe ends the search quietly', () => {
    const world = worldWith('seq 300000 >numbers');
    const result = world.run("ggman grep '[0-9]' | head -1");
    expect(result).toMatchObject({ out: '$W/root/r/numbers:1:1\n', err: '' });
  });

  it('a very long line is cut in the record', () => {
    const world = worldWith("head -c 3000000 /dev/zero | tr '\\0' x >long");
    const [record] = world.records('gg-scan | gg-grep xxx');
    expect(record.grep.truncated).toBe(true);
    expect(record.grep.matches[0].text).toHaveLength(2 ** 20);
  });
});

it.each([
  { args: "'('", message: /bad pattern: .*add -F/ },
  { args: "-P '('", message: /bad pattern: .*add -F/ },
  { args: "one -- ':(nonsense)x'", message: /bad pathspec/ },
  { args: 'one -- ../up', message: /bad pathspec/ },
  { args: '--untracked --default-branch one', message: /untracked files cannot/ },
  { args: '-F -P one', message: /do not go together/ },
])('ggman grep $args gets one message', ({ args, message }) => {
  const world = worldWith('');
  world.clone('hub.test/a/other');
  const { code, err } = world.run(`ggman grep ${args}`);
  expect(code).toBe(4);
  expect(err.trimEnd().split('\n')).toEqual([expect.stringMatching(message)]);
});

it('reports a damaged repository, leaves it out, and searches the others', () => {
  const world = worldWith('');
  world.clone('hub.test/a/other');
  world.write('root/r/.git/index', 'damaged');
  const result = world.run("gg-scan | gg-grep --format '{rel}' one");
  expect(result).toMatchObject({ code: 1, lines: ['hub.test/a/other'] });
  expect(result.err).toMatch(/^gg-grep: r: cannot search it: .*index/);
});

it('on a terminal, groups the matches by repository and highlights them', async () => {
  const world = worldWith("printf 'a needle \\033]0;title\\007\\n' >file");
  world.sh('git config --global color.grep.filename magenta');
  const { out } = await world.finish('cd root; ggman grep needle', { terminal: 80 });
  expect(out).toContain('a \u001b[1;31mneedle\u001b[m');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: colours begin with the escape character
  expect(out.replace(/\u001b\[[\d;]*m/g, '')).toBe('r\nr/file:1:a needle \\x1b]0;title\\x07\n');
});

it("reads git's output alike wherever its chunks end", () => {
  const output = Buffer.from('Binary file a matches\nb\x0012\x00x\x00y\nBinary file c\nd matches\n');
  const expected = [
    { file: 'a', line: null, text: null },
    { file: 'b', line: 12, text: 'x\0y' },
    { file: 'c\nd', line: null, text: null },
  ];
  fc.assert(
    fc.property(fc.array(fc.nat(output.length)), (cuts) => {
      const ends = [...cuts.sort((a, b) => a - b), output.length];
      const chunks = ends.map((end, index) => output.subarray(ends[index - 1] ?? 0, end));
      const parser = new GrepOutputParser({ filesOnly: false, commit: undefined });
      expect(chunks.flatMap((chunk) => parser.read(chunk))).toEqual(expected);
    }),
  );
});
