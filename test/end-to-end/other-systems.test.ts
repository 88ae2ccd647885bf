// We have no Mac and no Alpine to test on, so a mount namespace imitates what sets them apart.
import { describe, expect, it } from 'vitest';
import { imitating } from '../support/imitate.js';
import { hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, PROJECT, World } from '../support/world.js';

const ID = 'hub.test/a/b';
const CLONES = 12;
const IS_ROOT = process.getuid?.() === 0;
const UNSHARE = IS_ROOT ? 'unshare -m' : 'unshare -cm --keep-caps';
const AS_USER = IS_ROOT
  ? 'setpriv --reuid=65534 --regid=65534 --clear-groups'
  : 'setpriv --ambient-caps=-all';

const asSh = (program: string) => `mount --bind "$(command -v ${program})" "$(readlink -f /bin/sh)"`;
const NO_PROC = 'mount -t tmpfs none /proc';

/** Each has its set-up, and a line that succeeds only where that has worked. */
const SYSTEMS = {
  macOS: {
    needs: 'bash',
    platform: 'darwin',
    setUp: `${NO_PROC}; ${asSh('bash')}; [ ! -e /etc/machine-id ] || mount --bind /dev/null /etc/machine-id
      long=$W/private/var/folders/zz/${'zyxvpxvq6csfxvn_n0'.repeat(3)}; mkdir -p $long/T; chmod 777 $long/T
      ln -s private/var $W/var; export TMPDIR=$W/var\${long#$W/private/var}/T/; ulimit -n 256`,
    proof: '[ -n "$BASH_VERSION" ] && [ ! -e /proc/self ] && [ "$(node -p process.platform)" = darwin ]',
  },
  busybox: {
    needs: 'busybox',
    platform: undefined,
    setUp: `mkdir $W/applets; busybox --install -s $W/applets; ln -s $(command -v git) $W/applets
      ${asSh('busybox')}; ONLY=\${PATH%/usr/bin:/bin}$W/applets`,
    proof: 'ls --help 2>&1 | grep -q BusyBox && ! command -v bash',
  },
  'Linux with no /proc': { needs: 'sh', platform: undefined, setUp: NO_PROC, proof: '[ ! -e /proc/self ]' },
};

/** Runs a script there, as a user who is not root. */
async function runOn(name: keyof typeof SYSTEMS, world: World, script: string) {
  const { setUp, proof, platform } = SYSTEMS[name];
  world.write('inside', `set -e\n{ ${proof}; } >/dev/null\n[ $(id -u) != 0 ]\n${script}\n`);
  world.write('outside', `set -e\n${setUp}\nexec ${AS_USER} env PATH=\${ONLY:-$PATH} /bin/sh $W/inside\n`);
  world.sh(`cp ${PROJECT}/test/support/imitate.cjs .`);
  const tools = world.asOrdinaryUser().env?.PATH ?? `${world.env.PATH}`;
  const env = {
    ...imitating({ platform }),
    NODE_OPTIONS: `--require ${world.at('imitate.cjs')}`,
    PATH: `${world.at('ssh/bin')}:${tools}`,
  };
  return world.finish(`${UNSHARE} bash $W/outside`, { env });
}

function whyNot(name: keyof typeof SYSTEMS, world: World) {
  const missing = [SYSTEMS[name].needs, 'unshare', 'setpriv'].find((program) => !hasProgram(program));
  if (missing) return `there is no ${missing}`;
  return world.run(`${UNSHARE} sh -c '${NO_PROC} && ${AS_USER} true'`).code === 0
    ? ''
    : 'no mount namespace can be made';
}

it.for(['macOS', 'busybox'] as const)(
  'the main job, sync, save and restore work on %s',
  async (name, { skip }) => {
    const world = new World();
    const reason = whyNot(name, world) || (hasSshd ? '' : 'there is no sshd');
    skip(reason !== '', reason);
    // The server may be another user than the owner of its repositories.
    world.write('server/.gitconfig', '[safe]\ndirectory = *\n');
    const sshd = await startSshd(world, { settings: [`SetEnv HOME=${world.at('server')}`] });
    world.behind(ID, sshd.urlOf(ID), CLONES);
    world.clone(ID, 'colleague');
    const { code, out, err } = await runOn(
      name,
      world,
      `heads() { for clone in "$1"/*; do git -C "$clone" log -1 --format=%s; done | sort | uniq -c | xargs; }
    state() { (cd "$1"; git status -sb; git stash list; git log --format=%H; cat README 'new file'; readlink link); }
    gg-scan | gg-filter 'a/*' | gg-exec git pull >/dev/null; heads root
    (cd colleague; git commit -q --allow-empty -m later; git push -q)
    ggman sync >/dev/null; heads root
    (cd root/r10; git commit -q --allow-empty -m mine; echo 1 >>README; git stash -q; echo 2 >>README
      echo 3 >'new file'; ln -s README link)
    ggman --unsaved ls --relative
    ggman save - | GGROOT=$W/new ggman restore - >/dev/null; heads new
    state root/r10 >before; state new/r10 >after; cmp before after
    ls -A "$TMPDIR"`,
    );
    const expected = [`${CLONES} news`, `${CLONES} later`, 'r10', `${CLONES - 1} later 1 mine`, ''];
    expect({ code, out }, err).toEqual({ code: 0, out: expected.join('\n') });
    expect(sshd.logins(), 'one login for each command').toBe(4);
  },
);

it.for(['macOS', 'Linux with no /proc'] as const)(
  'scratch folders are told apart on %s',
  async (name, { skip }) => {
    const world = new World();
    const reason = whyNot(name, world);
    skip(reason !== '', reason);
    world.write(`${world.clone(ID)}/mine`, '');
    const records = Array.from({ length: CLONES }, (_, index) => ({
      rel: `many/${index}`,
      url: world.remote(ID),
    }));
    // It dies with the old clone set aside, and the new one not yet in its place.
    world.write(
      'die.cjs',
      `const fs = require('fs'), { renameSync } = fs;
      fs.renameSync = (from, to) => from.endsWith('/new/b') ? process.kill(process.pid, 9) : renameSync(from, to);`,
    );
    world.write('records', JSON.stringify(records));
    const { code, out, err } = await runOn(
      name,
      world,
      `AS_HOST=at-work NODE_OPTIONS="$NODE_OPTIONS --require $W/die.cjs" ggman clone --overwrite ${ID} || ls root/hub.test/a
    AS_HOST=at-home ggman relocate; ls -A root/hub.test/a; ls root/${ID}/mine
    gg-clone --format '{clone.result}' <records | grep -c cloned`,
    );
    expect({ code, out }, err).toEqual({ code: 0, out: `b\nroot/${ID}/mine\n${CLONES}\n` });
  },
);

describe('native Windows', () => {
  it.each(['ggman ls', 'gg-scan'])('stops %s, and points to WSL', (command) =>
    expect(new World().run(command, { env: imitating({ platform: 'win32' }) })).toMatchObject({
      code: 1,
      out: '',
      err: expect.stringContaining('WSL'),
    }),
  );
});
