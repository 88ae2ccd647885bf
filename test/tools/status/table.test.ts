// The table of `ggman status`.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { BESIDE, CLONE, INSIDE, OUTSIDE, worldWithWorktrees } from '../../support/worktrees.js';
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

/** The rows of the table as objects, without their age and subject. */
function rowsOf(world: World, command = 'ggman status') {
  const [table] = world.run(command).out.split('\n\n');
  return lines(table).map((line) => {
    const [name, branch, state] = line.replace(/^[* └]+/, '').split(/ {2,}/);
    return { name, branch, state, isUnsaved: line.startsWith('*'), isIndented: line.includes('└') };
  });
}

describe('worktrees', () => {
  it('stand below their repository, the most urgent first', () => {
    const world = worldWithWorktrees();
    expect(rowsOf(world)).toEqual([
      { name: 'work/api', branch: 'main', state: 'worktree', isUnsaved: true, isIndented: false },
      {
        name: 'work/api/.worktrees/login',
        branch: 'fix/login',
        state: '~1',
        isUnsaved: true,
        isIndented: true,
      },
      { name: OUTSIDE, branch: 'agent', state: 'ok', isUnsaved: false, isIndented: true },
      { name: 'work/a-side', branch: 'side', state: 'ok', isUnsaved: false, isIndented: true },
      { name: 'work/web', branch: 'main', state: 'ok', isUnsaved: false, isIndented: false },
    ]);
    expect(world.sh('ggman status')).toContain('2 repositories: 1 with unsaved work; 3 worktrees');
  });

  it('have names that can be typed back', () => {
    const world = worldWithWorktrees();
    const chosen = rowsOf(world).flatMap(({ name }) => world.sh(`ggman --for "${name}" ls`));
    expect(chosen).toEqual([CLONE, INSIDE, OUTSIDE, BESIDE, '$W/root/work/web']);
  });

  it("show their own branch and age, but not their repository's stashes and other branches", () => {
    const world = worldWithWorktrees();
    world.sh(`
      cd ${CLONE}
      echo idea >>README
      git stash -q
      git commit -q --allow-empty -m 'ahead on main'
      GIT_COMMITTER_DATE="$(date -R -d '3 days ago')" git -C ${OUTSIDE} commit -q --allow-empty -m 'by the agent'`);

    const states = Object.fromEntries(rowsOf(world).map(({ branch, state }) => [branch, state]));
    expect(states).toMatchObject({ 'fix/login': '~1', agent: '^1', side: 'ok' });
    expect(rowsOf(world)[0].state).toBe('↑1 ^1 $1 worktree');
    expect(world.run('ggman status').out).toMatch(/ agent +\^1 +3d +by the agent\n/);
    // Without a row for the repository, the worktree's row is the only one that can tell.
    expect(rowsOf(world, `ggman --path ${BESIDE} status`)).toMatchObject([
      { state: '≠ $1', isIndented: false },
    ]);
  });

  it('are marked where their folder is gone, and as unsaved where that holds commits', () => {
    const world = worldWithWorktrees();
    world.sh(`
      git -C ${BESIDE} switch -q --detach
      git -C ${BESIDE} commit -q --allow-empty -m 'on no branch'
      rm -rf ${BESIDE} ${OUTSIDE}`);

    expect(rowsOf(world).filter(({ state }) => state.includes('gone'))).toMatchObject([
      { name: 'work/a-side', branch: '(detached)', state: 'folder gone ^1', isUnsaved: true },
      { name: OUTSIDE, branch: 'agent', state: 'folder gone', isUnsaved: false },
    ]);
    const result = world.run('ggman status');
    expect(result).toMatchObject({ code: 0, err: '' });
    expect(result.out).toContain('; 3 worktrees, 2 with no folder');
    expect(rowsOf(world, 'ggman --for work/web status')).toMatchObject([{ name: 'work/web' }]);
  });

  it('get a command that mends them after their clone was moved by hand', () => {
    const world = worldWithWorktrees();
    world.sh(`mv ${CLONE} "root/it's moved"`);
    world.run('ggman status >table');

    const commands = world.sh("sed -n 's/.*; run: //p' table");
    expect(commands).toHaveLength(3);
    world.sh("sed -n 's/.*; run: //p' table | sh");
    expect(world.run('ggman status')).toMatchObject({ code: 0, err: '' });
    expect(rowsOf(world).map(({ state }) => state)).toEqual(['worktree', '~1', 'ok', 'ok', 'ok']);
  });

  it('pass a filter by state on their own, and count as their repository', () => {
    const world = worldWithWorktrees();
    expect(rowsOf(world, 'ggman --dirty status')).toMatchObject([{ branch: 'fix/login', isIndented: false }]);
    expect(world.sh('ggman --dirty status')).toContain(
      '1 of 2 repositories: 1 with unsaved work; 1 worktree',
    );
  });

  it("are not shown as unsynced for a branch that is only their repository's", () => {
    const world = worldWithWorktrees();
    world.sh(`
      git -C ${INSIDE} checkout -q README
      git -C ${CLONE} commit -q --allow-empty -m ahead`);

    expect(rowsOf(world, 'ggman --unsynced status')).toMatchObject([{ name: 'work/api', state: '↑1' }]);
  });

  it('keep the row of their repository in a folded table', async () => {
    const world = worldWithWorktrees();
    world.sh(`
      git -C ${INSIDE} checkout -q README
      rm -rf ${OUTSIDE}`);

    const shown = await statusOn(world, { rows: 8, columns: 120 });
    expect(shown.slice(0, 3)).toEqual([
      expect.stringMatching(/work\/api +main +ok/),
      expect.stringMatching(/└.*task-7 +agent +folder gone/),
      '   3 more ok; --all lists them',
    ]);
  });

  it('count as their repository in the table of gg-status too', () => {
    const world = worldWithWorktrees();
    world.sh(`git -C ${INSIDE} stash -q`);
    const command = 'gg-scan --worktrees | gg-status --text';

    expect(rowsOf(world, command).map(({ state }) => state)).toEqual(['$1', 'ok', 'ok', 'ok', 'ok']);
    expect(world.sh(command)).toContain('2 repositories: 1 with unsaved work; 3 worktrees');
  });

  it('are in the JSON only as far as a scan lists them', () => {
    const world = worldWithWorktrees();
    const pathsOf = (command: string) => world.records(command).map(({ path }) => path);
    expect(pathsOf('ggman status --json').sort()).toEqual(pathsOf('gg-scan').sort());
    expect(pathsOf('ggman status --json --worktrees').sort()).toEqual(pathsOf('gg-scan --worktrees').sort());
  });
});

it('has a legend for every word of the state column', () => {
  const world = worldWithWorktrees();
  world.sh(`
    cd root/work/web
    git switch -qc topic
    git push -qu origin topic
    git push -q origin :topic
    git update-index --assume-unchanged README
    echo edit >>README`);

  const words = rowsOf(world).flatMap(({ state }) => state.match(/[a-z]{3,}/g) ?? []);
  expect(words).toEqual(['worktree', 'gone', 'hidden']);
  const [, legend] = world.run('ggman status').out.split('\n\n');
  for (const word of words) expect(legend).toContain(`${word}: `);
});
