// Runs each command's usual job on a made-up repository, and saves the bytecode of what that needed.
// Bytecode for all functions would take longer to load than it saves.
import { spawnSync } from 'node:child_process';
import { fs, os, path } from 'zx';

const JOBS = [
  ['ggman', 'where', 'https://example.org/a/b'],
  ['ggman', '--for', 'a/pro', 'ls', '--one'],
  ['gg-scan'],
  ['gg-filter', 'a/pro'],
  ['gg-canon'],
  ['gg-status'],
  ['gg-exec', 'true'],
  ['gg-sweep'],
  ['gg-clone'],
];

export function writeBytecode() {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-build-'));
  const repository = path.join(home, 'Projects/a/project');
  for (const folder of ['objects', 'refs']) fs.ensureDirSync(path.join(repository, '.git', folder));
  fs.writeFileSync(path.join(repository, '.git/HEAD'), 'ref: refs/heads/main\n');
  fs.writeFileSync(
    path.join(repository, '.git/config'),
    '[remote "origin"]\n\turl = git@example.org:a/project.git\n',
  );
  const loader = JSON.stringify(path.resolve('dist/load-bundle.js'));
  const launcher = path.join(home, 'launcher.cjs');
  fs.writeFileSync(
    launcher,
    `const { load, saveBytecode } = require(${loader}); process.on('exit', saveBytecode); load(process.argv.splice(2, 1)[0]);`,
  );
  // A job that fails costs a little speed, and is no reason to fail an installation.
  const options = { cwd: home, env: { HOME: home, PATH: process.env.PATH }, input: repository };
  for (const job of JOBS) spawnSync(process.execPath, [launcher, ...job], options);
  fs.removeSync(home);
}
