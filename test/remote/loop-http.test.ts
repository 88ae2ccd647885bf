import { describe, expect, it } from 'vitest';
import { behindAt, EXEC, expectNoWorseThanLoop, loopOf, PULL, play, startGuarded } from '../support/loop.js';
import { freePort, hasHttpBackend } from '../support/servers.js';
import { until, World } from '../support/world.js';

const ID = 'hub.test/a/b';
const NAMES = ['a', 'b', 'c', 'd'];
const typing = (prompt: string) => (/Username/.test(prompt) ? 'me' : 'sesame');
const wantsLogin = ({ login }: { login?: string }) => (login === 'me:sesame' ? undefined : 401);

async function fleet(
  guard: Parameters<typeof startGuarded>[2],
  users: Record<string, string> = {},
  names = NAMES,
) {
  const world = new World();
  const logins: string[] = [];
  const server = await startGuarded(world, ID, (request) => {
    if (request.login && request.path === '/info/refs') logins.push(`${request.login} ${request.name}`);
    return guard(request);
  });
  behindAt(world, ID, Object.fromEntries(names.map((name) => [name, server.urlOf(name, users[name])])));
  const sent = (pattern: RegExp) => () => logins.splice(0).filter((login) => pattern.test(login)).length;
  const helper = (script: string, key = 'credential.helper') =>
    world.git('.', 'config', '--global', key, `!f() { ${script}; }; f`);
  return { world, sent, helper, ...server };
}

