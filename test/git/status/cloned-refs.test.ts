// A quick status skips the tags that came with the clone. It must never take a tag of the user's for one of those.
import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

const COMMIT_THAT_ONLY_A_TAG_HOLDS = `
  git switch -q --detach
  git commit -q --allow-empty -m mine
  git tag keep
  git switch -q main
  git pack-refs --all`;

function lossesIn(world: World, clone: string) {
  const [{ status }] = world.records(`echo ${clone} | gg-status`);
  return status.losses.map(({ kind }: { kind: string }) => kind);
}

it.each([
  { name: 'set again', rewrite: 'git remote set-head origin main' },
  {
    name: 'deleted and made again',
    rewrite: `git remote set-head origin --delete
      git remote set-head origin --auto`,
  },
  {
    name: 'written without a reflog entry',
    rewrite: 'git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/main',
  },
  {
    name: 'given a later time, as by a copy',
    rewrite: "find .git -path '*/remotes/origin/HEAD' -exec touch {} +",
  },
])('a packed tag is still unsaved after origin/HEAD was $name', ({ rewrite }) => {
  const world = new World();
  const cwd = world.clone('hub.test/a/b', 'r');
  // A reflog has whole seconds.
  world.sh(`sleep 1${COMMIT_THAT_ONLY_A_TAG_HOLDS}`, { cwd });
  world.sh(rewrite, { cwd });
  expect(lossesIn(world, 'r')).toEqual(['ref']);
});

it('a packed tag is still unsaved in a repository that got its remote later', () => {
  const world = new World();
  world.sh(
    `git commit -q --allow-empty -m first${COMMIT_THAT_ONLY_A_TAG_HOLDS}
    git init -q --bare $W/remotes/hub.test/a/new.git
    git remote add origin git@hub.test:a/new.git
    git push -qu origin main
    git fetch -q
    git remote set-head origin --auto`,
    { cwd: world.init('r') },
  );
  expect(lossesIn(world, 'r')).toEqual(['ref']);
});
