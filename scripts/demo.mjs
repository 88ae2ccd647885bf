// Makes a few real clones and their remotes in a temporary folder, and runs the main commands on them.
import { $, chalk, fs, os, path } from 'zx';

const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-demo-')));
process.on('exit', () => fs.removeSync(folder));
const { TERM, NO_COLOR, LANG, PATH } = process.env;
const env = { TERM, NO_COLOR, LANG, HOME: folder, PATH: `${path.resolve('bin')}${path.delimiter}${PATH}` };
const clone = (name) => path.join(folder, 'Projects/example.org', name);

fs.writeFileSync(
  path.join(folder, '.gitconfig'),
  `[user]\nname = Demo\nemail = demo@example.org\n[init]\ndefaultBranch = main\n[pull]\nff = only
[url "${folder}/remotes/"]\ninsteadOf = git@example.org:\n`,
);

const git = (cwd, ...args) => $({ cwd, env, quiet: true })`git ${args}`;

async function commit(name, subject, hoursAgo) {
  fs.appendFileSync(path.join(clone(name), 'README'), `${subject}\n`);
  await git(clone(name), 'add', '-A');
  const date = new Date(Date.now() - hoursAgo * 3_600_000).toISOString();
  const dates = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  await $({ cwd: clone(name), env: { ...env, ...dates }, quiet: true })`git commit -m ${subject}`;
}

for (const [name, subject, hoursAgo] of [
  ['hello/earth', 'Add the oceans', 75],
  ['hello/mars', 'Land the rover', 400],
  ['hello/world', 'Say hello', 2000],
  ['tools/scripts', 'Rotate the logs', 9000],
]) {
  await git(folder, 'init', '--bare', `remotes/${name}.git`);
  await git(folder, 'clone', `git@example.org:${name}.git`, clone(name));
  await commit(name, subject, hoursAgo);
  await git(clone(name), 'push', '-u', 'origin', 'main');
}
fs.appendFileSync(path.join(clone('hello/earth'), 'README'), 'Not committed yet\n');
fs.writeFileSync(path.join(clone('hello/earth'), 'notes.txt'), '');
fs.outputFileSync(path.join(clone('tools/scripts'), '.git/info/exclude'), '.env\n');
fs.writeFileSync(path.join(clone('tools/scripts'), '.env'), '');
await commit('hello/mars', 'Look for water', 5);
await git(clone('hello/mars'), 'worktree', 'add', '-b', 'ice', path.join(folder, 'worktrees/ice'), 'HEAD~');
await commit('hello/world', 'Say it twice', 30);
await git(clone('hello/world'), 'push');
await git(clone('hello/world'), 'reset', '--hard', 'HEAD~');
await commit('tools/scripts', 'Keep a week of logs', 200);
await git(clone('tools/scripts'), 'push');
await git(clone('tools/scripts'), 'reset', '--hard', 'HEAD~');

for (const line of [
  'ggman status',
  "gg-scan | gg-filter 'hello/*' | gg-exec git pull",
  'ggman sync',
  "ggman grep -i 'water|ocean'",
  'ggman log',
  'ggman audit',
  'ggman save work.tgz',
  'GGROOT=~/new ggman restore work.tgz',
  'gg-scan | gg-filter mars | cat',
]) {
  console.log(`\n${chalk.bold(`$ ${line}`)}`);
  // The audit finds unsaved work, and says so by its exit code too.
  await $({
    cwd: folder,
    env,
    stdio: 'inherit',
    nothrow: line === 'ggman audit',
  })`bash -o pipefail -c ${line}`;
}
