// Logins and failures over ssh, each compared with the shell loop. secrets.test.ts and load.test.ts have more.
import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import {
  addToSshConfig,
  changePort,
  ID,
  NO_KEYS,
  setHook,
  signEachPull,
  sshFleet,
  useSshScript,
  wantsPassword,
} from '../support/fleets.js';
import { behindAt, EXEC, expectNoWorseThanLoop, loopOf, PULL, play, startRelay } from '../support/loop.js';
import { hasPam, hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, until, World } from '../support/world.js';

const answer = () => 'sesame';

/** RFC 4226, for the secret 00. */
function oneTimeCode(counter: number) {
  const message = Buffer.alloc(8, 0);
  message.writeUInt8(counter, 7);
  const mac = createHmac('sha1', Buffer.of(0)).update(message).digest();
  const offset = mac.readUInt8(19) & 15;
  return String((mac.readUInt32BE(offset) & 0x7fffffff) % 1e6).padStart(6, '0');
}

describe.runIf(hasSshd && hasPam)('at passwords over ssh, no worse than the loop', () => {
  it('two servers on one address, with different passwords', async () => {
    const world = new World();
    const urls: Record<string, string> = {};
    for (const password of ['alpha', 'beta']) {
      // Their prompts are the same, so the person goes by the banner.
      const banner = world.write(`banner-${password}`, `This is ${password}\n`);
      const sshd = await startSshd(world, {
        settings: [...NO_KEYS, `Banner ${banner}`],
        pam: wantsPassword(world, password),
      });
      urls[`${password}1`] = sshd.urlOf(ID);
      urls[`${password}2`] = sshd.urlOf(ID);
    }
    behindAt(world, ID, urls);
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, _nth, screen) => screen.match(/(?<=This is )\w+/g)?.at(-1) ?? '',
      pulled: 4,
      asks: 2,
      cost: () => world.read('sent').match(/^(\w+) got (?!\1)/gm)?.length ?? 0,
    });
  });

  it('a one-time password, two aliases, a banner and a menu', async () => {
    const world = new World();
    const pam = [
      'auth optional pam_echo.so 1. Push to your phone',
      `auth requisite pam_oath.so usersfile=${world.at('oath')} window=1`,
    ];
    const settings = [...NO_KEYS, `Banner ${world.write('banner', 'Log in at https://sso.test/abc\n')}`];
    const { port } = await startSshd(world, { settings, pam });
    addToSshConfig(world, ['Host one two', 'HostName 127.0.0.1', `Port ${port}`]);
    behindAt(world, ID, { a: `one:$W/remotes/${ID}.git`, b: `two:$W/remotes/${ID}.git` });
    await expectNoWorseThanLoop(world, {
      reset: () => world.sh('echo "HOTP $(id -un) - 00" >oath'),
      answer: (_prompt, nth) => oneTimeCode(nth),
      shows: [/sso.test\/abc.*Push to your phone.*One-time password/s],
      pulled: 2,
    });
  });
});

describe.runIf(hasSshd)('at prompts for a signing key, no worse than the loop', () => {
  it('a mistyped passphrase', async () => {
    const { world } = await sshFleet(['a', 'b', 'c']);
    signEachPull(world, { a: 'one', b: 'one', c: 'one' });
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, nth) => (nth === 0 ? 'typo' : 'sesame-one'),
      pulled: 2,
    });
  });

  it('two keys, with a remote on this machine', async () => {
    const world = new World();
    world.behind(ID, world.remote(ID), ['a', 'b']);
    signEachPull(world, { a: 'one', b: 'two' });
    // The prompt does not name the key, so a stand-in for ssh-keygen does.
    const program = `#!/bin/sh
      echo "signing with \${6##*/}" >/dev/tty
      exec ssh-keygen "$@"`;
    world.git('.', 'config', '--global', 'gpg.ssh.program', world.write('sign', program, 0o755));
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, _nth, screen) => `sesame-${screen.match(/(?<=signing with )\w+/g)?.at(-1)}`,
      pulled: 2,
    });
  });

  it.runIf(hasProgram('pinentry-tty'))('pinentry', async () => {
    const { world } = await sshFleet(2);
    const [pinentry] = world.sh('command -v pinentry-tty');
    world.write('home/.gnupg/gpg-agent.conf', `pinentry-program ${pinentry}\ns2k-count 65536\n`);
    world.sh(`
      chmod 700 ~/.gnupg
      gpg -q --batch --passphrase sesame --quick-gen-key 'T <t@example.org>' ed25519 2>/dev/null
      for d in root/*; do
        touch $d/mine
        git -C $d add mine
        git -C $d commit -qm mine
      done
      git config --global commit.gpgSign true
      git config --global pull.rebase true
      gpgconf --kill all`);
    const withOwnAgent = (command: string) => `export GPG_TTY=$(tty); ${command}; gpgconf --kill all`;
    await expectNoWorseThanLoop(world, {
      answer,
      loop: withOwnAgent(loopOf('pull')),
      ours: [EXEC, PULL].map(withOwnAgent),
      pulled: 2,
      shows: [/unlock the OpenPGP secret key[^[]*Passphrase/],
    });
  });
});