describe.runIf(hasHttpBackend)('over http, no worse than the loop', () => {
  it.each([
    [
      'the first clone is public',
      ({ name, login }) => (name === 'a' ? undefined : wantsLogin({ login })),
      {},
    ],
    ['the server says 403', ({ login }) => (login?.endsWith('typo') ? 403 : wantsLogin({ login })), {}],
    ['git speaks German', wantsLogin, { LANGUAGE: 'de', LC_ALL: 'C.utf8' }],
  ] as [string, Parameters<typeof fleet>[0], World['env']][])(
    'one mistyped password, where %s',
    async (_name, guard, env) => {
      const { world, sent } = await fleet(guard);
      const answer = (prompt: string, nth: number) => (nth === 1 ? 'typo' : typing(prompt));
      await expectNoWorseThanLoop(world, { answer, env, pulled: 3, asks: 4, cost: sent(/typo/) });
    },
  );

  it('the first repository says 401, the next redirects to a dead server, and the third has a dead proxy', async () => {
    const dead = `http://127.0.0.1:${await freePort()}`;
    const { world, helper } = await fleet(
      ({ name, login, response }) =>
        /^b/.test(name)
          ? response.writeHead(302, { Location: dead }).end()
          : name === 'a'
            ? 401
            : wantsLogin({ login }),
      {},
      ['a', 'b1', 'b2', 'b3', 'c1', 'c2', 'c3', 'd', 'e'],
    );
    helper('echo username=me; echo password=sesame');
    world.sh(`for d in root/c?; do git -C $d config http.proxy ${dead}; done`);
    await expectNoWorseThanLoop(world, {
      pulled: 2,
      ours: ['gg-scan | gg-exec -j 2 git pull', `${PULL} -j 1`],
    });
  });

  it('a stored token has expired, and the new one is stored', async () => {
    const { world, sent, port } = await fleet(wantsLogin);
    world.git('.', 'config', '--global', 'credential.helper', 'store');
    const reset = () => world.write('home/.git-credentials', `http://me:expired@127.0.0.1%3a${port}\n`);
    await expectNoWorseThanLoop(world, { answer: typing, reset, pulled: 3, cost: sent(/expired/) });
    expect(world.read('home/.git-credentials')).toMatch(/^http:..me:sesame@.*\n$/);
  });

  const twoAccounts = ({ name, login }: { name: string; login?: string }) =>
    login === (/[ac]/.test(name) ? 'me:sesame' : 'work:secret') ? undefined : 401;
  const crossed = /^me.* [bd]|^work.* [ac]/;

  it('two accounts, by the names in their URLs', async () => {
    const { world, sent } = await fleet(twoAccounts, { a: 'me', b: 'work', c: 'me', d: 'work' });
    const answer = (prompt: string) => (prompt.includes('work@') ? 'secret' : 'sesame');
    await expectNoWorseThanLoop(world, { answer, pulled: 4, asks: 2, cost: sent(crossed) });
  });

  it('two accounts, by a helper that goes by the folder', async () => {
    const { world, sent, helper } = await fleet(twoAccounts);
    helper(
      'case $PWD in *[ac]) printf "username=me\\npassword=sesame\\n" ;; *) printf "username=work\\npassword=secret\\n" ;; esac',
    );
    await expectNoWorseThanLoop(world, { pulled: 4, cost: sent(crossed) });
  });

  it('two accounts, one by a helper for its paths and one typed', async () => {
    const { world, sent, helper, urlOf } = await fleet(twoAccounts);
    for (const name of 'bd')
      helper('echo username=work; echo password=secret', `credential.${urlOf(name)}.helper`);
    await expectNoWorseThanLoop(world, { answer: typing, pulled: 4, asks: 2, cost: sent(crossed) });
  });

  it('two accounts that nothing tells apart but the person', async () => {
    const { world } = await fleet(twoAccounts, {}, ['a', 'b']);
    const answer = (_prompt: string, nth: number) => ['me', 'sesame', 'work', 'secret'][nth] ?? '';
    await expectNoWorseThanLoop(world, { answer, pulled: 2, ours: [`${PULL} -j 1`] });
  });

  it('a token in one URL stays with it, and is written nowhere', async () => {
    const { world, sent } = await fleet(twoAccounts, { a: 'me:sesame', c: 'me:sesame' });
    const answer = (prompt: string) => (/Username/.test(prompt) ? 'work' : 'secret');
    world.write('hooks/post-merge', '#!/bin/sh\ngrep -rls -D skip sesame $W/tmp >>$W/found\n', 0o755);
    world.git('.', 'config', '--global', 'core.hooksPath', world.at('hooks'));
    await expectNoWorseThanLoop(world, {
      answer,
      pulled: 4,
      cost: sent(crossed),
      ours: [EXEC, `${PULL} --timeout 50`],
    });
    expect(world.read('found')).toBe('');
  });

  it.each([true, false])(
    "a helper's device code is shown while it waits (terminal: %s)",
    async (hasTerminal) => {
      const { world, helper } = await fleet(({ name, login }) =>
        name === 'a' ? undefined : wantsLogin({ login }),
      );
      helper(
        '[ $1 = get ] || exit; echo "Enter WXYZ-1234 in a browser" >&2; until [ -e $W/seen ]; do sleep 0.1; done; echo username=me; echo password=sesame',
      );
      for (const command of [loopOf('pull'), EXEC, PULL]) {
        world.sh(
          'rm -f seen; for d in root/*; do git -C $d reset -q --hard $(git -C seed rev-parse HEAD); done',
        );
        const running = world.start(command, { terminal: hasTerminal ? 200 : undefined });
        await until(
          () => (running.out + running.err).includes('WXYZ-1234 in a browser\n'),
          'the code is shown',
        );
        world.write('seen', '');
        expect([await running.ended, world.sh('ls root/*/news').length]).toEqual([0, 4]);
      }
    },
  );

  it('a helper that asks on the terminal each time', async () => {
    const { world, helper } = await fleet(wantsLogin);
    helper(
      '[ $1 = get ] || exit; printf "Unlock: " >/dev/tty; read word </dev/tty; echo username=me; echo password=$word',
    );
    await expectNoWorseThanLoop(world, { answer: typing, pulled: 4, asks: 1 });
  });

  it('a login for each path', async () => {
    const { world, sent } = await fleet(({ name, login }) => (login === `me:for-${name}` ? undefined : 401));
    world.git('.', 'config', '--global', 'credential.useHttpPath', 'true');
    const answer = (prompt: string) =>
      /Username/.test(prompt) ? 'me' : `for-${/(\w)\.git/.exec(prompt)?.[1]}`;
    await expectNoWorseThanLoop(world, { answer, pulled: 4, cost: sent(/for-(\w) (?!\1)/) });
  });

  it('a password with quotes, a dollar and a backslash', async () => {
    const password = `a'b" $(x) \\n é`;
    const { world } = await fleet(({ login }) =>
      login === Buffer.from(`me:${password}`).toString('latin1') ? undefined : 401,
    );
    await expectNoWorseThanLoop(world, {
      answer: (prompt) => (/Username/.test(prompt) ? 'me' : password),
      pulled: 4,
      asks: 2,
    });
  });

  it('a helper that is given with git -c', async () => {
    const { world } = await fleet(wantsLogin);
    const git = `-c credential.helper='!echo username=me; echo password=sesame #' pull`;
    await expectNoWorseThanLoop(world, {
      pulled: 4,
      loop: loopOf(git),
      ours: [`gg-scan | gg-exec git ${git}`],
    });
  });

  it('a drop after the password was typed', async () => {
    const { world, sent } = await fleet(
      ({ login, response }) => (login ? response.writeHead(502).end() : 401),
      {},
      ['a'],
    );
    await expectNoWorseThanLoop(world, { answer: typing, pulled: 0, cost: sent(/sesame/) });
  });

  it('a hook that fetches in the background after we have ended', async () => {
    const { world, helper } = await fleet(wantsLogin, {}, ['a']);
    helper('echo username=me; echo password=sesame');
    const script = '(until [ -e $W/over ]; do sleep 0.1; done; git fetch -v; echo $? >$W/code) &';
    world.write('root/a/.git/hooks/post-merge', `#!/bin/sh\n${script}\n`, 0o755);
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
    expect(out).toBe(`${'[true,"fatal:"]\n'.repeat(3)}${'[true,"the ho"]\n'.repeat(3)}`);
  });
});
