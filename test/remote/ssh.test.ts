// Sharing one ssh connection: when it is shared, how often we log in and ask, and that it ends with the run.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { ID, sshFleet } from '../support/fleets.js';
import { EXEC, PULL } from '../support/loop.js';
import { hasSshd, startSshd } from '../support/servers.js';
import { lines, until, World } from '../support/world.js';

const CLONE = 'gg-scan | GGROOT=$W/new gg-clone';

/** The clones, old or new, that have the remote's new file. */
function countPulled(world: World) {
  return world.run('ls {root,new}/*/news').lines.length;
}

describe.runIf(hasSshd)('over ssh', () => {
  it('30 clones from a stock sshd all succeed', async () => {
    const world = new World();
    world.remote(ID);
    const { urlOf, log } = await startSshd(world);
    const records = Array.from({ length: 30 }, (_, index) => ({ rel: `r${index}`, url: urlOf(ID) }));
    const { out } = await world.finish("gg-clone -j 0 --format '{clone.result}'", {
      input: JSON.stringify(records),
    });
    expect(lines(out)).toEqual(Array(30).fill('cloned'));
    expect(log.text).not.toContain('MaxStartups');
  });

  it("uses the user's own ssh command, and tries a dropped connection again", async () => {
    const { world } = await sshFleet(['r']);
    const dropsTwice = `#!/bin/sh
      [ "$1" != -G ] || exit 1
      echo >>$W/tries
      [ $(wc -l <$W/tries) -le 2 ] || exec ssh "$@"
      echo "kex_exchange_identification: Connection closed by remote host" >&2
      exit 255`;
    world.git('root/r', 'config', 'core.sshCommand', world.write('own/ssh', dropsTwice, 0o755));
    world.sh('ggman fetch');
    expect(world.read('tries')).toBe('\n\n\n');
    expect(world.git('root/r', 'rev-list', '--count', '@{u}')).toBe('2');
  });

  it.each([EXEC, PULL])('%s logs in once for 24 clones, and leaves nothing behind', async (command) => {
    const { world, sshd } = await sshFleet(24);
    expect((await world.finish(command)).code).toBe(0);
    expect(countPulled(world)).toBe(24);
    expect(sshd.logins()).toBe(1);
    expect(world.sh('ls tmp')).toEqual([]);
    await until(() => world.processes().length === 0, 'the connection is closed');
  });

  it.each([
    { command: 'ggman exec git fetch', logins: 1 },
    { command: 'ggman exec -p 3 git -c x.y=z fetch origin', logins: 1 },
    { setUp: "git config --global alias.up '!git pull -q'", command: 'gg-scan | gg-exec git up', logins: 1 },
    { setUp: "git config --global alias.up '-c x.y=z pull'", command: 'gg-scan | gg-exec git up', logins: 1 },
    // Three pushes of one new branch race, which is no matter here.
    { command: 'gg-scan | gg-exec git push -q origin HEAD:refs/heads/copy', logins: 1, mayFail: true },
    { command: 'ggman status --fetch', logins: 1 },
    { command: 'ggman audit', logins: 1 },
    { command: 'gg-scan | gg-exec git log', logins: 0 },
    { command: 'GGMAN_SHARE_SSH=0 ggman fetch', logins: 3 },
    { setUp: 'echo "ControlPath $W/own" >>ssh/config', command: 'ggman fetch', logins: 3 },
    { setUp: 'printf "Host 127.*\\nControlPath none" >>ssh/config', command: 'ggman fetch', logins: 3 },
    { setUp: 'printf "Host other\\nControlPath none" >>ssh/config', command: 'ggman fetch', logins: 1 },
  ])(
    '$command makes $logins logins for three clones, after $setUp',
    async ({ setUp, command, logins, mayFail }) => {
      const { world, sshd } = await sshFleet(3);
      if (setUp) world.sh(setUp);
      const { code } = await world.finish(command);
      if (!mayFail) expect(code).toBe(0);
      expect(sshd.logins()).toBe(logins);
    },
  );

  it('speaks protocol 2 through the shared connection', async () => {
    const { world } = await sshFleet(1, { settings: ['AcceptEnv GIT_PROTOCOL'] });
    const { out } = await world.finish('gg-scan | GIT_TRACE_PACKET=1 gg-exec git fetch');
    expect(out).toContain('< version 2');
  });

  it('gives an ssh command that is not OpenSSH no option', async () => {
    const { world, sshd } = await sshFleet(['r']);
    const plink = `#!/bin/sh
      echo "$*" >>$W/args
      shift 2
      exec ssh -p ${sshd.port} "$@"`;
    const env = { GIT_SSH: world.write('plink', plink, 0o755) };
    expect((await world.finish('ggman fetch', { env })).code).toBe(0);
    expect(world.read('args')).toMatch(/^-P \d+ \S+ git-upload-pack \S+\n$/);
  });

  // Each script runs in a clone, and has it use the key `$W/ssh/$KEY`.
  it.each([
    { by: 'aliases', setUp: `git remote set-url origin $KEY:$W/remotes/${ID}.git` },
    { by: 'core.sshCommand', setUp: 'git config core.sshCommand "ssh -i $W/ssh/$KEY"' },
    {
      by: 'a relative path',
      setUp: `
        cp -p $W/ssh/$KEY key
        git config core.sshCommand "ssh -i key"`,
    },
    {
      by: 'includeIf',
      setUp: `
        git config -f $W/$KEY core.sshCommand "ssh -i $W/ssh/$KEY"
        git config --global "includeIf.gitdir:$KEY*/.path" $W/$KEY`,
    },
    {
      by: 'Match exec',
      setUp: `
        echo "Match exec \\"pwd | grep -q /$KEY\\"" >>$W/ssh/config
        echo "IdentityFile $W/ssh/$KEY" >>$W/ssh/config`,
    },
  ])('never shares a connection between keys that differ by $by', async ({ setUp }) => {
    const clones = ['good1', 'good2', 'stranger1', 'stranger2'];
    const { world, sshd } = await sshFleet(clones);
    world.sh(`
      cd ssh
      mv user good
      ssh-keygen -q -t ed25519 -N '' -f stranger
      sed -i /IdentityFile/d config
      for key in good stranger; do
        printf '%s\\n' "Host $key" "HostName 127.0.0.1" "Port ${sshd.port}" "IdentityFile $W/ssh/$key" >>config
      done`);
    for (const clone of clones) world.sh(setUp, { cwd: `root/${clone}`, env: { KEY: clone.slice(0, -1) } });
    const { out } = await world.finish('ggman pull -j 1');
    expect(lines(out).slice(-3)).toEqual([
      '2 updated, 0 unchanged, 0 skipped, 2 failed',
      'failed: stranger1',
      'failed: stranger2',
    ]);
  });

  it.each([EXEC, PULL, CLONE])('%s asks once for the passphrase of 10 clones', async (command) => {
    const { world, sshd } = await sshFleet(10, { passphrase: 'sesame' });
    const env = { DISPLAY: ':99', SSH_ASKPASS: world.write('askpass', '#!/bin/sh\nsleep 999\n', 0o755) };
    const running = world.start(command, { terminal: 200, env });
    await running.sees('passphrase');
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
    expect(countPulled(world)).toBe(10);
    expect(sshd.logins()).toBe(1);
    expect(running.out.match(/passphrase/g)).toHaveLength(1);
    expect(running.out).not.toContain('sesame');
  });

  it('asks about an unknown host, and again after a wrong passphrase, while no time runs', async () => {
    const { world } = await sshFleet(3, { passphrase: 'sesame', knowsHost: false });
    expect((await world.finish(PULL)).err).toMatch(/^[^\n]*nothing can prompt here[^\n]*\n$/);
    const running = world.start('ggman pull --timeout 4', { terminal: 200 });
    await running.sees('yes/no');
    running.type('yes\r');
    await running.sees('passphrase');
    await sleep(4300);
    running.type('wrong\r');
    await running.sees(/passphrase.*passphrase/s);
    running.type('sesame\r');
    expect(await running.ended).toBe(0);
    expect(countPulled(world)).toBe(3);
    expect(running.out.match(/passphrase/g)).toHaveLength(2);
  });

  it.each([
    { command: 'gg-scan | gg-exec --text git pull', stream: 'out' },
    { command: PULL, stream: 'err' },
    { command: CLONE, stream: 'err' },
    { command: 'ggman exec -f git pull', stream: 'err' },
  ])('$command tries a refused key once, and says so once', async ({ command, stream }) => {
    const { world, sshd } = await sshFleet(10);
    world.write('ssh/user.pub', '');
    const result = await world.finish(command);
    expect(result.code).not.toBe(0);
    expect(sshd.count(/authenticating user/)).toBe(1);
    expect(result[stream].match(/refused the login/g)).toHaveLength(1);
  });

  it.each(['gg-scan | GGMAN_SHARE_SSH=0 gg-exec git pull', "GIT_SSH_COMMAND='ssh -q' ggman pull"])(
    '%s tries a refused key once',
    async (command) => {
      const { world, sshd } = await sshFleet(4);
      world.write('ssh/user.pub', '');
      expect((await world.finish(command)).code).toBe(1);
      expect(sshd.count(/authenticating user/)).toBe(1);
    },
  );

  it.each(['1', '0'])(
    'loses none of 16 to a server with MaxStartups 2 (sharing: %s)',
    async (GGMAN_SHARE_SSH) => {
      const { world } = await sshFleet(16, { settings: ['MaxStartups 2'] });
      const { code, out } = await world.finish(EXEC, { env: { GGMAN_SHARE_SSH } });
      expect(code).toBe(0);
      expect(countPulled(world)).toBe(16);
      expect(out).not.toContain('mux_client');
    },
  );

  it('logs in once, or at worst twice, where a server allows one session at a time', async () => {
    const { world, sshd } = await sshFleet(16, { settings: ['MaxSessions 1'] });
    const { code, out } = await world.finish(EXEC);
    expect(code).toBe(0);
    expect(countPulled(world)).toBe(16);
    expect(out).not.toContain('mux_client');
    expect(sshd.logins()).toBeLessThan(3);
  });

  it.each(['SIGINT', 'SIGKILL'] as const)('no connection outlives %s', async (signal) => {
    const { world, sshd } = await sshFleet(3);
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
