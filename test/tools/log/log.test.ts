import { describe, expect, it } from 'vitest';
import { World } from '../../support/world.js';

const DAY_SECONDS = 24 * 3600;
const daysAgo = (days: number) => `@${Math.floor(Date.now() / 1000 - days * DAY_SECONDS)} +0000`;

interface Commit {
  subject: string;
  authored: string;
  committed?: string;
  email?: string;
}

function commit(world: World, cwd: string, { subject, authored, committed = authored, email }: Commit) {
  const env = { GIT_AUTHOR_DATE: authored, GIT_COMMITTER_DATE: committed, GIT_AUTHOR_EMAIL: email };
  world.sh(`git commit -q --allow-empty -m '${subject}'`, { cwd, env });
}

/** A repository at `root/NAME` whose only commit is a year old. */
function oldRepository(world: World, name = 'r') {
  const path = world.init(`root/${name}`);
  commit(world, path, { subject: `start of ${name}`, authored: '2020-01-01T12:00:00Z' });
  return path;
}

const subjectsOf = (world: World, args = '') =>
  world.records(`gg-scan | gg-log ${args}`).flatMap((record) => record.log.map(({ subject }) => subject));

it('gives the last week of every branch and of a detached HEAD, newest first', () => {
  const world = new World();
  const path = oldRepository(world);
  oldRepository(world, 'quiet');
  world.init('root/empty');
  commit(world, path, { subject: 'too old', authored: daysAgo(8) });
  commit(world, path, { subject: 'on main', authored: daysAgo(2) });
  world.git(path, 'switch', '-qc', 'side', 'HEAD~');
  commit(world, path, { subject: 'on side', authored: daysAgo(3) });
  world.git(path, 'switch', '-q', '--detach');
  commit(world, path, { subject: 'detached', authored: daysAgo(1) });

  const records = world.records('gg-scan | gg-log');
  expect(records.map(({ rel }) => rel)).toEqual(['r']);
  const ours = records[0].log.map(({ oid, date, author, subject }) =>
    [oid, Date.parse(date) / 1000, author, subject].join(' '),
  );
  expect(ours).toEqual(
    world.sh("git log --branches HEAD --since='7 days ago' --format='%H %at %an %s'", { cwd: path }),
  );
  expect(subjectsOf(world)).toEqual(['detached', 'on main', 'on side']);
  expect(world.records('gg-scan | GGMAN_ASK_GIT=1 gg-log')).toEqual(records);
});

it('goes by the author date, so a rebase is not new work', () => {
  const world = new World();
  const path = oldRepository(world);
  commit(world, path, { subject: 'rebased', authored: daysAgo(30), committed: daysAgo(0) });
  commit(world, path, { subject: 'amended today', authored: daysAgo(3), committed: daysAgo(0) });
  expect(subjectsOf(world)).toEqual(['amended today']);
  expect(subjectsOf(world, "--since '5 weeks ago' --until '1 week ago'")).toEqual(['rebased']);
});

it("--remotes adds the remote-tracking branches, and --mine goes by each clone's address and mailmap", () => {
  const world = new World();
  const path = oldRepository(world);
  world.git(path, 'config', 'user.email', 'me@work.test');
  world.write('root/r/.mailmap', 'Me <ME@home.test> <me@work.test>\nMe <ME@home.test> <me@old.test>\n');
  commit(world, path, { subject: 'global address', authored: daysAgo(4), email: 't@example.org' });
  commit(world, path, { subject: 'old address', authored: daysAgo(3), email: 'me@old.test' });
  commit(world, path, { subject: 'work address', authored: daysAgo(2) });
  commit(world, path, { subject: 'fetched', authored: daysAgo(1), email: 'colleague@work.test' });
  world.git(path, 'update-ref', 'refs/remotes/origin/main', 'HEAD');
  world.git(path, 'reset', '-q', 'HEAD~');

  expect(subjectsOf(world)).toEqual(['work address', 'old address', 'global address']);
  expect(subjectsOf(world, '--remotes')).toEqual([
    'fetched',
    'work address',
    'old address',
    'global address',
  ]);
  expect(subjectsOf(world, '--remotes --mine')).toEqual(['work address', 'old address']);
});

