// Logins and failures over http, each compared with the shell loop. secrets.test.ts and load.test.ts have more.
import { describe, expect, it } from 'vitest';
import { httpFleet, ID, setHelper, setHook, setStore, typeLogin, wantsLogin } from '../support/fleets.js';
import { EXEC, expectNoWorseThanLoop, type GuardedRequest, loopOf, PULL, play } from '../support/loop.js';
import { freePort, hasHttpBackend } from '../support/servers.js';
import { until, World } from '../support/world.js';

const GIVE_LOGIN = 'echo username=me; echo password=sesame';

function firstIsPublic(request: GuardedRequest) {
  return request.name === 'a' ? undefined : wantsLogin(request);
}

/** The repositories a and c are one account's, and b and d are another's. */
function twoAccounts({ name, login }: GuardedRequest) {
  const wanted = name === 'a' || name === 'c' ? 'me:sesame' : 'work:secret';
  return login === wanted ? undefined : 401;
}
const OTHER_ACCOUNTS_LOGIN = /^me.* [bd]|^work.* [ac]/;

describe.runIf(hasHttpBackend)('over http, no worse than the loop', () => {
  it.each([
    { where: 'the first clone is public', guard: firstIsPublic },
    {
      where: 'the server says 403',
      guard: (request: GuardedRequest) => (request.login?.endsWith('typo') ? 403 : wantsLogin(request)),
    },
    { where: 'git speaks German', guard: wantsLogin, env: { LANGUAGE: 'de', LC_ALL: 'C.utf8' } },
  ])('one mistyped password, where $where', async ({ guard, env }) => {
    const { world, countLogins } = await httpFleet(guard);
    const answer = (prompt: string, nth: number) => (nth === 1 ? 'typo' : typeLogin(prompt));
    await expectNoWorseThanLoop(world, { answer, env, pulled: 3, asks: 4, cost: countLogins(/typo/) });
  });

  it('the first repository says 401, the next redirects to a dead server, and the third has a dead proxy', async () => {
    const dead = `http://127.0.0.1:${await freePort()}`;
    const guard = (request: GuardedRequest) => {
      if (request.name === 'a') return 401;
      if (request.name.startsWith('b')) return request.response.writeHead(302, { Location: dead }).end();
      return wantsLogin(request);
    };
    const { world } = await httpFleet(guard, { names: ['a', 'b1', 'b2', 'b3', 'c1', 'c2', 'c3', 'd', 'e'] });
    setHelper(world, GIVE_LOGIN);
    for (const name of ['c1', 'c2', 'c3']) world.git(`root/${name}`, 'config', 'http.proxy', dead);
    await expectNoWorseThanLoop(world, {
      pulled: 2,
      ours: ['gg-scan | gg-exec -j 2 git pull', `${PULL} -j 1`],
    });
  });

  it('a stored token has expired, and the new one is stored', async () => {
    const { world, countLogins, port } = await httpFleet(wantsLogin);
    const reset = setStore(world, [`http://me:expired@127.0.0.1%3a${port}`]);
    await expectNoWorseThanLoop(world, { answer: typeLogin, reset, pulled: 3, cost: countLogins(/expired/) });
    expect(world.read('home/.git-credentials')).toMatch(/^http:..me:sesame@.*\n$/);
  });

  it('two accounts, by the names in their URLs', async () => {
    const { world, countLogins } = await httpFleet(twoAccounts, {
      users: { a: 'me', b: 'work', c: 'me', d: 'work' },
    });
    const answer = (prompt: string) => (prompt.includes('work@') ? 'secret' : 'sesame');
    await expectNoWorseThanLoop(world, {
      answer,
      pulled: 4,
      asks: 2,
      cost: countLogins(OTHER_ACCOUNTS_LOGIN),
    });
  });

  it('two accounts, by a helper that goes by the folder', async () => {
    const { world, countLogins } = await httpFleet(twoAccounts);
    setHelper(
      world,
      `case $PWD in
        *[ac]) echo username=me; echo password=sesame ;;
        *) echo username=work; echo password=secret ;;
      esac`,
    );
    await expectNoWorseThanLoop(world, { pulled: 4, cost: countLogins(OTHER_ACCOUNTS_LOGIN) });
  });

  it('two accounts, one by a helper for its paths and one typed', async () => {
    const { world, countLogins, urlOf } = await httpFleet(twoAccounts);
    for (const name of ['b', 'd'])
      setHelper(world, 'echo username=work; echo password=secret', `credential.${urlOf(name)}.helper`);
    await expectNoWorseThanLoop(world, {
      answer: typeLogin,
      pulled: 4,
      asks: 2,
      cost: countLogins(OTHER_ACCOUNTS_LOGIN),
    });
  });

  it('two accounts that nothing tells apart but the person', async () => {
    const { world } = await httpFleet(twoAccounts, { names: ['a', 'b'] });
    const answer = (_prompt: string, nth: number) => ['me', 'sesame', 'work', 'secret'][nth] ?? '';
    await expectNoWorseThanLoop(world, {
      answer,
      pulled: 2,
      ours: [`${PULL} -j 1`, 'gg-scan | gg-exec -j 1 git pull'],
    });
  });

  it('a token in one URL stays with it, and is written nowhere', async () => {
    const { world, countLogins } = await httpFleet(twoAccounts, {
      users: { a: 'me:sesame', c: 'me:sesame' },
    });
    setHook(world, 'post-merge', 'grep -rls -D skip sesame $W/tmp >>$W/found');
    await expectNoWorseThanLoop(world, {
      answer: (prompt) => (/Username/.test(prompt) ? 'work' : 'secret'),
      pulled: 4,
      cost: countLogins(OTHER_ACCOUNTS_LOGIN),
      ours: [EXEC, `${PULL} --timeout 50`],
    });
    expect(world.read('found')).toBe('');
  });

  it.each([true, false])(
    "a helper's device code is shown while it waits (terminal: %s)",
    async (hasTerminal) => {
      const { world } = await httpFleet(firstIsPublic);
      setHelper(
        world,
        `[ $1 = get ] || exit
      echo "Enter WXYZ-1234 in a browser" >&2
      until [ -e $W/seen ]; do sleep 0.1; done
      ${GIVE_LOGIN}`,
      );
      for (const command of [loopOf('pull'), EXEC, PULL]) {
        world.sh(`
        rm -f seen
        ${loopOf('reset -q --hard $(git -C seed rev-parse HEAD)')}`);
        const running = world.start(command, { terminal: hasTerminal ? 200 : undefined });
        await until(
          () => (running.out + running.err).includes('WXYZ-1234 in a browser\n'),
          'the code is shown',
        );
        world.write('seen', '');
        expect(await running.ended).toBe(0);
        expect(world.sh('ls root/*/news')).toHaveLength(4);
      }
    },
  );

  it('a helper that asks on the terminal each time', async () => {
    const { world } = await httpFleet(wantsLogin);
    setHelper(
      world,
      `[ $1 = get ] || exit
      printf "Unlock: " >/dev/tty
      read word </dev/tty
      echo username=me
      echo password=$word`,
    );
    await expectNoWorseThanLoop(world, { answer: typeLogin, pulled: 4, asks: 1 });
  });

  it('a login for each path', async () => {
    const { world, countLogins } = await httpFleet(({ name, login }) =>
      login === `me:for-${name}` ? undefined : 401,
    );
    world.git('.', 'config', '--global', 'credential.useHttpPath', 'true');
    const answer = (prompt: string) =>
      /Username/.test(prompt) ? 'me' : `for-${/(\w)\.git/.exec(prompt)?.[1]}`;
    await expectNoWorseThanLoop(world, { answer, pulled: 4, cost: countLogins(/for-(\w) (?!\1)/) });
  });

  it('a password with quotes, a dollar and a backslash', async () => {
    const password = `a'b" $(x) \\n é`;
    const wanted = Buffer.from(`me:${password}`).toString('latin1');
    const { world } = await httpFleet(({ login }) => (login === wanted ? undefined : 401));
    const answer = (prompt: string) => (/Username/.test(prompt) ? 'me' : password);
    await expectNoWorseThanLoop(world, { answer, pulled: 4, asks: 2 });
  });

  it('a helper that is given with git -c', async () => {
    const { world } = await httpFleet(wantsLogin);
    const git = `-c credential.helper='!${GIVE_LOGIN} #' pull`;
    await expectNoWorseThanLoop(world, {
      pulled: 4,
      loop: loopOf(git),
      ours: [`gg-scan | gg-exec git ${git}`],
    });
  });

  it('a drop after the password was typed', async () => {
    const { world, countLogins } = await httpFleet(({ login }) => (login ? 502 : 401), { names: ['a'] });
    await expectNoWorseThanLoop(world, { answer: typeLogin, pulled: 0, cost: countLogins(/sesame/) });
  });

  it('a repository has moved, and only the first GET is redirected', async () => {
    const STALE = 'hub.test/a/stale';
    const { world } = await httpFleet(({ name, path, response }) => {
      if (name !== 'c') return undefined;
      if (path !== '/info/refs') return { serve: STALE };
      return response.writeHead(301, { Location: '/moved.git/info/refs?service=git-upload-pack' }).end();
    });
    world.remote(STALE);
    await expectNoWorseThanLoop(world, { ours: [`${PULL} -j 1`, 'ggman sync -j 1'], pulled: 4 });
  });

  it('a hook that fetches in the background after we have ended', async () => {
    const { world } = await httpFleet(wantsLogin, { names: ['a'] });
    setHelper(world, GIVE_LOGIN);
    setHook(
      world,
      'post-merge',
      `(
        until [ -e $W/over ]; do sleep 0.1; done
        git fetch -v
        echo $? >$W/code
      ) &`,
    );
    await play(world, `${EXEC}; touch over; until [ -s code ]; do sleep 0.1; done`, {});
    expect(world.read('code')).toBe('0\n');
  });

  it('a server that is not there fails its other repositories after three, and is named once', async () => {
    const world = new World();
    world.sh('git config --global protocol.http.allow always');
    world.behind(ID, `http://127.0.0.1:${await freePort()}/r`, 6);
    const { out } = await world.finish(
      'gg-scan | gg-exec -j 1 git pull | jq -c "[.error.host != null, .exec.stderr[:6]]"',
    );
    const triedByGit = '[true,"fatal:"]\n';
    const notTried = '[true,"the ho"]\n';
    expect(out).toBe(triedByGit.repeat(3) + notTried.repeat(3));
  });
});
