import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileGlob } from '../../src/url/glob.js';
import { compilePattern } from '../../src/url/pattern.js';

const score = (pattern: string, id: string, fuzzy = true) =>
  compilePattern(pattern, { fuzzy })(id.split('/'));

it.each([
  ['WORLD', 'h.org/hello/world', 1],
  ['hello', 'h.org/hello/world', 0.5],
  ['c', 'x/y/c/z/w', 0.25],
  ['https://h.org/hello/world.git', 'h.org/hello/world', 1],
  ['https://h.org/hello/world/tree/main?tab=x', 'h.org/hello/world', 1],
  ['a/*', 'h/a/.dotfiles', 1],
  ['[!a]*', 'b', 1],
  ['[!a]*', 'a', undefined],
  ['!x*', 'y', undefined],
  ['(x)*', '(x)y', 1],
  ['(x)*', 'xy', undefined],
  ['{a,b}*', 'a', undefined],
  ['[[:digit:]]?', '07', 1],
  ['h.org/world', 'h.org/hello/world', undefined],
  ['^hello', 'h.org/hello', undefined],
  ['wrld$', 'h.org/world', undefined],
  ['^h.org/a$', 'h.org/a', 1],
  ['^h.org/a$', 'h.org/a/b', undefined],
  ['name old', 'old name', undefined],
  ['caf\u00e9', 'cafe\u0301', 1],
  ['.', 'h.org', undefined],
])('%s scores on %s: %s', (pattern, id, expected) => expect(score(pattern, id)).toBe(expected));

it('ranks fuzzy matches below equal ones, and has none when exact', () => {
  expect(score('core', 'a/react-core')).toBeGreaterThan(score('core', 'a/compare') ?? 1);
  expect(score('core', 'a/react-core')).toBeLessThan(1);
  expect(score('core', 'a/react-core', false)).toBeUndefined();
});

it('scores any run of distinct components by its distance from the nearer end', () =>
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.stringMatching(/^[a-z]{1,5}$/), { minLength: 1 }),
      fc.nat(),
      fc.nat(),
      (parts, a, b) => {
        const start = a % parts.length;
        const end = start + 1 + (b % (parts.length - start));
        const pattern = parts.slice(start, end).join('/').toUpperCase();
        expect(score(pattern, parts.join('/'), false)).toBe(2 ** -Math.min(start, parts.length - end));
      },
    ),
  ));

it('matches globs as bash does', () => {
  const glob = fc.string({
    unit: fc.constantFrom('a', 'b', '.', '+', '*', '*', '?', '[ab]', '[!a]', '[a-c]', '[.]'),
    minLength: 1,
    maxLength: 5,
  });
  const cases = fc.sample(
    fc.tuple(glob, fc.string({ unit: fc.constantFrom(...'abc.+'), maxLength: 5 })),
    3000,
  );
  const input = cases
    .map(([pattern, name]) => `case '${name}' in ${pattern}) echo true;; *) echo false;; esac`)
    .join('\n');
  const answers = execFileSync('bash', { input, env: { LC_ALL: 'C' }, encoding: 'utf8' }).split('\n');
  const differing = cases.filter(
    ([pattern, name], index) => `${compileGlob(pattern, { ignoreCase: false })(name)}` !== answers[index],
  );
  expect(differing).toEqual([]);
  expect(answers.filter((answer) => answer === 'true').length).toBeGreaterThan(200);
});

it('answers thirty stars, and refuses an endless pattern', () => {
  expect(score(`${'*a'.repeat(30)}*b`, 'a'.repeat(250))).toBeUndefined();
  expect(score(`${'*a'.repeat(30)}*`, 'a'.repeat(250))).toBe(1);
  expect(() => score('a'.repeat(2000), 'a')).toThrow('the most is 1024');
});
