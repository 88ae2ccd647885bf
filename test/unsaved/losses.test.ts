// One answer to "would I lose work?", from every command that gives one.
import { describe, expect, it } from 'vitest';
import { Fleet, HELPERS, hasReftable } from '../support/fleet-of-cases.js';
import { World } from '../support/world.js';
import { CASES } from './loss-cases.js';
import { MOVED_CASES } from './moved-cases.js';

function worldWith(setUp: string, env = {}) {
  const world = new World();
  Object.assign(world.env, env);
  world.sh(`U=git@hub.test:a/b.git R=$W/remotes/hub.test/a/b.git${HELPERS}${setUp}`, {
    cwd: world.clone('hub.test/a/b', 'root/r'),
  });
  return world;
}

function kindsIn(world: World, options = '', prefix = '') {
  const [{ status, error }] = world.records(`echo root/r | ${prefix} gg-status ${options}`);
  expect(error).toBeUndefined();
  expect(status.unsaved).toBe(status.losses.length > 0);
  return [...new Set(status.losses.map(({ kind }: { kind: string }) => kind))].sort().join(' ');
}

const REFTABLE = { GIT_DEFAULT_REF_FORMAT: 'reftable' };

it('finds the work that is only here and no other, and its cures work', async () => {
  const fleet = new Fleet(CASES);
  await fleet.expectLosses();
  expect((await fleet.expectCures()).cured.length).toBeGreaterThan(15);
});

it('goes by what each remote has now, and its cures work', async () => {
  const fleet = new Fleet(MOVED_CASES);
  await fleet.expectLosses();
  const { cures, cured, report } = await fleet.expectCures();
  expect(cured.length).toBeGreaterThan(20);
  expect(cures['a branch that lives on a fork']).toEqual(['git push fork feat']);
  expect(cures['a topic that tracks main, under push.default']).toEqual([
    'git push origin refs/heads/feat:refs/heads/feat',
  ]);
  expect(report.replace(/\s+/g, ' ')).toContain('old-idea (2 commits, 3 weeks old, deleted on origin)');
});

describe.runIf(hasReftable)('with refs in a reftable', () => {
  it('gives the same answers', async () => {
    // These tell by the age of files that a reftable does not have.
    const isByAge = /bare clone after|push into a bare clone|own tags from the server/;
    await new Fleet(
      [...CASES, ...MOVED_CASES].filter(([name]) => !isByAge.test(name)),
      REFTABLE,
    ).expectLosses();
  });

  it.each([':', 'git switch -q --detach; save f; git tag v1; echo x >f; git stash -q; git mv README NEW'])(
    'starts four gits at most after "%s"',
    (setUp) => {
      const world = worldWith(setUp, REFTABLE);
      const [{ status }] = world.records('ggman status --json', {
        env: world.wrappedGit('echo "$*" >>$W/asked'),
      });
      expect(status.stashes).toBe(setUp === ':' ? 0 : 1);
      expect(world.sh('cat asked').length).toBeLessThanOrEqual(4);
    },
  );
});

it('rm keeps a clone by the deep answer, and by the disk where a remote cannot be asked', () => {
  const names = [
    'a remote that does not answer',
    'an unfetched force-push',
    'a repository in the git folder',
    'a squash that was never fetched',
  ];
  const { world } = new Fleet([...CASES, ...MOVED_CASES].filter(([name]) => names.includes(name)));
  world.run('rm root/*; for clone in $W/cases/*/root/r; do ggman rm --yes $clone; done');
  expect(world.sh('ls -d cases/*/root/r')).toEqual(['cases/101/root/r', 'cases/103/root/r']);
});

it("two clones that are each other's remote cannot both be removed", () => {
  const world = worldWith('git clone -q . ../twin; git remote set-url origin $W/root/twin; git fetch -q');
  expect(world.run('ggman audit').code).toBe(1);
  expect(['r', 'twin'].map((name) => world.run(`ggman rm $W/root/${name}`).code)).toEqual([0, 1]);
});

it('--offline asks no remote', () => {
  const world = worldWith('git config remote.origin.uploadpack "touch $W/asked #"');
  expect([
    kindsIn(world, '--deep --offline'),
    world.run('ggman audit --offline').code,
    world.exists('asked'),
  ]).toEqual(['', 0, false]);
  expect(world.run('ggman rm -s $W/root/r').err).toMatch(/could not ask origin.*judging by the disk/);
});

it("lists ignored files by name, and the user's own hooks, for which rm needs a yes", () => {
  const world = worldWith(
    "printf '.env\\nbuild/\\n' >.git/info/exclude; mkdir app build; touch app/.env build/o; echo : >.git/hooks/pre-commit",
  );
  expect(world.records('gg-status --deep <<<root/r')[0].status.ignored).toEqual([
    'app/.env',
    'build/',
    '.git/hooks/pre-commit',
  ]);
  expect(world.run('ggman rm a/b')).toMatchObject({ code: 1, err: expect.stringContaining('pre-commit') });
});

