// A temporary folder with its own HOME, root and git config, in which tests run the real commands.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const PROJECT = path.resolve(import.meta.dirname, '../..');

/** `TEST_GIT=/some/bin` has the tests use the git in that folder. */
export const SYSTEM_PATH = [
  process.env.TEST_GIT ?? [],
  path.dirname(process.execPath),
  '/usr/local/bin:/usr/bin:/bin',
]
  .flat()
  .join(':');

/** `TEST_GIT_DEFAULTS=3.0` gives every world the defaults of Git 3.0. That needs a current git. */
export const HAS_GIT_3_DEFAULTS = process.env.TEST_GIT_DEFAULTS === '3.0';

/** Reftable and SHA-256 are set by variables, so that they also hold under another `HOME`. */
export const GIT_DEFAULTS_ENV = HAS_GIT_3_DEFAULTS
  ? { GIT_DEFAULT_REF_FORMAT: 'reftable', GIT_DEFAULT_HASH: 'sha256' }
  : {};

export const lines = (text: string) => text.split('\n').filter(Boolean);
export const hasProgram = (name: string) =>
  spawnSync('sh', ['-c', `PATH=$PATH:/usr/sbin command -v ${name}`]).status === 0;

export async function until(condition: () => unknown, what: string) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 5000) throw new Error(`never happened: ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

export function isAlive(pid: number) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

type Options = {
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
  cwd?: string;
  uid?: number;
};

export class World {
  dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-test-')));
  root = this.at('root');
  env: Record<string, string | undefined> = {
    PATH: `${PROJECT}/bin:${SYSTEM_PATH}`,
    HOME: this.at('home'),
    GGROOT: this.root,
    TMPDIR: this.at('tmp'),
    W: this.dir,
    LC_ALL: 'C.UTF-8',
    GIT_CONFIG_NOSYSTEM: '1',
    ...GIT_DEFAULTS_ENV,
  };

  /** Git reaches `hub.test` and `lab.test` as folders here. No protocol but `file` is allowed. */
  constructor() {
    onTestFinished(() => fs.rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 }));
    for (const folder of ['root', 'tmp']) fs.mkdirSync(this.at(folder));
    const hosts = ['hub.test', 'lab.test'].map(
      (host) =>
        `[url "${this.at('remotes', host)}/"]\ninsteadOf = git@${host}:\ninsteadOf = https://${host}/\n`,
    );
    const basics = `[user]\nname = T\nemail = t@example.org\n[init]\ndefaultBranch = main\n`;
    // Each commit and transfer would start one more git.
    const noUpkeep = '[gc]\nauto = 0\n[maintenance]\nauto = false\n[receive]\nautogc = false\n';
    const bareRepositories = HAS_GIT_3_DEFAULTS ? '[safe]\nbareRepository = explicit\n' : '';
    this.write(
      'home/.gitconfig',
      `${basics}${bareRepositories}${noUpkeep}[protocol]\nallow = never\n[protocol "file"]\nallow = always\n${hosts.join('')}`,
    );
  }

  at(...parts: string[]) {
    return path.resolve(this.dir, ...parts);
  }

  write(file: string, content: string | Uint8Array, mode?: number) {
    fs.mkdirSync(path.dirname(this.at(file)), { recursive: true });
    fs.writeFileSync(this.at(file), content, { mode });
    return this.at(file);
  }

  read(file: string) {
    return fs.readFileSync(this.at(file), 'utf8');
  }

  exists(file: string) {
    return fs.lstatSync(this.at(file), { throwIfNoEntry: false }) !== undefined;
  }

  git(cwd: string, ...args: string[]) {
    // Under `safe.bareRepository = explicit`, git works in a bare repository only if that is named.
    const isBare = this.exists(`${cwd}/HEAD`) && this.exists(`${cwd}/objects`);
    return execFileSync('git', isBare ? ['--git-dir=.', ...args] : args, {
      cwd: this.at(cwd),
      env: this.env,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trimEnd();
  }

  /** A bare repository with README and docs/guide.md in one commit, which the repository `seed` has too. */
  remote(id: string) {
    const copy = (from: string, to: string) =>
      this.exists(to) || fs.cpSync(`${process.env.TEST_MODEL}/${from}`, this.at(to), { recursive: true });
    copy('seed', 'seed');
    copy('remote.git', `remotes/${id}.git`);
    return `git@${id.replace('/', ':')}.git`;
  }

  clone(id: string, to = `root/${id}`) {
    this.git('.', 'clone', '-q', this.remote(id), to);
    return this.at(to);
  }

  init(folder: string) {
    this.git('.', 'init', '-q', folder);
    return this.at(folder);
  }

  /** Puts a new commit on the remote. */
  push(id: string, file = 'news', branch = 'main') {
    const other = this.clone(id, fs.mkdtempSync(this.at('tmp/other-')));
    this.sh(
      `echo $RANDOM$$ >>${file}; git add -A; git commit -qm ${file}; git push -q origin HEAD:${branch}`,
      { cwd: other },
    );
    fs.rmSync(other, { recursive: true });
  }

  /** Clones under the root that are one commit behind the remote `id`, which they know as `url`. */
  behind(id: string, url: string, folders: string[] | number) {
    const names =
      typeof folders === 'number' ? Array.from({ length: folders }, (_, index) => `r${index + 10}`) : folders;
    const model = fs.mkdtempSync(this.at('tmp/model-'));
    this.git('.', 'clone', '-q', '--template=', this.remote(id), model);
    this.git(model, 'remote', 'set-url', 'origin', url);
    this.sh(`for name in ${names.join(' ')}; do cp -a ${model} root/$name; done; rm -rf ${model}`);
    this.push(id);
  }

  /** The command lines of the live processes that have this world in their environment. */
  processes() {
    return fs.readdirSync('/proc').flatMap((pid) => {
      try {
        const text = (name: string) => fs.readFileSync(`/proc/${pid}/${name}`, 'utf8').replaceAll('\0', ' ');
        return `${text('environ')}${text('cmdline')}`.includes(this.at('tmp')) ? text('cmdline') : [];
      } catch {
        return [];
      }
    });
  }

  /** Runs a bash line with no terminal. In its output, `$W` stands for this world's folder. */
  run(command: string, { env, input = '', cwd = '.', uid }: Options = {}) {
    const result = spawnSync('bash', ['-c', command], {
      detached: true,
      cwd: this.at(cwd),
      env: { ...this.env, ...env },
      input,
      uid,
      gid: uid,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      timeout: 600_000,
    });
    if (/^\s+at .*:\d+:\d+\)?$/m.test(result.stderr)) throw new Error(`a stack trace:\n${result.stderr}`);
    const out = result.stdout.replaceAll(this.dir, '$W');
    return { code: result.status, out, err: result.stderr.replaceAll(this.dir, '$W'), lines: lines(out) };
  }

  /** The lines of a command that must succeed. */
  sh(command: string, options?: Options) {
    const result = this.run(`set -e -o pipefail; ${command}`, options);
    if (result.code !== 0) throw new Error(`${command} ended with ${result.code}: ${result.err}`);
    return result.lines;
  }

  records(command: string, options?: Options) {
    return this.run(command, options).lines.map((line) => JSON.parse(line));
  }

  /** Starts a command without waiting. With `terminal` it runs on one of that many columns. */
  start(command: string, { env, terminal }: Options & { terminal?: number } = {}) {
    const [program = '', ...args] = terminal
      ? ['script', '-qefc', `stty cols ${terminal} rows 40; ${command}`, '/dev/null']
      : ['bash', '-c', command];
    const child = spawn(program, args, {
      cwd: this.dir,
      env: { ...this.env, SHELL: '/bin/bash', TERM: 'xterm', ...env },
      detached: true,
    });
    const running = {
      child,
      out: '',
      err: '',
      ended: new Promise<number | null>((resolve) => child.on('close', resolve)),
      sees: (text: string | RegExp) =>
        until(
          () => (typeof text === 'string' ? running.out.includes(text) : text.test(running.out)),
          `${text}`,
        ).catch((error) => Promise.reject(new Error(`${error.message} in:\n${running.out}${running.err}`))),
      type: (text: string) => child.stdin.write(text),
    };
    child.stdout.setEncoding('utf8').on('data', (text) => {
      running.out += terminal ? text.replaceAll('\r\n', '\n') : text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      running.err += text;
    });
    child.stdin.on('error', () => {});
    onTestFinished(() => void child.kill('SIGKILL'));
    return running;
  }

  async finish(command: string, options: Options & { terminal?: number } = {}) {
    const running = this.start(command, options);
    if (!options.terminal) running.child.stdin.end(options.input);
    const code = await running.ended;
    return { code, out: running.out.replaceAll(this.dir, '$W'), err: running.err.replaceAll(this.dir, '$W') };
  }

  /** An environment in which `git` is a script that runs `before`, and then the real one. */
  wrappedGit(before: string) {
    const real = this.sh('command -v git')[0];
    this.write('wrapped/git', `#!/bin/sh\n${before}\nexec ${real} "$@"\n`, 0o755);
    return { PATH: `${this.at('wrapped')}:${this.env.PATH}` };
  }

  /** A prefix for commands that must find no git. */
  withoutGit() {
    fs.mkdirSync(this.at('only'), { recursive: true });
    if (!this.exists('only/node')) fs.symlinkSync(process.execPath, this.at('only/node'));
    return `PATH=${this.at('only')}:${PROJECT}/bin`;
  }

  /** Hands the world to a user who is not root, with a copy of the commands that this user can read. */
  asOrdinaryUser(): Options {
    if (process.getuid?.() !== 0) return {};
    for (const part of ['bin', 'dist', 'package.json']) {
      fs.cpSync(path.join(PROJECT, part), this.at('copy', part), { recursive: true });
    }
    fs.copyFileSync(process.execPath, this.at('copy/bin/node'));
    execFileSync('chown', ['-R', '65534:65534', this.dir]);
    return { uid: 65534, env: { PATH: `${this.at('copy/bin')}:/usr/bin:/bin` } };
  }
}

/** Five clones, one of them dirty, one ahead and one behind, and a repository with no remote. */
export function usualWorld() {
  const world = new World();
  for (const id of ['hello/earth', 'hello/mars', 'hello/mercury', 'hello/world'])
    world.clone(`hub.test/${id}`);
  world.clone('lab.test/group/sub/tool');
  world.sh(`
    git init -q root/notes; git -C root/notes commit -q --allow-empty -m notes
    cd root/hub.test/hello
    echo changed >earth/README
    git -C mars commit -q --allow-empty -m ahead
    cd mercury; git commit -q --allow-empty -m behind; git push -q; git reset -q --hard HEAD~`);
  return world;
}
