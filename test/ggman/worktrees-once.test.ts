// No command acts twice on one repository because its worktrees are listed too.
import { expect, it } from 'vitest';
import { CLONE, worldWithWorktrees } from '../support/worktrees.js';

/** Both remotes have news, and every scan lists the worktrees. */
function worldThatListsWorktrees() {
  const world = worldWithWorktrees();
  world.push('hub.test/acme/server');
  world.push('hub.test/acme/client');
  world.git('.', 'config', '--global', 'ggman.worktrees', 'true');
  return world;
}

it.each([
  'ggman fetch',
  'ggman pull',
  'ggman sync',
  'ggman status --fetch',
  'gg-scan | gg-sync',
  'gg-scan | GGROOT=$W/new gg-clone',
])('%s asks the remote of a clone with worktrees as often as that of one without', (command) => {
  const world = worldThatListsWorktrees();
  world.sh(command, { env: { GIT_TRACE: world.at('trace') } });

  const requests = world.sh("grep 'built-in: git upload-pack' trace");
  const countFor = (remote: string) => requests.filter((line) => line.includes(remote)).length;
  expect(countFor('acme/client')).toBeGreaterThan(0);
  expect(countFor('acme/server')).toBe(countFor('acme/client'));
});

it.each([
  { command: 'ggman tag add work', setUp: ':', line: /added work/ },
  { command: 'ggman relocate', setUp: ':', line: /^mv / },
  {
    command: 'ggman fix',
    setUp: 'git remote set-url origin https://hub.test/acme/server',
    line: /git@hub.test/,
  },
  { command: 'ggman log', setUp: 'git commit -q --allow-empty -m today', line: /today/ },
  {
    command: 'ggman prune',
    setUp: `
      git branch finished
      git push -qu origin finished
      git push -q origin :finished`,
    line: /finished/,
  },
])('$command has one line for the repository', ({ command, setUp, line }) => {
  const world = worldThatListsWorktrees();
  world.sh(setUp, { cwd: 'root/work/api' });

  const output = world.sh(command.replace('ggman', `ggman --for ${CLONE}`));
  expect(output.filter((each) => line.test(each))).toHaveLength(1);
});

it('ggman save stores a repository once, and restore gives back its worktrees', () => {
  const world = worldThatListsWorktrees();
  world.sh('ggman save work.tgz');
  expect(world.sh('tar -tzf work.tgz | grep manifest.json')).toHaveLength(2);

  world.sh('GGROOT=$W/new ggman restore work.tgz');
  expect(world.sh('git -C new/work/api worktree list')).toHaveLength(4);
});
