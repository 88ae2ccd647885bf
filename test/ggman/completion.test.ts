// The words that `ggman __complete` offers. shells.test.ts presses the Tab key in real shells.
import { expect, it } from 'vitest';
import { World } from '../support/world.js';

function worldWithWorktree() {
  const world = new World();
  const clone = world.clone('hub.test/hello/venus', 'root/work/api');
  world.git(clone, 'worktree', 'add', '-q', '-b', 'topic/login', world.at('hotfix'));
  return world;
}

it.each([
  { name: 'only the short name at first', words: "ggman --for ''", expected: ['venus'] },
  { name: 'a path under the root', words: 'ggman --for wor', expected: ['work/api'] },
  { name: "a worktree's folder to ggcd", words: 'ggcd hot', expected: ['hotfix'] },
  { name: "a worktree's branch to ggcd", words: 'ggcd top', expected: ['topic/login'] },
  { name: 'no worktree to a filter', words: 'ggman --for hot', expected: [] },
  { name: 'the commands to help', words: 'ggman help fi', expected: ['find-branch', 'find-file', 'fix'] },
  { name: '--dry-run where there is one', words: 'ggman prune --dr', expected: ['--dry-run'] },
  { name: 'no --dry-run where there is none', words: 'ggman sync --dr', expected: [] },
])('offers $name', ({ words, expected }) => {
  expect(worldWithWorktree().sh(`ggman __complete ${words}`)).toEqual(expected);
});

it.each(['ggman exec cat RE', 'ggman --for ./ro', 'ggman --from-file RE', 'constructor RE'])(
  'leaves "%s" to the shell, which completes file names',
  (words) => {
    expect(new World().run(`ggman __complete ${words}`)).toMatchObject({ code: 1, out: '', err: '' });
  },
);
