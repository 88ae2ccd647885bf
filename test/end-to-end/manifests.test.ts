// The recipes in docs/switching.md, which turn the manifests of other tools into records for gg-clone.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { hasProgram, lines, PROJECT, World } from '../support/world.js';

const URL = 'git@hub.test:a/b.git';
const PAGE = fs.readFileSync(`${PROJECT}/docs/switching.md`, 'utf8');

/** The first shell block under the tool's heading. */
function recipeFor(tool: string) {
  const recipe = new RegExp(`### ${tool}\n.*?\`\`\`sh\n(.*?)\`\`\``, 's').exec(PAGE)?.[1] ?? 'false';
  return recipe
    .replace('example.org', 'hub.test')
    .replace(/^xq/, hasProgram('xq-python') ? 'xq-python' : 'xq');
}

/** The remote has the commit "first" with the tag v1, "other" on the branch topic, and "news" on main. */
const worldWithVersions = copiesOf(() => {
  const world = new World();
  world.remote('hub.test/a/b');
  world.git('remotes/hub.test/a/b.git', 'tag', 'v1');
  world.push('hub.test/a/b', 'other', 'topic');
  world.push('hub.test/a/b');
  return world;
});

/** Each clone under the root, with the subject of its HEAD. */
function checkedOut(world: World) {
  const rels = world.sh("gg-scan --format '{rel}'");
  return rels.map((rel) => `${rel} ${world.git(`root/${rel}`, 'log', '-1', '--format=%s')}`);
}

it('the recipe for a .gitmodules clones each URL to its place, and names a relative one', () => {
  const world = new World();
  world.remote('hub.test/a/b');
  world.write('.gitmodules', `[submodule "my b"]\nurl = ${URL}\n[submodule "c"]\nurl = ../c\n`);
  const { code, err, lines } = world.run(recipeFor('.gitmodules'));
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([{ rel: 'hub.test/a/b' }]);
  expect({ code, err }).toEqual({ code: 1, err: expect.stringContaining('../c is relative') });
});

describe.runIf(hasProgram('yq'))('the recipe for', () => {
  // Each manifest pins a branch, a commit, nothing and a tag. COMMIT stands for the id of the first commit.
  const MANIFESTS = [
    {
      tool: 'vcstool',
      file: 'my.repos',
      text: `
repositories:
  src/branch: {type: git, url: "${URL}", version: topic}
  src/commit: {type: git, url: "${URL}", version: "COMMIT"}
  src/plain: {type: git, url: "${URL}"}
  src/tag: {type: git, url: "${URL}", version: v1}
`,
      unconvertible: { text: '  src/old: {type: hg, url: "https://hub.test/old"}', named: 'src/old' },
    },
    {
      tool: 'mani',
      file: 'mani.yaml',
      text: `
projects:
  self: {path: .}
  branch: {path: src/branch, url: "${URL}", branch: topic}
  commit: {path: src/commit, url: "${URL}", branch: "COMMIT"}
  plain: {path: src/plain, url: "${URL}"}
  tag: {path: src/tag, url: "${URL}", branch: v1}
`,
      unconvertible: { text: 'import: [more.yaml]', named: 'more.yaml' },
    },
    {
      tool: 'west',
      file: 'west.yml',
      text: `
manifest:
  defaults: {remote: hub, revision: main}
  remotes:
    - {name: hub, url-base: "git@hub.test:a"}
  projects:
    - {name: branch, path: src/branch, repo-path: b.git, revision: topic}
    - {name: commit, path: src/commit, repo-path: b.git, revision: "COMMIT"}
    - {name: plain, path: src/plain, repo-path: b.git}
    - {name: tag, path: src/tag, url: "${URL}", revision: v1}
`,
      unconvertible: { text: '  self: {import: more.yml}', named: 'an import' },
    },
    {
      tool: 'repo',
      file: 'default.xml',
      text: `<manifest>
  <remote name="near" fetch=".."/>
  <remote name="hub" fetch="https://hub.test/"/>
  <default remote="near" revision="refs/heads/main"/>
  <project name="a/b" path="src/branch" revision="topic"/>
  <project name="a/b" path="src/commit" revision="COMMIT"/>
  <project name="a/b" path="src/plain"/>
  <project name="a/b" path="src/tag" remote="hub" revision="refs/tags/v1"/>
`,
      end: '</manifest>',
      unconvertible: { text: '<include name="more.xml"/>', named: 'include' },
    },
    {
      tool: 'myrepos',
      file: '.mrconfig',
      text: `
[DEFAULT]
jobs = 2

[src/branch]
checkout = git clone -b topic '${URL}' 'branch'

[src/commit]
checkout = git clone '${URL}' 'commit' &&
 cd commit && git checkout -q COMMIT

[src/plain]
checkout = git clone '${URL}' 'plain'

[src/tag]
checkout = git clone '${URL}' 'tag' &&
 cd tag && git checkout -q v1
`,
      unconvertible: { text: '[src/old]\ncheckout = svn co https://hub.test/old', named: 'src/old' },
    },
  ];
  const PINNED = ['src/branch other', 'src/commit first', 'src/plain news', 'src/tag first'];

  function runRecipe({ tool, file, text, end = '' }: (typeof MANIFESTS)[number], extraEntry = '') {
    const world = worldWithVersions();
    const firstCommit = world.git('seed', 'rev-parse', 'HEAD');
    world.write(file, `${text.replace('COMMIT', firstCommit)}${extraEntry}\n${end}`);
    const { code, err } = world.run(`set -o pipefail; ${recipeFor(tool)}`);
    return { code, err, clones: checkedOut(world) };
  }

  it.each(MANIFESTS)('$tool keeps pinned versions', (manifest) => {
    expect(runRecipe(manifest)).toEqual({ code: 0, err: '', clones: PINNED });
  });

  it.each(MANIFESTS)('$tool names what it cannot convert, and clones the rest', (manifest) => {
    const { text, named } = manifest.unconvertible;
    expect(runRecipe(manifest, text)).toEqual({
      code: 1,
      err: expect.stringContaining(named),
      clones: PINNED,
    });
  });
});

