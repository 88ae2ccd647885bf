// 64 clones, a tenth of them behind, on real servers on loopback, with a relay that adds a round trip of 50 ms.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { fs, os, path, sleep } from 'zx';
import { inTurn, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';

const CLONES = 64;
const BEHIND = 6;
const ONE_WAY_MS = 25;
const COMMANDS = ['gg-scan | gg-exec git pull', 'ggman pull', 'ggman sync'];
const COMMANDS_WITH_32_JOBS = ['gg-scan | gg-exec -j 32 git pull', 'ggman sync -j 32'];
const SSHD = '/usr/sbin/sshd';
const LIGHTTPD = '/usr/sbin/lighttpd';
const SYSTEM_CERTIFICATES = '/etc/ssl/certs/ca-certificates.crt';

function background(program, ...args) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  process.on('exit', () => child.kill());
  child.unref();
  child.stdout.unref();
  return child;
}

async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  probe.close();
  return port;
}

/** Starts a relay to a server's port. Returns the relay's port. */
async function relayTo(port, folder) {
  fs.writeFileSync(`${folder}/connections`, '');
  const script = path.join(import.meta.dirname, 'relay.mjs');
  const relay = background(process.execPath, script, port, String(ONE_WAY_MS), `${folder}/connections`);
  const printed = once(relay.stdout, 'data');
  // The server behind it needs a moment to start listening.
  await sleep(1000);
  const [relayPort] = await printed;
  return Number(relayPort);
}

/** Serves the repositories in `folder`. Returns their base URL, and the variables that a client needs. */
async function startSsh(folder, workshop) {
  if (!fs.existsSync(SSHD)) return undefined;
  const port = await freePort();
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', `${folder}/${key}`]);
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${folder}/host`,
    `AuthorizedKeysFile ${folder}/user.pub`,
    `SetEnv HOME=${workshop.env.HOME}`,
    'AcceptEnv GIT_PROTOCOL',
    // Only the commands with -j 32 want more than the stock ten sessions on their connection.
    'MaxSessions 64',
    'StrictModes no',
    'PidFile none',
    'UsePAM yes',
  ];
  fs.writeFileSync(`${folder}/sshd_config`, `${settings.join('\n')}\n`);
  if (process.getuid() === 0) fs.ensureDirSync('/run/sshd');
  background(SSHD, '-D', '-E', `${folder}/log`, '-f', `${folder}/sshd_config`);
  const relay = await relayTo(port, folder);
  fs.writeFileSync(`${folder}/config`, `IdentityFile ${folder}/user\nUserKnownHostsFile ${folder}/known\n`);
  fs.writeFileSync(`${folder}/known`, `[127.0.0.1]:${relay} ${fs.readFileSync(`${folder}/host.pub`)}`);
  return {
    base: `ssh://${os.userInfo().username}@127.0.0.1:${relay}${folder}`,
    env: { GIT_SSH_COMMAND: `ssh -F ${folder}/config` },
  };
}

/** The same over https. The server wants a password, which a credential helper has. The client trusts the system's certificates and one more. */
async function startHttps(folder, workshop) {
  if (
    ![LIGHTTPD, SYSTEM_CERTIFICATES, '/usr/lib/lighttpd/mod_openssl.so'].every((file) => fs.existsSync(file))
  )
    return undefined;
  const port = await freePort();
  const request =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
  fs.writeFileSync(
    `${folder}/trusted.pem`,
    `${fs.readFileSync(SYSTEM_CERTIFICATES)}${fs.readFileSync(`${folder}/cert.pem`)}`,
  );
  fs.writeFileSync(`${folder}/users`, 'me:secret\n');
  fs.writeFileSync(
    `${folder}/lighttpd.conf`,
    `server.modules = ("mod_openssl", "mod_auth", "mod_authn_file", "mod_alias", "mod_setenv", "mod_cgi")
    server.bind = "127.0.0.1"
    server.port = ${port}
    server.document-root = "${folder}"
    ssl.engine = "enable"
    ssl.pemfile = "${folder}/cert.pem"
    ssl.privkey = "${folder}/key.pem"
    auth.backend = "plain"
    auth.backend.plain.userfile = "${folder}/users"
    auth.require = ("/" => ("method" => "basic", "realm" => "git", "require" => "valid-user"))
    alias.url = ("/git" => "${workshop.git(folder, '--exec-path').trim()}/git-http-backend")
    setenv.set-environment = ("GIT_PROJECT_ROOT" => "${folder}", "GIT_HTTP_EXPORT_ALL" => "1")
    cgi.assign = ("" => "")\n`,
  );
  background(LIGHTTPD, '-D', '-f', `${folder}/lighttpd.conf`);
  const relay = await relayTo(port, folder);
  fs.outputFileSync(`${folder}/home/.git-credentials`, `https://me:secret@localhost:${relay}\n`);
  fs.writeFileSync(
    `${folder}/home/.gitconfig`,
    `[include]\npath = ${workshop.env.HOME}/.gitconfig\n[credential]\nhelper = store\n[http]\nsslCAInfo = ${folder}/trusted.pem\n`,
  );
  return { base: `https://localhost:${relay}/git`, env: { HOME: `${folder}/home` } };
}

async function timeOver({ protocol, start, commands }, workshop) {
  const folder = path.join(workshop.folder, protocol);
  fs.emptyDirSync(folder);
  const server = await start(folder, workshop);
  if (!server) return console.error(`no server for ${protocol} here, so pulls over it are not measured`);
  const env = { ...workshop.env, ...server.env, GGROOT: `${folder}/root` };

  for (const name of ['quiet', 'busy']) workshop.git(folder, 'clone', '-q', workshop.seed(60), name);
  const clones = Array.from({ length: CLONES }, (_, index) => {
    const clone = `${folder}/root/r${index}`;
    const remote = index % 10 === 5 ? 'busy' : 'quiet';
    workshop.git(folder, 'clone', '-q', remote, clone);
    workshop.git(clone, 'remote', 'set-url', 'origin', `${server.base}/${remote}`);
    return clone;
  });
  fs.writeFileSync(`${folder}/list`, `${clones.join('\n')}\n`);
  const addCommit = () => {
    fs.appendFileSync(`${folder}/busy/part0/file0.txt`, 'news\n');
    workshop.git(`${folder}/busy`, 'commit', '-qam', 'news');
  };
  const connections = () => fs.statSync(`${folder}/connections`).size;

  // A first run of each command checks its result, and counts its connections.
  const connectionCounts = commands.map((command) => {
    const before = connections();
    addCommit();
    run(command, env);
    const news = workshop.git(`${folder}/busy`, 'rev-parse', 'HEAD');
    assert.equal(clones.filter((clone) => workshop.git(clone, 'rev-parse', 'HEAD') === news).length, BEHIND);
    return connections() - before;
  });
  const timed = [`xargs -P8 -I{} git -C {} pull <${folder}/list`, ...commands].map((line) => [line, env]);
  const [baseline, ...ours] = inTurn(timed, 3, addCommit);
  heading(`${CLONES} clones over ${protocol}`, 'time', 'baseline', 'ratio', 'connections');
  for (const [index, { ms, ratio }] of ours.entries())
    row(label(commands[index]), time(ms), time(baseline.ms), times(ratio), connectionCounts[index]);
}

export const timeSsh = (workshop) =>
  timeOver({ protocol: 'ssh', start: startSsh, commands: [...COMMANDS, ...COMMANDS_WITH_32_JOBS] }, workshop);
export const timeHttps = (workshop) =>
  timeOver({ protocol: 'https', start: startHttps, commands: COMMANDS }, workshop);