describe.runIf(hasSshd)('behind a jump host, no worse than the loop', () => {
  async function behindJumpHost() {
    const { world, sshd } = await sshFleet(3);
    const jump = await startSshd(world, { knowsHost: false });
    addToSshConfig(world, [
      'Host jump',
      'HostName 127.0.0.1',
      `Port ${jump.port}`,
      'Host 127.0.0.1',
      'ProxyJump jump',
    ]);
    return { world, sshd, jump };
  }

  it.each([
    { which: 'the host', hasTerminal: true },
    { which: 'the host', hasTerminal: false },
    { which: 'the jump host', hasTerminal: true },
    { which: 'the jump host', hasTerminal: false },
  ])('a changed key of $which (terminal: $hasTerminal)', async ({ which, hasTerminal }) => {
    const { world, sshd, jump } = await behindJumpHost();
    const changed = which === 'the host' ? sshd : jump;
    const knownKeyOf = (server: typeof sshd) =>
      world.read(server === changed ? 'ssh/user.pub' : 'ssh/host.pub');
    world.write(
      'ssh/known',
      [sshd, jump].map((server) => `[127.0.0.1]:${server.port} ${knownKeyOf(server)}`).join(''),
    );
    addToSshConfig(world, ['StrictHostKeyChecking yes']);
    await expectNoWorseThanLoop(world, { pulled: 0, hasTerminal, shows: ['IDENTIFICATION HAS CHANGED'] });
  });

  it.each([
    { typed: 'no', pulled: 0 },
    { typed: 'yes', pulled: 3 },
  ])('$typed to the key of the jump host', async ({ typed, pulled }) => {
    const { world } = await behindJumpHost();
    const known = world.read('ssh/known');
    await expectNoWorseThanLoop(world, {
      answer: () => typed,
      reset: () => world.write('ssh/known', known),
      pulled,
      asks: 1,
    });
    await until(() => world.processes().length === 0, 'the jump has ended');
  });
});

