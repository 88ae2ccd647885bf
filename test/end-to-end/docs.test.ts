// The docs must be true.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasProgram, PROJECT, usualWorld, World } from '../support/world.js';

const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');

describe('the recipe', () => {
  const recipes = [...read('docs/recipes.md').matchAll(/^## ([^\n]+)\n[^#]*?```(\w+)\n(.*?)```/gms)].map(
    ([, ...parts]) => parts,
  );
  const EXPECTED: Record<string, [program: string, output: RegExp]> = {
    'Behind their upstream, with jq': ['jq', /^hub.test\/hello\/mercury is 1 behind\n$/],
    'Your own fields': ['jq', /^\ngroup\nhello\n$/],
    'Unsaved work in submodules too': ['git', /^\S+earth\n\S+mars\nnotes\n$/],
    'Pick with fzf': ['fzf', /^[^\n]*"stdout":"\w+ ahead\\n"[^\n]*\n$/],
    'Disk use, with xargs': ['xargs', /^(\d+\t\S+\n){6}$/],
    'GNU parallel': ['parallel', /^(\S+\t\d+ objects.*\n){6}$/],
    'Fetch every hour, with cron': ['git', /^$/],
    'Move to a new machine': ['git', /("result":"cloned".*){5}/s],
    'As a library': ['node', /^\S+earth\n\S+mars\n$/],
  };

  it('list is the one that is tested', () =>
    expect(recipes.map(([title]) => title)).toEqual(Object.keys(EXPECTED)));

  for (const [title = '', language, code = ''] of recipes) {
    const [program, output] = EXPECTED[title] ?? ['git', /./];
    it.runIf(hasProgram(program))(`"${title}" works`, () => {
      const world = usualWorld();
      world.sh(
        `git -C root/notes remote add origin $W/seed; mkdir node_modules; ln -s ${PROJECT} node_modules/ggman`,
      );
      const command =
        language === 'js' ? `node ${world.write('use.mjs', code)}` : code.replace(/^0( \*){4} /, '');
      const result = world.run(command, { env: { FZF_DEFAULT_OPTS: '--filter=hello/mars$' } });
      expect(result).toMatchObject({ code: 0, out: expect.stringMatching(output) });
    });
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
  const commands = world.sh("ggman help | sed -n '/^Commands/,/^$/s/^  \\([a-z-]\\+\\) .*/ggman-\\1/p'");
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
