import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { behindAt, EXEC, expectNoWorseThanLoop, loopOf, PULL, play, startRelay } from '../support/loop.js';
import { hasPam, hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, until, World } from '../support/world.js';

const ID = 'hub.test/a/b';
const NO_KEYS = ['PubkeyAuthentication no', 'PasswordAuthentication no', 'PermitRootLogin yes'];
const answer = () => 'sesame';

async function fleet(clones: number, options?: Parameters<typeof startSshd>[1]) {
  const world = new World();
  const sshd = await startSshd(world, options);
  world.behind(ID, sshd.urlOf(ID), clones);
  return { world, sshd };
}

function addToSshConfig(world: World, text: string) {
  world.write('ssh/config', `${text}\nHost *\n${world.read('ssh/config')}`);
}

function moveTo(world: World, from: number, to: number) {
  world.sh(`sed -i s/:${from}/:${to}/ root/*/.git/config ssh/known`);
}

/** PAM lines that want one password, and note each that comes. */
function password(world: World, word: string) {
  const script = `#!/bin/sh\ngiven=$(tr -d '\\0'); echo "${word} got $given" >>${world.at('sent')}; [ "$given" = ${word} ]\n`;
  return [`auth requisite pam_exec.so expose_authtok quiet ${world.write(`check-${word}`, script, 0o755)}`];
}

