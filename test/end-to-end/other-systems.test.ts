// The tests run on Linux, so a mount namespace imitates what sets macOS and Alpine apart: another `sh`,
// other basic commands, no /proc, and a long temporary folder behind a symlink.
import { describe, expect, it } from 'vitest';
import { imitating } from '../support/imitate.js';
import { hasSshd, startSshd } from '../support/servers.js';
import { hasProgram, PROJECT, World } from '../support/world.js';

interface System {
  name: string;
  /** A program without which it cannot be imitated. */
  needs: string;
  platform?: string;
  /** Commands that run inside the namespace, with the right to mount. They may set ONLY_PATH to replace PATH. */
  setUp: string[];
  /** Commands that succeed only if the set-up has worked. */
  checks: string[];
}

const ID = 'hub.test/a/b';
const CLONES = 12;
const IS_ROOT = process.getuid?.() === 0;
const UNSHARE = IS_ROOT ? 'unshare -m' : 'unshare -cm --keep-caps';
const AS_USER = IS_ROOT
  ? 'setpriv --reuid=65534 --regid=65534 --clear-groups'
  : 'setpriv --ambient-caps=-all';

const HIDE_PROC = 'mount -t tmpfs none /proc';
const useAsSh = (program: string) => `mount --bind "$(command -v ${program})" "$(readlink -f /bin/sh)"`;
const MAC_TEMPORARY_FOLDER = `var/folders/zz/${'zyxvpxvq6csfxvn_n0'.repeat(3)}/T`;

const MACOS: System = {
  name: 'macOS',
  needs: 'bash',
  platform: 'darwin',
  setUp: [
    HIDE_PROC,
    useAsSh('bash'),
    '[ ! -e /etc/machine-id ] || mount --bind /dev/null /etc/machine-id',
    `mkdir -p $W/private/${MAC_TEMPORARY_FOLDER}`,
    `chmod 777 $W/private/${MAC_TEMPORARY_FOLDER}`,
    'ln -s private/var $W/var',
    `export TMPDIR=$W/${MAC_TEMPORARY_FOLDER}/`,
    'ulimit -n 256',
  ],
  checks: ['[ -n "$BASH_VERSION" ]', '[ ! -e /proc/self ]', '[ "$(node -p process.platform)" = darwin ]'],
};

const BUSYBOX: System = {
  name: 'busybox',
  needs: 'busybox',
  setUp: [
    'mkdir $W/applets',
    'busybox --install -s $W/applets',
    'ln -s $(command -v git) $W/applets',
    useAsSh('busybox'),
    'ONLY_PATH=${PATH%/usr/bin:/bin}$W/applets',
  ],
  checks: ['ls --help 2>&1 | grep -q BusyBox', '[ -z "$(command -v bash)" ]'],
};

const LINUX_WITHOUT_PROC: System = {
  name: 'Linux with no /proc',
  needs: 'sh',
  setUp: [HIDE_PROC],
  checks: ['[ ! -e /proc/self ]'],
};

/** Runs a script on the imitated system, as a user who is not root. */
function runOn(system: System, world: World, script: string) {
  const startAsUser = `exec ${AS_USER} env PATH=\${ONLY_PATH:-$PATH} /bin/sh $W/inside`;
  world.write('outside', ['set -e', ...system.setUp, startAsUser, ''].join('\n'));
  world.write('inside', ['set -e', ...system.checks, '[ $(id -u) != 0 ]', script, ''].join('\n'));
  // That user may not be allowed to read the project's own folder.
  world.sh(`cp ${PROJECT}/test/support/imitate.cjs .`);
  const toolsPath = world.asOrdinaryUser().env?.PATH ?? `${world.env.PATH}`;
  const env = {
    ...imitating({ platform: system.platform }),
    NODE_OPTIONS: `--require ${world.at('imitate.cjs')}`,
    PATH: `${world.at('ssh/bin')}:${toolsPath}`,
  };
  return world.finish(`${UNSHARE} bash $W/outside`, { env });
}

function whyCannotImitate(system: System, world: World) {
  const missing = [system.needs, 'unshare', 'setpriv'].find((program) => !hasProgram(program));
  if (missing) return `there is no ${missing}`;
  const trial = world.run(`${UNSHARE} sh -c '${HIDE_PROC} && ${AS_USER} true'`);
  return trial.code === 0 ? undefined : 'no mount namespace can be made';
}