describe.runIf(hasSshd)('over ssh, no worse than the loop', () => {
  it.each([
    { command: loopOf('pull'), clones: 1 },
    { command: `${EXEC} | cat`, clones: 3 },
    { command: PULL, clones: 3 },
  ])('Ctrl-Z at a prompt, then fg: $command', async ({ command, clones }) => {
    const { world } = await sshFleet(clones, { passphrase: 'sesame' });
    const running = world.start("PS1='> ' bash --norc -i", { terminal: 200 });
    running.type(`(${command})\r`);
    await running.sees(/passphrase.*: $/);
    running.type('\x1a');
    // Ssh ends its line when it gets to it.
    await running.sees(/Stopped.*> \s*$/s);
    running.type('fg; exit\r');
    await running.sees(/Stopped.*passphrase.*: $/s);
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
    expect(running.out).not.toContain('sesame');
    expect(world.sh('ls root/*/news')).toHaveLength(clones);
  });

  it.each([
    { when: 'in the middle of all transfers', waitsForPack: true },
    { when: 'before the login', waitsForPack: false },
  ])('one connection that drops $when', async ({ waitsForPack }) => {
    const { world, sshd } = await sshFleet(6, { passphrase: 'sesame' });
    let hasDropped = false;
    const dropOnce = (_piece: Buffer, client: Socket) => {
      if (hasDropped || (waitsForPack && !world.exists('packing'))) return;
      hasDropped = true;
      client.destroy();
    };
    world.git(
      '.',
      'config',
      '--global',
      'uploadpack.packObjectsHook',
      `sleep 0.3; touch ${world.at('packing')};`,
    );
    changePort(world, sshd.port, await startRelay(sshd.port, dropOnce));
    const reset = () => {
      hasDropped = false;
      fs.rmSync(world.at('packing'), { force: true });
    };
    await expectNoWorseThanLoop(world, { answer, reset, pulled: 5, asks: 2 });
  });

  it("a push runs once, though the server's hook prints an ssh error", async () => {
    const { world } = await sshFleet(1);
    const hook = `#!/bin/sh
      echo >>${world.at('pushes')}
      echo 'kex_exchange_identification: Connection closed by remote host' >&2
      exit 1`;
    world.write(`remotes/${ID}.git/hooks/pre-receive`, hook, 0o755);
    const git = 'push origin HEAD:refs/heads/copy';
    await expectNoWorseThanLoop(world, {
      loop: loopOf(git),
      ours: [`gg-scan | gg-exec git ${git}`],
      reset: () => world.write('pushes', ''),
      cost: () => world.read('pushes').length,
      shows: ['remote: kex_exchange'],
      pulled: 0,
    });
  });

  it.each([
    {
      when: 'after we have ended',
      inBackground: 'until [ -e $W/over ]; do sleep 0.1; done; git fetch -v',
      inForeground: '',
    },
    {
      when: 'while we end',
      inBackground: 'git fetch -v --upload-pack="touch $W/begun; sleep 1; git-upload-pack"',
      inForeground: 'until [ -e $W/begun ]; do sleep 0.1; done',
    },
  ])('a hook that fetches in the background $when', async ({ inBackground, inForeground }) => {
    const { world } = await sshFleet(1);
    setHook(world, 'post-merge', `(${inBackground}; echo $? >$W/code) &\n${inForeground}`);
    const thenWaitForHook = (command: string) =>
      `${command}; touch over; until [ -s code ]; do sleep 0.1; done`;
    await expectNoWorseThanLoop(world, {
      loop: thenWaitForHook(loopOf('pull')),
      ours: [thenWaitForHook(PULL)],
      reset: () => world.sh('rm -f over begun code'),
      cost: () => Number(world.read('code')),
      pulled: 1,
    });
    expect(world.read('code')).toBe('0\n');
    await until(() => world.processes().length === 0, 'the connection is closed');
  });

  it.each(['1', '0'])('SSH_ASKPASS with DISPLAY and no terminal (sharing: %s)', async (GGMAN_SHARE_SSH) => {
    const { world } = await sshFleet(3, { passphrase: 'sesame' });
    const SSH_ASKPASS = world.write('askpass', '#!/bin/sh\necho >>$W/asked\necho sesame\n', 0o755);
    await expectNoWorseThanLoop(world, {
      env: { DISPLAY: ':99', SSH_ASKPASS, GGMAN_SHARE_SSH },
      hasTerminal: false,
      reset: () => world.write('asked', ''),
      cost: () => world.read('asked').length,
      pulled: 3,
    });
  });

  it.each([
    { name: 'MaxSessions 1', asks: 1, settings: ['MaxSessions 1'] },
    {
      name: 'ControlPath none',
      asks: 3,
      setUp: (world: World) => addToSshConfig(world, ['ControlPath none']),
    },
    {
      name: "the user's own sharing",
      asks: 1,
      setUp: (world: World) =>
        addToSshConfig(world, ['ControlMaster auto', `ControlPath ${world.at('own')}`, 'ControlPersist 2']),
    },
    { name: 'an ssh command that is a script', asks: 3, setUp: useSshScript },
  ])('a passphrase with $name', async ({ asks, setUp, settings }) => {
    const { world } = await sshFleet(3, { passphrase: 'sesame', settings });
    setUp?.(world);
    const reset = () => world.finish('ssh -S own -O exit host');
    await expectNoWorseThanLoop(world, { answer, asks, reset, pulled: 3 });
  });

  it('a hook that needs a second session of a server that allows one', async () => {
    const { world } = await sshFleet(2, { passphrase: 'sesame', settings: ['MaxSessions 1'] });
    setHook(world, 'pre-push', 'git ls-remote origin </dev/null && touch news');
    const git = 'push -f origin HEAD:refs/heads/copy';
    await expectNoWorseThanLoop(world, {
      answer,
      loop: loopOf(git),
      ours: [`gg-scan | gg-exec git ${git}`],
      pulled: 2,
    });
  });

  it('a submodule on a second host, below a remote on this machine', async () => {
    const world = new World();
    const { urlOf } = await startSshd(world, { passphrase: 'sesame' });
    world.sh(`
      git clone -q ${world.remote(ID)} model
      cd model
      git submodule -q add ${world.remote('hub.test/a/lib')} lib
      git commit -qm lib
      git -C lib remote set-url origin ${urlOf('hub.test/a/lib')}
      git config fetch.recurseSubmodules true
      git push -q
      for name in a b c; do cp -a . ../root/$name; done`);
    world.push(ID);
    await expectNoWorseThanLoop(world, { answer, asks: 1, pulled: 3 });
  });

  it('a passphrase that takes longer than --timeout, with no sharing', async () => {
    const { world } = await sshFleet(1, { passphrase: 'sesame' });
    const running = world.start('GGMAN_SHARE_SSH=0 ggman pull --timeout 3', { terminal: 200 });
    await running.sees('passphrase');
    await sleep(3500);
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
  });

  it('Ctrl-C at a prompt gives the terminal back as it was', async () => {
    const { world } = await sshFleet(3, { passphrase: 'sesame' });
    const { prompts, screen } = await play(world, `trap : INT; ${PULL}; stty -a`, { answer: () => '\x03' });
    expect(prompts).toHaveLength(1);
    expect(screen).toMatch(/unfinished.* echo /s);
    await until(() => world.processes().length + world.sh('ls tmp').length === 0, 'all is tidy');
  });
});
