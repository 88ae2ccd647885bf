// Fetch, pull and sync where a repository's worktrees are listed too.
import { expect, it } from 'vitest';
import { makeClones, syncWorld } from '../../support/sync.js';
import { lines } from '../../support/world.js';

/** Runs a command on a clone with worktrees whose remote has news, and counts the fetches and pulls that it starts. */
function runWithWorktrees(command: string) {
  const world = syncWorld();
  makeClones(world, {
    clone: `
      topic feat
      git worktree add -q ../feat feat
      git worktree add -q --detach ../detached
      git worktree add -q --detach ../gone
      rm -rf ../gone
      theirs 'save f; git push -q; git switch -q feat; save g'`,
  });
  const env = world.wrappedGit('case $1 in fetch | pull) echo $1 ${PWD##*/} >>$W/log; esac');
  const output = world.sh(`ggman --worktrees ${command}`, { env });
  return { world, output, started: lines(world.read('log')) };
}

it('fetch runs once', () => {
  const { output, started } = runWithWorktrees('fetch');
  expect(started).toEqual(['fetch clone']);
  expect(output).toEqual(
    expect.arrayContaining(['updated    clone', 'skipped    feat (fetched with clone)']),
  );
});

it("pull runs for each worktree's own branch, and does not fetch again for a detached one", () => {
  const { world, output, started } = runWithWorktrees('pull');
  expect(started).toEqual(['pull clone', 'pull feat']);
  expect(output).toContain('skipped    detached (HEAD is detached; fetched with clone)');
  expect(world.sh('ls root/clone/f root/feat/g')).toHaveLength(2);
});

it('sync fetches once, and moves the branches of all the worktrees', () => {
  const { world, output, started } = runWithWorktrees('sync');
  expect(started).toEqual(['fetch clone']);
  expect(output).toContain('skipped    feat (synced with clone)');
  expect(world.sh('ls root/clone/f root/feat/g')).toHaveLength(2);
});
