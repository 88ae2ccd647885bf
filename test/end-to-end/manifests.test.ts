// The recipes in docs/switching.md, which turn the manifests of other tools into records for gg-clone.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { hasProgram, PROJECT, World } from '../support/world.js';

const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');

const conversion = (tool: string) =>
  new RegExp(`### ${tool}\n.*?\`\`\`sh\n(.*?)\`\`\``, 's').exec(read('docs/switching.md'))?.[1] ?? 'false';

it('the conversion for a .gitmodules clones each to its place', () => {
  const world = new World();
  world.write(
    '.gitmodules',
    `[submodule "my b"]\nurl = ${world.remote('hub.test/a/b')}\n[submodule "c"]\nurl = ../c\n`,
  );
  expect(world.records(conversion('.gitmodules'))).toMatchObject([{ rel: 'hub.test/a/b' }]);
});

describe.runIf(hasProgram('yq'))('the conversion for', () => {
  const URL = 'git@hub.test:a/b.git';
  const MANIFESTS: Record<
    string,
    [file: string, entry: (name: string, pin: string) => string, start: string, end?: string]
  > = {
    vcstool: [
      'my.repos',
      (name, pin) => `  src/${name}:\n    type: git\n    url: ${URL}\n${pin && `    version: "${pin}"\n`}`,
      'repositories:\n',
    ],
    mani: [
      'mani.yaml',
      (name, pin) => `  ${name}:\n    path: src/${name}\n    url: ${URL}\n${pin && `    branch: "${pin}"\n`}`,
      'projects:\n  self:\n    path: .\n',
    ],
    west: [
      'west.yml',
      (name, pin) =>
        `    - name: ${name}\n      path: src/${name}\n      ${name === 'tag' ? `url: ${URL}` : 'repo-path: b.git'}\n${pin && `      revision: "${pin}"\n`}`,
      'manifest:\n  defaults: {remote: hub, revision: main}\n  remotes:\n    - {name: hub, url-base: "git@hub.test:a"}\n  projects:\n',
    ],
    repo: [
      'default.xml',
      (name, pin) =>
        `<project name="a/b" path="src/${name}" ${name === 'tag' ? `remote="hub" revision="refs/tags/${pin}"` : pin && `revision="${pin}"`}/>`,
      '<manifest><remote name="near" fetch=".."/><remote name="hub" fetch="https://hub.test/"/><default remote="near" revision="refs/heads/main"/>',
      '</manifest>',
    ],
    myrepos: [
      '.mrconfig',
      (name, pin) =>
        `[src/${name}]\ncheckout = git clone ${name === 'branch' ? `-b ${pin} ` : ''}'${URL}' '${name}'${pin && name !== 'branch' ? ` &&\n cd ${name} && git checkout -q ${pin}` : ''}\n\n`,
      '[DEFAULT]\njobs = 2\n',
    ],
  };

  const worldWithVersions = copiesOf(() => {
    const world = new World();
    world.remote('hub.test/a/b');
    world.git('remotes/hub.test/a/b.git', 'tag', 'v1');
    world.push('hub.test/a/b', 'other', 'topic');
    world.push('hub.test/a/b');
    return world;
  });

  it.each(Object.entries(MANIFESTS))('%s keeps pinned versions', (tool, [file, entry, start, end = '']) => {
    const world = worldWithVersions();
    const first = world.git('seed', 'rev-parse', 'HEAD');
    const pins = { branch: 'topic', commit: first, plain: '', tag: 'v1' };
    world.write(
      file,
      start +
        Object.entries(pins)
          .map(([name, pin]) => entry(name, pin))
          .join('') +
        end,
    );
    world.sh(
      conversion(tool)
        .replace('example.org', 'hub.test')
        .replace(/^xq/, hasProgram('xq-python') ? 'xq-python' : 'xq'),
    );
    expect(world.sh('for r in */*; do git -C $r log -1 --format="$r %s"; done', { cwd: 'root' })).toEqual([
      'src/branch other',
      'src/commit first',
      'src/plain news',
      'src/tag first',
    ]);
  });
});
