// Logins over http: who is asked, how often, and that the password shows nowhere.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { ID, setHelper } from '../support/fleets.js';
import { hasHttpBackend, startHttp } from '../support/servers.js';
import { World } from '../support/world.js';

describe.runIf(hasHttpBackend)('over http', () => {
  it('a login is asked for only on a terminal, and a credential helper gives it anywhere', async () => {
    const world = new World();
    world.remote(ID);
    const url = (await startHttp(world, { LOGIN: 'me:sesame' })).urlOf(ID);
    expect(world.run(`ggman clone ${url}`)).toMatchObject({
      code: 1,
      err: expect.stringContaining('nothing can prompt here'),
    });

    const running = world.start(`ggman clone ${url}`, { terminal: 200 });
    await running.sees('Username');
    running.type('me\r');
    await running.sees('Password');
    running.type('sesame\r');
    expect(await running.ended).toBe(0);

    world.push(ID);
    setHelper(world, 'echo username=me; echo password=sesame');
    expect(world.sh('ggman pull').at(-1)).toBe('1 updated, 0 unchanged, 0 skipped, 0 failed');
  });

  it.each(['with git', 'without git'])(
    '%s, a login in the URL works unseen, and a dropped connection is tried again',
    async (mode) => {
      const world = new World();
      world.remote(ID);
      world.push(ID, 'other', 'topic');
      const url = (await startHttp(world, { LOGIN: 'me:sesame', DROP: '2' })).urlOf(ID, 'me:sesame');
      const prefix = mode === 'with git' ? '' : world.withoutGit();
      const input = JSON.stringify({
        rel: 'r',
        url,
        branch: 'topic',
        remotes: { origin: url, fork: url },
        tags: ['t'],
      });
      const cloned = world.run(`${prefix} gg-clone`, { input });
      expect(JSON.parse(cloned.out)).toMatchObject({
        clone: { result: 'cloned' },
        branch: 'topic',
        tags: ['t'],
      });

      world.push(ID, 'news', 'next');
      world.sh(`
        git -C remotes/${ID}.git branch -f topic next
        git -C root/r reset -q --hard origin/main
        touch root/r/mine`);
      const updated = world.run(
        `${prefix} ggman fetch && ${prefix} ggman pull && ${prefix} ggman find-branch topic`,
      );
      expect(updated).toMatchObject({
        code: 0,
        out: expect.stringMatching(/1 updated.*1 updated.*root\/r/s),
      });
      expect(world.sh('cd root/r; git fsck --no-dangling; git status -sb; ls news')).toEqual([
        '## topic...origin/topic',
        '?? mine',
        'news',
      ]);
      expect(JSON.stringify([cloned, updated])).not.toContain('sesame');
    },
  );

  it.each(['ggman pull', 'gg-scan | gg-exec git pull', 'gg-scan | GGROOT=$W/new gg-clone'])(
    '%s asks for one name and one password for 12 clones, and keeps them nowhere',
    async (command) => {
      const world = new World();
      world.behind(ID, (await startHttp(world, { LOGIN: 'me:sesame' })).urlOf(ID), 12);
      const running = world.start(command, { terminal: 200 });
      await running.sees('Username');
      running.type('me\r');
      await running.sees('Password');
      running.type('sesame\r');
      expect(await running.ended).toBe(0);
      expect(running.out.match(/Username|Password|sesame/g)).toEqual(['Username', 'Password']);
      expect(world.sh('find . -name news | wc -l; grep -rl sesame . || :')).toEqual(['12']);
    },
  );

  it("runs the user's own askpass for one name and one password", async () => {
    const world = new World();
    world.behind(ID, (await startHttp(world, { LOGIN: 'me:sesame' })).urlOf(ID), 10);
    const script = `#!/bin/sh
      echo "$1" >>$W/asked
      case $1 in
        User*) echo me ;;
        *) echo sesame ;;
      esac`;
    const { out } = await world.finish('ggman pull', {
      env: { GIT_ASKPASS: world.write('askpass', script, 0o755) },
    });
    expect([out, world.sh('cat asked').length]).toEqual([expect.stringContaining('10 updated'), 2]);
  });

  it('leaves the terminal and the time to a credential helper that asks', async () => {
    const world = new World();
    world.behind(ID, (await startHttp(world, { LOGIN: 'me:sesame' })).urlOf(ID), 1);
    setHelper(
      world,
      `[ $1 = get ] || exit
      printf "Unlock: " >/dev/tty
      read word </dev/tty
      echo username=me
      echo password=$word`,
    );
    const running = world.start('ggman pull --timeout 5', { terminal: 80 });
    await running.sees('Unlock');
    await sleep(5200);
    expect(running.out.replace(/.*Unlock/s, '').split('done').length).toBeLessThan(3);
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
  });

  it("asks git's own store once, whatever helps another host", async () => {
    const world = new World();
    const url = (await startHttp(world, { LOGIN: 'me:sesame' })).urlOf(ID);
    world.behind(ID, url, 3);
    world.write('home/.git-credentials', `${new URL(url).origin.replace('//', '//me:sesame@')}\n`);
    world.sh(`
      git config --global credential.helper store
      git config --global credential.https://other.test.helper '!false'`);
    world.sh('gg-scan | GIT_TRACE=$W/trace gg-exec -j 1 git pull');
    expect(world.read('trace').match(/built-in: git credential-store get/g)).toHaveLength(1);
  });

  it('one repository that is gone does not fail its host', async () => {
    const world = new World();
    const { urlOf } = await startHttp(world);
    world.behind(ID, urlOf('no/such'), ['a']);
    world.behind(ID, urlOf(ID), ['b', 'c']);
    expect((await world.finish('ggman pull')).out).toContain('2 updated, 0 unchanged, 0 skipped, 1 failed');
  });
});