/** RFC 4226, for the secret 00. */
function oneTimeCode(counter: number) {
  const message = Buffer.alloc(8, 0);
  message.writeUInt8(counter, 7);
  const mac = createHmac('sha1', Buffer.of(0)).update(message).digest();
  return String((mac.readUInt32BE(mac.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

describe.runIf(hasSshd && hasPam)('at passwords over ssh, no worse than the loop', () => {
  it('two servers on one address, with different passwords', async () => {
    const world = new World();
    const urls: Record<string, string> = {};
    const words = new Map<string, string>();
    for (const word of ['alpha', 'beta']) {
      // Their prompts are the same, so the person goes by the banner.
      const settings = [...NO_KEYS, `Banner ${world.write(`banner-${word}`, `This is ${word}\n`)}`];
      const sshd = await startSshd(world, { settings, pam: password(world, word) });
      urls[`${word}1`] = urls[`${word}2`] = sshd.urlOf(ID);
      words.set(`This is ${word}`, word);
    }
    behindAt(world, ID, urls);
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, _nth, screen) => words.get(screen.match(/This is \w+/g)?.at(-1) ?? '') ?? '',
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
    addToSshConfig(world, `Host one two\nHostName 127.0.0.1\nPort ${port}`);
    behindAt(world, ID, { a: `one:$W/remotes/${ID}.git`, b: `two:$W/remotes/${ID}.git` });
    await expectNoWorseThanLoop(world, {
      reset: () => world.sh('echo "HOTP $(id -un) - 00" >oath'),
      answer: (_prompt, nth) => oneTimeCode(nth),
      shows: [/sso.test\/abc.*Push to your phone.*One-time password/s],
      pulled: 2,
    });
  });
});

describe.runIf(hasSshd)('over ssh, no worse than the loop', () => {
  it.each([loopOf('pull'), `${EXEC} | cat`, PULL])('Ctrl-Z at a prompt, then fg: %s', async (command) => {
    const { world } = await fleet(command.startsWith('for') ? 1 : 3, { passphrase: 'sesame' });
    const running = world.start("PS1='> ' bash --norc -i", { terminal: 200 });
    running.type(`(${command})\r`);
    await running.sees(/passphrase.*: $/);
    running.type('\x1a');
    // Ssh ends its line when it gets to it.
    await running.sees(/Stopped.*> \s*$/s);
    running.type('fg; exit\r');
    await running.sees(/Stopped.*passphrase.*: $/s);
    running.type('sesame\r');
    expect([await running.ended, running.out.includes('sesame')]).toEqual([0, false]);
    expect(world.sh('ls root/*/news').length).toBe(world.sh('ls root').length);
  });

  function signWith(world: World, keys: string[]) {
    world.sh(`for key in one two; do ssh-keygen -q -t ed25519 -a 1 -N sesame-$key -f $key; done; set -- ${keys.join(' ')}
      for d in root/*; do (cd $d; touch mine; git add mine; git commit -qm mine; git config user.signingKey $W/$1); shift; done
      git config --global gpg.format ssh; git config --global commit.gpgSign true; git config --global pull.rebase true`);
  }

  it('a mistyped signing passphrase', async () => {
    const { world } = await fleet(3);
    signWith(world, ['one', 'one', 'one']);
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, nth) => (nth === 0 ? 'typo' : 'sesame-one'),
      pulled: 2,
    });
  });

  it('two signing keys, with a remote on this machine', async () => {
    const world = new World();
    world.behind(ID, world.remote(ID), 2);
    signWith(world, ['one', 'two']);
    // The prompt does not name the key, so a stand-in for ssh-keygen does.
    const program = '#!/bin/sh\necho "signing with ${6##*/}" >/dev/tty; exec ssh-keygen "$@"\n';
    world.git('.', 'config', '--global', 'gpg.ssh.program', world.write('sign', program, 0o755));
    await expectNoWorseThanLoop(world, {
      answer: (_prompt, _nth, screen) => `sesame-${screen.match(/(?<=signing with )\w+/g)?.at(-1)}`,
      pulled: 2,
    });
  });

  it.runIf(hasProgram('pinentry-tty'))('pinentry', async () => {
    const { world } = await fleet(2);
    world.write(
      'home/.gnupg/gpg-agent.conf',
      `pinentry-program ${world.sh('command -v pinentry-tty')[0]}\ns2k-count 65536\n`,
    );
    world.sh(`chmod 700 ~/.gnupg; gpg -q --batch --passphrase sesame --quick-gen-key 'T <t@example.org>' ed25519 2>/dev/null
      for d in root/*; do (cd $d; touch mine; git add mine; git commit -qm mine); done
      git config --global commit.gpgSign true; git config --global pull.rebase true`);
    const [loop, ...ours] = [loopOf('pull'), EXEC, PULL].map(
      (command) => `export GPG_TTY=$(tty); ${command}; gpgconf --kill all`,
    );
    world.sh('gpgconf --kill all');
    await expectNoWorseThanLoop(world, {
      answer,
      loop,
      ours,
      pulled: 2,
      shows: [/unlock the OpenPGP secret key[^[]*Passphrase/],
    });
  });

  async function behindJumpHost() {
    const { world, sshd } = await fleet(3);
    const jump = await startSshd(world, { knowsHost: false });
    addToSshConfig(world, `Host jump\nHostName 127.0.0.1\nPort ${jump.port}\nHost 127.0.0.1\nProxyJump jump`);
    return { world, sshd, jump };
  }

  it.each([
    ['a host', true],
    ['a host', false],
    ['a jump host', true],
    ['a jump host', false],
  ])('a changed key of %s (terminal: %s)', async (which, hasTerminal) => {
    const { world, sshd, jump } = await behindJumpHost();
    const [changed, same] = which === 'a host' ? [sshd, jump] : [jump, sshd];
    world.write(
      'ssh/known',
      `[127.0.0.1]:${changed.port} ${world.read('ssh/user.pub')}[127.0.0.1]:${same.port} ${world.read('ssh/host.pub')}`,
    );
    addToSshConfig(world, 'StrictHostKeyChecking yes');
    await expectNoWorseThanLoop(world, { pulled: 0, hasTerminal, shows: ['IDENTIFICATION HAS CHANGED'] });
  });

  it.each([
    ['no', 0],
    ['yes', 3],
  ])('"%s" to the key of a jump host', async (word, pulled) => {
    const { world } = await behindJumpHost();
    const known = world.read('ssh/known');
    await expectNoWorseThanLoop(world, {
      answer: () => word,
      reset: () => world.write('ssh/known', known),
      pulled,
      asks: 1,
    });
    await until(() => world.processes().length === 0, 'the jump has ended');
  });

  it.each(['in the middle of all transfers', 'at the door'])('one connection that drops %s', async (when) => {
    const { world, sshd } = await fleet(6, { passphrase: 'sesame' });
    let isDue = true;
    const cuts = (_piece: Buffer, client: { destroy: () => void }) => {
      if (!isDue || (when !== 'at the door' && !world.exists('packing'))) return;
      isDue = false;
      client.destroy();
    };
    world.git(
      '.',
      'config',
      '--global',
      'uploadpack.packObjectsHook',
      `sleep 0.3; touch ${world.at('packing')};`,
    );
    moveTo(world, sshd.port, await startRelay(sshd.port, cuts));
    const reset = () => {
      isDue = true;
      fs.rmSync(world.at('packing'), { force: true });
    };
    await expectNoWorseThanLoop(world, { answer, reset, pulled: 5, asks: 2 });
  });

  it("a push runs once, though the server's hook prints an ssh error", async () => {
    const { world } = await fleet(1);
    const hook = `#!/bin/sh\necho >>${world.at('pushes')}; echo 'kex_exchange_identification: Connection closed by remote host' >&2; exit 1\n`;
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
    ['after we have ended', 'until [ -e $W/over ]; do sleep 0.1; done; git fetch -v', ''],
    [
      'while we end',
      'git fetch -v --upload-pack="touch $W/begun; sleep 1; git-upload-pack"',
      'until [ -e $W/begun ]; do sleep 0.1; done',
    ],
  ])('a hook that fetches in the background %s', async (_name, later, wait) => {
    const { world } = await fleet(1);
    world.write(
      'root/r10/.git/hooks/post-merge',
      `#!/bin/sh\n(${later}; echo $? >$W/code) &\n${wait}\n`,
      0o755,
    );
    await expectNoWorseThanLoop(world, {
      loop: `${loopOf('pull')}; touch over; until [ -s code ]; do sleep 0.1; done`,
      ours: [`${PULL}; touch over; until [ -s code ]; do sleep 0.1; done`],
      reset: () => world.sh('rm -f over begun code'),
      cost: () => Number(world.read('code')),
      pulled: 1,
    });
    expect(world.read('code')).toBe('0\n');
    await until(() => world.processes().length === 0, 'the connection is closed');
  });

  it.each(['1', '0'])('SSH_ASKPASS with DISPLAY and no terminal (sharing: %s)', async (GGMAN_SHARE_SSH) => {
    const { world } = await fleet(3, { passphrase: 'sesame' });
    const SSH_ASKPASS = world.write('askpass', '#!/bin/sh\necho >>$W/asked; echo sesame\n', 0o755);
    await expectNoWorseThanLoop(world, {
      env: { DISPLAY: ':99', SSH_ASKPASS, GGMAN_SHARE_SSH },
      hasTerminal: false,
      reset: () => world.write('asked', ''),
      cost: () => world.read('asked').length,
      pulled: 3,
    });
  });

  it.each([
    ['MaxSessions 1', 1, '', ['MaxSessions 1']],
    ['ControlPath none', 3, 'echo ControlPath none >>ssh/config', []],
    [
      "the user's own sharing",
      1,
      'printf "ControlMaster auto\\nControlPath $W/own\\nControlPersist 2\\n" >>ssh/config',
      [],
    ],
    [
      'an ssh command that is a script',
      3,
      `printf '#!/bin/sh\\nexec ssh "$@"' >mine; chmod +x mine; git config --global core.sshCommand $W/mine`,
      [],
    ],
  ])('a passphrase with %s', async (_name, asks, setUp, settings) => {
    const { world } = await fleet(3, { passphrase: 'sesame', settings });
    world.sh(setUp || ':');
    const reset = () => world.finish('ssh -S own -O exit host');
    await expectNoWorseThanLoop(world, { answer, asks, reset, pulled: 3 });
  });

  it('a hook that needs a second session of a server that allows one', async () => {
    const { world } = await fleet(2, { passphrase: 'sesame', settings: ['MaxSessions 1'] });
    world.sh(
      `for d in root/*; do mkdir $d/.git/hooks; printf '#!/bin/sh\\ngit ls-remote origin </dev/null && touch news' >$d/.git/hooks/pre-push; chmod +x $d/.git/hooks/*; done`,
    );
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
    world.remote('hub.test/a/lib');
    world.sh(`git clone -q ${world.remote(ID)} model; cd model; git submodule -q add git@hub.test:a/lib.git lib; git commit -qm lib
      git -C lib remote set-url origin ${urlOf('hub.test/a/lib')}; git config fetch.recurseSubmodules true; git push -q
      for name in a b c; do cp -a . ../root/$name; done`);
    world.push(ID);
    await expectNoWorseThanLoop(world, { answer, asks: 1, pulled: 3 });
  });

  it('a passphrase that takes longer than --timeout, with no sharing', async () => {
    const { world } = await fleet(1, { passphrase: 'sesame' });
    const running = world.start('GGMAN_SHARE_SSH=0 ggman pull --timeout 3', { terminal: 200 });
    await running.sees('passphrase');
    await sleep(3500);
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
  });

  it('Ctrl-C at a prompt gives the terminal back as it was', async () => {
    const { world } = await fleet(3, { passphrase: 'sesame' });
    const { prompts, screen } = await play(world, `trap : INT; ${PULL}; stty -a`, { answer: () => '\x03' });
    expect([prompts.length, screen]).toEqual([1, expect.stringMatching(/unfinished.* echo /s)]);
    await until(() => world.processes().length + world.sh('ls tmp').length === 0, 'all is tidy');
  });
});
