// Which records gg-filter keeps.
import fs from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../../support/world.js';

it('narrows by pattern, path, tag and state', () => {
  const world = usualWorld();
  world.git('root/notes', 'config', 'ggman.tag', 't');
  world.write('list', '# c\nmars\n tool \n');
  world.write('blank', '');
  const cases = [
    { options: "'hello/m*'", kept: ['mars', 'mercury'] },
    { options: 'wrld', kept: ['world'] },
    { options: '--exact wrld', kept: [] },
    { options: 'hello --not mars --not erth', kept: ['earth', 'mercury', 'world'] },
    { options: 'nts root/hub.test/hello/mars', kept: ['mars', 'notes'] },
    { options: '--from-file list', kept: ['mars', 'tool'] },
    { options: '--from-file <(cat list)', kept: ['mars', 'tool'] },
    { options: '--from-file blank', kept: [] },
    { options: '--path root/lab.test --path root/hub.test/hello/mars/docs', kept: ['mars', 'tool'] },
    { options: '--tag t', kept: ['notes'] },
    { options: '--dirty', kept: ['earth'] },
    { options: '--unsynced', kept: ['mars', 'mercury'] },
    { options: '--tarnished', kept: ['earth', 'mars', 'mercury'] },
    { options: '--pristine hello', kept: ['world'] },
    { options: '--unsaved', kept: ['earth', 'mars', 'notes'] },
    { options: '--dirty --clean --unsynced', kept: ['mars', 'mercury'] },
    { options: '--sort sub mars', kept: ['mars', 'tool'] },
    { options: '--best 1 hello tool', kept: ['tool'] },
  ];
  for (const { options, kept } of cases) {
    const paths = world.sh(`gg-scan | gg-filter ${options} --format '{path}'`);
    const names = paths.map((path) => basename(path));
    expect(names, options).toEqual(kept);
  }
  expect(world.run('gg-scan | gg-filter --exit-code qqq').code).toBe(1);
});

it('reads the state anew, and reports one that it cannot read', () => {
  const world = usualWorld();
  world.sh(`
    gg-scan | gg-status >saved
    touch root/hub.test/hello/mars/new
    echo x >root/hub.test/hello/world/.git/index`);

  const result = world.run("gg-filter hello --clean --format '{rel}' <saved");
  expect(result).toMatchObject({ lines: ['hub.test/hello/mercury'], code: 1 });
  expect(result.err).toContain('hub.test/hello/world: cannot read its state');
});

it('divides the records between --failed and --succeeded', () => {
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

describe("a folder's name below the root", () => {
  const FOLDERS = ['top', 'work/api', 'work/api2', 'work/deep/web', 'odd/[1] a@b:c$', 'odd/m.git'];

  /** Clones of one project, whose remote has nothing in common with their folders. */
  function ownLayout() {
    const world = new World();
    for (const folder of FOLDERS) world.clone('hub.test/x/y', `root/${folder}`);
    return world;
  }

  it('is a pattern as a whole, and never fuzzily', () => {
    const world = ownLayout();
    const cases = [
      { pattern: 'work/api', chosen: ['work/api'] },
      { pattern: 'WORK/api/', chosen: ['work/api'] },
      { pattern: '^work/api$', chosen: ['work/api'] },
      { pattern: 'top', chosen: ['top'] },
      { pattern: 'work/*', chosen: ['work/api', 'work/api2'] },
      { pattern: '*/*/w?b', chosen: ['work/deep/web'] },
      { pattern: 'to*', chosen: [] },
      { pattern: 'api', chosen: [] },
      { pattern: 'deep/web', chosen: [] },
      { pattern: 'wrk/api', chosen: [] },
      { pattern: 'wrk/*', chosen: [] },
      { pattern: 'odd/m', chosen: [] },
    ];
    for (const { pattern, chosen } of cases) {
      expect(world.sh(`ggman --for '${pattern}' ls --relative`), pattern).toEqual(chosen);
    }
  });

  it('can be typed back to --for, --not, gg-filter and rm, whatever it holds', () => {
    const world = ownLayout();
    for (const folder of FOLDERS) {
      const env = { NAME: folder };
      const others = FOLDERS.filter((other) => other !== folder).sort();
      expect(world.sh('ggman --for "$NAME" ls --relative', { env })).toEqual([folder]);
      expect(world.run('ggman --not "$NAME" ls --relative', { env })).toMatchObject({
        lines: others,
        err: '',
      });
      expect(world.sh(`gg-scan | gg-filter "$NAME" --format '{rel}'`, { env })).toEqual([folder]);
      expect(world.sh('ggman rm --simulate "$NAME"', { env })).toEqual([`would remove $W/root/${folder}`]);
    }
  });

  it("may start with the root's name, as views print it where there are several roots", () => {
    const world = new World();
    world.clone('hub.test/x/y', 'root/work/api');
    world.clone('hub.test/x/y', 'second/work/api');
    const env = { GGROOT: `${world.root}:${world.at('second')}` };

    expect(world.sh('gg-scan --text', { env })[1]).toMatch(/^second\/work\/api /);
    expect(world.sh('ggman --for second/work/api ls', { env })).toEqual(['$W/second/work/api']);
    expect(world.sh('ggman --for work/api ls', { env })).toHaveLength(2);
  });
});

describe('a file that is far too large for a list', () => {
  it.each([
    { command: 'ggman --from-file huge ls', code: 4 },
    { command: 'gg-filter --from-file <(yes)', code: 4 },
    { command: 'GGMAN_CANFILE=huge ggman canon hub.test/a/b', code: 5 },
  ])('is refused with little memory: $command', ({ command, code }) => {
    const world = new World();
    fs.truncateSync(world.write('huge', 'one long line'), 200 * 2 ** 20);
    const notePeak =
      "process.on('exit', () => fs.writeFileSync('peak', String(process.resourceUsage().maxRSS)));";
    const script = world.write('peak.cjs', `const fs = require('node:fs');\n${notePeak}`);

    const result = world.run(command, { env: { NODE_OPTIONS: `--require ${script}` } });
    expect(result).toMatchObject({ code, err: expect.stringContaining('larger than 4 MiB') });
    const peakMiB = Number(world.read('peak')) / 1024;
    expect(peakMiB).toBeGreaterThan(0);
    expect(peakMiB).toBeLessThan(150);
  });
});
