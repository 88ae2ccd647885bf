// A script named `ssh` may log in as another user for each repository. Such logins must not share a connection.
import { describe, expect, it } from 'vitest';
import { ID, sshFleet } from '../support/fleets.js';
import { EXEC, expectNoWorseThanLoop, PULL, SYNC } from '../support/loop.js';
import { hasSshd } from '../support/servers.js';
import { hasProgram } from '../support/world.js';

const ACCOUNTS = ['home', 'work'];

/** Two accounts with a key each. The server lets each key fetch only the repository of its account. */
async function twoAccounts() {
  const { world, sshd } = await sshFleet(['home1', 'home2', 'work1', 'work2']);
  const authorizedKeys = ACCOUNTS.map((account) => {
    world.sh(`
      ssh-keygen -q -t ed25519 -N '' -f ssh/${account}
      ln -s $W/remotes/${ID}.git remotes/${account}.git
      for clone in root/${account}*; do git -C $clone remote set-url origin ${sshd.urlOf(account)}; done`);
    const command = `case $SSH_ORIGINAL_COMMAND in */${account}.git*) eval $SSH_ORIGINAL_COMMAND ;; *) exit 1 ;; esac`;
    return `command="${command}" ${world.read(`ssh/${account}.pub`)}`;
  });
  world.write('ssh/user.pub', authorizedKeys.join(''));
  world.sh('sed -i /^Identit/d ssh/config');
  const realSsh = world.read('ssh/bin/ssh').replace(/^.*exec (.*) "\$@"\n/s, '$1');
  const setWrapper = (script: string) =>
    world.write('ssh/bin/ssh', `#!/bin/sh\nreal_ssh='${realSsh}'\n${script}\n`);
  return { world, sshd, setWrapper };
}

describe.runIf(hasSshd)('a wrapper named ssh', () => {
  it.each([
    {
      picks: 'the key by the current folder',
      script: `
        case $PWD in */home?) account=home ;; *) account=work ;; esac
        exec $real_ssh -i $W/ssh/$account "$@"`,
    },
    {
      picks: "the key by the repository's name",
      script: `
        case $* in */home.git*) account=home ;; *) account=work ;; esac
        exec $real_ssh -i $W/ssh/$account "$@"`,
    },
  ])('picks $picks, and each key logs in once', async ({ script }) => {
    const { world, sshd, setWrapper } = await twoAccounts();
    setWrapper(script);
    await expectNoWorseThanLoop(world, { ours: [EXEC, PULL, SYNC], pulled: 4 });
    const loginsOfLoop = 4;
    expect(sshd.logins()).toBe(loginsOfLoop + 3 * ACCOUNTS.length);
  });

  it.runIf(hasProgram('ssh-agent'))('picks the agent by the current folder', async () => {
    const { world, setWrapper } = await twoAccounts();
    for (const account of ACCOUNTS) {
      await world.start(`exec ssh-agent -D -a $W/agent-${account}`).sees('SSH_AUTH_SOCK');
      world.sh(`SSH_AUTH_SOCK=$W/agent-${account} ssh-add -q ssh/${account}`);
    }
    setWrapper(`
      case $PWD in */home?) account=home ;; *) account=work ;; esac
      SSH_AUTH_SOCK=$W/agent-$account exec $real_ssh "$@"`);
    await expectNoWorseThanLoop(world, { pulled: 4 });
  });
});
