// Parsing URLs, hiding their secrets, and making their canonical form.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromBrowser, webPage } from '../../src/url/browser.js';
import { canonicalUrl, DEFAULT_RULE, parseCanfile } from '../../src/url/canfile.js';
import { applyCanspec } from '../../src/url/canspec.js';
import { listLines } from '../../src/url/list-file.js';
import { redact, withoutSecrets } from '../../src/url/login.js';
import { idOf, parseRemote, parseUrl } from '../../src/url/parse.js';

it.each([
  { url: 'git@h.org:a/b.git', id: 'h.org/a/b' },
  { url: 'me@h.org:b', id: 'h.org/me/b' },
  { url: 'h.org:22/a', id: 'h.org/22/a' },
  { url: 'h.org:a@v2', id: 'h.org/a@v2' },
  { url: 'h.org:a@v2/b', id: 'h.org/a@v2/b' },
  { url: 'j.doe:pw@h.org/a', id: 'h.org/j.doe/a' },
  { url: 'h.org\\a\\b', id: 'h.org/a/b' },
  { url: 'ssh://me:pw@h.org:2222/~me/b.git/', id: 'h.org/me/~me/b' },
  { url: 'HTTPS://token@h.org//a/b/.git', id: 'h.org/a/b' },
  { url: 'git+https://u:p@h.org/a', id: 'h.org/a' },
  { url: 'https://u:p/w@h.org/a', id: 'h.org/a' },
  { url: 'ssh://git@[::1]:22/a', id: '[::1]/a' },
  { url: '[git@h.org:2222]:a/b', id: 'h.org/a/b' },
])('the id of $url is $id', ({ url, id }) => {
  expect(idOf(parseUrl(url))).toBe(id);
});

it.each([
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
])('%j has no id', (url) => {
  expect(idOf(parseUrl(url))).toBe(null);
});

it('reads a configured remote without a colon as a path, as git does', () => {
  expect(parseRemote('h.org/a/b').kind).toBe('local');
  expect(parseRemote('a/b:c').kind).toBe('local');
  expect(parseRemote('h.org:a').kind).toBe('hosted');
});

const name = fc.stringMatching(/^[a-z][\w-]{0,6}$/);
const components = fc.tuple(name, fc.array(name, { minLength: 1, maxLength: 4 }));

it('finds the same components in every form, and in the canonical one', () =>
  fc.assert(
    fc.property(components, ([site, parts]) => {
      const host = `${site}.org`;
      const path = parts.join('/');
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
        expect(withoutSecrets(url)).toBe(clean);
        expect(redact(`at '${url}' now`)).toBe(`at '${clean}' now`);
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
  { spec: 'ssh://%@^/$.git', result: 'ssh://a@h.org/b.git' },
  { spec: '!x:', result: 'x:a/b' },
  { spec: '$-^', result: 'h.org/a/b-^' },
  { spec: '^^^^%', result: 'h.orgab^%' },
  { spec: '$$', result: 'https://h.org/a/b/' },
])('the CANSPEC $spec gives $result', ({ spec, result }) => {
  expect(applyCanspec(parseUrl('https://h.org/a/b/'), spec)).toBe(result);
});

it('carries a login only to the same web server', () => {
  const url = parseUrl('https://u:p@h.org/a');
  expect(applyCanspec(url, 'https://$.git')).toBe('https://u:p@h.org/a.git');
  expect(applyCanspec(url, 'https://other.org/$')).toBe('https://other.org/h.org/a');
  expect(applyCanspec(url, 'http://$')).toBe('http://h.org/a');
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
  { pasted: 'https://h.org/a/b/tree/main/docs?x=1#y', url: 'https://h.org/a/b' },
  { pasted: 'https://h.org/a/b/c/-/merge_requests/1', url: 'https://h.org/a/b/c' },
  { pasted: 'https://h.org/a/b/pull/3/files', url: 'https://h.org/a/b' },
  { pasted: 'https://h.org/a/b#readme', url: 'https://h.org/a/b' },
  { pasted: 'https://h.org/a/tree/blob/main/x', url: 'https://h.org/a/tree' },
  { pasted: 'https://h.org/a/b/tree/c.git', url: 'https://h.org/a/b/tree/c.git' },
  { pasted: 'git@h.org:a/b/tree/c', url: 'git@h.org:a/b/tree/c' },
])('the pasted $pasted means $url', ({ pasted, url }) => {
  expect(fromBrowser(pasted)).toBe(url);
});

it("keeps a web server's port in the page, and drops an ssh port", () => {
  expect(webPage(parseUrl('https://h.org:8443/a.git'))).toBe('https://h.org:8443/a');
  expect(webPage(parseUrl('ssh://git@h.org:2222/a'))).toBe('https://h.org/a');
});
