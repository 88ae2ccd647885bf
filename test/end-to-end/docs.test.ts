// The docs and the layout of the project itself.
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

describe('imports', () => {
  const files = fs
    .readdirSync(path.join(PROJECT, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) =>
    [...read(`src/${file}`).matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(
      ([, target]) => [file, path.join(file, '..', `${target}.ts`)] as const,
    ),
  );

  it('point down the layers only', () => {
    const layers = 'index.ts ggman cli tools fleet context git process files url iter problem.ts'.split(' ');
    const layerOf = (file: string) => layers.indexOf(file.split(path.sep)[0] ?? '');
    expect(imports.length).toBeGreaterThan(files.length);
    expect(imports.filter(([file, target]) => layerOf(file) < 0 || layerOf(target) < layerOf(file))).toEqual(
      [],
    );
  });

  it('form no circle', () => {
    // Only an import on a circle always has one before it and one after it.
    let left = imports;
    for (let before = 0; left.length !== before; ) {
      before = left.length;
      const [sources, targets] = [0, 1].map((end) => new Set(left.map((pair) => pair[end])));
      left = left.filter(([file, target]) => targets.has(file) && sources.has(target));
    }
    expect(left).toEqual([]);
  });
});
