// Our parser of config files must read what git reads, and reject what git rejects.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseConfig } from '../../../src/git/disk/config-syntax.js';
import { isGitAtLeast } from '../../support/git-features.js';
import { World } from '../../support/world.js';

const SECTIONS = [
  '[Core]',
  '[remote "O.x"]',
  '[a.B]',
  '[s  "q\\"\\\\\\z"] ',
  '  [x] ; c',
  '[bad',
  '[s "a" ]',
];
const SETTING_STARTS = ['\tKey = ', 'k-2=', 'k ='];
const VALUE_PIECES = ['a', 'é', ' ', ' ', '" x;"', '#', ';', '\\n', '\\"', '\\\\', '\\\n', '=', '""', '"'];
const OTHER_LINES = ['flag', '', '# c', 'flag # c', 'k = \\x'];

// Older versions of git turn a tab inside a value into a space.
if (isGitAtLeast(2, 45)) VALUE_PIECES.push('\t');

/** The same form as `git config --list -z`. */
function ourListing(text: string) {
  const entries = parseConfig(text, 'file');
  return entries.map(({ key, value }) => (value === null ? `${key}\0` : `${key}\n${value}\0`)).join('');
}

it('reads random config text as git does, and rejects what git rejects', () => {
  const world = new World();
  const value = fc.string({ unit: fc.constantFrom(...VALUE_PIECES), maxLength: 5 });
  const setting = fc.tuple(fc.constantFrom(...SETTING_STARTS), value).map((parts) => parts.join(''));
  const line = fc.oneof(
    { arbitrary: setting, weight: 6 },
    fc.constantFrom(...SECTIONS),
    fc.constantFrom(...OTHER_LINES),
  );
  const file = fc.record({
    byteOrderMark: fc.constantFrom('', '\uFEFF'),
    lines: fc.array(line, { maxLength: 4 }),
    lineEnd: fc.constantFrom('\n', '\r\n'),
  });

  const numRuns = 250;
  let accepted = 0;
  const agreesWithGit = fc.property(file, ({ byteOrderMark, lines, lineEnd }) => {
    const text = `${byteOrderMark}[first]${lineEnd}${lines.join(lineEnd)}`;
    const { code, out } = world.run('git config --file - --list -z', { input: text });
    if (code === 0) {
      accepted++;
      expect(ourListing(text)).toBe(out);
    } else {
      expect(() => ourListing(text)).toThrow(/line \d+/);
    }
  });
  fc.assert(agreesWithGit, { numRuns });
  expect(accepted).toBeGreaterThan(numRuns * 0.4);
});

it('keeps a tab inside a value, and drops those around it', () => {
  expect(ourListing('[a]\nb =\tone\t two\t\n')).toBe('a.b\none\t two\0');
});
