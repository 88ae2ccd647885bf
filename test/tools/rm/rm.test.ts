import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

const CLONE = 'root/hub.test/a/b';

const ADD_SUBMODULE = `git submodule -q add git@hub.test:a/b.git sub
  git commit -qm sub
  git push -q`;
const COMMIT_IN_SUBMODULE = `${ADD_SUBMODULE}
  git -C sub switch -qc side
  git -C sub commit -q --allow-empty -m x
  git -C sub switch -q main`;

function worldWith(setUp = ':') {
  const world = new World();
  world.sh(setUp, { cwd: world.clone('hub.test/a/b') });
  return world;
}

it('removes a saved clone and the parents that it leaves empty, but not the root', () => {
  const world = worldWith(`${ADD_SUBMODULE}
    git tag v1`);
  expect(world.sh('ggman rm -s a/b')).toEqual([`would remove $W/${CLONE}`]);
  expect(world.sh('ggman rm a/b')).toEqual([`removed $W/${CLONE}`]);
  expect(world.sh('find root')).toEqual(['root']);
});

it('says that a linked worktree stays and stops working, and the undo mends it', () => {
  const world = worldWith(`git worktree add -q $W/root/side
    echo mine >$W/root/side/notes`);

  const { code, err } = world.run(`ggman rm --force $W/${CLONE}`);
  expect(code).toBe(0);
  expect(err).toMatch(/stay with their files, but git does not work in them.*\n {2}\$W\/root\/side\n/);
  expect(world.read('root/side/notes')).toBe('mine\n');
  expect(world.run('git -C root/side status').code).not.toBe(0);

  world.sh(/run: (ggman restore .*)/.exec(err)?.[1] ?? expect.unreachable(err));
  expect(world.sh('git -C root/side status --short')).toEqual(['?? notes']);
});

it('takes exactly one exact match', () => {
  const world = worldWith();
  world.clone('hub.test/a/other');
  const cases = [
    { what: 'a fuzzy match', pattern: 'othr', code: 6 },
    { what: 'two matches', pattern: 'a', code: 1 },
    { what: 'an empty pattern', pattern: "''", code: 4 },
    { what: 'a folder in a clone', pattern: `${CLONE}/docs`, code: 6 },
    { what: 'an absolute path to nothing', pattern: '/a/b', code: 6 },
  ];
  for (const { what, pattern, code } of cases)
    expect(world.run(`ggman rm -f ${pattern}`).code, what).toBe(code);
  expect(world.sh('ggman ls')).toHaveLength(2);
});

it('takes a name as ggman prints it, even if another clone has the same remote', () => {
  const world = worldWith();
  world.clone('hub.test/a/b', 'root/work/api');
  expect(world.sh('ggman rm hub.test/a/b')).toEqual([`removed $W/${CLONE}`]);
  expect(world.sh('ggman rm work/api')).toEqual(['removed $W/root/work/api']);
});

it('means the clone alone if ggman.worktrees lists its worktrees too', () => {
  const world = worldWith(`git config --global ggman.worktrees true
    git worktree add -q --detach inside`);
  expect(world.sh('ggman rm --force --yes a/b')).toEqual([`removed $W/${CLONE}`]);
});

it.each(['.git', '.git/', 'docs/../.git', `$W/${CLONE}/.git`])(
  'does not take %s for the clone around it',
  (path) => {
    const world = worldWith();
    expect(world.run(`ggman rm --force --yes ${path}`, { cwd: CLONE })).toMatchObject({
      code: 1,
      err: expect.stringContaining('only a part of a clone'),
    });
    expect(world.sh('git status -sb', { cwd: CLONE })).toEqual(['## main...origin/main']);
  },
);

const LOSSES = [
  {
    message: '1 untracked',
    setUp: `git config status.showUntrackedFiles no
      touch new`,
  },
  {
    message: '1 stash',
    setUp: `echo x >README
      git stash -q`,
  },
  { message: 'a bisect under way', setUp: 'git bisect start' },
  { message: 'unpushed commits on main', setUp: 'git commit -q --allow-empty -m x' },
  {
    message: 'refs/tags/kept',
    setUp: `git commit -q --allow-empty -m x
      git tag kept
      git reset -q --hard @{u}`,
  },
  {
    message: 'told to overlook',
    setUp: `git update-index --assume-unchanged README
      echo x >README`,
  },
  { message: 'in sub: unpushed commits on side', setUp: COMMIT_IN_SUBMODULE },
  {
    message: 'modules/sub: unpushed',
    setUp: `${COMMIT_IN_SUBMODULE}
      git submodule -q deinit sub`,
  },
  {
    message: 'unused submodule folder',
    setUp: `${ADD_SUBMODULE}
      git submodule -q deinit sub
      touch sub/mine`,
  },
  {
    message: 'in vendor/x: unpushed',
    setUp: `echo vendor >.git/info/exclude
      git init -q vendor/x
      git -C vendor/x commit -q --allow-empty -m x`,
  },
  { message: 'the linked worktree $W/wt', setUp: 'git worktree add -q --detach $W/wt' },
  {
    message: 'the linked worktree $W/root/moved',
    setUp: `git worktree add -q --detach $W/wt
      mv $W/wt $W/root/moved`,
  },
  { message: 'borrows its objects', setUp: 'git clone -q --shared . $W/root/borrower' },
  { message: 'git could not read', setUp: 'echo x >.git/index' },
];

it.each(LOSSES)('refuses unless forced, and says: $message', ({ message, setUp }) => {
  const world = worldWith(setUp);
  expect(world.run(`ggman rm --yes ${CLONE}`)).toMatchObject({
    code: 1,
    err: expect.stringContaining(message),
  });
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
  const world = worldWith(`echo .env >.git/info/exclude
    touch .env`);
  expect(world.run('echo y | ggman rm --force a/b')).toMatchObject({
    code: 1,
    err: expect.stringMatching(/\.env.*--yes/s),
  });
  const answers = [
    { typed: '', code: 1, stays: true },
    { typed: 'y', code: 0, stays: false },
  ];
  for (const { typed, code, stays } of answers) {
    const running = world.start('ggman rm a/b', { terminal: 80 });
    await running.sees('[y/N]');
    running.type(`${typed}\n`);
    expect(await running.ended).toBe(code);
    expect(world.exists(CLONE)).toBe(stays);
  }
});

it('removes a link alone, and nothing through a linked folder', () => {
  const world = worldWith();
  world.clone('hub.test/x/out', 'out');
  world.clone('hub.test/x/far', 'many/far');
  world.sh(`touch out/mine
    ggman link out
    ln -s hub.test/a/b root/short
    ln -s ../many root/many
    ggman rm x/out
    ggman rm root/short/`);
  expect(world.run('ggman rm far').code).toBe(1);
  for (const link of ['root/hub.test/x', 'root/short']) expect(world.exists(link), link).toBe(false);
  for (const target of ['out/mine', CLONE, 'many/far']) expect(world.exists(target), target).toBe(true);
});

it('takes a linked worktree off its repository, and never removes the root', () => {
  const world = worldWith('git worktree add -q --detach $W/root/wt');
  world.sh('ggman rm root/wt');
  expect(world.sh(`git -C ${CLONE} worktree list`)).toHaveLength(1);
  world.init('root');
  expect(world.run('ggman rm -fy ./root').code).toBe(1);
});
