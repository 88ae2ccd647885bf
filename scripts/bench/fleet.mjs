// Fleets of real clones in host/owner/name layout, and what is true of each.
import { execFileSync } from 'node:child_process';
import { fs, path, sleep } from 'zx';

const STATES = ['modified', 'untracked', 'staged', 'ahead'];

export class Workshop {
  constructor(folder) {
    this.folder = folder;
    const home = path.join(folder, 'home');
    const identity = '[user]\nname = Bench\nemail = bench@example.org\n';
    fs.outputFileSync(
      path.join(home, '.gitconfig'),
      `${identity}[init]\ndefaultBranch = main\n[gc]\nauto = 0\n`,
    );
    // Nothing else is passed on: NODE_EXTRA_CA_CERTS, for one, can double the time that Node takes to start.
    this.env = { HOME: home, PATH: `${path.resolve('bin')}:${process.env.PATH}`, LC_ALL: 'C.UTF-8' };
  }

  git(cwd, ...args) {
    return execFileSync('git', args, {
      cwd,
      env: this.env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      maxBuffer: 2 ** 30,
    });
  }

  /** A repository with so many files, ten or a hundred to a folder. */
  seed(files) {
    const seed = path.join(this.folder, `seed-${files}`);
    if (fs.existsSync(seed)) return seed;
    const perFolder = files > 1000 ? 100 : 10;
    for (let index = 0; index < files; index++) {
      const file = path.join(seed, `part${Math.floor(index / perFolder)}`, `file${index}.txt`);
      fs.outputFileSync(file, `the text of file ${index}\n`.repeat(20));
    }
    fs.writeFileSync(path.join(seed, '.gitignore'), 'build/\n*.log\n');
    this.git(seed, 'init', '-q', '--template=');
    this.git(seed, 'add', '-A');
    this.git(seed, 'commit', '-qm', 'first');
    return seed;
  }

  clone(root, index, { files = 60, packed = true, state } = {}) {
    const id = `${['github.com', 'gitlab.com', 'example.org'][index % 3]}/owner${index % 47}/project${index}`;
    const clone = path.join(root, id);
    const seed = this.seed(files);
    this.git(
      this.folder,
      'clone',
      '-q',
      '--template=',
      '-c',
      'fetch.unpackLimit=1',
      packed ? `file://${seed}` : seed,
      clone,
    );
    const config = path.join(clone, '.git/config');
    fs.writeFileSync(
      config,
      fs.readFileSync(config, 'utf8').replace(/url = .*/, `url = git@${id.replace('/', ':')}.git`),
    );
    fs.outputFileSync(path.join(clone, 'build/out.js'), 'built\n');
    if (state === 'modified' || state === 'staged')
      fs.appendFileSync(path.join(clone, 'part3/file31.txt'), 'more\n');
    if (state === 'staged') this.git(clone, 'add', '-u');
    if (state === 'untracked') fs.writeFileSync(path.join(clone, 'part2/notes.txt'), 'notes\n');
    if (state === 'ahead') this.git(clone, 'commit', '-q', '--allow-empty', '-m', 'ahead');
    return { path: clone, id, state };
  }

  /** Clones that have been in use for a while: git has looked at each since its files were written. */
  async evenFleet(name, count) {
    const root = path.join(this.folder, name);
    const clones = Array.from({ length: count }, (_, index) =>
      this.clone(root, index, { state: STATES[index % 20] }),
    );
    await sleep(1100);
    for (const clone of clones) this.git(clone.path, 'status');
    return this.fleet(root, clones);
  }

  /** Clones of many sizes, packed and loose, just as `git clone` leaves them. */
  unevenFleet() {
    const root = path.join(this.folder, 'uneven');
    const sizes = [
      50_000,
      5000,
      5000,
      ...Array(17).fill(900),
      ...Array(80).fill(200),
      ...Array(100).fill(40),
    ];
    const stateOf = (index) => STATES[(index + 10) % 20];
    return this.fleet(
      root,
      sizes.map((files, index) =>
        this.clone(root, index, { files, packed: index % 2 === 0, state: stateOf(index) }),
      ),
    );
  }

  fleet(root, clones) {
    clones.sort((a, b) => (a.path < b.path ? -1 : 1));
    const list = `${root}.list`;
    fs.writeFileSync(list, clones.map((clone) => `${clone.path}\n`).join(''));
    return { root, clones, list, env: { ...this.env, GGROOT: root } };
  }
}
