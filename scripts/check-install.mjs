// Installs the last commit outside the checkout, from a tarball and from a git URL, and uses it.
import assert from 'node:assert/strict';
import { $, fs, os, path } from 'zx';

const project = process.cwd();
const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-install-')));
process.on('exit', () => fs.removeSync(folder));
const { bin } = fs.readJsonSync('package.json');
const outside = $({ cwd: folder, quiet: true });
const env = { HOME: folder, GGROOT: path.join(folder, 'root'), PATH: process.env.PATH };

async function checkCommands(name, ...install) {
  const prefix = path.join(folder, name);
  await outside`npm install --global --prefix ${prefix} ${install}`;
  const installed = outside({ env: { ...env, PATH: `${prefix}/bin:${env.PATH}` } });
  for (const command of Object.keys(bin)) {
    assert.match((await installed`${command} --help`).stdout, new RegExp(`^Usage: ${command}`));
    assert.ok(fs.existsSync(`${prefix}/share/man/man1/${command}.1`), `${command} has no man page`);
  }
  const job = await installed`gg-scan | gg-status | gg-exec --format {exec.stdout} git rev-parse --git-dir`;
  assert.equal(job.stdout, '.git\n\n');
  assert.match((await installed`ggman status && ggman license`).stdout, /1 repository.*MIT/s);
  console.log(`the commands run after an install from a ${name}`);
}

const CONSUMER = `
import { createContext, exec, type RepoRecord, save, type SavedRecord, scan, status } from 'ggman';
import { drain, pipe } from 'ggman/iter';
import { Lifetime } from 'ggman/lifetime';

const context = createContext();
const records: AsyncIterable<RepoRecord> = pipe(scan(context), status(context), exec(context, { command: ['echo', 'ran'] }));
await drain(records, (record) => console.log(record.rel, record.status?.dirty, record.exec?.stdout.trim()));
const saved: AsyncIterable<SavedRecord> = pipe(scan(context), save(context, 'work.tgz'));
await drain(saved, (record) => console.log(record.save.result));
await context.dispose();
// @ts-expect-error: without real types, this would pass
const wrong: string = new Lifetime({ one: { make: () => 1 } }, null).get('one');
console.log(wrong);
`;

async function checkLibrary(tarball) {
  const cwd = path.join(folder, 'consumer');
  fs.outputJsonSync(path.join(cwd, 'package.json'), { type: 'module' });
  fs.writeFileSync(path.join(cwd, 'use.ts'), CONSUMER);
  await outside({ cwd })`npm install ${tarball}`;
  await outside({ cwd })`${project}/node_modules/.bin/tsc --strict --module nodenext --target es2022 use.ts`;
  assert.equal((await outside({ cwd, env })`node use.js`).stdout, 'one false ran\nsaved\n1\n');
  console.log('the library imports with its types');
}

await outside({ env })`git init -q root/one`;
await outside`git clone -q ${project} source`;
const packed = await outside({ cwd: path.join(folder, 'source') })`npm pack --pack-destination ${folder}`;
const tarball = path.join(folder, packed.stdout.trim().split('\n').at(-1));
fs.removeSync(path.join(folder, 'source'));
await checkCommands('tarball', tarball);
await checkLibrary(tarball);
await checkCommands('git URL', '--install-links', `git+file://${project}`);
