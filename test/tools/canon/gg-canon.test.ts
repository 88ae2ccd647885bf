// The input and the exit codes of gg-canon.
import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

it('takes records, URLs and paths on standard input', () => {
  const world = new World();
  world.init('root/no-remote');
  world.sh(`
    gg-scan >input
    echo https://h.org/a/b/tree/x >>input
    echo /srv/a.git >>input`);

  expect(world.sh("gg-canon --format '{canonical} {where} {web}' <input")).toEqual([
    '  ',
    'git@h.org:a/b.git $W/root/h.org/a/b https://h.org/a/b',
    '/srv/a.git  ',
  ]);
});

it('prints no login', () => {
  const records = new World().records("gg-canon --spec 'https://$' https://me:secret@h.org/a");
  expect(records).toMatchObject([{ url: 'https://h.org/a', canonical: 'https://h.org/a' }]);
});

it('gives the record of an unusable URL an error', () => {
  const records = new World().records('echo h.org/../x | gg-canon');
  expect(records).toMatchObject([{ where: null, error: { tool: 'gg-canon' } }]);
});

it.each([
  { name: 'an unusable URL as an argument', command: 'gg-canon h.org/../x', code: 6 },
  { name: 'a missing CANFILE', command: 'GGMAN_CANFILE=none gg-canon h.org/a', code: 5 },
  { name: 'an unknown GGNORM', command: 'GGNORM=x gg-canon h.org/a', code: 5 },
])('exits with $code for $name', ({ command, code }) => {
  expect(new World().run(command).code).toBe(code);
});