it("the user's settings do not change the records", () => {
  const world = new World();
  commit(world, oldRepository(world), { subject: 'café', authored: daysAgo(1) });
  world.sh(`
    git config --global color.ui always
    git config --global log.showSignature true
    git config --global i18n.logOutputEncoding ISO-8859-1`);
  expect(subjectsOf(world)).toEqual(['café']);
});

it('lists a commit once for all worktrees of a repository', () => {
  const world = new World();
  const path = oldRepository(world);
  commit(world, path, { subject: 'shared', authored: daysAgo(2) });
  world.git(path, 'worktree', 'add', '-q', '--detach', '../side');
  commit(world, 'root/side', { subject: 'only in the worktree', authored: daysAgo(1) });
  expect(subjectsOf(world)).toEqual(['shared', 'only in the worktree']);
});

describe('ggman log', () => {
  function twoProjects() {
    const world = new World();
    world.env.TZ = 'Asia/Tokyo';
    const first = oldRepository(world, 'a');
    commit(world, first, { subject: 'one', authored: '2024-05-30T09:00:00+0900' });
    commit(world, oldRepository(world, 'b'), { subject: 'two', authored: '2024-05-31T00:30:00+0900' });
    commit(world, first, { subject: 'three', authored: '2024-05-31T23:30:00+0900' });
    world.git('root', 'clone', '-q', 'a', 'copy');
    return world;
  }

  it('prints one timeline in local time, with each commit once', () => {
    expect(twoProjects().sh('ggman log --since 2024-01-01 | cut -f 1,2,4,5')).toEqual([
      '2024-05-31 23:30\ta\tT\tthree',
      '2024-05-31 00:30\tb\tT\ttwo',
      '2024-05-30 09:00\ta\tT\tone',
    ]);
  });

  it('takes a day without a time as the whole day', () => {
    expect(twoProjects().sh('ggman log --since 2024-05-31 --until 2024-05-31 | cut -f 5')).toEqual([
      'three',
      'two',
    ]);
  });

  it('groups the commits by day on a terminal', async () => {
    const { out } = await twoProjects().finish('NO_COLOR=1 ggman log --since 2024-01-01', { terminal: 80 });
    expect(out.replace(/[0-9a-f]{8}/g, 'OID').split('\n')).toEqual([
      'Friday 2024-05-31',
      '  23:30  a  OID  T  three',
      '  00:30  b  OID  T  two',
      '',
      'Thursday 2024-05-30',
      '  09:00  a  OID  T  one',
      '',
      '3 commits in 2 repositories',
      '',
    ]);
  });
});

describe('a date', () => {
  it.each([
    'today',
    'yesterday',
    'monday',
    'last Friday',
    '2.weeks',
    '3 days ago',
    'last week',
    '1 May 2024',
    '2024-05-31T10:00:00Z',
    '@1700000000',
  ])('%s is understood', (date) => {
    const world = new World();
    commit(world, oldRepository(world), { subject: 'now', authored: daysAgo(0) });
    expect(world.sh(`ggman log --since '${date}' | cut -f 5`)).toEqual(['now']);
  });

  it.each(['yesterdya', '2 weks ago', '2024-13-45', '2023-02-29', '5', '3 ago', ''])(
    '"%s" gets one message',
    (date) => {
      const world = new World();
      oldRepository(world, 'a');
      oldRepository(world, 'b');
      const { code, err } = world.run(`ggman log --until '${date}'`);
      expect(code).toBe(4);
      expect(err).toMatch(/^ggman: --until takes a date such as .*\n$/);
    },
  );
});

it('reports a damaged repository, leaves it out, and lists the others', () => {
  const world = new World();
  commit(world, oldRepository(world, 'good'), { subject: 'new', authored: daysAgo(1) });
  oldRepository(world, 'damaged');
  world.sh('rm -rf root/damaged/.git/objects/??');
  const result = world.run("gg-scan | gg-log --format '{rel}'");
  expect(result).toMatchObject({ code: 1, lines: ['good'] });
  expect(result.err).toMatch(/^gg-log: damaged: cannot list its commits: /);
});
