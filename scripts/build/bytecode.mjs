// Runs each command's usual job on a made-up repository, and saves the bytecode of what that needed.
// Bytecode for all functions would take longer to load than it saves.
import { spawnSync } from 'node:child_process';
import { fs, os, path } from 'zx';

const JOBS = [
  ['ggman', 'where', 'https://example.org/a/b'],
  ['ggman', '--for', 'a/pro', 'ls', '--one'],
  ['ggman', '__best', 'a/pro'],
  ['ggman', '--for', 'a/pro', 'exec', 'true'],
  ['ggman', '--tarnished', 'ls'],
  ['ggman', 'status'],
  ['ggman', 'grep', '1'],
  ['ggman', 'log'],
  ['gg-scan'],
  ['gg-grep', '1'],
  ['gg-log'],
  ['gg-filter', 'a/pro'],
  ['gg-canon'],
  ['gg-status'],
  ['gg-exec', 'true'],
  ['gg-sweep'],
  ['gg-clone'],
];

/** With git, the repository gets a history, and is in most everyday states at once. */
const FILL = `git init -q . && mkdir d && seq 99 >d/f && echo '* text=auto' >.gitattributes && echo '*.l[o]g' >.gitignore &&
  git add -A && git commit -qm 1 && git tag -am 1 v1 && git branch old && echo >>d/f && git commit -qam 2 &&
  git update-ref refs/remotes/origin/main HEAD && git remote set-head origin main && git reset -q --hard HEAD~ &&
  git branch -q -u origin/main && git gc -q && git commit -q --allow-empty -m 3 && echo >>d/f && git stash -q &&
  echo >>d/f && touch a.log new`;

/** A helper thread has a bundle of its own, and saves its bytecode after one job. */
const helperJob = (loader, repository) => `
  const claims = new Int32Array(new SharedArrayBuffer(4096)).fill(1);
  const script = \`const { load, saveBytecode } = require(${loader}); process.on('exit', saveBytecode); load('helper-thread');
    require('node:worker_threads').parentPort.once('message', () => setTimeout(process.exit, 200));\`;
  new (require('node:worker_threads').Worker)(script, { eval: true, workerData: { data: {}, claims } })
    .postMessage({ jobNumber: 1, body: { path: ${JSON.stringify(repository)}, states: [], wants: 'record' } });`;

export function writeBytecode() {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-build-'));
  const repository = path.join(home, 'Projects/a/project');
  for (const folder of ['objects', 'refs']) fs.ensureDirSync(path.join(repository, '.git', folder));
  fs.writeFileSync(path.join(repository, '.git/HEAD'), 'ref: refs/heads/main\n');
  fs.writeFileSync(
    path.join(repository, '.git/config'),
    '[user]\nname = x\nemail = x\n[remote "origin"]\nurl = git@example.org:a/project.git\nfetch = +refs/heads/*:refs/remotes/origin/*\n',
  );
  const loader = JSON.stringify(path.resolve('dist/load-bundle.js'));
  const launcher = path.join(home, 'launcher.cjs');
  fs.writeFileSync(
    launcher,
    `const { load, saveBytecode } = require(${loader}); process.on('exit', saveBytecode); load(process.argv.splice(2, 1)[0]);`,
  );
  // A job that fails costs a little speed, and is no reason to fail an installation.
  const options = { cwd: home, env: { HOME: home, PATH: process.env.PATH }, input: repository };
  spawnSync('sh', ['-c', FILL], { ...options, cwd: repository });
  for (const job of JOBS) spawnSync(process.execPath, [launcher, ...job], options);
  spawnSync(process.execPath, ['-e', helperJob(loader, repository)], options);
  fs.removeSync(home);
}
