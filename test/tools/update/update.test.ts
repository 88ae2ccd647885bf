// `ggman fetch` and `ggman pull`.
import { describe, expect, it } from 'vitest';
import { makeClones, syncWorld } from '../../support/sync.js';
import { lines, until, World } from '../../support/world.js';

const ID = 'hub.test/a/b';
const IN_REMOTE = `git --git-dir=$W/remotes/${ID}.git`;

/** Runs `command` on one clone that is one commit behind, after `setUp` has run in that clone. */
function runOnOneClone(setUp: string, command = 'ggman pull --json') {
  const world = new World();
  world.behind(ID, world.remote(ID), ['r']);
  world.sh(setUp, { cwd: 'root/r' });
  const { code, lines, err } = world.run(command);
  return { world, code, err, record: JSON.parse(lines[0] ?? '') };
}

describe('fetch and pull', () => {
  it('say what became of each, and one dead remote does not stop the rest', () => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['behind', 'dead', 'detached', 'untracked']);
    world.clone(ID, 'root/current');
    world.sh(`
      cd root
      git init -q none
      git clone -q --bare ../seed bare.git
      git -C dead remote set-url origin /nowhere
      git -C detached switch -q --detach
      git -C untracked switch -qc side`);

    const { code, lines, err } = world.run('ggman pull');

    expect(lines.slice(0, -2).sort()).toEqual([
      'skipped    none (no remote)',
      'unchanged  bare.git (fetched only: a bare repository)',
      'unchanged  current',
      'updated    behind',
      'updated    detached (fetched only: HEAD is detached)',
      'updated    untracked (fetched only: side has no upstream)',
    ]);
    expect(lines.slice(-2)).toEqual(['3 updated, 2 unchanged, 1 skipped, 1 failed', 'failed: dead']);
    expect(code).toBe(1);
    expect(err).toMatch(/dead: .*nowhere/);
    expect(world.sh('ls root/*/news')).toEqual(['root/behind/news', 'root/current/news']);
  });

  it('run 16 at a time, 8 a host, and one for all worktrees of a repository', () => {
    const world = new World();
    world.sh(`
      for host in a b c; do
        for n in $(seq 12); do
          git init -q root/$host$n
          git -C root/$host$n remote add origin $host.test:$n
        done
      done
      git -C root/a1 commit -q --allow-empty -m x
      for n in 1 2 3; do git -C root/a1 worktree add -q ../a1-$n; done`);
    // Each fetch is a stand-in that logs its start and its end, and waits until the first 16 have started.
    const env = world.wrappedGit(`
      if [ "$1" = fetch ]; then
        echo "+\${PWD##*/}" >>$W/log
        until [ "$(grep -c + $W/log)" -ge 16 ]; do sleep 0.1; done
        sleep 0.3
        echo "-\${PWD##*/}" >>$W/log
        exit
      fi`);

    world.sh('ggman fetch', { env });

    function mostAtOnce(names: RegExp) {
      let running = 0;
      let most = 0;
      for (const event of lines(world.read('log'))) {
        if (names.test(event.slice(1))) running += event.startsWith('+') ? 1 : -1;
        most = Math.max(most, running);
      }
      return most;
    }
    expect(mostAtOnce(/./)).toBe(16);
    expect(mostAtOnce(/^a1(-|$)/)).toBe(1);
    expect(Math.max(mostAtOnce(/^a/), mostAtOnce(/^b/), mostAtOnce(/^c/))).toBe(8);
  });

  it('prune on request, and a dead remote does not keep the next from being fetched', () => {
    const setUp = `
      git update-ref refs/remotes/origin/old HEAD
      git remote add dead /nowhere
      git remote add last $W/seed`;
    const { world, code } = runOnOneClone(setUp, 'ggman fetch --prune --json');
    expect(code).toBe(1);
    const trackingRefs = world.sh("git -C root/r branch -r --format='%(refname:lstrip=2)' | grep -v HEAD");
    expect(trackingRefs).toEqual(['last/main', 'origin/main']);
  });
});

