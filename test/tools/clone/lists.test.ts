// The lists that people pipe into `gg-clone`: a provider's JSON, URLs that they have collected, or the wrong file.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { lines, World } from '../../support/world.js';

const sshUrl = (name: string) => `git@hub.test:a/${name}.git`;

const onGitLab = (name: string) => ({
  id: 7,
  path: name,
  url: `https://api.test/${name}`,
  ssh_url_to_repo: sshUrl(name),
});
const onAzure = (name: string) => ({
  url: `https://hub.test/a/_apis/git/repositories/${name}`,
  remoteUrl: `https://hub.test/a/${name}`,
});
const onBitbucket = (name: string) => ({ links: { clone: [{ name: 'ssh', href: sshUrl(name) }] } });

it("clones the listings of providers and people's own lists, also one after another in one input", () => {
  // Each makes a listing of two repositories.
  const LISTINGS: Record<string, (first: string, second: string) => string> = {
    gh: (first, second) =>
      JSON.stringify([{ sshUrl: sshUrl(first) }, { clone_url: `https://hub.test/a/${second}.git` }]),
    pages: (first, second) => JSON.stringify([onGitLab(first)]) + JSON.stringify([onGitLab(second)], null, 2),
    slurped: (first, second) => JSON.stringify([[onGitLab(first)], [onGitLab(second)]]),
    search: (...names) => JSON.stringify({ total_count: 2, items: names.map(onGitLab) }),
    azure: (...names) => JSON.stringify({ count: 2, value: names.map(onAzure) }),
    bitbucket: (...names) => JSON.stringify({ values: names.map(onBitbucket) }),
    person: (first, second) =>
      `# ours\r\nhub.test/a/${first}  # the first\r\n\r\n  # hub.test/a/gone\r\nhub.test/a/${second}`,
    markdown: (first, second) =>
      `[one](https://hub.test/a/${first})\n- [number two](https://hub.test/a/${second}/tree/main "title")`,
  };
  const world = new World();
  world.remote('hub.test/a/b');
  const names: string[] = [];
  const listings: string[] = [];
  for (const [kind, listing] of Object.entries(LISTINGS)) {
    names.push(`${kind}1`, `${kind}2`);
    listings.push(listing(`${kind}1`, `${kind}2`));
  }
  for (const name of names) fs.symlinkSync('b.git', world.at(`remotes/hub.test/a/${name}.git`));

  const cloned = world.sh("gg-clone --keep-order --format '{rel}'", { input: listings.join('\n') });
  expect(cloned).toEqual(names.map((name) => `hub.test/a/${name}`));
});

it.each([
  {
    tool: 'vcstool',
    input:
      '# ours\n---\nrepositories:\n  a/b:\n    type: git\n    url: git@hub.test:a/b.git\ngit@hub.test:a/b.git\n',
  },
  { tool: 'gitmodules', input: '[submodule "b"]\n\tpath = b\n\turl = git@hub.test:a/b.git\n' },
  { tool: 'west', input: 'manifest:\n  projects:\n    - url: git@hub.test:a/b.git\n' },
  { tool: 'repo', input: '<?xml version="1.0"?>\n<!-- see\n https://hub.test/a/b\n-->\n<manifest/>\n' },
  { tool: 'mani', input: 'projects:\n  b:\n    url: git@hub.test:a/b.git\n' },
  { tool: 'mrconfig', input: "[src/b]\ncheckout = git clone 'git@hub.test:a/b.git' 'b'\n" },
])('refuses all of a manifest of $tool', ({ tool, input }) => {
  const world = new World();
  world.remote('hub.test/a/b');
  expect(world.run('gg-clone', { input })).toMatchObject({
    code: 1,
    out: '',
    err: expect.stringMatching(`${tool}.*ggman doc switching`),
  });
  expect(world.sh('ls root')).toEqual([]);
});

it('says what a provider has sent instead of a listing', () => {
  const cases = [
    { answer: { message: 'Bad credentials', status: '401' }, message: '"Bad credentials"' },
    {
      answer: { error: 'invalid_token', error_description: 'Token is expired' },
      message: '"Token is expired"',
    },
    { answer: { type: 'error', error: { message: 'No workspace' } }, message: '"No workspace"' },
    { answer: { data: null, errors: [{ message: 'Rate limit' }] }, message: '"Rate limit"' },
    {
      answer: { message: 'token is required', url: 'https://hub.test/api/swagger' },
      message: '"token is required"',
    },
    { answer: { name: 'b' }, message: 'no URL.*sshUrl' },
    { answer: { path: 'b', path_with_namespace: 'a/b' }, message: 'no URL.*ssh_url_to_repo' },
    { answer: { url: 'https://hub.test/a/_apis/git/repositories/7' }, message: 'an API.*remoteUrl' },
  ];
  const input = cases.map(({ answer }) => JSON.stringify(answer)).join('\n');
  const { code, out, err } = new World().run('gg-clone', { input });
  expect({ code, out }).toEqual({ code: 1, out: '' });
  expect(lines(err)).toEqual(cases.map(({ message }) => expect.stringMatching(message)));
});

it.each(['', '[]', '# none\n'])('says that the input %j was empty', (input) => {
  expect(new World().run('gg-clone', { input })).toMatchObject({
    code: 0,
    err: expect.stringContaining('was empty'),
  });
});

it('takes a URL with a space in its path', () => {
  const input = 'https://h.test/o/My Project/_git/r';
  expect(new World().sh("gg-canon --format '{id}'", { input })).toEqual(['h.test/o/My Project/_git/r']);
});

it('takes no row of a table, and no other Markdown than a link, for a URL', () => {
  const rows = [
    'NAME  URL',
    'a/b\tpublic\t2024',
    'b,https://hub.test/a/b',
    '| b | git@hub.test:a/b.git |',
    'type: git',
    'git@hub.test:a/b.git main',
    'word',
    '[one](https://hub.test/a/b)[two](https://hub.test/a/c)',
    '[![badge](https://hub.test/a/b.svg)](https://hub.test/a/b)',
    '[guide](docs/a/guide.md)',
    '[b]:https://hub.test/a/b',
  ];
  const { code, out, err } = new World().run('gg-clone --simulate', { input: rows.join('\n') });
  expect(code).toBe(1);
  expect(out).not.toContain('git clone');
  expect(err.match(/skipped line/g)).toHaveLength(rows.length);
});
