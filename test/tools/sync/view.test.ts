// What sync prints for people, and whether the commands that it suggests can be pasted.
import { describe, expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';

it('shows what moved, could not move or was skipped, counts each clone once, and points to prune', () => {
  const world = syncWorld();
  makeClones(world, {
    a: `
      topic feat
      squash feat
      git worktree add -q ../a2 -b other`,
    b: `
      echo x >README
      theirs 'save README'`,
    c: `
      save f
      theirs 'save g'`,
    d: 'true',
    e: 'git remote remove origin',
  });

  const { code, lines } = world.run('ggman sync');

  expect(code).toBe(0);
  expect(lines.slice(0, -2).sort()).toEqual([
    '  → git -C $W/root/c rebase origin/main main',
    'blocked    b: main (it would overwrite your README; commit, stash or move that)',
    'diverged   c: main (1 ahead of origin/main and 1 behind; to put yours on top, run this)',
    'forwarded  a: main (1 commit)',
    'skipped    a2 (synced with a)',
    'skipped    e (no remote)',
  ]);
  expect(lines.slice(-2)).toEqual([
    '1 updated, 1 unchanged, 2 skipped, 0 failed, 2 need attention',
    '"ggman prune" would delete 1 merged branch',
  ]);
});

it('keeps the filters in the command that it points to', () => {
  const world = syncWorld();
  makeClones(world, { a: 'topic feat; squash feat', b: 'topic feat; squash feat' });
  const hint = world.sh('ggman --path root/a sync').at(-1);
  expect(hint).toBe('"ggman prune --path root/a" would delete 1 merged branch');
  expect(world.sh(hint.split('"')[1])).toEqual([expect.stringContaining('a: deleted feat')]);
});

describe('the command for a diverged branch', () => {
  const AS_COLLEAGUE = 'git config user.email colleague@example.org';

  /** Syncs the clone, and runs the command that sync suggests, from a folder outside the clone. */
  function pasteAdvice(setUp: string) {
    const world = syncWorld();
    makeClones(world, { clone: setUp });
    const output = world.sh('ggman sync');
    const commands = output.filter((line) => line.startsWith('  → ')).map((line) => line.slice(4));
    for (const command of commands) world.sh(command.replace('$W', world.dir));
    const subjects = (branch: string) => inClone(world, 'clone', `git log --format=%s ${branch}`);
    return { world, output, commands, subjects };
  }

  it('leaves out a commit that the remote has purged', () => {
    const { subjects } = pasteAdvice(`
      theirs '${AS_COLLEAGUE}; save secret'
      git pull -q
      save mine
      theirs 'git reset -q --hard HEAD~; save g; git push -qf'`);
    expect(subjects('main')).toEqual(['save mine', 'save g', 'first']);
  });

  it('runs in the worktree that has the branch checked out', () => {
    const { commands, subjects } = pasteAdvice(`
      topic feat
      git worktree add -q "$W/my tree" feat
      (cd "$W/my tree"; save mine)
      theirs 'git switch -q feat; save g'`);
    expect(commands).toEqual(["git -C '$W/my tree' rebase origin/feat feat"]);
    expect(subjects('feat')).toEqual(['save mine', 'save g', 'save feat', 'first']);
  });

  it("takes a branch's name as text", () => {
    const { world, subjects } = pasteAdvice(`
      git switch -qc 'fix(a);touch$IFS$W/oops' -t origin/main
      save mine
      theirs 'save g'`);
    expect(subjects('HEAD')).toEqual(['save mine', 'save g', 'first']);
    expect(world.exists('oops')).toBe(false);
  });

  it('spells the upstream out where a local branch has the same short name', () => {
    const { subjects } = pasteAdvice(`
      git branch origin/main
      save mine
      theirs 'save g'`);
    expect(subjects('main')).toEqual(['save mine', 'save g', 'first']);
  });

  it('is not given for a branch that was squashed, which prune deletes', () => {
    const { output, commands } = pasteAdvice(`
      git switch -qc task -t origin/main
      save t
      git push -q origin task
      git switch -q main
      squash task`);
    expect(commands).toEqual([]);
    expect(output).toContain(
      'diverged   clone: task (1 ahead of origin/main and 1 behind; it is merged, so prune can delete it)',
    );
  });

  it.each([
    {
      name: "the remote has dropped the user's own commit",
      setUp: `
        save pushed
        git push -q
        theirs 'git reset -q --hard HEAD~; save g; git push -qf'`,
    },
    {
      name: 'the user has amended a commit that was pushed',
      setUp: `
        save pushed
        git push -q
        git commit -q --amend -m amended`,
    },
    {
      name: 'no reflog tells what the remote has dropped',
      setUp: `
        git config core.logAllRefUpdates false
        save secret
        git push -q
        save mine
        theirs 'git reset -q --hard HEAD~; save g; git push -qf'
        git fetch -q
        git reflog expire --expire=all --all`,
    },
    {
      name: 'a rebase would leave a detached HEAD',
      setUp: `
        save mine
        git switch -qd
        save only-here
        theirs 'save g'`,
    },
    {
      name: "the branch's name looks like an option",
      setUp: `
        git update-ref refs/heads/--root HEAD
        git symbolic-ref HEAD refs/heads/--root
        git config --rename-section branch.main branch.--root
        save mine
        theirs 'save g'`,
    },
    {
      name: "the branch has someone else's commit",
      setUp: `
        git commit -q --allow-empty -m picked --author 'C <colleague@example.org>'
        theirs 'save g'`,
    },
    {
      name: 'the repository is a mirror, and git refuses bare repositories that are not named',
      setUp: `
        reclone --mirror
        theirs 'git commit -q --amend -m other; git push -qf'
        git config --global safe.bareRepository explicit`,
    },
  ])('only compares the two sides where $name', ({ setUp }) => {
    expect(pasteAdvice(setUp).commands).toEqual([expect.stringContaining(' log --oneline --left-right ')]);
  });
});
