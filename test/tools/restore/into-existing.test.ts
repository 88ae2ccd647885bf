// The user has cloned the project again before they remember the backup.
import { expect, it } from 'vitest';
import { fingerprint, results, runIn } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const INTO_EXISTING = 'gg-restore --into-existing a.tgz';

/** Runs `work` in the clone root/r and saves it. Then clones the project afresh in its place, and runs `since` there. */
function savedAndClonedAgain({
  work,
  since = ':',
  cloneOptions = '',
}: {
  work: string;
  since?: string;
  cloneOptions?: string;
}) {
  const world = new World();
  runIn(world, world.clone('hub.test/a/b', 'root/r'), work);
  world.sh(`ggman save a.tgz
    mv root old
    git clone -q ${cloneOptions} git@hub.test:a/b.git root/r`);
  const inClone = (script: string) => runIn(world, 'root/r', script);
  inClone(since);
  return { world, inClone };
}

function expectSecondRunAddsNothing(world: World) {
  const look = () => world.sh('cd root; find . -type f | sort | xargs cksum');
  const before = look();
  expect(new Set(Object.values(results(world, INTO_EXISTING)))).toEqual(new Set(['present']));
  expect(look()).toEqual(before);
}

it('adds what the clone lacks, changes nothing that it has, and adds it once', () => {
  const { world, inClone } = savedAndClonedAgain({
    work: `ignore .env '*.key'
      echo saved | tee .env >deploy.key
      git config user.name Saved
      git config alias.st status
      git remote add fork git@hub.test:me/b.git
      git clone -q --bare . $W/remotes/hub.test/me/b.git
      echo 'exit 0' >.git/hooks/pre-push
      git switch -qc feat --track origin/main
      save f
      git tag -am mine v1
      git switch -qc fix main
      save g
      git switch -q main
      save h
      echo a >>README
      git stash -q -m idea
      echo staged >>README
      git add README
      echo edited >>README
      rm docs/guide.md
      echo draft >untracked`,
    since: `git config user.name Current
      git branch fix/other
      git tag v1
      echo current >deploy.key
      save later
      echo mine >>README`,
  });
  const look = 'git rev-parse HEAD main v1; git diff HEAD; cat deploy.key; git config user.name';
  const before = inClone(look);
  const untouched = fingerprint(world, 'root');
  expect(results(world, `${INTO_EXISTING} --simulate`)).toEqual({ r: 'restored' });
  expect(fingerprint(world, 'root')).toEqual(untouched);

  const { code, err } = world.run('ggman restore --into-existing a.tgz');
  expect(code, err).toBe(0);
  expect(err).toContain('main as restored/main');
  expect(err).toContain('did not add the saved deploy.key,');
  expect(err).toContain('the files .git/hooks/pre-push, .env');
  expect(inClone(look)).toEqual(before);
  expect(inClone('git for-each-ref --format="%(refname) %(subject)" refs/heads refs/tags')).toEqual([
    'refs/heads/feat save f',
    'refs/heads/fix/other first',
    'refs/heads/main save later',
    'refs/heads/restored/fix save g',
    'refs/heads/restored/main save h',
    'refs/tags/restored/v1 mine',
    'refs/tags/v1 first',
  ]);
  expect(inClone('git rev-parse --abbrev-ref feat@{u}; git config alias.st; git remote')).toEqual([
    'origin/main',
    'status',
    'fork',
    'origin',
  ]);
  expect(inClone('cat .env .git/hooks/pre-push; git check-ignore .env')).toEqual(['saved', 'exit 0', '.env']);
  expect(inClone('git stash list --format=%gs')).toEqual([
    expect.stringMatching(/^On main: uncommitted changes/),
    'On main: idea',
  ]);
  expect(inClone('git fsck --no-dangling 2>&1')).toEqual([]);
  expectSecondRunAddsNothing(world);

  const status = 'git status -s; git diff; git diff --cached; cat untracked';
  inClone('git reset -q --hard; git stash branch again');
  expect(inClone(status)).toEqual(runIn(world, 'old/r', status));
});

