import { describe, expect, it } from 'vitest';
import { hasSshd, startSshd } from '../support/servers.js';
import { lines, until, World } from '../support/world.js';

const ID = 'hub.test/a/b';
const PULL = 'gg-scan | gg-exec git pull';
const CLONE = 'gg-scan | GGROOT=$W/new gg-clone';

async function fleet(clones: number | string[], options?: Parameters<typeof startSshd>[1]) {
  const world = new World();
  const sshd = await startSshd(world, options);
  world.behind(ID, sshd.urlOf(ID), clones);
  return { world, sshd, pulled: () => world.sh('ls {root,new}/*/news 2>/dev/null || :').length };
}

describe.runIf(hasSshd)('over ssh', () => {
  it('30 clones from a stock sshd all succeed', async () => {
    const world = new World();
    world.remote(ID);
    const { urlOf, log } = await startSshd(world);
    const input = JSON.stringify(
      Array.from({ length: 30 }, (_, index) => ({ rel: `r${index}`, url: urlOf(ID) })),
    );
    const { out } = await world.finish("gg-clone -j 0 --format '{clone.result}'", { input });
    expect(lines(out)).toEqual(Array(30).fill('cloned'));
    expect(log.text).not.toContain('MaxStartups');
  });

  it("uses the user's own ssh command, and tries a dropped connection again", async () => {
    const world = new World();
    world.behind(ID, (await startSshd(world)).urlOf(ID), ['r']);
    const drop = 'echo "kex_exchange_identification: Connection closed by remote host" >&2; exit 255';
    world.write(
      'own/ssh',
      `#!/bin/sh\ncase $1 in -G) exit 1; esac; echo >>$W/tries; [ $(wc -l <$W/tries) -gt 2 ] || { ${drop}; }; exec ssh "$@"\n`,
      0o755,
    );
    world.sh('git -C root/r config core.sshCommand $W/own/ssh; ggman fetch');
    expect([world.read('tries'), world.git('root/r', 'rev-list', '--count', '@{u}')]).toEqual([
      '\n\n\n',
      '2',
    ]);
  });

  it.each([PULL, 'ggman pull'])(
    '%s logs in once for 24 clones, and leaves nothing behind',
    async (command) => {
      const { world, sshd, pulled } = await fleet(24);
      expect((await world.finish(command)).code).toBe(0);
      expect([pulled(), sshd.logins(), world.sh('ls tmp')]).toEqual([24, 1, []]);
      await until(() => world.processes().length === 0, 'the connection is closed');
    },
  );

  it.each([
    ['ggman exec git fetch', 1],
    ['ggman exec -p 3 git -c x.y=z fetch origin', 1],
    ["git config --global alias.up '!git pull -q'; gg-scan | gg-exec git up", 1],
    ['gg-scan | gg-exec git push -q origin HEAD:refs/heads/copy', 1],
    ['ggman status --fetch', 1],
    ['ggman audit', 1],
    ['gg-scan | gg-exec git log', 0],
    ['GGMAN_SHARE_SSH=0 ggman fetch', 3],
    ['echo "ControlPath $W/own" >>ssh/config; ggman fetch', 3],
    ['printf "Host 127.*\\nControlPath none" >>ssh/config; ggman fetch', 3],
    ['printf "Host other\\nControlPath none" >>ssh/config; ggman fetch', 1],
  ])('%s makes %i logins for three clones', async (command, logins) => {
    const { world, sshd } = await fleet(3);
    // Three pushes of one new branch race, which is no matter here.
    const { code } = await world.finish(command);
    expect([command.includes('push') ? 0 : code, sshd.logins()]).toEqual([0, logins]);
  });

  it('speaks protocol 2 through the shared connection', async () => {
    const { world } = await fleet(1, { settings: ['AcceptEnv GIT_PROTOCOL'] });
    expect((await world.finish('gg-scan | GIT_TRACE_PACKET=1 gg-exec git fetch')).out).toContain(
      '< version 2',
    );
  });

  it('gives an ssh command that is not OpenSSH no option', async () => {
    const { world, sshd } = await fleet(['r']);
    world.write('plink', '#!/bin/sh\necho "$*" >>$W/args; shift 2; exec ssh -p $PORT "$@"\n', 0o755);
    const env = { GIT_SSH: world.at('plink'), PORT: String(sshd.port) };
    expect((await world.finish('ggman fetch', { env })).code).toBe(0);
    expect(world.read('args')).toMatch(/^-P \d+ \S+ git-upload-pack \S+\n$/);
  });

  it.each([
    ['aliases', 'git remote set-url origin $NAME:$W/remotes/hub.test/a/b.git'],
    ['core.sshCommand', 'git config core.sshCommand "ssh -i $W/ssh/$NAME"'],
    ['a relative key', 'cp -p $W/ssh/$NAME key; git config core.sshCommand "ssh -i key"'],
    [
      'includeIf',
      'git config -f $W/$NAME core.sshCommand "ssh -i $W/ssh/$NAME"; git config --global "includeIf.gitdir:$NAME*/.path" $W/$NAME',
    ],
    [
      'Match exec',
      'printf "Match exec \\"pwd | grep -q /$NAME\\"\\nIdentityFile $W/ssh/$NAME\\n" >>$W/ssh/config',
    ],
  ])('never shares a connection between keys that differ by %s', async (_name, setUp) => {
    const { world, sshd } = await fleet(['good1', 'good2', 'stranger1', 'stranger2']);
    const host = (name: string) =>
      `Host ${name}\nHostName 127.0.0.1\nPort ${sshd.port}\nIdentityFile $W/ssh/${name}`;
    world.sh(`cd ssh; mv user good; ssh-keygen -q -t ed25519 -N '' -f stranger; sed -i /IdentityFile/d config
      echo "${host('good')}\n${host('stranger')}" >>config; cd ../root
      for each in *; do (cd $each; NAME=\${each%?}; ${setUp}); done`);
    const { out } = await world.finish('ggman pull -j 1');
    expect(lines(out).slice(-3)).toEqual([
      '2 updated, 0 unchanged, 0 skipped, 2 failed',
      'failed: stranger1',
      'failed: stranger2',
    ]);
  });

  it.each([PULL, 'ggman pull', CLONE])('%s asks once for the passphrase of 10 clones', async (command) => {
    const { world, sshd, pulled } = await fleet(10, { passphrase: 'sesame' });
    const env = { DISPLAY: ':99', SSH_ASKPASS: world.write('askpass', '#!/bin/sh\nsleep 999\n', 0o755) };
    const running = world.start(command, { terminal: 200, env });
    await running.sees('passphrase');
    running.type('sesame\r');
    expect([await running.ended, pulled(), sshd.logins()]).toEqual([0, 10, 1]);
    expect([running.out.match(/passphrase/g)?.length, running.out.includes('sesame')]).toEqual([1, false]);
  });

  it('asks about an unknown host, and again after a wrong passphrase, while no time runs', async () => {
    const { world, pulled } = await fleet(3, { passphrase: 'sesame', knowsHost: false });
    expect((await world.finish('ggman pull')).err).toMatch(/^[^\n]*nothing can prompt here[^\n]*\n$/);
    const running = world.start('ggman pull --timeout 4', { terminal: 200 });
    await running.sees('yes/no');
    running.type('yes\r');
    await running.sees('passphrase');
    await new Promise((resolve) => setTimeout(resolve, 4300));
    running.type('wrong\r');
    await running.sees(/passphrase.*passphrase/s);
    running.type('sesame\r');
    expect([await running.ended, pulled(), running.out.match(/passphrase/g)?.length]).toEqual([0, 3, 2]);
  });

  it.each(['gg-scan | gg-exec --text git pull', 'ggman pull', CLONE, 'ggman exec -f git pull'])(
    '%s tries a refused key once, and says so once',
    async (command) => {
      const { world, sshd } = await fleet(10);
      world.write('ssh/user.pub', '');
      const { code, out, err } = await world.finish(command);
      expect([code === 0, sshd.count(/authenticating user/)]).toEqual([false, 1]);
      expect((command.includes('--text') ? out : err).match(/refused the login/g)).toHaveLength(1);
    },
  );

  it.each([
    ['MaxStartups 2', ''],
    ['MaxStartups 2', 'export GGMAN_SHARE_SSH=0;'],
  ])('loses none of 16 to a server with %s (%s)', async (setting, prefix) => {
    const { world, pulled } = await fleet(16, { settings: [setting] });
    const { code, out } = await world.finish(`${prefix} ${PULL}`);
    expect([code, pulled(), out.includes('mux_client')]).toEqual([0, 16, false]);
  });

  it('logs in once, or at worst twice, where a server allows one session each', async () => {
    const { world, sshd, pulled } = await fleet(16, { settings: ['MaxSessions 1'] });
    const { code, out } = await world.finish(PULL);
    expect([code, pulled(), out.includes('mux_client')]).toEqual([0, 16, false]);
    expect(sshd.logins()).toBeLessThan(3);
  });

  it.each(['gg-scan | GGMAN_SHARE_SSH=0 gg-exec git pull', "GIT_SSH_COMMAND='ssh -q' ggman pull"])(
    '%s tries a refused key once',
    async (command) => {
      const { world, sshd } = await fleet(4);
      world.write('ssh/user.pub', '');
      expect([(await world.finish(command)).code, sshd.count(/authenticating user/)]).toEqual([1, 1]);
    },
  );

  it.each(['SIGINT', 'SIGKILL'] as const)('no connection outlives %s', async (signal) => {
    const { world, sshd } = await fleet(3);
    world.sh(`git config --global remote.origin.uploadpack "touch $W/started; cat >/dev/null #"`);
    const running = world.start('exec ggman pull');
    await until(() => world.exists('started'), 'it has logged in');
    expect(world.sh('find tmp -type s')).toHaveLength(1);
    process.kill(-(running.child.pid ?? 0), signal);
    await running.ended;
    await until(() => world.processes().length + world.sh('ls tmp').length === 0, 'all is tidy');
    expect(sshd.logins()).toBe(1);
  });
});
