// A record's `branch` may name any ref of the remote.
import { describe, expect, it } from 'vitest';
import { copiesOf } from '../../support/copied-world.js';
import { World } from '../../support/world.js';

const URL = 'git@hub.test:a/b.git';

/** Each ref of the remote has a commit of its own, whose subject says which ref that is. */
const worldWithRefs = copiesOf(() => {
  const world = new World();
  world.clone('hub.test/a/b', 'work');
  world.sh(
    `
    commit() { git switch -q --detach main && git commit -q --allow-empty -m "$1"; }
    commit 'branch topic'; git push -q origin HEAD:refs/heads/topic
    commit 'branch both';  git push -q origin HEAD:refs/heads/both
    commit 'tag both';     git push -q origin HEAD:refs/tags/both
    commit 'pull 7';       git push -q origin HEAD:refs/pull/7/head
    commit 'pull 70';      git push -q origin HEAD:refs/pull/70/head
    commit 'tag v1';       git tag -am release v1
    git push -q origin v1`,
    { cwd: 'work' },
  );
  return world;
});

const recordPinnedTo = (branch: string) => JSON.stringify({ rel: 'app', url: URL, branch });

function headOf(world: World) {
  return {
    subject: world.git('root/app', 'log', '-1', '--format=%s'),
    branch: world.git('root/app', 'branch', '--show-current'),
  };
}

describe.each([
  { pin: 'topic', subject: 'branch topic', branch: 'topic' },
  { pin: 'refs/heads/topic', subject: 'branch topic', branch: 'topic' },
  { pin: 'refs/heads/main', subject: 'first', branch: 'main' },
  { pin: 'HEAD', subject: 'first', branch: 'main' },
  { pin: 'v1', subject: 'tag v1', branch: '' },
  { pin: 'refs/tags/v1', subject: 'tag v1', branch: '' },
  { pin: 'both', subject: 'branch both', branch: 'both' },
  { pin: 'tags/both', subject: 'tag both', branch: '' },
  { pin: 'pull/7/head', subject: 'pull 7', branch: '' },
  { pin: 'refs/pull/7/head', subject: 'pull 7', branch: '' },
])('the pin $pin', ({ pin, subject, branch }) => {
  const input = recordPinnedTo(pin);

  it.each(['gg-clone', 'gg-clone -- --no-local --depth 1'])(
    'is checked out by %s, and is then no news',
    (command) => {
      const world = worldWithRefs();
      expect(world.run(command, { input })).toMatchObject({ code: 0, err: '' });
      expect(headOf(world)).toEqual({ subject, branch });
      if (branch)
        expect(world.git('root/app', 'rev-parse', '--abbrev-ref', '@{upstream}')).toBe(`origin/${branch}`);
      expect(world.run(command, { input })).toMatchObject({ code: 0, err: '' });
    },
  );

  it('is checked out by the script of --simulate', () => {
    const world = worldWithRefs();
    world.sh('gg-clone --simulate | bash', { input });
    expect(headOf(world)).toEqual({ subject, branch });
  });
});

describe.each(['gg-clone', 'gg-clone --simulate | bash'])('%s', (command) => {
  it.each(['local', 'refs/tags/topic', 'topic:refs/heads/made', 'pull/*'])(
    'stays on the default branch, and says so, for the pin %s that the remote lacks',
    (pin) => {
      const world = worldWithRefs();
      const { code, err } = world.run(command, { input: recordPinnedTo(pin) });
      expect({ code, err }).toEqual({ code: 0, err: expect.stringContaining(`no branch ${pin} came`) });
      expect(world.sh("git -C root/app branch --format='%(HEAD)%(refname:short)'")).toEqual(['*main']);
    },
  );
});

it.each([
  { first: 'v1', second: 'refs/tags/both' },
  { first: 'v1', second: 'topic' },
  { first: 'v1', second: 'not-yet-fetched' },
  { first: 'topic', second: 'main' },
  { first: 'topic', second: 'pull/7/head' },
  { first: 'pull/7/head', second: 'pull/70/head' },
  { first: 'main', second: 'a'.repeat(40) },
])('a clone on $first stays there when the pin becomes $second, with a note', ({ first, second }) => {
  const world = worldWithRefs();
  world.sh('gg-clone', { input: recordPinnedTo(first) });
  const before = headOf(world);
  expect(world.run("gg-clone --format '{clone.result}'", { input: recordPinnedTo(second) })).toMatchObject({
    code: 0,
    out: 'present\n',
    err: expect.stringContaining(`although the input asks for ${second}\n`),
  });
  expect(headOf(world)).toEqual(before);
});

it('says so where only the remote could tell whether a clone is on its pin, and does not answer', () => {
  const world = worldWithRefs();
  const input = recordPinnedTo('pull/7/head');
  world.sh('gg-clone', { input });
  world.sh('rm -r remotes');
  expect(world.run('gg-clone', { input })).toMatchObject({
    code: 0,
    err: expect.stringContaining('could not be compared with pull/7/head'),
  });
});

it("points a bare clone's HEAD at a pinned branch", () => {
  const world = worldWithRefs();
  world.sh('gg-clone -- --bare', { input: recordPinnedTo('refs/heads/topic') });
  expect(world.git('.', '--git-dir=root/app', 'symbolic-ref', 'HEAD')).toBe('refs/heads/topic');
});