describe('pull', () => {
  it("keeps the user's rebase and hooks, and counts only the commits that came", () => {
    const { world, record } = runOnOneClone(`
      git config pull.rebase true
      git commit -q --allow-empty -m mine
      mkdir .git/hooks
      printf '#!/bin/sh\\ntouch $W/hooked' >.git/hooks/pre-rebase
      chmod +x .git/hooks/*
      git rev-parse HEAD >$W/from`);
    const from = world.read('from').trim();
    const to = world.git('root/r', 'rev-parse', 'HEAD');
    expect(record).toMatchObject({ branch: 'main', update: { result: 'updated', from, to, commits: 1 } });
    expect(world.sh('git -C root/r log --format=%s')).toEqual(['mine', 'news', 'first']);
    expect(world.exists('hooked')).toBe(true);
  });

  it('follows a URL in a repository that has no remote', () => {
    const { record } = runOnOneClone(`
      git remote remove origin
      git config branch.main.remote $W/remotes/${ID}.git
      git config branch.main.merge refs/heads/main`);
    expect(record.update).toMatchObject({ result: 'updated', commits: 1 });
  });

  it('lets an edit stand in the way of a rebase only where something has come', () => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['behind', 'current']);
    world.sh(`
      git -C root/current pull -q
      git config --global pull.rebase true
      echo mine | tee root/*/README`);
    const results = world.records('ggman pull --json').map(({ rel, update }) => `${rel} ${update.result}`);
    expect(results.sort()).toEqual(['behind failed', 'current unchanged']);
  });

  it.each(['ggman pull --json', 'gg-scan | gg-exec git pull'])(
    '%s fails where an autostash conflicts',
    (command) => {
      const setUp = `
      git config pull.rebase true
      git config rebase.autoStash true
      echo mine >news
      git add news`;
      const { code, record } = runOnOneClone(setUp, command);
      expect(code).toBe(1);
      expect(record.error.message).toContain('conflict in news');
    },
  );

  it.each([
    { name: 'by default', setting: '' },
    { name: 'with pull.ff = only', setting: 'git config pull.ff only' },
  ])('names ways out of a divergence that work, $name', ({ setting }) => {
    const { world, code, record } = runOnOneClone(`git commit -q --allow-empty -m mine; ${setting}`);
    expect(code).toBe(1);
    expect(record.error.message).toContain('have diverged');
    const commands = [...record.error.message.matchAll(/"(.+?)"/g)].map((match) => match[1]);
    expect(commands).not.toEqual([]);
    world.sh('cp -a root/r diverged');
    for (const command of commands) {
      world.sh(`
        rm -rf root/r
        cp -a diverged root/r
        cd root/r
        ${command} --no-edit
        ls news`);
    }
  });

  it('fails where the upstream was deleted', () => {
    expect(runOnOneClone(`${IN_REMOTE} branch -m main other`).record.update).toEqual({ result: 'failed' });
  });

  it.each([
    { name: 'without commits of its own', setUp: '' },
    { name: 'with a commit of its own', setUp: 'git commit -q --allow-empty -m mine' },
  ])('finds nothing to do on an empty remote, $name', ({ setUp }) => {
    const { record } = runOnOneClone(`${IN_REMOTE} update-ref -d refs/heads/main; ${setUp}`);
    expect(record.update).toEqual({ result: 'unchanged' });
  });

  it('points to sync after a rename, and a terminal has the reason beside the name', async () => {
    const world = syncWorld();
    const rename = 'server branch -m main trunk';
    makeClones(world, { whole: rename, single: `reclone --single-branch; ${rename}` });
    const { code, out } = await world.finish('ggman pull', { terminal: 200 });
    expect(code).toBe(1);
    for (const name of ['single', 'whole']) {
      expect(out).toContain(
        `failed: ${name} (main is gone from origin, whose default branch is now trunk; "ggman sync"`,
      );
    }
  });

  it('updates submodules by the settings, also when nothing came', () => {
    const { world } = runOnOneClone(`
      git pull -q
      git submodule -q add git@hub.test:a/b.git s
      git commit -qm s
      git push -q
      git -C s checkout -q HEAD~
      git config submodule.recurse true`);
    expect(world.sh('git -C root/r status --short')).toEqual([]);
  });

  it('--timeout does not end a hook', () => {
    const setUp = `
      mkdir .git/hooks
      printf '#!/bin/sh\\nsleep 1.2; touch $W/hooked' >.git/hooks/post-merge
      chmod +x .git/hooks/*`;
    const { world, record } = runOnOneClone(setUp, 'ggman pull --json --timeout 1');
    expect(record.update.result).toBe('updated');
    expect(world.exists('hooked')).toBe(true);
  });

  it('--timeout ends a transfer', () => {
    const setUp = "git config remote.origin.uploadpack 'sleep 99 #'";
    const { world, err } = runOnOneClone(setUp, 'ggman pull --json --timeout 0.3');
    expect(err).toContain('r: not done in 0.3 s');
    expect(world.processes()).toEqual([]);
  });

  it.each([
    {
      command: 'ggman pull',
      summary: /updated +quick \(1 commit\).*1 updated, .* 0 failed, 1 unfinished\nunfinished: slow\n/s,
    },
    {
      command: 'gg-scan | gg-exec git pull',
      summary: /2 repositories: 1 succeeded, 0 failed, 1 unfinished\nunfinished: slow\n/,
    },
  ])(
    'on a terminal, $command names what it waits for, and sums up after Ctrl-C',
    async ({ command, summary }) => {
      const world = new World();
      world.behind(ID, world.remote(ID), ['quick', 'slow']);
      world.git('root/slow', 'config', 'remote.origin.uploadpack', 'sleep 99 #');
      const running = world.start(`trap : INT; ${command}`, { terminal: 80 });
      await running.sees(/1 of 2 done, \d+ s, waiting for slow/);

      running.type('\x03');

      expect(await running.ended).toBe(130);
      expect(running.out).toMatch(summary);
      await until(() => world.processes().length === 0, 'all its processes end');
    },
  );
});
