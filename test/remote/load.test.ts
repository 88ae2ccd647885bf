// Servers that limit what they take at a time. The loop never meets such a limit, so we must finish in spite of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import {
  httpFleet,
  ID,
  numbered,
  setHook,
  setStore,
  sshFleet,
  useSshScript,
  wantsLogin,
} from '../support/fleets.js';
import { EXEC, expectNoWorseThanLoop, type GuardedRequest, loopOf, PULL, SYNC } from '../support/loop.js';
import { hasHttpBackend, hasSshd } from '../support/servers.js';
import { lines, type World } from '../support/world.js';

const ALL = [EXEC, PULL, SYNC];

/** A guard that answers `status` to a request while two others are being served. */
function twoAtOnce(status: number) {
  let serving = 0;
  return async ({ response }: GuardedRequest) => {
    if (serving >= 2) return status;
    serving++;
    response.on('close', () => serving--);
    await sleep(30);
    return undefined;
  };
}

describe.runIf(hasHttpBackend)('a web server', () => {
  it.each([429, 503])('answers %i above two requests at once', async (status) => {
    const { world } = await httpFleet(twoAtOnce(status), { names: numbered(12) });
    await expectNoWorseThanLoop(world, { ours: ALL, pulled: 12 });
  });

  it('answers 429 above two requests at once, and wants a stored login', async () => {
    const limit = twoAtOnce(429);
    const { world, host } = await httpFleet(
      async (request) => (await limit(request)) ?? wantsLogin(request),
      {
        names: numbered(8),
      },
    );
    await expectNoWorseThanLoop(world, { reset: setStore(world, [`http://me:sesame@${host}`]), pulled: 8 });
  });

  it('answers 429 above eight requests a second', async () => {
    let servedAt: number[] = [];
    const { world } = await httpFleet(
      async () => {
        servedAt = servedAt.filter((time) => time > Date.now() - 1000);
        if (servedAt.length >= 8) return 429;
        servedAt.push(Date.now());
        // This keeps one client after another under the limit.
        await sleep(130);
        return undefined;
      },
      { names: numbered(10) },
    );
    await expectNoWorseThanLoop(world, { ours: ALL, reset: () => sleep(1000), pulled: 10 });
  });

  it('turns away the first request of some pushes', async () => {
    const limit = twoAtOnce(429);
    const { world } = await httpFleet((request) => request.path === '/info/refs' && limit(request), {
      names: numbered(8),
    });
    setHook(world, 'pre-push', 'echo once >>news');
    const push = 'push --dry-run origin HEAD:refs/heads/copy';
    await expectNoWorseThanLoop(world, {
      loop: loopOf(push),
      ours: [`gg-scan | gg-exec git ${push}`],
      cost: () => world.sh('cat root/*/news').length,
      pulled: 8,
    });
  });

  it('that always answers 429 fails its repositories with that reason', async () => {
    const { world } = await httpFleet(() => 429);
    const { out, err } = await world.finish(PULL);
    expect(out).toContain('0 updated, 0 unchanged, 0 skipped, 4 failed');
    expect(err).toContain('429');
  });
});

describe.runIf(hasSshd)('an ssh server', () => {
  /** Settings for an sshd that runs `script` for each session. In it, `$PPID` is the process of the connection. */
  function forEachSession(world: World, script: string) {
    const file = world.write('each-session', `W=${world.dir}\n${script}\n`);
    return { settings: [`ForceCommand . ${file}`] };
  }

  it('drops a connection at its second session', async () => {
    const script = `
      mkdir $W/used.$PPID 2>/dev/null || { kill $PPID; exit 1; }
      eval "$SSH_ORIGINAL_COMMAND"`;
    const { world } = await sshFleet(10, (world) => forEachSession(world, script));
    await expectNoWorseThanLoop(world, { ours: [EXEC, PULL], pulled: 10 });
  });

  it('refuses every session but the first of a connection', async () => {
    const { world, sshd } = await sshFleet(14, { passphrase: 'sesame' });
    // Sshd has no such setting. A refused ssh goes on as if there were no shared connection, which this imitates.
    const ssh = world.read('ssh/bin/ssh').replace('#!/bin/sh\n', '');
    const script = `#!/bin/sh
      case $* in *ControlMaster=no*)
        socket=$(echo "$*" | sed 's/.*ControlPath=\\([^ ]*\\).*/\\1/')
        mkdir $socket.used 2>/dev/null || set -- -o ControlPath=none "$@"
      esac
      ${ssh}`;
    world.write('ssh/bin/ssh', script);
    let loginsBefore = 0;
    await expectNoWorseThanLoop(world, {
      answer: () => 'sesame',
      reset: () => (loginsBefore = sshd.logins()),
      cost: () => sshd.logins() - loginsBefore,
      pulled: 14,
    });
  });

  it('allows no session at all, and is not logged in to more often than by the loop', async () => {
    const { world } = await sshFleet(2, { passphrase: 'sesame', settings: ['MaxSessions 0'] });
    await expectNoWorseThanLoop(world, { answer: () => 'sesame', pulled: 0 });
  });

  it('drops connections that come together, behind an ssh script', async () => {
    const { world } = await sshFleet(10, { settings: ['MaxStartups 2'] });
    useSshScript(world);
    await expectNoWorseThanLoop(world, { hasTerminal: false, pulled: 10 });
  });

  it.each(['gg-scan | gg-exec -j 12 git pull', `${SYNC} -j 12`])(
    'gets 12 sessions on one connection from %s',
    async (command) => {
      // No session goes on before twelve have begun.
      const script = `
      touch $W/sessions/$$
      until [ $(ls $W/sessions | wc -l) -ge 12 ]; do sleep 0.1; done
      eval "$SSH_ORIGINAL_COMMAND"`;
      const { world, sshd } = await sshFleet(12, (world) => ({
        settings: [...forEachSession(world, script).settings, 'MaxSessions 64'],
      }));
      world.sh('mkdir sessions');
      const { code } = await world.finish(`timeout 120 sh -c '${command}'`);
      expect([code, sshd.logins(), world.sh('ls root/*/news').length]).toEqual([0, 1, 12]);
    },
  );

  it('with its stock limit of ten sessions loses nothing to -j 32', async () => {
    const { world, sshd } = await sshFleet(32);
    world.git('.', 'config', '--global', 'uploadpack.packObjectsHook', 'sleep 1;');
    const { out } = await world.finish("gg-scan | gg-exec -j 32 --format '{exec.code}' git pull");
    expect([lines(out), sshd.logins()]).toEqual([Array(32).fill('0'), 1]);
  });
});

describe('worktrees of one repository', () => {
  it.runIf(hasHttpBackend).each(['pull', 'fetch'])('take turns for git %s', async (subcommand) => {
    const { world } = await httpFleet(() => sleep(50), { names: ['a'] });
    for (const name of ['b', 'c', 'd'])
      world.git('root/a', 'worktree', 'add', '--track', '-b', name, `../${name}`, 'origin/main');
    const noteFailure = 'echo failed >>failures';
    await expectNoWorseThanLoop(world, {
      loop: loopOf(`${subcommand} || ${noteFailure}`),
      ours: [`ls -d $W/root/* | gg-exec git ${subcommand} || ${noteFailure}`],
      check: (_command, screen) => expect(world.exists('failures'), screen).toBe(false),
      pulled: subcommand === 'pull' ? 4 : 0,
    });
    expect(world.git('root/a', 'rev-parse', 'origin/main')).toBe(
      world.git(`remotes/${ID}.git`, 'rev-parse', 'main'),
    );
  });
});
