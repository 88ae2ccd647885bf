import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromBrowser, webPage } from '../../src/url/browser.js';
import { canonicalUrl, DEFAULT_RULE, parseCanfile } from '../../src/url/canfile.js';
import { applyCanspec } from '../../src/url/canspec.js';
import { listLines } from '../../src/url/list-file.js';
import { redact, withoutSecrets } from '../../src/url/login.js';
import { idOf, parseRemote, parseUrl } from '../../src/url/parse.js';

it.each([
  ['git@h.org:a/b.git', 'h.org/a/b'],
  ['me@h.org:b', 'h.org/me/b'],
  ['h.org:22/a', 'h.org/22/a'],
  ['h.org:a@v2', 'h.org/a@v2'],
  ['h.org:a@v2/b', 'h.org/a@v2/b'],
  ['j.doe:pw@h.org/a', 'h.org/j.doe/a'],
  ['h.org\\a\\b', 'h.org/a/b'],
  ['ssh://me:pw@h.org:2222/~me/b.git/', 'h.org/me/~me/b'],
  ['HTTPS://token@h.org//a/b/.git', 'h.org/a/b'],
  ['git+https://u:p@h.org/a', 'h.org/a'],
  ['https://u:p/w@h.org/a', 'h.org/a'],
  ['ssh://git@[::1]:22/a', '[::1]/a'],
  ['[git@h.org:2222]:a/b', 'h.org/a/b'],
  ...[
    '',
    '/srv/a',
    './a',
    '~/a',
    'file:///a',
    'C:\\a',
    'x::y',
    'h.org/../a',
    '-o:a',
    'ssh://-o/a',
    'h.org/a/.git/b',
  ].map((url) => [url, null]),
])('the id of %j is %j', (url, id) => expect(idOf(parseUrl(url as string))).toBe(id));

it('reads a configured remote without a colon as a path, as git does', () => {
  expect(['h.org/a/b', 'a/b:c', 'h.org:a'].map((url) => parseRemote(url).kind)).toEqual([
    'local',
    'local',
    'hosted',
  ]);
});

const name = fc.stringMatching(/^[a-z][\w-]{0,6}$/);
const components = fc.tuple(name, fc.array(name, { minLength: 1, maxLength: 4 }));

it('finds the same components in every form, and in the canonical one', () =>
  fc.assert(
    fc.property(components, ([site, parts]) => {
      const [host, path] = [`${site}.org`, parts.join('/')];
      for (const url of [
        `${host}/${path}`,
        `git@${host}:${path}.git`,
        `ssh://git@${host}:22/${path}/`,
        `https://u:p@${host}/${path}`,
      ]) {
        expect(parseUrl(url).components).toEqual([host, ...parts]);
        expect(canonicalUrl(parseUrl(url), [DEFAULT_RULE])).toBe(`git@${host}:${path}.git`);
      }
    }),
  ));

it('never gives an id that could leave the root', () =>
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom('a', '.', '..', '/', '\\', ':', '@', '://', '.git', '[', ']') }),
      (text) => (idOf(parseUrl(text))?.split(/[/\\]/) ?? []).every((part) => !['', '.', '..'].includes(part)),
    ),
    { numRuns: 3000 },
  ));

it('keeps any password out of a URL and of text', () =>
  fc.assert(
    fc.property(
      fc.constantFrom('https://', 'ssh://', 'x::https://'),
      fc.stringMatching(/^[\w@:%!#?]{0,6}$/),
      (start, more) => {
        const url = `${start}me:SECRET${more}@h.org/a`;
        const clean = start === 'ssh://' ? 'ssh://me@h.org/a' : `${start}h.org/a`;
        expect([withoutSecrets(url), redact(`at '${url}' now`)]).toEqual([clean, `at '${clean}' now`]);
      },
    ),
  ));

it('finds a login with a slash in it, or behind a colour', () => {
  expect(redact('https://u:a/b@h.org/x https\u001b[m://token@h.org')).toBe(
    'https://h.org/x https\u001b[m://h.org',
  );
});

it('leaves alone what only looks like a login', () => {
  const text = '{"a":"https://h.org","b":"me@h.org"} https://h.org/@scope/x https://h.org?to=me@h.org';
  expect(redact(text)).toBe(text);
});

it.each([
  ['ssh://%@^/$.git', 'ssh://a@h.org/b.git'],
  ['!x:', 'x:a/b'],
  ['$-^', 'h.org/a/b-^'],
  ['^^^^%', 'h.orgab^%'],
  ['$$', 'https://h.org/a/b/'],
])('the CANSPEC %s gives %s', (spec, result) =>
  expect(applyCanspec(parseUrl('https://h.org/a/b/'), spec)).toBe(result),
);

it('carries a login only to the same web server', () => {
  const url = parseUrl('https://u:p@h.org/a');
  const specs = ['https://$.git', 'https://other.org/$', 'http://$'];
  expect(specs.map((spec) => applyCanspec(url, spec))).toEqual([
    'https://u:p@h.org/a.git',
    'https://other.org/h.org/a',
    'http://h.org/a',
  ]);
});

it.each([
  'ssh://git@h.org:2222/a',
  'https://h.org:8443/a',
  '[h.org:2222]:a',
  'alias:a/b',
  '/srv/a.git',
  'x::h.org/a',
])('the default rule spares %s', (url) => expect(canonicalUrl(parseUrl(url), [DEFAULT_RULE])).toBe(url));

it('reads a CANFILE however it was saved', () => {
  const text = '\uFEFF# c\r\n; c\r\n\r\n  lab.org\thttps://$ # why\r\n\\ c\r\n// c\r\n';
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text.slice(1), 'utf16le').swap16(),
  ]) {
    const rules = parseCanfile(listLines(bytes, 'f'), 'f');
    expect(['lab.org:a', 'lb.org:a'].map((url) => canonicalUrl(parseUrl(url), rules))).toEqual([
      'https://lab.org/a',
      'lb.org:a',
    ]);
  }
  expect(() => listLines(Buffer.from('# caf\xe9\ncaf\xe9', 'latin1'), 'f')).toThrow('line 2 is not UTF-8');
  expect(() => parseCanfile([{ number: 3, text: 'a b c' }], 'f')).toThrow('f, line 3');
});

it.each([
  ['https://h.org/a/b/tree/main/docs?x=1#y', 'https://h.org/a/b'],
  ['https://h.org/a/b/c/-/merge_requests/1', 'https://h.org/a/b/c'],
  ['https://h.org/a/b/pull/3/files', 'https://h.org/a/b'],
  ['https://h.org/a/b#readme', 'https://h.org/a/b'],
  ['https://h.org/a/tree/blob/main/x', 'https://h.org/a/tree'],
  ['https://h.org/a/b/tree/c.git', 'https://h.org/a/b/tree/c.git'],
  ['git@h.org:a/b/tree/c', 'git@h.org:a/b/tree/c'],
])('the pasted %s means %s', (pasted, url) => expect(fromBrowser(pasted)).toBe(url));

it("keeps a web server's port in the page, and drops an ssh port", () => {
  const pages = ['https://h.org:8443/a.git', 'ssh://git@h.org:2222/a'].map((url) => webPage(parseUrl(url)));
  expect(pages).toEqual(['https://h.org:8443/a', 'https://h.org/a']);
});
