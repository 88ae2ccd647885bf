// The states in which people and coding agents leave linked worktrees.
import type { LossCase } from '../../support/fleet-of-cases.js';

export const WORKTREES: LossCase[] = [
  {
    name: 'a detached worktree whose commit was squashed',
    setUp: `
      git worktree add -q --detach $W/agent
      (
        cd $W/agent
        save f
        git push -q origin HEAD:refs/heads/feat
      )
      squash_feature
      git fetch -qp`,
    quick: [],
    deep: [],
  },
  {
    name: 'a detached worktree with a commit after the squash',
    setUp: `
      git worktree add -q --detach $W/agent
      (
        cd $W/agent
        save f
        git push -q origin HEAD:refs/heads/feat
        save later
      )
      squash_feature
      git fetch -qp`,
    quick: ['worktree'],
    deep: ['worktree'],
    fix: 'command',
  },
  {
    name: 'a clean worktree in a folder that is not ignored',
    setUp: `
      git worktree add -q '.claude/work trees/a' -b a`,
    quick: [],
    deep: [],
  },
  {
    name: 'an edited worktree in a folder that is not ignored',
    setUp: `
      git worktree add -q .claude/worktrees/a
      touch .claude/worktrees/a/new`,
    quick: ['worktree'],
    deep: ['worktree'],
  },
  {
    name: 'a file beside a worktree that is not ignored',
    setUp: `
      git worktree add -q .claude/worktrees/a
      touch .claude/settings.json`,
    quick: ['changes'],
    deep: ['changes'],
  },
  {
    name: "a worktree's links to what the clone ignores",
    setUp: `
      ignore node_modules/ .venv/
      mkdir node_modules docs/.venv
      git worktree add -q $W/agent
      ln -s $PWD/node_modules $W/agent/
      ln -s $PWD/docs/.venv $W/agent/docs/`,
    quick: [],
    deep: [],
  },
  {
    name: "a worktree's link to a file that the clone tracks",
    setUp: `
      git worktree add -q $W/agent
      ln -s $PWD/README $W/agent/link`,
    quick: ['worktree'],
    deep: ['worktree'],
  },
];
