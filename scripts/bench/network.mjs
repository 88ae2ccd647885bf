// 64 clones behind a real sshd on loopback, with a relay that adds a round trip of 50 ms.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { fs, os, path, sleep } from 'zx';
import { compare, run } from './measure.mjs';
import { heading, label, row, time, verdict } from './report.mjs';

const SSHD = '/usr/sbin/sshd';
const [CLONES, BEHIND] = [64, 6];

function background(program, ...args) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  process.on('exit', () => child.kill());
  child.unref();
  child.stdout.unref();
  return child;
}

/** Gives the relay's port. */
async function startServers(folder, home) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  probe.close();
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', `${folder}/${key}`]);
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${folder}/host`,
    `AuthorizedKeysFile ${folder}/user.pub`,
    `SetEnv HOME=${home}`,
  ];
  fs.writeFileSync(
    `${folder}/sshd_config`,
    [...settings, 'AcceptEnv GIT_PROTOCOL', 'StrictModes no', 'PidFile none', 'UsePAM yes', ''].join('\n'),
  );
  if (process.getuid() === 0) fs.ensureDirSync('/run/sshd');
  background(SSHD, '-D', '-E', `${folder}/log`, '-f', `${folder}/sshd_config`);
  const relay = background(process.execPath, path.join(import.meta.dirname, 'relay.mjs'), port, '25');
  const [[said]] = await Promise.all([once(relay.stdout, 'data'), sleep(1000)]);
  return Number(said);
}

export async function timeNetwork(workshop) {
  if (!fs.existsSync(SSHD)) return console.error('no sshd here, so pulls over ssh are not measured');
  const folder = path.join(workshop.folder, 'network');
  fs.emptyDirSync(folder);
  const port = await startServers(folder, workshop.env.HOME);
  fs.writeFileSync(`${folder}/config`, `IdentityFile ${folder}/user\nUserKnownHostsFile ${folder}/known\n`);
  fs.writeFileSync(`${folder}/known`, `[127.0.0.1]:${port} ${fs.readFileSync(`${folder}/host.pub`)}`);
  const env = { ...workshop.env, GGROOT: `${folder}/root`, GIT_SSH_COMMAND: `ssh -F ${folder}/config` };

  for (const name of ['quiet', 'busy']) workshop.git(folder, 'clone', '-q', workshop.seed(60), name);
  const clones = Array.from({ length: CLONES }, (_, index) => {
    const [clone, remote] = [`${folder}/root/r${index}`, index % 10 === 5 ? 'busy' : 'quiet'];
    workshop.git(folder, 'clone', '-q', remote, clone);
    workshop.git(
      clone,
      'remote',
      'set-url',
      'origin',
      `ssh://${os.userInfo().username}@127.0.0.1:${port}${folder}/${remote}`,
    );
    return clone;
  });
  fs.writeFileSync(`${folder}/list`, `${clones.join('\n')}\n`);
  const addCommit = () => {
    fs.appendFileSync(`${folder}/busy/part0/file0.txt`, 'news\n');
    workshop.git(`${folder}/busy`, 'commit', '-qam', 'news');
  };
  const logins = () => fs.readFileSync(`${folder}/log`, 'utf8').split('Accepted ').length;

  heading(`${CLONES} clones over ssh`, 'time', 'baseline', 'ratio', 'at most', 'connections', 'at most');
  for (const [command, bar] of [
    ['gg-scan | gg-exec git pull', 0.7],
    ['ggman pull', 0.6],
  ]) {
    const before = logins();
    addCommit();
    run(command, env);
    const connections = logins() - before;
    const news = workshop.git(`${folder}/busy`, 'rev-parse', 'HEAD');
    assert.equal(clones.filter((clone) => workshop.git(clone, 'rev-parse', 'HEAD') === news).length, BEHIND);
    const baseline = `xargs -P8 -I{} git -C {} pull <${folder}/list`;
    const { ms, baselineMs, ratio } = compare([command, env], [baseline, env], 3, addCommit);
    row(
      label(command),
      time(ms),
      time(baselineMs),
      `${ratio.toFixed(2)}×`,
      verdict(ratio, bar, '×'),
      connections,
      verdict(connections, 4, ''),
    );
  }
}
