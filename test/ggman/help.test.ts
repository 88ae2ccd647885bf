// What ggman says about itself: without a command, in --help, and in the manual.
import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { renderMarkdown } from '../../src/ggman/common/markdown.js';
import { lines, PROJECT, World } from '../support/world.js';

describe('a bare ggman', () => {
  it('fails, and prints a text on standard error that fits a terminal of 80 by 24', () => {
    const { code, out, err } = new World().run('ggman');
    expect(code).toBe(3);
    expect(out).toBe('');
    expect(err.split('\n').length).toBeLessThanOrEqual(24);
    expect(lines(err).filter((line) => line.length > 80)).toEqual([]);
  });

  it('shows commands that work as they stand', () => {
    const world = new World();
    world.env.GGROOT = undefined;
    world.clone('hub.test/hello/earth', 'home/code/earth');
    const { err } = world.run('ggman');

    world.sh(/git config .*/.exec(err)[0]);
    expect(world.sh('ggman root')).toEqual(['$W/home/code']);

    const commands = [...err.matchAll(/ {2}(ggman .*?)(?: {2}|$)/gm)].map((match) => match[1]);
    expect(commands).toHaveLength(7);
    const placeholders = { URL: world.remote('hub.test/hello/mars'), PATTERN: '.', 'ARG…': 'status' };
    for (const command of commands) {
      const filled = command.replace(/URL|PATTERN|ARG…/, (name) => placeholders[name]);
      expect(world.run(filled).code, filled).toBe(0);
    }
  });
});

describe('ggman --help', () => {
  /** The first word of each row, by the title of its section. */
  function sectionsOf(help: string) {
    const sections: Record<string, string[]> = {};
    for (const paragraph of help.split('\n\n')) {
      const [title, ...rows] = paragraph.split('\n');
      if (title.endsWith(':'))
        sections[title] = rows.flatMap((row) => /^ {2}([a-z][a-z-]*) {2}/.exec(row)?.[1] ?? []);
    }
    return sections;
  }

  it('lists the commands in small groups by task', () => {
    const sections = sectionsOf(new World().run('ggman --help').out);
    expect(sections['Search:']).toContain('grep');
    expect(sections['Keep your work safe:']).toEqual(['audit', 'save', 'restore']);
    expect(Object.values(sections).filter((names) => names.length > 8)).toEqual([]);
  });

  it('lists each file of src/ggman/commands once', () => {
    const { 'Aliases:': aliases, ...groups } = sectionsOf(new World().run('ggman --help').out);
    const files = fs.readdirSync(`${PROJECT}/src/ggman/commands`).filter((file) => file !== 'all.ts');
    const listed = Object.values(groups).flat();
    expect(listed.map((name) => `${name}.ts`).sort()).toEqual(files.sort());
    expect(aliases).toContain('git');
  });

  it("before a command shows that command's help, and does not run it", () => {
    const world = new World();
    expect(world.sh('ggman --dirty --help create hub.test/a/b')[0]).toMatch(/^Usage: ggman create/);
    expect(world.sh('ls root')).toEqual([]);
  });
});

describe('the manual', () => {
  const pages = ['README.md', ...fs.readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`)];
  const sortedLettersOf = (text: string) => [...text.replace(/[^a-z]/g, '')].sort().join('');

  it.each([40, 80, 200])('fits %i columns', async (width) => {
    for (const page of pages) {
      const markdown = fs.readFileSync(`${PROJECT}/${page}`, 'utf8');
      const text = stripVTControlCharacters(await renderMarkdown(markdown, { width, hasColour: true }));
      const tooLong = lines(text).filter((line) => [...line].length > width);
      expect(tooLong, page).toEqual([]);
    }
  });

  it('loses no letter of a page', async () => {
    const page = [
      '# Top',
      'A **b** <c> & `d`.',
      '| e | f |\n|-|-|\n| `g \\| h` | i j k |',
      '1. l\n   - m',
      '> n',
      '    o  p\n',
    ].join('\n\n');
    const text = await renderMarkdown(page, { width: 80, hasColour: false });
    expect(sortedLettersOf(text)).toBe(sortedLettersOf(page));
    expect(text).toMatch(/A b <c> & `d`.*`g \| h` +i j k/s);
  });

  it('reaches the pager laid out', async () => {
    const { out } = await new World().finish('PAGER="head -2" NO_COLOR=1 ggman doc recipes', {
      terminal: 80,
    });
    expect(out).toBe('Recipes\n=======\n');
  });
});
