// `sync --from REMOTE`, for forks.
import { expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import { CURRENT } from '../../support/sync-cases.js';

/** Gives the clone a remote `upstream` that is one commit ahead. */
const FORK = `
  cp -a $R $R.up
  git remote add upstream $R.up
  R=$R.up theirs 'save f'`;

it('follows the original of a fork, and pushes nothing', () => {
  const world = syncWorld();
  makeClones(world, { fork: FORK, plain: "theirs 'save f'" });
  expect(world.run('ggman sync --from typo').err).toContain('a remote named "typo"');
  const from = world.git('root/fork', 'rev-parse', 'main');

  const fork = world.records('ggman sync --from upstream --json').find(({ rel }) => rel === 'fork');

  const to = world.git('root/fork', 'rev-parse', 'upstream/main');
  expect(fork.sync).toEqual({
    result: 'updated',
    branches: [{ name: 'main', result: 'forwarded', from, to, commits: 1 }],
  });
  expect(inClone(world, 'fork', 'git status -sb; server rev-parse main')).toEqual([
    `${CURRENT} [ahead 1]`,
    from,
  ]);
});

it("moves the fork's own default branch where the original's has another name", () => {
  const world = syncWorld();
  makeClones(world, { fork: `${FORK}\nR=$R.up server branch -m main trunk` });
  expect(world.sh('ggman sync --from upstream')).toContain('forwarded  fork: main (1 commit)');
});

it('says so where a fork has no branch to move', () => {
  const world = syncWorld();
  makeClones(world, { fork: `${FORK}\ngit branch -m other` });
  const { code, err } = world.run('ggman sync --from upstream');
  expect(code).toBe(0);
  expect(err).toContain('--from upstream moves nothing, because there is no local branch main');
});

it('is suggested for the forks that it would move, and no longer once they have moved', () => {
  const world = syncWorld();
  makeClones(world, { behind: FORK, diverged: `${FORK}\nsave mine`, plain: 'true' });
  expect(world.sh('ggman sync').at(-1)).toBe('"ggman sync --from upstream" would update 1 fork');
  world.sh('ggman sync --from upstream');
  expect(world.sh('ggman sync')).toEqual(['0 updated, 3 unchanged, 0 skipped, 0 failed']);
});