const PULL_SYNC_SAVE_AND_RESTORE = `
  # Counts the clones in a folder by the subject of their last commit.
  count_subjects() {
    for clone in "$1"/*; do
      git -C "$clone" log -1 --format=%s
    done | sort | uniq -c | xargs
  }
  describe_clone() (
    cd "$1"
    git status -sb
    git stash list
    git log --format=%H
    cat README 'new file'
    readlink link
  )

  gg-scan | gg-filter 'a/*' | gg-exec git pull >/dev/null
  count_subjects root

  git -C colleague commit -q --allow-empty -m later
  git -C colleague push -q
  ggman sync >/dev/null
  count_subjects root

  git -C root/r10 commit -q --allow-empty -m mine
  echo 1 >>root/r10/README
  git -C root/r10 stash -q
  echo 2 >>root/r10/README
  echo 3 >'root/r10/new file'
  ln -s README root/r10/link
  ggman --unsaved ls --relative

  ggman save - | GGROOT=$W/new ggman restore - >/dev/null
  count_subjects new
  describe_clone root/r10 >before
  describe_clone new/r10 >after
  cmp before after

  # This prints nothing if no temporary file is left.
  ls -A "$TMPDIR"
`;

it.for([MACOS, BUSYBOX])('pull, sync, save and restore work on $name', async (system, { skip }) => {
  const world = new World();
  const obstacle = whyCannotImitate(system, world);
  skip(obstacle !== undefined, obstacle);
  skip(!hasSshd, 'there is no sshd');
  // The server may be another user than the owner of its repositories.
  world.write('server/.gitconfig', '[safe]\ndirectory = *\n');
  const sshd = await startSshd(world, { settings: [`SetEnv HOME=${world.at('server')}`] });
  world.behind(ID, sshd.urlOf(ID), CLONES);
  world.clone(ID, 'colleague');

  const { code, out, err } = await runOn(system, world, PULL_SYNC_SAVE_AND_RESTORE);
  const expected = [`${CLONES} news`, `${CLONES} later`, 'r10', `${CLONES - 1} later 1 mine`, ''];
  expect({ code, out }, err).toEqual({ code: 0, out: expected.join('\n') });
  expect(sshd.logins(), 'one ssh connection for each command').toBe(4);
});

/** Kills `clone --overwrite` when the old clone has been moved aside, and the new one is not yet in its folder. */
const DIE_BETWEEN_RENAMES = `
  const fs = require('fs');
  const { renameSync } = fs;
  fs.renameSync = (from, to) => {
    if (from.endsWith('/new/b')) process.kill(process.pid, 'SIGKILL');
    renameSync(from, to);
  };
`;

// A Mac changes its host name with the network, and must still know the scratch folders for its own.
const RECOVER_UNDER_ANOTHER_HOST_NAME = `
  AS_HOST=at-work NODE_OPTIONS="$NODE_OPTIONS --require $W/die.cjs" ggman clone --overwrite ${ID} || ls root/hub.test/a
  AS_HOST=at-home ggman relocate
  ls -A root/hub.test/a
  ls root/${ID}/mine
  gg-clone --format '{clone.result}' <records | grep -c cloned
`;

it.for([MACOS, LINUX_WITHOUT_PROC])('scratch folders are told apart on $name', async (system, { skip }) => {
  const world = new World();
  const obstacle = whyCannotImitate(system, world);
  skip(obstacle !== undefined, obstacle);
  world.write(`${world.clone(ID)}/mine`, '');
  world.write('die.cjs', DIE_BETWEEN_RENAMES);
  const url = world.remote(ID);
  const records = Array.from({ length: CLONES }, (_, index) => ({ rel: `many/${index}`, url }));
  world.write('records', JSON.stringify(records));

  const { code, out, err } = await runOn(system, world, RECOVER_UNDER_ANOTHER_HOST_NAME);
  expect({ code, out }, err).toEqual({ code: 0, out: `b\nroot/${ID}/mine\n${CLONES}\n` });
});

describe('native Windows', () => {
  it.each(['ggman ls', 'gg-scan'])('stops %s, and points to WSL', (command) => {
    expect(new World().run(command, { env: imitating({ platform: 'win32' }) })).toMatchObject({
      code: 1,
      out: '',
      err: expect.stringContaining('WSL'),
    });
  });
});
