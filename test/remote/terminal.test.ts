// A program that has the terminal writes to it by itself, so that its prompt is the last thing on the screen.
import { describe, expect, it } from 'vitest';
import { ID, setHook, signEachPull } from '../support/fleets.js';
import { EXEC, expectNoWorseThanLoop, loopOf, PULL, play } from '../support/loop.js';
import { hasProgram, World } from '../support/world.js';

function worldWith(names: string[]) {
  const world = new World();
  world.behind(ID, world.remote(ID), names);
  return world;
}

describe('a hook', () => {
  it('can ask a question with -j 1', async () => {
    const world = worldWith(['a', 'b']);
    setHook(
      world,
      'post-merge',
      `printf 'Install dependencies (yes/no)? '
      read answer </dev/tty
      [ "$answer" = yes ] || rm news`,
    );
    const ours = ['gg-scan | gg-exec -j 1 git pull', `${PULL} -j 1`];
    await expectNoWorseThanLoop(world, { ours, answer: () => 'yes', pulled: 2 });
  });

  it('does not keep ggman pull -j 1 from telling why a pull failed, or that there was nothing to pull', async () => {
    const world = worldWith(['diverged']);
    setHook(world, 'post-merge', 'true');
    world.sh(`
      git -C root/diverged commit -q --allow-empty -m mine
      git config --global pull.ff only
      git init -q --bare empty.git
      git clone -q empty.git root/empty`);
    const { screen } = await play(world, `${PULL} -j 1`, {});
    expect(screen).toContain('main and its upstream have diverged');
    expect(screen).toContain('0 updated, 1 unchanged, 0 skipped, 1 failed');
  });
});

describe.runIf(hasProgram('ssh-keygen'))('the prompt for a signing key', () => {
  it.each([loopOf('pull'), EXEC, PULL])(
    'comes after what git wrote before it, also if we are held up: %s',
    async (command) => {
      const world = worldWith(['a']);
      signEachPull(world, { a: 'one' });
      // As on a busy machine, the Node process above git does not get to run until the prompt is there.
      setHook(
        world,
        'pre-rebase',
        `pid=$PPID
      while [ $pid -gt 1 ] && ! grep -qaE "bin/(ggman|gg-exec)" /proc/$pid/cmdline && [ $(cat /proc/$pid/comm) != script ]; do
        pid=$(sed 's/.*) . \\([0-9]*\\).*/\\1/' /proc/$pid/stat)
      done
      grep -qaE "bin/(ggman|gg-exec)" /proc/$pid/cmdline || exit 0
      echo $pid >$W/held-up
      kill -STOP $pid`,
      );
      // With a command after it, the shell stays, and does not hand the terminal to the process that is stopped.
      const running = world.start(`${command}; true`, { terminal: 200 });
      await running.sees(/passphrase.*: $/);
      const screenAtPrompt = running.out;
      expect(world.exists('held-up')).toBe(!command.startsWith('for'));
      if (world.exists('held-up')) process.kill(Number(world.read('held-up')), 'SIGCONT');
      running.type('sesame-one\r');
      await running.ended;
      expect(screenAtPrompt).toMatch(/Rebasing \(1\/1\).*passphrase/s);
      expect(world.git('root/a', 'status', '-sb')).toBe('## main...origin/main [ahead 1]');
    },
  );
});
