// Reading a command line, and the messages for a bad one.
import { describe, expect, it } from 'vitest';
import type { Declaration } from '../../src/cli/arguments/declaration.js';
import { parseArguments } from '../../src/cli/arguments/parse.js';
import { TOOL_LIST } from '../../src/tool-list.js';
import { World } from '../support/world.js';

const SAMPLE: Declaration = {
  name: 'sample',
  operands: '[WORD…]',
  summary: 'A command for these tests',
  options: {
    for: { short: 'f', value: 'PATTERN', help: '' },
    jobs: { short: 'j', value: 'N', help: '' },
    dirty: { short: 'D', help: '' },
    'exit-code': { help: '' },
    'no-repo': { help: '' },
  },
  examples: [],
};

/** Parses words that are separated by spaces, and gives only what was found. */
function parse(line: string, changes: Partial<Declaration> = {}) {
  const declaration = { ...SAMPLE, ...changes };
  const args = parseArguments(line.split(' '), declaration);
  args.checkOperands();
  const found: Record<string, unknown> = {};
  for (const [name, option] of Object.entries(declaration.options)) {
    if (args.has(name)) found[name] = option.value ? args.list(name) : true;
  }
  if (args.operands.length > 0) found.operands = args.operands;
  if (args.passed.length > 0) found.passed = args.passed;
  return found;
}

// cac misreads most of these lines unless they are rewritten first.
describe('a command line', () => {
  it.each([
    { line: '--for 007 --for 1e3', expected: { for: ['007', '1e3'] } },
    { line: '--for -x', expected: { for: ['-x'] } },
    { line: '--for --', expected: { for: ['--'] } },
    { line: '--for= x', expected: { for: [''], operands: ['x'] } },
    { line: '-f a --for b -f=c', expected: { for: ['a', 'b', 'c'] } },
    { line: '-Dj4', expected: { dirty: true, jobs: ['4'] } },
    { line: '--dirty false 007', expected: { dirty: true, operands: ['false', '007'] } },
    { line: '--exit-code x', expected: { 'exit-code': true, operands: ['x'] } },
    { line: '--no-repo', expected: { 'no-repo': true } },
    { line: '-D --dirty=0 --no-repo=false', expected: {} },
    { line: '--dirty=false -D', expected: { dirty: true } },
    { line: '- -- --dirty', expected: { operands: ['-', '--dirty'] } },
  ])('$line is read as it was meant', ({ line, expected }) => {
    expect(parse(line)).toEqual(expected);
  });

  it.each([
    { line: '--no-dirty', message: 'unknown option --no-dirty' },
    { line: '--dirty.x', message: 'unknown option --dirty.x' },
    { line: '--exitCode', message: 'unknown option --exitCode' },
    { line: '--for a --for', message: '--for needs a value' },
    { line: '--dirty=maybe', message: 'takes no value but true or false' },
  ])('$line is refused', ({ line, message }) => {
    expect(() => parse(line)).toThrow(message);
  });

  it('leaves the words after the name of a program to that program', () => {
    expect(parse('-D git log -j 1 -- x', { passesOn: 'program' })).toEqual({
      dirty: true,
      operands: ['git', 'log', '-j', '1', '--', 'x'],
    });
  });

  it('passes unknown options on, each with its value', () => {
    expect(parse('--depth 1 url -D -qb main -- -f', { passesOn: ['--depth', '-b'] })).toEqual({
      dirty: true,
      operands: ['url'],
      passed: ['--depth', '1', '-qb', 'main', '-f'],
    });
  });

  it('must have as many operands as its declaration shows', () => {
    expect(() => parse('-D', { operands: 'URL [NAME]' })).toThrow('URL is missing');
    expect(() => parse('a b c', { operands: 'URL [NAME]' })).toThrow('unexpected argument "c"');
    expect(parse('a b c', { operands: 'URL [NAME…]' })).toEqual({ operands: ['a', 'b', 'c'] });
  });

  it('keeps names that look like numbers as text', () => {
    const world = new World();
    for (const name of ['007', '7', '1e3']) world.init(`root/${name}`);
    expect(world.sh('ggman -nf007 --for=1e3 ls -l')).toEqual(['007', '1e3']);
  });
});

it.each([
  { command: 'gg-scan --nestd', code: 4, message: 'did you mean --nested?' },
  { command: 'gg-scan --depth x', code: 4, message: '--depth takes a whole number, but got "x"' },
  { command: 'gg-scan --json --text', code: 4, message: 'do not go together' },
  { command: 'gg-status -j', code: 4, message: '-j needs a value' },
  { command: 'gg-exec', code: 4, message: 'PROGRAM is missing' },
  { command: 'gg-filter --from-file none', code: 4, message: 'cannot read the filter file none' },
  { command: 'gg-clone home/.gitconfig', code: 4, message: 'gg-clone < home/.gitconfig' },
  { command: 'ggman for x', code: 3, message: 'a command is missing' },
  { command: 'ggman --dirt ls', code: 3, message: 'did you mean --dirty?' },
  { command: 'ggman stauts', code: 2, message: 'did you mean status?' },
  { command: 'ggman init x', code: 2, message: 'did you mean create?' },
  { command: 'ggman help push', code: 2, message: 'run "git help push"' },
  { command: 'ggman --json ls', code: 3, message: "a command's own options go after its name" },
  { command: 'ggman ls --text', code: 4, message: 'unknown option --text; see' },
  { command: 'ggman constructor', code: 2, message: 'unknown command' },
  { command: 'ggman ls -d', code: 4, message: 'unknown option -d; did you mean -D? It stands for --dirty' },
  { command: 'ggman push', code: 2, message: 'ggman git push' },
  { command: 'ggman status hello', code: 4, message: 'put --for before it' },
  { command: 'ggman ls extra', code: 4, message: 'unexpected argument "extra"' },
  { command: 'ggman -D where a', code: 4, message: 'takes no filter' },
  { command: 'ggman clone hub.test/a --dirty', code: 4, message: 'takes no filter' },
  { command: 'ggman --path none ls', code: 6, message: 'no such folder' },
])('$command ends with $code', ({ command, code, message }) => {
  expect(new World().run(command)).toMatchObject({ code, out: '', err: expect.stringContaining(message) });
});

const TOOLS = TOOL_LIST.map(({ name }) => `gg-${name}`);

it.each([...TOOLS, 'ggman', 'ggman web'])('the help of %s fits 80 columns, and has examples', (command) => {
  const help = new World().sh(`${command} --help`);
  expect(help).toContain('Examples:');
  expect(help.filter((line) => line.length > 80)).toEqual([]);
});
