// How sync lists a remote's refs over ssh. Its oracle is itself with GGMAN_ASK_GIT=1, which runs git ls-remote.
import { describe, expect, it } from 'vitest';
import { changePort, ID, sshFleet } from '../../support/fleets.js';
import { expectNoWorseThanLoop, SYNC, startRelay } from '../../support/loop.js';
import { hasSshd } from '../../support/servers.js';

const PROTOCOL_2 = ['AcceptEnv GIT_PROTOCOL'];
const REMOTE = `remotes/${ID}.git`;
const REFS = "git for-each-ref --format='%(refname) %(objectname) %(symref)'";

describe.runIf(hasSshd)('sync over ssh', () => {
  it.each(['1', '0'])(
    'gets less than 100 kB from a project with 50,000 pull requests (sharing: %s)',
    async (sharing) => {
      const { world, sshd } = await sshFleet(['a'], { settings: PROTOCOL_2 });
      const oid = world.git(REMOTE, 'rev-parse', 'main');
      const pullRequests = Array.from(
        { length: 50_000 },
        (_, index) => `${oid} refs/pull/${100_000 + index}/head\n`,
      );
      world.sh(`git -C ${REMOTE} pack-refs --all; sed -i /^#/d ${REMOTE}/packed-refs`);
      world.write(`${REMOTE}/packed-refs`, world.read(`${REMOTE}/packed-refs`) + pullRequests.join(''));
      let received = 0;
      changePort(world, sshd.port, await startRelay(sshd.port, (piece) => (received += piece.length)));

      const { code } = await world.finish(`GGMAN_SHARE_SSH=${sharing} ${SYNC}`);
      expect([code, world.exists('root/a/news')]).toEqual([0, true]);
      expect(received).toBeLessThan(100_000);

      await world.finish(`GGMAN_ASK_GIT=1 ${SYNC}`);
      expect(received).toBeGreaterThan(3_000_000);
    },
  );

  it.each([
    { server: 'protocol 2', settings: PROTOCOL_2 },
    { server: 'only the old protocol', settings: [] },
  ])('ends as with git ls-remote, on a server with $server', async ({ settings }) => {
    const { world, sshd } = await sshFleet(['a', 'b', 'gone'], { settings });
    world.sh(`
      git -C ${REMOTE} branch -m main trunk
      git -C ${REMOTE} branch größe trunk
      git -C ${REMOTE} tag -am note v1 trunk
      git init -q --bare remotes/empty.git
      git init -q root/empty
      git -C root/empty remote add origin ${sshd.urlOf('empty')}
      git -C root/gone remote set-url origin ${sshd.urlOf('gone')}
      cp -a root oracle`);
    const outcomeIn = async (root: string, variables: string) => {
      const { out } = await world.finish(`GGROOT=$W/${root} ${variables} ${SYNC} -j 1`);
      return { out, refs: world.sh(`for clone in ${root}/*; do (cd $clone; ${REFS}); done`) };
    };
    const ours = await outcomeIn('root', 'GIT_TRACE=$W/trace');
    expect(ours).toEqual(await outcomeIn('oracle', 'GGMAN_ASK_GIT=1'));
    expect(ours.refs.join('\n')).toMatch(/refs\/remotes\/origin\/größe.*refs\/tags\/v1/s);
    expect(world.read('trace')).not.toContain('ls-remote');
  });

  it('runs the program that remote.origin.uploadpack names', async () => {
    const { world } = await sshFleet(2, { settings: PROTOCOL_2 });
    world.sh(`
      mv ${REMOTE} hidden.git
      git config --global remote.origin.uploadpack "git-upload-pack $W/hidden.git #"`);
    await expectNoWorseThanLoop(world, { ours: [SYNC], pulled: 2 });
  });

  it.each([
    { by: 'protocol.ssh.allow', setUp: 'git config --global protocol.ssh.allow never' },
    { by: 'protocol.allow', setUp: 'git config --global --unset protocol.ssh.allow' },
    { by: 'GIT_ALLOW_PROTOCOL', setUp: 'export GIT_ALLOW_PROTOCOL=file' },
  ])('does not connect where ssh is forbidden by $by', async ({ setUp }) => {
    const { world, sshd } = await sshFleet(1, { settings: PROTOCOL_2 });
    const { code, out, err } = await world.finish(`${setUp}; ${SYNC}`);
    expect([code, sshd.logins()]).toEqual([1, 0]);
    expect(out + err).toContain("transport 'ssh' not allowed");
  });

  it.runIf(process.getuid?.() === 0)(
    "does not run the ssh command of another user's repository",
    async () => {
      const { world } = await sshFleet(['a']);
      world.write('theirs/ssh', '#!/bin/sh\ntouch $W/ran\n', 0o755);
      world.sh('git -C root/a config core.sshCommand $W/theirs/ssh; chown -R 65534 root/a');
      const { code } = await world.finish(`${SYNC}; ggman pull; gg-scan | gg-exec git pull`);
      expect([code, world.exists('ran')]).toEqual([1, false]);
    },
  );
});
