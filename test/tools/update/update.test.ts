import { describe, expect, it } from 'vitest';
import { lines, until, World } from '../../support/world.js';

const ID = 'hub.test/a/b';

describe('fetch and pull', () => {
  it('say what became of each, and one dead remote does not stop the rest', () => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['behind', 'dead', 'detached', 'untracked']);
    world.clone(ID, 'root/current');
    world.sh(`cd root; git init -q none; git clone -q --bare ../seed bare.git; git -C dead remote set-url origin /nowhere
      git -C detached switch -q --detach; git -C untracked switch -qc side`);
    const { code, lines, err } = world.run('ggman pull');
    expect(lines.slice(0, -2).sort()).toEqual([
      'skipped    none (no remote)',
      'unchanged  bare.git (fetched only: a bare repository)',
      'unchanged  current',
      'updated    behind',
      'updated    detached (fetched only: HEAD is detached)',
      'updated    untracked (fetched only: side has no upstream)',
    ]);
    expect([code, ...lines.slice(-2)]).toEqual([
      1,
      '3 updated, 2 unchanged, 1 skipped, 1 failed',
      'failed: dead',
    ]);
    expect(err).toMatch(/dead: .*nowhere/);
    expect(world.sh('ls root/*/news')).toEqual(['root/behind/news', 'root/current/news']);
  });

  it('run 16 at a time, 8 a host, and one for all worktrees of a repository', () => {
    const world = new World();
    world.sh(`for host in a b c; do for n in $(seq 12); do git init -q root/$host$n; git -C root/$host$n remote add origin $host.test:$n; done; done
      git -C root/a1 commit -q --allow-empty -m x; for n in 1 2 3; do git -C root/a1 worktree add -q ../a1-$n; done`);
    // The fetches are stand-ins that wait until the first 16 have started.
    const wait = 'until [ "$(grep -c + $W/log)" -ge 16 ]; do sleep 0.1; done; sleep 0.3';
    const env = world.wrappedGit(
      `if [ "$1" = fetch ]; then echo "+\${PWD##*/}" >>$W/log; ${wait}; echo "-\${PWD##*/}" >>$W/log; exit; fi`,
    );
    world.sh('ggman fetch', { env });
    const peak = (names: RegExp) => {
      let running = 0;
      const events = lines(world.read('log')).filter((line) => names.test(line.slice(1)));
      return Math.max(...events.map((line) => (line.startsWith('+') ? ++running : --running)));
    };
    expect([peak(/./), peak(/^a1(-|$)/), Math.max(peak(/^a/), peak(/^b/), peak(/^c/))]).toEqual([16, 1, 8]);
  });
});

describe('pull', () => {
  const pullOne = (setUp: string, command = 'ggman pull --json') => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['r']);
    world.sh(setUp, { cwd: 'root/r' });
    const { code, lines, err } = world.run(command);
    return { world, code, err, record: JSON.parse(lines[0] ?? '') };
  };

  it("keeps the user's rebase and hooks, and counts only the commits that came", () => {
    const { world, record } =
      pullOne(`git config pull.rebase true; git commit -q --allow-empty -m mine; mkdir .git/hooks
      printf '#!/bin/sh\\ntouch $W/hooked' >.git/hooks/pre-rebase; chmod +x .git/hooks/*; git rev-parse HEAD >$W/from`);
    const [from, to] = [world.read('from').trim(), world.git('root/r', 'rev-parse', 'HEAD')];
    expect(record).toMatchObject({ branch: 'main', update: { result: 'updated', from, to, commits: 1 } });
    expect(world.sh('git -C root/r log --format=%s; ls hooked')).toEqual(['mine', 'news', 'first', 'hooked']);
  });

  it.each(['ggman pull --json', 'gg-scan | gg-exec git pull'])(
    '%s fails where an autostash conflicts',
    (command) => {
      const setUp =
        'git config pull.rebase true; git config rebase.autoStash true; echo mine >news; git add news';
      const { code, record } = pullOne(setUp, command);
      expect([code, record.error.message]).toEqual([1, expect.stringContaining('conflict in news')]);
    },
  );

  it.each(['', 'git config pull.ff only'])('names a way out of a divergence that works: %s', (setting) => {
    const { world, code, record } = pullOne(`git commit -q --allow-empty -m mine; ${setting}`);
    expect([code, record.error.message]).toEqual([1, expect.stringContaining('have diverged')]);
    for (const [, cure] of record.error.message.matchAll(/"(.+?)"/g))
      world.sh(`rm -rf copy; cp -a root/r copy; cd copy; ${cure} --no-edit; ls news`);
  });

  it('fails where the upstream was deleted, and finds nothing to do on an empty remote', () => {
    const remote = `git -C $W/remotes/${ID}.git`;
    expect(pullOne(`${remote} branch -m main other`).record.update).toEqual({ result: 'failed' });
    for (const more of ['', 'git commit -q --allow-empty -m mine'])
      expect(pullOne(`${remote} update-ref -d refs/heads/main; ${more}`).record.update).toEqual({
        result: 'unchanged',
      });
  });

  it('updates submodules by the settings, also when nothing came', () => {
    const { world } =
      pullOne(`git pull -q; git submodule -q add git@hub.test:a/b.git s; git commit -qm s; git push -q
      git -C s checkout -q HEAD~; git config submodule.recurse true`);
    expect(world.sh('git -C root/r status --short')).toEqual([]);
  });

  it('prunes on request, and a dead remote does not keep the next from being fetched', () => {
    const setUp = `git update-ref refs/remotes/origin/old HEAD; git remote add dead /nowhere; git remote add last $W/seed`;
    const { world, code } = pullOne(setUp, 'ggman fetch --prune --json');
    expect([code, world.sh("git -C root/r branch -r --format='%(refname:lstrip=2)' | grep -v HEAD")]).toEqual(
      [1, ['last/main', 'origin/main']],
    );
  });

  it('--timeout ends a transfer, but no hook', () => {
    const hook = (name: string) => `printf '#!/bin/sh\\nsleep 1.2; touch $W/${name}' >.git/hooks/${name}`;
    const setUp = `mkdir .git/hooks; ${hook('post-merge')}; chmod +x .git/hooks/*`;
    const { world, record } = pullOne(setUp, 'ggman pull --json --timeout 1');
    expect([record.update.result, world.exists('post-merge')]).toEqual(['updated', true]);
    const hung = pullOne(
      "git config remote.origin.uploadpack 'sleep 99 #'",
      'ggman pull --json --timeout 0.3',
    );
    expect([hung.err, hung.world.processes()]).toEqual([expect.stringContaining('r: not done in 0.3 s'), []]);
  });

  it.each([
    ['ggman pull', /updated +quick \(1 commit\).*1 updated, .* 0 failed, 1 unfinished\nunfinished: slow\n/s],
    ['gg-scan | gg-exec git pull', /2 repositories: 1 succeeded, 0 failed, 1 unfinished\nunfinished: slow\n/],
  ])('on a terminal, %s names what it waits for, and sums up after Ctrl-C', async (command, summary) => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['quick', 'slow']);
    world.git('root/slow', 'config', 'remote.origin.uploadpack', 'sleep 99 #');
    const running = world.start(`trap : INT; ${command}`, { terminal: 80 });
    await running.sees(/1 of 2 done, \d+ s, waiting for slow/);
    running.type('\x03');
    expect([await running.ended, running.out]).toEqual([130, expect.stringMatching(summary)]);
    await until(() => world.processes().length === 0, 'all its processes end');
  });
});
