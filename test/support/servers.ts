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

/** An sshd with its stock limits, and an `ssh` on the world's PATH that reads only the world's config. */
export async function startSshd(
  world: World,
  { passphrase = '', knowsHost = true, settings = [] as string[], pam = [] as string[] } = {},
) {
  const port = await freePort();
  world.sh(`
    [ -d ssh ] || { mkdir ssh; ssh-keygen -q -t ed25519 -N '' -f ssh/host; ssh-keygen -q -t ed25519 -a 1 -N '${passphrase}' -f ssh/user; }
    git config --global protocol.ssh.allow always`);
  const at = (name: string) => world.at('ssh', name);
  const server = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${at('host')}`,
    `AuthorizedKeysFile ${at('user.pub')}`,
  ];
  const session = `SetEnv HOME=${world.env.HOME}`;
  world.write(
    `ssh/sshd_config.${port}`,
    [...settings, ...server, session, 'StrictModes no', 'PidFile none', 'UsePAM yes', ''].join('\n'),
  );
  fs.appendFileSync(at('known'), knowsHost ? `[127.0.0.1]:${port} ${world.read('ssh/host.pub')}` : '');
  const client = [
    `IdentityFile ${at('user')}`,
    `UserKnownHostsFile ${at('known')}`,
    'KexAlgorithms curve25519-sha256',
  ];
  world.write('ssh/config', [...client, 'IdentitiesOnly yes', ''].join('\n'));
  world.write(
    'ssh/bin/ssh',
    `#!/bin/sh\nexec ${world.sh('PATH=/usr/bin:$PATH command -v ssh')[0]} -F ${at('config')} "$@"\n`,
    0o755,
  );
  world.env.PATH = `${at('bin')}:${world.env.PATH}`;

  if (process.getuid?.() === 0) fs.mkdirSync('/run/sshd', { recursive: true });
  const [sshd = ''] = world.sh('PATH=$PATH:/usr/sbin command -v sshd');
  // With pam_wrapper, these lines decide who gets in, and not the machine's accounts.
  const permits = ['auth optional', 'account required', 'session required'].map(
    (use) => `${use} pam_permit.so`,
  );
  world.write(`ssh/pam.${port}/sshd`, [...pam, ...permits, ''].join('\n'));
  const pamEnv = {
    LD_PRELOAD: 'libpam_wrapper.so',
    PAM_WRAPPER: '1',
    PAM_WRAPPER_SERVICE_DIR: at(`pam.${port}`),
  };
  const log = startServer(sshd, ['-D', '-e', '-f', at(`sshd_config.${port}`)], pam.length > 0 ? pamEnv : {});
  await until(() => log.text.includes('Server listening'), 'sshd listens');
  const urlOf = (id: string) =>
    `ssh://${os.userInfo().username}@127.0.0.1:${port}${world.at('remotes', id)}.git`;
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
