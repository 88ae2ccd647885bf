// Real servers on loopback, which stop when their test ends.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { onTestFinished } from 'vitest';
import { hasProgram, lines, until, type World } from './world.js';

export const hasSshd = hasProgram('sshd') && hasProgram('ssh-keygen');
export const hasPam = spawnSync('dpkg', ['-s', 'libpam-wrapper', 'libpam-oath']).status === 0;
export const hasHttpBackend = fs.existsSync(
  `${execFileSync('git', ['--exec-path']).toString().trim()}/git-http-backend`,
);

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = net.createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as net.AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

function startServer(program: string, args: string[], env: World['env']) {
  const child = spawn(program, args, { env });
  const log = { text: '' };
  child.stderr.on('data', (chunk) => {
    log.text += chunk;
  });
  onTestFinished(() => void child.kill());
  return log;
}

export type SshdOptions = {
  /** That of the user's key. */
  passphrase?: string;
  knowsHost?: boolean;
  /** Lines for sshd_config, which win over ours. */
  settings?: string[];
  /** Lines for PAM. With these, they decide who gets in, and not the machine's accounts. */
  pam?: string[];
};

const asFile = (rows: string[]) => rows.map((row) => `${row}\n`).join('');

/** Makes the keys, and puts an `ssh` on the world's PATH that reads only the world's config. */
function setUpSshClient(world: World, passphrase: string) {
  if (world.exists('ssh')) return;
  world.sh(`
    mkdir ssh
    ssh-keygen -q -t ed25519 -N '' -f ssh/host
    ssh-keygen -q -t ed25519 -a 1 -N '${passphrase}' -f ssh/user
    git config --global protocol.ssh.allow always`);
  const config = [
    `IdentityFile ${world.at('ssh/user')}`,
    `UserKnownHostsFile ${world.at('ssh/known')}`,
    'KexAlgorithms curve25519-sha256',
    'IdentitiesOnly yes',
  ];
  world.write('ssh/config', asFile(config));
  const [ssh] = world.sh('PATH=/usr/bin:$PATH command -v ssh');
  world.write('ssh/bin/ssh', `#!/bin/sh\nexec ${ssh} -F ${world.at('ssh/config')} "$@"\n`, 0o755);
  world.env.PATH = `${world.at('ssh/bin')}:${world.env.PATH}`;
}

/** The variables with which pam_wrapper has a program go by these lines. */
function pamEnvironment(world: World, folder: string, pam: string[]) {
  const permitRest = ['auth optional', 'account required', 'session required'].map(
    (use) => `${use} pam_permit.so`,
  );
  world.write(`${folder}/sshd`, asFile([...pam, ...permitRest]));
  return { LD_PRELOAD: 'libpam_wrapper.so', PAM_WRAPPER: '1', PAM_WRAPPER_SERVICE_DIR: world.at(folder) };
}

/** An sshd with its stock limits, which serves the world's remotes. */
export async function startSshd(
  world: World,
  { passphrase = '', knowsHost = true, settings = [], pam = [] }: SshdOptions = {},
) {
  const port = await freePort();
  setUpSshClient(world, passphrase);
  fs.appendFileSync(
    world.at('ssh/known'),
    knowsHost ? `[127.0.0.1]:${port} ${world.read('ssh/host.pub')}` : '',
  );
  const ownSettings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${world.at('ssh/host')}`,
    `AuthorizedKeysFile ${world.at('ssh/user.pub')}`,
    `SetEnv HOME=${world.env.HOME}`,
    'StrictModes no',
    'PidFile none',
    'UsePAM yes',
  ];
  const configFile = world.write(`ssh/sshd_config.${port}`, asFile([...settings, ...ownSettings]));

  if (process.getuid?.() === 0) fs.mkdirSync('/run/sshd', { recursive: true });
  const [sshd = ''] = world.sh('PATH=$PATH:/usr/sbin command -v sshd');
  const env = pam.length > 0 ? pamEnvironment(world, `ssh/pam.${port}`, pam) : {};
  const log = startServer(sshd, ['-D', '-e', '-f', configFile], env);
  await until(() => log.text.includes('Server listening'), 'sshd listens');
  const urlOf = (id: string) =>
    `ssh://${os.userInfo().username}@127.0.0.1:${port}${world.at('remotes', id)}.git`;
  /** The number of lines in its log that match. */
  const count = (line: RegExp) => lines(log.text).filter((each) => line.test(each)).length;
  return { urlOf, log, port, count, logins: () => count(/^Accepted/) };
}

/** Accepts connections, and never says a word. */
export async function startSilentServer() {
  const sockets: net.Socket[] = [];
  const server = net.createServer((socket) => sockets.push(socket.on('error', () => {}).resume()));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { port: (server.address() as net.AddressInfo).port, sockets };
}

/** `git http-backend` for the world's remotes. See http-server.mjs for its settings. */
export async function startHttp(world: World, settings: Record<string, string> = {}) {
  world.git('.', 'config', '--global', 'protocol.http.allow', 'always');
  const env = { ...world.env, GIT_PROJECT_ROOT: world.at('remotes'), ...settings };
  const log = startServer(process.execPath, [`${import.meta.dirname}/http-server.mjs`], env);
  await until(() => /port \d+\n/.test(log.text), 'the http server listens');
  const port = /port (\d+)/.exec(log.text)?.[1];
  const urlOf = (id: string, login = '') => `http://${login && `${login}@`}127.0.0.1:${port}/${id}.git`;
  return { urlOf, log };
}
