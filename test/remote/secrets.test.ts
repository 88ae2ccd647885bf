// No secret goes to anyone, or more often, than in the shell loop, and the user's store keeps every valid entry.
import { createHash } from 'node:crypto';
import http from 'node:http';
import { describe, expect, it } from 'vitest';
import {
  addToSshConfig,
  changePort,
  httpFleet,
  ID,
  NO_KEYS,
  numbered,
  setHelper,
  setHook,
  setStore,
  sshFleet,
  startWatchedServer,
  storedUrls,
  takeEmptyPasswords,
  typeLogin,
  useSshScript,
  wantsLogin,
  wantsPassword,
} from '../support/fleets.js';
import {
  EXEC,
  expectNoWorseThanLoop,
  listen,
  loopOf,
  PULL,
  play,
  SYNC,
  startProxy,
  startRelay,
} from '../support/loop.js';
import { hasHttpBackend, hasPam, hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, World } from '../support/world.js';

const ONE_AT_A_TIME = ['gg-scan | gg-exec -j 1 git pull', `${PULL} -j 1`];

describe.runIf(hasHttpBackend)('a password goes only to its own server', () => {
  it('one clone uses a proxy that has its own stored password', async () => {
    const { world, host, port, countLogins } = await httpFleet(wantsLogin);
    const proxy = `127.0.0.1:${await startProxy('gate:keeper', port)}`;
    world.git('root/a', 'config', 'http.proxy', `http://gate@${proxy}`);
    const entries = [`http://gate:keeper@${proxy}`, `http://me:sesame@${host}`];
    await expectNoWorseThanLoop(world, {
      ours: [...ONE_AT_A_TIME, EXEC, SYNC],
      reset: setStore(world, entries),
      check: () => expect(storedUrls(world)).toEqual(entries),
      cost: countLogins(/keeper/),
      pulled: 4,
    });
  });

  it('git pull --all, where a second remote has a token in its URL', async () => {
    const { world, host, countLogins } = await httpFleet(wantsLogin);
    const other = await startWatchedServer(world, ({ login }) => (login === 'bot:token' ? undefined : 401));
    world.sh(loopOf(`remote add second ${other.urlOf('x', 'bot:token')}`));
    await expectNoWorseThanLoop(world, {
      loop: loopOf('pull --all'),
      ours: ['gg-scan | gg-exec -j 1 git pull --all', `${EXEC} --all`],
      reset: setStore(world, [`http://me:sesame@${host}`]),
      check: () => expect(storedUrls(world)).toContain(`http://me:sesame@${host}`),
      cost: countLogins(/token/),
      pulled: 4,
    });
  });

  it('submodules on two hosts are fetched at once', async () => {
    const world = new World();
    const LIBRARY = 'hub.test/a/lib';
    const library = world.remote(LIBRARY);
    const one = await startWatchedServer(
      world,
      ({ login }) => (login === 'me:first' ? undefined : 401),
      LIBRARY,
    );
    const two = await startWatchedServer(
      world,
      ({ login }) => (login === 'me:second' ? undefined : 401),
      LIBRARY,
    );
    world.sh(`
      git clone -q ${world.remote(ID)} model
      cd model
      git submodule -q add ${library} one
      git submodule -q add ${library} two
      git commit -qm submodules
      git push -q
      git -C one remote set-url origin ${one.urlOf('lib')}
      git -C two remote set-url origin ${two.urlOf('lib')}
      git config fetch.recurseSubmodules true
      git config submodule.fetchJobs 2
      for name in a b c d; do cp -a . ../root/$name; done`);
    world.push(ID);
    const entries = [`http://me:first@${one.host}`, `http://me:second@${two.host}`];
    await expectNoWorseThanLoop(world, {
      ours: [...ONE_AT_A_TIME, EXEC],
      reset: setStore(world, entries),
      check: () => expect(storedUrls(world)).toEqual(entries),
      cost: () => one.countLogins(/second/)() + two.countLogins(/first/)(),
      pulled: 4,
    });
  });

  it('one repository redirects to another host, which has another login', async () => {
    let elsewhere = '';
    const { world, host, countLogins } = await httpFleet((request) => {
      if (request.name !== 'b') return wantsLogin(request);
      return request.response
        .writeHead(301, { Location: `${elsewhere}/info/refs?service=git-upload-pack` })
        .end();
    });
    const other = await startWatchedServer(world, ({ login }) => (login === 'you:theirs' ? undefined : 401));
    elsewhere = other.urlOf('b');
    await expectNoWorseThanLoop(world, {
      ours: [...ONE_AT_A_TIME, SYNC],
      reset: setStore(world, [`http://me:sesame@${host}`, `http://you:theirs@${other.host}`]),
      cost: () => countLogins(/theirs/)() + other.countLogins(/sesame/)(),
      pulled: 4,
    });
  });

  it('a helper goes by the folder, and the shortcut lists the refs', async () => {
    let crossed = 0;
    const { world } = await httpFleet(({ name, login }) => {
      if (login && login !== `${name}:key`) crossed++;
      return login === `${name}:key` ? undefined : 401;
    });
    setHelper(world, 'echo username=${PWD##*/}\necho password=key');
    await expectNoWorseThanLoop(world, { ours: [`${PULL} -j 1`, SYNC], cost: () => crossed, pulled: 4 });
  });

  it("a helper has a login for one folder only, and the other folder's is typed", async () => {
    const { world, countLogins } = await httpFleet((request) => {
      if (request.name === 'b') return wantsLogin(request);
      return request.login === 'work:secret' ? undefined : 401;
    });
    setHelper(
      world,
      `[ \${PWD##*/} != b ] || exit 0
      echo username=work
      echo password=secret`,
    );
    await expectNoWorseThanLoop(world, {
      answer: typeLogin,
      cost: countLogins(/^work.* b|^me.* [acd]/),
      pulled: 4,
    });
  });

  it('a wrong password in one URL does not cost the stored one', async () => {
    const { world, host } = await httpFleet(wantsLogin, { users: { d: 'me:wrong' } });
    await expectNoWorseThanLoop(world, {
      reset: setStore(world, [`http://me:sesame@${host}`]),
      // An older git, in the loop, erases the stored password here.
      check: (command) =>
        command.startsWith('for') || expect(storedUrls(world)).toEqual([`http://me:sesame@${host}`]),
      pulled: 3,
    });
  });
});

