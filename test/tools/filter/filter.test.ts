import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

it('--failed and --succeeded divide the records between them', () => {
  const records = [
    { url: 'plain' },
    { url: 'zero', exec: { code: 0 } },
    { url: 'null', exec: null, error: null },
    { url: 'one', exec: { code: 1 } },
    { url: 'error', exec: { code: 0 }, error: { tool: 'gg-status', message: 'no' } },
  ];
  const input = records.map((record) => JSON.stringify(record)).join('\n');
  const world = new World();
  const kept = (flags: string) => world.run(`gg-filter ${flags} --format '{url}'`, { input });
  expect(kept('--failed').lines).toEqual(['one', 'error']);
  expect(kept('--succeeded')).toMatchObject({ code: 0, lines: ['plain', 'zero', 'null'], err: '' });
  expect(kept('--failed --succeeded').lines).toHaveLength(5);
});
