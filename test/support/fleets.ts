// Clones that are one commit behind a remote on a real server, for the tests that compare us with the shell loop.
import fs from 'node:fs';
import { behindAt, type Guard, type GuardedRequest, startGuarded } from './loop.js';
import { type SshdOptions, startSshd } from './servers.js';
import { lines, World } from './world.js';

/** The remote of all these clones. */
export const ID = 'hub.test/a/b';
/** Settings for an sshd that asks for a password, by keyboard-interactive, and takes nothing else. */
export const NO_KEYS = ['PubkeyAuthentication no', 'PasswordAuthentication no', 'PermitRootLogin yes'];

/** Lets in only the user `me` with the password `sesame`. */
export function wantsLogin({ login }: Pick<GuardedRequest, 'login'>) {
  return login === 'me:sesame' ? undefined : 401;
}

/** Answers git's two prompts with that login. */
export function typeLogin(prompt: string) {
  return /Username/.test(prompt) ? 'me' : 'sesame';
}

/** Makes a shell script the user's credential helper. The action is its `$1`. */
export function setHelper(world: World, script: string, key = 'credential.helper') {
  world.git('.', 'config', '--global', key, `!f() {\n${script}\n}; f`);
}

/** Has git's `store` helper hold these URLs. Returns a function that puts them back. */
export function setStore(world: World, urls: string[]) {
  world.git('.', 'config', '--global', 'credential.helper', 'store');
  const reset = () => world.write('home/.git-credentials', urls.map((url) => `${url}\n`).join(''));
  reset();
  return reset;
}

/** The URLs in git's `store` helper, sorted. */
export function storedUrls(world: World) {
  return lines(world.read('home/.git-credentials').replaceAll('%3a', ':')).sort();
}

/** Gives every repository of the world this hook. */
export function setHook(world: World, name: string, script: string) {
  world.write(`hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755);
  world.git('.', 'config', '--global', 'core.hooksPath', world.at('hooks'));
}

/** A web server that notes each login that it gets, as "USER:PASSWORD REPOSITORY". */
export async function startWatchedServer(world: World, guard: Guard, id = ID) {
  const logins: string[] = [];
  const server = await startGuarded(world, id, (request) => {
    if (request.login && request.path === '/info/refs') logins.push(`${request.login} ${request.name}`);
    return guard(request);
  });
  /** Makes a function that counts the logins that match, since it was last called. */
  const countLogins = (pattern: RegExp) => () =>
    logins.splice(0).filter((login) => pattern.test(login)).length;
  return { ...server, host: `127.0.0.1:${server.port}`, countLogins };
}

/** Clones over http, each with a URL of its own name. `users` puts a user name or a login into some of the URLs. */
export async function httpFleet(
  guard: Guard,
  { names = ['a', 'b', 'c', 'd'], users = {} as Record<string, string> } = {},
) {
  const world = new World();
  const server = await startWatchedServer(world, guard);
  behindAt(world, ID, Object.fromEntries(names.map((name) => [name, server.urlOf(name, users[name])])));
  return { world, ...server };
}

/** Names for this many clones. */
export function numbered(count: number) {
  return Array.from({ length: count }, (_, index) => `r${index + 10}`);
}

/** Clones over ssh. `options` may depend on the world. */
export async function sshFleet(
  clones: number | string[],
  options?: SshdOptions | ((world: World) => SshdOptions),
) {
  const world = new World();
  const sshd = await startSshd(world, typeof options === 'function' ? options(world) : options);
  world.behind(ID, sshd.urlOf(ID), clones);
  return { world, sshd };
}

/** Puts settings in front of the world's ssh config. */
export function addToSshConfig(world: World, settings: string[]) {
  world.write('ssh/config', [...settings, 'Host *', world.read('ssh/config')].join('\n'));
}

/** Has all clones, and the known host key, use another port. */
export function changePort(world: World, from: number, to: number) {
  world.sh(`sed -i s/:${from}/:${to}/ root/*/.git/config ssh/known`);
}

/** Has git run ssh through a script of another name, to which we can add no option. */
export function useSshScript(world: World) {
  const script = world.write('my-ssh', '#!/bin/sh\nexec ssh "$@"\n', 0o755);
  world.git('.', 'config', '--global', 'core.sshCommand', script);
}

/** PAM lines that want one password. Each answer that comes is noted in the file `sent`, as "WANTED got GIVEN". */
export function wantsPassword(world: World, wanted: string) {
  const script = `#!/bin/sh
    given=$(tr -d '\\0')
    echo "${wanted} got $given" >>${world.at('sent')}
    [ "$given" = ${wanted} ]
  `;
  fs.appendFileSync(world.at('sent'), '');
  return [`auth requisite pam_exec.so expose_authtok quiet ${world.write(`check-${wanted}`, script, 0o755)}`];
}

/** The number of empty passwords that the server has got since the last call. */
export function takeEmptyPasswords(world: World) {
  const count = lines(world.read('sent')).filter((line) => line.endsWith(' got ')).length;
  world.write('sent', '');
  return count;
}

/** Gives each clone a commit of its own, so that a pull rebases it and signs with the key that `keyOf` names. */
export function signEachPull(world: World, keyOf: Record<string, 'one' | 'two'>) {
  world.sh(`
    ssh-keygen -q -t ed25519 -a 1 -N sesame-one -f one
    ssh-keygen -q -t ed25519 -a 1 -N sesame-two -f two`);
  for (const [name, key] of Object.entries(keyOf)) {
    world.sh(`
      cd root/${name}
      touch mine
      git add mine
      git commit -qm mine
      git config user.signingKey $W/${key}`);
  }
  world.sh(`
    git config --global gpg.format ssh
    git config --global commit.gpgSign true
    git config --global pull.rebase true`);
}