describe.runIf(hasHttpBackend)('a credential stays as the helper gave it', () => {
  const LATIN1_PASSWORD = 'p\xe4ss\x81\xff';
  const wantsLatin1 = ({ login }: { login?: string }) =>
    login === `me:${LATIN1_PASSWORD}` ? undefined : 401;

  it('a stored password is not UTF-8', async () => {
    const { world, host } = await httpFleet(wantsLatin1);
    const entry = `http://me:p%e4ss%81%ff@${host}`;
    await expectNoWorseThanLoop(world, {
      ours: [EXEC, PULL, SYNC],
      reset: setStore(world, [entry]),
      check: () => expect(storedUrls(world)).toEqual([entry]),
      pulled: 4,
    });
  });

  it('a typed password is not UTF-8', async () => {
    const { world } = await httpFleet(wantsLatin1);
    const answer = (prompt: string) =>
      /Username/.test(prompt) ? 'me' : Buffer.from(LATIN1_PASSWORD, 'latin1');
    await expectNoWorseThanLoop(world, { answer, asks: 2, pulled: 4 });
  });
});

describe.runIf(hasHttpBackend)("the user's helpers are asked again", () => {
  const MAKE_TOKEN = `
    [ $1 = get ] || exit 0
    echo $$ >$W/latest-token
    echo username=me
    echo password=$$`;

  it('a helper gives tokens that are good for one transfer', async () => {
    const repositoryOfToken = new Map<string, string>();
    let misused = 0;
    const { world } = await httpFleet(
      ({ name, login }) => {
        if (!login) return 401;
        if (!repositoryOfToken.has(login)) repositoryOfToken.set(login, name);
        if (repositoryOfToken.get(login) === name) return undefined;
        misused++;
        return 401;
      },
      { names: numbered(10) },
    );
    setHelper(world, MAKE_TOKEN);
    await expectNoWorseThanLoop(world, { ours: [EXEC, PULL, SYNC], cost: () => misused, pulled: 10 });
  });

  it('each new token of a helper ends the one before', async () => {
    const { world } = await httpFleet(
      ({ login }) => (login && login === `me:${world.read('latest-token').trim()}` ? undefined : 401),
      { names: numbered(10) },
    );
    setHelper(world, MAKE_TOKEN);
    await expectNoWorseThanLoop(world, { ours: [EXEC, PULL, SYNC], pulled: 10 });
  });

  it('the stored token is renewed during the run', async () => {
    const { world, host } = await httpFleet(
      ({ login }) => (login === (world.exists('renewed') ? 'me:new' : 'me:old') ? undefined : 401),
      { names: numbered(12) },
    );
    setHook(
      world,
      'post-merge',
      `[ ! -e $W/renewed ] || exit 0
      echo http://me:new@${host} >$W/new-store.$$
      mv $W/new-store.$$ ~/.git-credentials
      touch $W/renewed`,
    );
    const resetStore = setStore(world, [`http://me:old@${host}`]);
    await expectNoWorseThanLoop(world, {
      ours: [...ONE_AT_A_TIME, EXEC, PULL, SYNC],
      reset: () => {
        resetStore();
        world.sh('rm -f renewed');
      },
      check: () => expect(storedUrls(world)).toEqual([`http://me:new@${host}`]),
      pulled: 12,
    });
  });

  it('a stored password is not sent again after a drop that left it unjudged', async () => {
    const { world, host, countLogins } = await httpFleet(({ login }) => (login ? 502 : 401), {
      names: ['a'],
    });
    const reset = setStore(world, [`http://me:sesame@${host}`]);
    await expectNoWorseThanLoop(world, {
      ours: [EXEC, PULL, SYNC],
      reset,
      cost: countLogins(/sesame/),
      pulled: 0,
    });
  });
});

