// The docs must be true.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../support/copied-world.js';
import { hasProgram, PROJECT, usualWorld, World } from '../support/world.js';

const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');

describe('the recipe', () => {
  const recipes = [...read('docs/recipes.md').matchAll(/^## ([^\n]+)\n[^#]*?```(\w+)\n(.*?)```/gms)].map(
    ([, ...parts]) => parts,
  );
  const EXPECTED: Record<string, { needs: string; prints: RegExp }> = {
    'Behind their upstream, with jq': { needs: 'jq', prints: /^hub.test\/hello\/mercury is 1 behind\n$/ },
    'Your own fields': { needs: 'jq', prints: /^\ngroup\nhello\n$/ },
    'Clone an organisation': { needs: 'git', prints: /^.*"result":"present".*\n$/ },
    'Switch all clones to their default branch': {
      needs: 'jq',
      prints: /^.*hello\/world.*Switched to branch 'main'.*\n$/,
    },
    'One change in many clones': { needs: 'git', prints: /^$/ },
    'Edit the files that match': { needs: 'perl', prints: /^\S+\/hello\/earth\/README:1:edited\n$/ },
    'Commits a day, for a time sheet': {
      needs: 'jq',
      prints: /^ +\d+ \d{4}-\d\d-\d\d hub.test\/hello\/mars$/m,
    },
    'Named tasks': { needs: 'git', prints: /mars: sound\n.*mercury: nothing to check/s },
    'Pick with fzf': { needs: 'fzf', prints: /^[^\n]*"stdout":"\w+ ahead\\n"[^\n]*\n$/ },
    'Disk use, with xargs': { needs: 'xargs', prints: /^(\d+\t\S+\n){6}$/ },
    'GNU parallel': { needs: 'parallel', prints: /^(\S+\t\d+ objects.*\n){6}$/ },
    'Sync every hour, with cron': { needs: 'git', prints: /^$/ },
    'The same clones on another machine': { needs: 'git', prints: /("result":"cloned".*){5}/s },
    'As a library': { needs: 'node', prints: /^\S+earth\n\S+mars\n\S+mercury: .*index.*\n$/ },
    'Sync, save and restore from a program': {
      needs: 'node',
      prints: /mercury updated saved\n.*mars restored\n$/s,
    },
  };

  const recipeWorld = copiesOf(() => {
    const world = usualWorld();
    world.sh('git switch -qc side; git push -q origin side', { cwd: 'root/hub.test/hello/world' });
    return world;
  });

  it('list is the one that is tested', () =>
    expect(recipes.map(([title]) => title)).toEqual(Object.keys(EXPECTED)));

  for (const [title = '', language, code = ''] of recipes) {
    const { needs, prints } = EXPECTED[title] ?? { needs: 'git', prints: /./ };
    it.runIf(hasProgram(needs))(`"${title}" works`, () => {
      const world = recipeWorld();
      world.sh(
        `git -C root/notes remote add origin $W/seed; mkdir node_modules; ln -s ${PROJECT} node_modules/ggman`,
      );
      if (title.startsWith('One change'))
        world.git(world.clone('hub.test/hello/taken'), 'branch', 'editorconfig');
      if (title === 'As a library') world.write('root/hub.test/hello/mercury/.git/index', 'damaged');
      world.write('fake/gh', `#!/bin/sh\necho '[{"sshUrl":"git@hub.test:hello/mars.git"}]'`, 0o755);
      world.env.PATH = `${world.at('fake')}:${world.env.PATH}`;
      const command =
        language === 'js' ? `node ${world.write('use.mjs', code)}` : code.replace(/^0( \*){4} /, '');
      const result = world.run(command, { env: { FZF_DEFAULT_OPTS: '--filter=hello/mars$' } });
      expect(result).toMatchObject({ code: 0, out: expect.stringMatching(prints) });
      if (title.startsWith('One change'))
        expect(
          world.sh("ggman --for 'hello/*' exec -n git log --all --format=%D --grep editorconfig"),
        ).toEqual(['HEAD -> editorconfig, origin/editorconfig']);
    });
  }
});

it('ggman doc knows every page, and every link between them leads somewhere', () => {
  const pages = fs.readdirSync(path.join(PROJECT, 'docs')).map((file) => file.replace('.md', ''));
  expect(new World().sh("ggman __complete ggman doc ''").sort()).toEqual(pages.sort());
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title = '']) =>
      title
        .toLowerCase()
        .replaceAll(' ', '-')
        .replace(/[^\w-]/g, ''),
    );
  for (const file of ['README.md', ...pages.map((page) => `docs/${page}.md`)]) {
    for (const [link, target, anchor] of read(file).matchAll(/\]\(([\w/.-]*)(?:#([\w-]+))?\)/g)) {
      const anchors = anchorsOf(target ? path.join(file, '..', target) : file);
      if (anchor) expect(anchors, `${link} in ${file}`).toContain(anchor);
    }
  }
});

it('the command reference is up to date', () => {
  const script = `
    import { loadDeclarations } from './scripts/build/declarations.mjs';
    import { commandReference } from './scripts/build/manual.mjs';
    process.stdout.write(commandReference(await loadDeclarations()));`;
  expect(new World().run('node --input-type=module', { input: script, cwd: PROJECT }).out).toBe(
    read('docs/commands.md'),
  );
});

it.runIf(hasProgram('man'))('each command has a man page that renders', () => {
  const world = new World();
  const commands = world.sh("ggman help | sed -n '/^Aliases:/q; s/^  \\([a-z-]\\+\\) .*/ggman-\\1/p'");
  const pages = [...Object.keys(JSON.parse(read('package.json')).bin), ...commands].map(
    (name) => `${name}.1`,
  );
  expect(fs.readdirSync(path.join(PROJECT, 'man')).sort()).toEqual(pages.sort());
  expect(JSON.parse(read('package.json')).man.sort()).toEqual(pages.map((page) => `man/${page}`));
  const { out, err } = world.run(`man --warnings -l ${PROJECT}/man/{ggman,ggman-clone,gg-exec}.1`);
  expect([err, out]).toEqual(['', expect.stringMatching(/--no-fuzzy-filter.*--overwrite.*--fail-fast/s)]);
});

it('the demo runs the main job', () => {
  const { code, out } = new World().run('node scripts/demo.mjs', { cwd: PROJECT });
  expect([code, out]).toEqual([0, expect.stringContaining('Fast-forward')]);
});