describe('prune', () => {
  it('deletes merged branches with their config, but none that is checked out', () => {
    const world =
      worldWith(`feature; for name in busy moved; do git branch -q $name feat; git branch -qu origin/feat $name; done
      squash; git fetch -qp; git worktree add -q $W/w busy; git switch -q moved; save more; git switch -q main`);
    const oid = world.git('root/r', 'rev-parse', 'feat');
    expect(world.records('gg-status <<<root/r')[0].status).toMatchObject({
      merged: ['busy', 'feat'],
      defaultBranch: 'main',
    });
    expect(world.sh('ggman prune -s; ggman prune; ggman prune')).toEqual([
      `r: would delete feat (${oid})`,
      `r: deleted feat (${oid})`,
    ]);
    expect(
      world.sh("git branch --format='%(refname:short)'; grep -c 'branch .feat' .git/config || :", {
        cwd: 'root/r',
      }),
    ).toEqual(['busy', 'main', 'moved', '0']);
  });
});

describe('audit', () => {
  it('reports each loss with its cure in 80 columns, and what is in no repository', () => {
    const world =
      worldWith(`git switch -qc ${'long-'.repeat(20)}x; save f; echo .env >>.git/info/exclude; touch .env new
      mkdir -p ../thesis/a ../empty/b ../group; touch ../thesis/a/main.tex ../group/notes.txt; git clone -q $U ../group/clean`);
    const { code, out, lines } = world.run('ggman audit');
    expect(out).toMatch(
      /^r\n {2}changes .*1 untracked.*\n +→ commit.*\n {2}branch .*→ git push origin (?:long-){20}x\n.*group\/notes.txt\n {2}thesis\/\n.*\.env.*ggman save.*under \$W\/root\nNot clear: 1 with unsaved work \(1 changes, 1 branch\)/s,
    );
    expect([
      code,
      lines.filter((line) => line.length > 80 && !line.includes('long-')),
      out.includes('empty'),
    ]).toEqual([1, [], false]);
    expect(world.records('ggman audit --json').map(({ rel, status }) => [rel, status.unsaved])).toEqual([
      ['group/clean', false],
      ['r', true],
      ['group/notes.txt', true],
      ['thesis', true],
    ]);
    expect(world.run('ggman --path root/group audit')).toMatchObject({
      code: 0,
      out: expect.stringContaining('All clear'),
    });
  });

  it.each([
    ['an excluded clone', 'git config --global ggman.exclude old; git init -q ../old; touch ../old/f'],
    ["another system's checkout", 'mkdir -p ../p/.svn; touch ../p/.svn/wc.db'],
    ['a damaged repository', 'echo x >.git/index'],
    [
      'the clone of a worktree',
      'echo x >README; git stash -q; cd ..; mv r $W/main; git -C $W/main worktree add -q --detach $W/root/r',
    ],
    [
      'a root that is not there',
      'git config --global --add ggman.root $W/root; git config --global --add ggman.root $W/unplugged',
    ],
    ['nothing at all', 'cd ..; rm -rf r'],
  ])('gives no all-clear with %s', (name, setUp) => {
    const env = name.includes('root') ? { GGROOT: undefined } : {};
    expect(worldWith(setUp).run('ggman audit', { env })).toMatchObject({
      code: 1,
      out: expect.not.stringContaining('All clear'),
    });
  });

  it('folds build output, and names all else that git does not track', () => {
    const world =
      worldWith(`printf '%s\\n' __pycache__ node_modules results '*.log' .DS_Store .env >.git/info/exclude
      mkdir -p m{1..30}/__pycache__ node_modules results .git/git-crypt; touch m{1..30}/{__pycache__/a,run.log} {node_modules,results,.git/git-crypt}/a
      touch .DS_Store .git/{NOTES,.DS_Store,info/todo}; git worktree add -q --detach $W/away; touch $W/away/.env`);
    const { code, lines } = world.run('ggman audit');
    expect([code, lines.slice(2).join(' ').replace(/ +/g, ' ')]).toEqual([
      0,
      ' $W/away/.env, 30 × *.log (such as m1/run.log), .git/NOTES, .git/info/todo, results/, .git/git-crypt/' +
        ' 31 paths of well-known build output; --json lists all Checked 1 repository under $W/root' +
        ' All clear: deleting this repository would lose no work.',
    ]);
  });

  it('warns where you stand in a clone that it did not check', () => {
    const world = worldWith('git clone -q $U $W/away; touch $W/away/new');
    expect(world.run('ggman audit', { cwd: 'away' })).toMatchObject({
      code: 0,
      out: expect.stringContaining('you are in $W/away'),
    });
    expect(world.run('ggman audit', { cwd: 'root/r/docs' }).out).not.toContain('you are in');
  });

  it('takes no folder on the same disk for a second copy, though rm does', () => {
    const world = worldWith('git remote set-url origin $R');
    expect(world.run('ggman audit').out.replace(/\s+/g, ' ')).toContain(
      'origin is a folder on the same disk',
    );
    expect(world.run('ggman rm --simulate $W/root/r').code).toBe(0);
  });

  it('fetches nothing for a current clone', () => {
    const world = worldWith('git tag old; feature; save g; git push -q');
    expect(world.run('ggman audit', { env: world.wrappedGit('echo "$*" >>$W/asked') }).code).toBe(0);
    expect(world.read('asked')).not.toContain(' fetch ');
  });

  it('is what the quick view points to', () => {
    expect(worldWith(':').sh('ggman --unsaved status').at(-1)).toContain('"ggman audit"');
  });
});
