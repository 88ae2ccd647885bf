import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

const CLONE = 'root/hub.test/a/b';
const SUBMODULE = 'git submodule -q add git@hub.test:a/b.git sub; git commit -qm sub; git push -q;';
const UNPUSHED_IN_SUBMODULE = `${SUBMODULE} cd sub; git switch -qc side; git commit -q --allow-empty -m x; git switch -q main; cd ..;`;

function worldWith(setUp = ':') {
  const world = new World();
  world.sh(setUp, { cwd: world.clone('hub.test/a/b') });
  return world;
}

it('removes a saved clone and the parents that it leaves empty, but not the root', () => {
  const world = worldWith(`${SUBMODULE} git tag v1`);
  expect(world.sh('ggman rm -s a/b; ggman rm a/b; find root')).toEqual([
    `would remove $W/${CLONE}`,
    `removed $W/${CLONE}`,
    'root',
  ]);
});

it('takes exactly one exact match', () => {
  const world = worldWith();
  world.clone('hub.test/a/other');
  expect(
    ['othr', 'a', "''", `${CLONE}/docs`, '/a/b'].map((pattern) => world.run(`ggman rm -f ${pattern}`).code),
  ).toEqual([6, 1, 4, 6, 6]);
  expect(world.sh('ggman ls')).toHaveLength(2);
});

it.each([
  ['1 untracked', 'git config status.showUntrackedFiles no; touch new'],
  ['1 stash', 'echo x >README; git stash -q'],
  ['a bisect under way', 'git bisect start'],
  ['unpushed commits on main', 'git commit -q --allow-empty -m x'],
  ['refs/tags/kept', 'git commit -q --allow-empty -m x; git tag kept; git reset -q --hard @{u}'],
  ['told to overlook', 'git update-index --assume-unchanged README; echo x >README'],
  ['in sub: unpushed commits on side', UNPUSHED_IN_SUBMODULE],
  ['modules/sub: unpushed', `${UNPUSHED_IN_SUBMODULE} git submodule -q deinit sub`],
  ['unused submodule folder', `${SUBMODULE} git submodule -q deinit sub; touch sub/mine`],
  [
    'in vendor/x: unpushed',
    'echo vendor >.git/info/exclude; git init -q vendor/x; git -C vendor/x commit -q --allow-empty -m x',
  ],
  ['the linked worktree $W/wt', 'git worktree add -q --detach $W/wt'],
  ['the linked worktree $W/root/moved', 'git worktree add -q --detach $W/wt; mv $W/wt $W/root/moved'],
  ['borrows its objects', 'git clone -q --shared . $W/root/borrower'],
  ['git could not read', 'echo x >.git/index'],
])('refuses unless forced, and says: %s', (loss, setUp) => {
  const world = worldWith(setUp);
  expect(world.run(`ggman rm --yes ${CLONE}`)).toMatchObject({ code: 1, err: expect.stringContaining(loss) });
  expect(world.exists(`${CLONE}/README`)).toBe(true);
  world.sh(`ggman rm --yes --force ${CLONE}`);
  expect(world.exists(CLONE)).toBe(false);
});

it('refuses where there is no git to ask', () => {
  const world = worldWith();
  expect(world.run(`${world.withoutGit()} ggman rm a/b`)).toMatchObject({
    code: 1,
    err: expect.stringContaining('needs git'),
  });
});

it('needs a yes for ignored files', async () => {
  const world = worldWith('echo .env >.git/info/exclude; touch .env');
  expect(world.run('echo y | ggman rm --force a/b')).toMatchObject({
    code: 1,
    err: expect.stringMatching(/\.env.*--yes/s),
  });
  for (const [answer, stays] of [
    ['', true],
    ['y', false],
  ] as const) {
    const running = world.start('ggman rm a/b', { terminal: 80 });
    await running.sees('[y/N]');
    running.type(`${answer}\n`);
    expect([await running.ended, world.exists(CLONE)]).toEqual([stays ? 1 : 0, stays]);
  }
});

it('removes a link alone, and nothing through a linked folder', () => {
  const world = worldWith();
  world.clone('hub.test/x/out', 'out');
  world.clone('hub.test/x/far', 'many/far');
  world.sh(
    'touch out/mine; ggman link out; ln -s hub.test/a/b root/short; ln -s ../many root/many; ggman rm x/out; ggman rm root/short/',
  );
  expect(world.run('ggman rm far').code).toBe(1);
  expect(
    ['root/hub.test/x', 'root/short', 'out/mine', CLONE, 'many/far'].map((path) => world.exists(path)),
  ).toEqual([false, false, true, true, true]);
});

it('takes a linked worktree off its repository, and never removes the root', () => {
  const world = worldWith('git worktree add -q --detach $W/root/wt');
  expect(world.sh(`ggman rm root/wt >/dev/null; git -C ${CLONE} worktree list`)).toHaveLength(1);
  expect(world.run('git init -q root; ggman rm -fy ./root').code).toBe(1);
});