describe('the recipe for myrepos', () => {
  /** What the recipe hands to gg-clone. */
  function convert(mrconfig: string) {
    const world = new World();
    world.write('.mrconfig', mrconfig.replaceAll('HOME_FOLDER', world.at('home')));
    const { code, out, err } = world.run(recipeFor('myrepos').replace(/\| gg-clone\n$/, ''));
    expect({ code, err }).toEqual({ code: 0, err: '' });
    return lines(out).map((line) => JSON.parse(line));
  }

  const record = (fields = {}) => ({ rel: 'app', url: URL, remote: null, branch: null, ...fields });
  const error = (text: string) => ({ error: expect.stringContaining(text) });

  it.each([
    {
      name: 'passes over commented-out lines and sections',
      mrconfig: `#[old]
#checkout = git clone git@hub.test:a/old.git
[app]
# checkout = git clone git@hub.test:a/old.git
checkout = git clone ${URL} app # -b topic
#  git checkout v1
`,
      records: [record()],
    },
    {
      name: 'reads only the key "checkout"',
      mrconfig: `[app]
update = git checkout topic && git pull
checkout = git clone ${URL}
post_checkout = git clone git@hub.test:a/plugin.git
`,
      records: [record()],
    },
    {
      name: 'reads a file that was saved on Windows',
      mrconfig: `\uFEFF[app]\r\ncheckout = git clone ${URL} -b topic\r\n`,
      records: [record({ branch: 'topic' })],
    },
    {
      name: 'reads a file whose lines end in CR alone',
      mrconfig: `[DEFAULT]\r[app]\rcheckout = git clone ${URL}\r`,
      records: [record()],
    },
    {
      name: 'takes options after the URL, and a folder with a colon or a space',
      mrconfig: `[my café]\ncheckout=git clone -q "${URL}" 'a: b' --branch=v1 -o up\n`,
      records: [record({ rel: 'my café', branch: 'v1', remote: 'up' })],
    },
    {
      name: 'reads a script over several lines',
      mrconfig: `[app]\ncheckout =\n\tgit clone \\\n\t\t${URL}\n\tcd app; git switch topic\n`,
      records: [record({ branch: 'topic' })],
    },
    {
      name: 'takes a local path for a URL',
      mrconfig: '[app]\ncheckout = git clone /srv/app.git\n',
      records: [record({ url: '/srv/app.git' })],
    },
    {
      name: 'writes the home folder as ~',
      mrconfig: `[$HOME/a]\ncheckout = git clone ${URL}\n[HOME_FOLDER/b]\ncheckout = git clone ${URL}\n`,
      records: [record({ rel: '~/a' }), record({ rel: '~/b' })],
    },
    {
      name: 'names the options and commands that it leaves out',
      mrconfig: `[app]
checkout = git clone --depth 1 --recursive ${URL} &&
  cd app &&
  git remote add fork git@lab.test:me/b.git &&
  git checkout -b mine origin/topic
`,
      records: [
        record(),
        error('--depth 1'),
        error('--recursive'),
        error('git remote add fork'),
        error('git checkout -b mine'),
      ],
    },
    {
      name: 'names the sections that it leaves out',
      mrconfig: `[DEFAULT]
include = cat ~/.config/mr/*
[variable]
checkout = git clone $BASE/b.git
[$WORK/b]
checkout = git clone ${URL}
[other-system]
checkout = vcsh clone ${URL} zsh
[no-checkout]
update = git pull
[skipped]
checkout = git clone ${URL}
skip = lazy
`,
      records: [
        error('include'),
        error('[variable]'),
        error('[$WORK/b]'),
        error('[other-system]'),
        error('[no-checkout]'),
        error('[skipped]'),
      ],
    },
  ])('$name', ({ mrconfig, records }) => {
    expect(convert(mrconfig)).toEqual(records);
  });
});
