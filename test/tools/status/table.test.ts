// The table of `ggman status`.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lines, World } from '../../support/world.js';

interface Screen {
  rows: number;
  columns: number;
  options?: string;
}

/** The lines that `ggman status` prints on a terminal of that size. */
async function statusOn(world: World, { rows, columns, options = '' }: Screen) {
  const command = `stty rows ${rows}; ggman status ${options} 2>/dev/null`;
  const { out } = await world.finish(command, { terminal: columns, env: { NO_COLOR: '1' } });
  return lines(out);
}

describe('a table that does not fit the terminal', () => {
  /** Eight clones with long names, of which one has a new file. */
  function eightClones() {
    const world = new World();
    const model = world.clone('hub.test/a/b', 'model');
    const owner = 'root/a-long-host.test/a-long-owner';
    for (let index = 0; index < 8; index++) {
      fs.cpSync(model, world.at(owner, `project${index}`), { recursive: true });
    }
    world.write(`${owner}/project5/new`, '');
    return world;
  }
  const HEIGHT_OF_WHOLE_TABLE = 15;
  const isRowOrSummary = (line: string) => /project|--all|repositories/.test(line);

  it('folds its ok rows, and drops the host that they share', async () => {
    const shown = await statusOn(eightClones(), { rows: HEIGHT_OF_WHOLE_TABLE - 1, columns: 60 });
    expect(shown.filter(isRowOrSummary)).toEqual([
      expect.stringMatching(/^\* {2}a-long-owner\/project5 /),
      '   7 more ok; --all lists them',
      '8 repositories: 1 with unsaved work',
    ]);
  });

  it.each([
    { name: 'with one more line', rows: HEIGHT_OF_WHOLE_TABLE, options: '' },
    { name: 'with --all', rows: HEIGHT_OF_WHOLE_TABLE - 1, options: '--all' },
  ])('is whole $name', async ({ rows, options }) => {
    const shown = await statusOn(eightClones(), { rows, columns: 100, options });
    expect(shown.filter(isRowOrSummary)).toEqual([
      ...Array(8).fill(expect.stringContaining(' a-long-host.test/')),
      expect.stringMatching(/^8 rep/),
    ]);
  });
});
