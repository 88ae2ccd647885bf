import { describe, expect, it } from 'vitest';
import { hasHttpBackend, hasSshd, startHttp, startSshd } from '../support/servers.js';
import { lines, World } from '../support/world.js';

const ID = 'hub.test/a/b';

/** Clones that are one commit behind the remote at `url`. */
function behind(world: World, url: string, ...folders: string[]) {
  for (const folder of folders)
    world.git(world.clone(ID, `root/${folder}`), 'remote', 'set-url', 'origin', url);
  world.push(ID);
}

describe('fetch and pull', () => {
  it('say what became of each, and one dead remote does not stop the rest', () => {
    const world = new World();
    behind(world, world.remote(ID), 'behind', 'dead', 'detached', 'untracked');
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

describe.runIf(hasSshd)('over ssh', () => {
  it('100 clones from a stock sshd all succeed', async () => {
    const world = new World();
    world.remote(ID);
    const { urlOf, log } = await startSshd(world);
    const input = JSON.stringify(
      Array.from({ length: 100 }, (_, index) => ({ rel: `r${index}`, url: urlOf(ID) })),
    );
    const { out } = await world.finish("gg-clone -j 0 --format '{clone.result}'", { input });
    expect(lines(out)).toEqual(Array(100).fill('cloned'));
    expect(log.text).not.toContain('MaxStartups');
  }, 300_000);

  it("uses the user's own ssh command, and tries a dropped connection again", async () => {
    const world = new World();
    behind(world, (await startSshd(world)).urlOf(ID), 'r');
    const drop = 'echo "kex_exchange_identification: Connection closed by remote host" >&2; exit 255';
    world.write(
      'own/ssh',
      `#!/bin/sh\necho >>$W/tries; [ $(wc -l <$W/tries) -gt 2 ] || { ${drop}; }; exec ssh "$@"\n`,
      0o755,
    );
    world.sh('git -C root/r config core.sshCommand $W/own/ssh; ggman pull');
    expect([world.read('tries'), world.exists('root/r/news')]).toEqual(['\n\n\n', true]);
  });

  it.each([
    ['a passphrase', { passphrase: 'sesame' }, /passphrase/, 'sesame', 2],
    ['an unknown host', { knowsHost: false }, /yes\/no/, 'yes', 1],
  ])(
    '%s fails at once with a hint, and on a terminal is asked for in turn',
    async (_name, options, prompt, answer, times) => {
      const world = new World();
      behind(world, (await startSshd(world, options)).urlOf(ID), 'one', 'two');
      const env = { DISPLAY: ':99', SSH_ASKPASS: world.write('askpass', '#!/bin/sh\nsleep 999\n', 0o755) };
      expect(world.run('ggman pull', { env })).toMatchObject({
        code: 1,
        err: expect.stringContaining('nothing can prompt here'),
      });
      expect((await world.finish('gg-scan | gg-exec git pull', { terminal: 80, env })).out).toContain(
        '2 failed',
      );

      const running = world.start('ggman pull', { terminal: 200, env });
      for (let asked = 1; asked <= times; asked++) {
        await running.sees(new RegExp(`(${prompt.source}.*){${asked}}`, 's'));
        expect(running.out.match(/needs a login/g)).toHaveLength(asked);
        running.type(`${answer}\n`);
      }
      expect([await running.ended, world.sh('ls root/*/news').length]).toEqual([0, 2]);
    },
  );
});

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
    running.type('me\n');
    await running.sees('Password');
    running.type('sesame\n');
    expect(await running.ended).toBe(0);

    world.push(ID);
    world.git(
      '.',
      'config',
      '--global',
      'credential.helper',
      '!f() { echo username=me; echo password=sesame; }; f',
    );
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
      world.sh(
        `git -C remotes/${ID}.git branch -f topic next; git -C root/r reset -q --hard origin/main; touch root/r/mine`,
      );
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

  it('without git, what cannot work says so and changes nothing', async () => {
    const world = new World();
    const url = (await startHttp(world)).urlOf(ID);
    behind(world, url, 'ahead', 'dirty', 'in-the-way');
    world.sh(
      'cd root; git -C ahead commit -q --allow-empty -m x; echo mine >dirty/README; echo mine >in-the-way/news',
    );
    const ggman = `${world.withoutGit()} ggman`;
    const heads = () => world.sh('ggman git rev-parse HEAD');
    const before = heads();
    expect(world.run(`${ggman} pull`).out).toContain('3 failed');
    expect([heads(), world.sh('cat root/dirty/README root/in-the-way/news')]).toEqual([
      before,
      ['mine', 'mine'],
    ]);
    for (const rest of [`-e git@hub.test:a/b.git`, `${url} --depth 1`]) {
      expect(world.run(`${ggman} clone ${rest}`)).toMatchObject({
        code: 1,
        err: expect.stringContaining('needs git'),
      });
    }
  });
});