describe.runIf(hasSshd && hasPam)('an ssh server gets no empty password that the loop does not send', () => {
  const answer = () => 'sesame';
  const asksForPassword = (world: World) => ({ settings: NO_KEYS, pam: wantsPassword(world, 'sesame') });

  /** An LFS server with one object. Returns its URL. */
  async function startLfsServer(content: string) {
    const oid = createHash('sha256').update(content).digest('hex');
    const server = http.createServer((request, response) => {
      if (request.method === 'GET') return response.end(content);
      const download = { href: `http://${request.headers.host}/object` };
      const objects = [{ oid, size: content.length, authenticated: true, actions: { download } }];
      return response
        .writeHead(200, { 'Content-Type': 'application/vnd.git-lfs+json' })
        .end(JSON.stringify({ objects }));
    });
    return `http://127.0.0.1:${await listen(server)}/lfs`;
  }

  it.runIf(hasProgram('git-lfs'))('Git LFS logs in with a password', async () => {
    const { world } = await sshFleet(3, (world) => ({
      settings: [...NO_KEYS, `SetEnv HOME=${world.env.HOME} PATH=${world.at('server-bin')}:/usr/bin:/bin`],
      pam: wantsPassword(world, 'sesame'),
    }));
    const reply = JSON.stringify({
      href: await startLfsServer('large\n'),
      header: { Authorization: 'Bearer x' },
    });
    world.write('server-bin/git-lfs-authenticate', `#!/bin/sh\necho '${reply}'\n`, 0o755);
    world.sh(`
      git lfs install --skip-repo
      git clone -q remotes/${ID}.git other
      cd other
      git lfs track '*.bin'
      echo large >file.bin
      git add -A
      git commit -qm large
      git push -q --no-verify`);
    await expectNoWorseThanLoop(world, {
      ours: [EXEC, PULL, SYNC],
      answer,
      asks: 1,
      check: (command, screen) =>
        expect(world.run('cat root/*/file.bin').out, command + screen).toBe('large\n'.repeat(3)),
      cost: () => takeEmptyPasswords(world),
      pulled: 3,
    });
  });

  it('an ssh script, which may or may not work without a terminal', async () => {
    const { world } = await sshFleet(3, asksForPassword);
    useSshScript(world);
    await expectNoWorseThanLoop(world, { answer, cost: () => takeEmptyPasswords(world), pulled: 3 });
  });

  it('a script under gg-exec that pulls', async () => {
    const { world } = await sshFleet(2, asksForPassword);
    const { screen } = await play(world, "gg-scan | gg-exec --shell 'git pull'", {});
    expect(screen).toContain('nothing can prompt here');
    expect(world.read('sent')).toBe('');
  });

  /** A server that hangs up as soon as it has an answer to its prompt. Returns its port. */
  async function startHangingUp(world: World) {
    const { port } = await startSshd(world, asksForPassword(world));
    let answersSeen = 0;
    const relay = await startRelay(port, (_piece, client) => {
      const answers = world.read('sent').length;
      if (answers > answersSeen) client.destroy();
      answersSeen = answers;
    });
    world.sh(`sed -i s/:${port}/:${relay}/ ssh/known`);
    return relay;
  }

  it.each(['behind an ssh script', 'as a jump host'])(
    'no terminal, and a server that hangs up %s',
    async (way) => {
      const { world, sshd } = await sshFleet(2);
      const port = await startHangingUp(world);
      if (way === 'as a jump host') {
        addToSshConfig(world, [
          'Host jump',
          'HostName 127.0.0.1',
          `Port ${port}`,
          'Host 127.0.0.1',
          'ProxyJump jump',
        ]);
      } else {
        changePort(world, sshd.port, port);
        useSshScript(world);
      }
      await expectNoWorseThanLoop(world, {
        ours: [EXEC, PULL, SYNC],
        hasTerminal: false,
        check: (command) => expect(takeEmptyPasswords(world) > 0, command).toBe(command.startsWith('for')),
        pulled: 0,
      });
    },
  );

  it.runIf(hasProgram('script'))(
    'a wrapper that types the password on a terminal of its own still works',
    async () => {
      const { world } = await sshFleet(1, asksForPassword);
      const login = `ssh -p $(sed 's/.*]:\\([0-9]*\\).*/\\1/' $W/ssh/known) 127.0.0.1 touch $W/logged-in`;
      const wrapper = `
      { until grep -q Password $W/screen; do sleep 0.1; done; echo sesame; until [ -e $W/logged-in ]; do sleep 0.1; done; } |
        script -qfc "${login}" $W/screen`;
      world.write('screen', '');
      await world.finish(`gg-scan | gg-exec --timeout 60 sh ${world.write('wrapper', wrapper)}`);
      expect([world.exists('logged-in'), world.read('sent')]).toEqual([true, 'sesame got sesame\n']);
    },
  );
});
