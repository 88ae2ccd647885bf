import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseConfig } from '../../src/git/disk/config-syntax.js';
import { World } from '../support/world.js';

it('reads config text as git does, and rejects what git rejects', () => {
  const world = new World();
  const section = fc.constantFrom(
    '[Core]',
    '[remote "O.x"]',
    '[a.B]',
    '[s  "q\\"\\\\\\z"] ',
    '  [x] ; c',
    '[bad',
    '[s "a" ]',
  );
  const value = fc.string({
    unit: fc.constantFrom(
      'a',
      'é',
      ' ',
      ' ',
      '" x;"',
      '#',
      ';',
      '\\n',
      '\\"',
      '\\\\',
      '\\\n',
      '=',
      '""',
      '"',
    ),
    maxLength: 5,
  });
  const setting = fc.tuple(fc.constantFrom('\tKey = ', 'k-2=', 'k ='), value).map((parts) => parts.join(''));
  const line = fc.oneof(
    { arbitrary: setting, weight: 6 },
    section,
    fc.constantFrom('flag', '', '# c', 'flag # c', 'k = \\x'),
  );
  const file = fc.tuple(
    fc.constantFrom('', '\uFEFF'),
    fc.array(line, { maxLength: 4 }),
    fc.constantFrom('\n', '\r\n'),
  );
  const numRuns = 250;
  let accepted = 0;
  fc.assert(
    fc.property(file, ([mark, lines, ending]) => {
      const text = `${mark}[first]${ending}${lines.join(ending)}`;
      const { code, out } = world.run('git config --file - --list -z', { input: text });
      const ours = () =>
        parseConfig(text, 'f')
          .map(({ key, value }) => (value === null ? `${key}\0` : `${key}\n${value}\0`))
          .join('');
      if (code !== 0) return void expect(ours).toThrow(/line \d+/);
      accepted++;
      expect(ours()).toBe(out);
    }),
    { numRuns },
  );
  expect(accepted).toBeGreaterThan(numRuns * 0.4);
});
