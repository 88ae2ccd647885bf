// Patterns and globs, on their own.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileGlob } from '../../src/url/glob.js';
import { compilePattern } from '../../src/url/pattern.js';

function score(pattern: string, id: string, options = { fuzzy: true }) {
  return compilePattern(pattern, options)(id.split('/'));
}

it.each([
  { rule: 'ignores case', pattern: 'WORLD', id: 'h.org/hello/world', expected: 1 },
  {
    rule: 'halves the score one component from the end',
    pattern: 'hello',
    id: 'h.org/hello/world',
    expected: 0.5,
  },
  { rule: 'halves it again for the next', pattern: 'c', id: 'x/y/c/z/w', expected: 0.25 },
  { rule: 'takes a URL', pattern: 'https://h.org/hello/world.git', id: 'h.org/hello/world', expected: 1 },
  {
    rule: 'takes the address of a web page',
    pattern: 'https://h.org/hello/world/tree/main?tab=x',
    id: 'h.org/hello/world',
    expected: 1,
  },
  { rule: 'lets a star match a dot name', pattern: 'a/*', id: 'h/a/.dotfiles', expected: 1 },
  { rule: 'matches outside a negated set', pattern: '[!a]*', id: 'b', expected: 1 },
  { rule: 'does not match inside a negated set', pattern: '[!a]*', id: 'a', expected: undefined },
  { rule: 'has no negation of a whole glob', pattern: '!x*', id: 'y', expected: undefined },
  { rule: 'takes parentheses for themselves', pattern: '(x)*', id: '(x)y', expected: 1 },
  { rule: 'has no groups', pattern: '(x)*', id: 'xy', expected: undefined },
  { rule: 'has no braces', pattern: '{a,b}*', id: 'a', expected: undefined },
  { rule: 'has named classes', pattern: '[[:digit:]]?', id: '07', expected: 1 },
  { rule: 'skips no component', pattern: 'h.org/world', id: 'h.org/hello/world', expected: undefined },
  { rule: 'anchors at the start', pattern: '^hello', id: 'h.org/hello', expected: undefined },
  { rule: 'is not fuzzy with an anchor', pattern: 'wrld$', id: 'h.org/world', expected: undefined },
  { rule: 'matches the whole between two anchors', pattern: '^h.org/a$', id: 'h.org/a', expected: 1 },
  { rule: 'matches no less between two anchors', pattern: '^h.org/a$', id: 'h.org/a/b', expected: undefined },
  { rule: 'keeps the order of words', pattern: 'name old', id: 'old name', expected: undefined },
  { rule: 'takes both forms of an accent for one', pattern: 'caf\u00e9', id: 'cafe\u0301', expected: 1 },
  { rule: 'never matches a dot fuzzily', pattern: '.', id: 'h.org', expected: undefined },
])('a pattern $rule', ({ pattern, id, expected }) => {
  expect(score(pattern, id)).toBe(expected);
});

it('ranks fuzzy matches below equal ones, and has none when exact', () => {
  expect(score('core', 'a/react-core')).toBeGreaterThan(score('core', 'a/compare') ?? 1);
  expect(score('core', 'a/react-core')).toBeLessThan(1);
  expect(score('core', 'a/react-core', { fuzzy: false })).toBeUndefined();
});

it('scores any run of distinct components by its distance from the nearer end', () => {
  const components = fc.uniqueArray(fc.stringMatching(/^[a-z]{1,5}$/), { minLength: 1 });
  fc.assert(
    fc.property(components, fc.nat(), fc.nat(), (parts, startSeed, lengthSeed) => {
      const start = startSeed % parts.length;
      const end = start + 1 + (lengthSeed % (parts.length - start));
      const pattern = parts.slice(start, end).join('/').toUpperCase();
      const distance = Math.min(start, parts.length - end);
      expect(score(pattern, parts.join('/'), { fuzzy: false })).toBe(2 ** -distance);
    }),
  );
});

it.each([
  {
    kind: 'wildcards and sets',
    globUnits: ['a', 'b', '.', '+', '*', '*', '?', '[ab]', '[!a]', '[a-c]', '[.]'],
    nameUnits: [...'abc.+'],
    maxLength: 5,
  },
  {
    kind: 'the characters that picomatch takes for syntax',
    globUnits: [...'*******a(){}|+"!@^$,./', '[(+]', '[*]', '[]a]'],
    nameUnits: [...'a(){}|+"!@^$,./*]'],
    maxLength: 3,
  },
])('matches globs of $kind as bash does', ({ globUnits, nameUnits, maxLength }) => {
  const glob = fc.string({ unit: fc.constantFrom(...globUnits), minLength: 1, maxLength });
  const name = fc.string({ unit: fc.constantFrom(...nameUnits), maxLength });
  const cases = fc.sample(fc.record({ glob, name }), 3000);

  const script = cases.map(
    ({ glob, name }) => `glob='${glob}'; case '${name}' in $glob) echo true;; *) echo false;; esac`,
  );
  const output = execFileSync('bash', { input: script.join('\n'), env: { LC_ALL: 'C' }, encoding: 'utf8' });
  const answers = output.split('\n').map((line) => line === 'true');

  const differing = cases.filter(
    ({ glob, name }, index) => compileGlob(glob, { ignoreCase: false })(name) !== answers[index],
  );
  expect(differing).toEqual([]);
  expect(answers.filter(Boolean).length).toBeGreaterThan(200);
});

it.each(['a\\b', '\\\\\\', 'a[]', '[', './a', '"a"', 'a|b', '{a,b}'])(
  'takes the glob %s for itself',
  (text) => {
    const matches = compileGlob(text, { ignoreCase: false });
    expect(matches(text)).toBe(true);
    expect(matches('a')).toBe(false);
  },
);

it('answers thirty stars, and refuses an endless pattern', () => {
  expect(score(`${'*a'.repeat(30)}*b`, 'a'.repeat(250))).toBeUndefined();
  expect(score(`${'*a'.repeat(30)}*`, 'a'.repeat(250))).toBe(1);
  expect(() => score('a'.repeat(2000), 'a')).toThrow('the most is 1024');
});