it('keeps a different .env, names what it has added, and tells how to get the saved one', () => {
  const { world } = savedAndClonedAgain({
    work: `ignore .env
      echo saved >.env`,
    since: 'echo current >.env',
  });
  expect(world.run('ggman restore a.tgz').err).toContain('pass --into-existing');

  const { err } = world.run('ggman restore --into-existing a.tgz');
  expect(err).toContain('did not add the saved .env, since the clone has its own version');
  expect(err).toMatch(/: added ignore rules to info\/exclude$/m);
  expect(world.read('root/r/.env')).toBe('current\n');
  expect(world.run('ggman restore a.tgz').err).toContain('lacks the saved version of .env');

  const [, unpacked, command] = /saved version as (\S+), run: (.*)/.exec(err) ?? expect.unreachable(err);
  world.sh(command);
  expect(world.sh(`cat ${unpacked}`)).toEqual(['saved']);
});

it('keeps a detached HEAD and the autostash of a rebase, but does not bring the rebase', () => {
  const { world, inClone } = savedAndClonedAgain({
    work: `git switch -qc feat
      save one
      save README
      git switch -q main
      save README
      git switch -q feat
      echo put-aside >>docs/guide.md
      git rebase --autostash main || :`,
  });
  world.sh(INTO_EXISTING);
  expect(inClone('git status -sb')).toEqual(['## main...origin/main']);
  expect(inClone('git log -1 --format=%s restored/detached')).toEqual(['save one']);
  expect(inClone('git stash list -p')).toEqual(expect.arrayContaining(['+put-aside', '+=======']));
  expect(world.exists('root/r/.git/rebase-merge')).toBe(false);
  expectSecondRunAddsNothing(world);
});

it('brings the submodules, worktrees and repositories that the clone lacks, and adds to those that it has', () => {
  const { world, inClone } = savedAndClonedAgain({
    work: `for name in there absent; do git submodule -q add git@hub.test:a/b.git $name; done
      git commit -qm submodules
      git push -q
      (cd there; git switch -qc fix; save f)
      (cd absent; save g)
      git worktree add -q -b side ../beside
      (cd ../beside; save h; touch idea)
      git init -q notes
      (cd notes; save i)`,
    since: 'git submodule -q update --init there',
  });
  expect(results(world, INTO_EXISTING)).toEqual({ r: 'restored', beside: 'restored' });
  expect(inClone('git -C there log -1 --format=%s fix')).toEqual(['save f']);
  expect(inClone('git -C absent log -1 --format=%s')).toEqual(['save g']);
  expect(inClone('git -C notes log -1 --format=%s')).toEqual(['save i']);
  expect(inClone('git -C ../beside status -sb')).toEqual(['## side', '?? idea']);
  expectSecondRunAddsNothing(world);
});

it('adds what only a worktree lacks to its clone', () => {
  const world = new World();
  runIn(
    world,
    world.clone('hub.test/a/b', 'root/r'),
    `git worktree add -q ../beside
    echo edited >>../beside/README
    ggman save $W/a.tgz
    git -C ../beside reset -q --hard`,
  );
  expect(results(world, INTO_EXISTING)).toEqual({ r: 'restored', beside: 'restored' });
  expect(runIn(world, 'root/beside', 'git stash show -p')).toContain('+edited');
  expectSecondRunAddsNothing(world);
});

it('adds to a shallow clone the history that the work needs', () => {
  const { world, inClone } = savedAndClonedAgain({
    work: `git switch -qc feat
      save f
      colleague 'save one; save two; git push -q'`,
    cloneOptions: '--no-local --depth 1',
  });
  world.sh(INTO_EXISTING);
  expect(inClone('git log --format=%s feat')).toEqual(['save f', 'first']);
  expect(inClone('git fsck --no-dangling 2>&1')).toEqual([]);
  expectSecondRunAddsNothing(world);
});

it('leaves a clone of another project alone', () => {
  const { world } = savedAndClonedAgain({
    work: 'save f',
    since: `rm -rf .git
      git init -q
      save other`,
  });
  const before = fingerprint(world, 'root/r');
  expect(world.run('ggman restore --into-existing a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('move it away, or restore under another root'),
  });
  expect(fingerprint(world, 'root/r')).toEqual(before);
});
