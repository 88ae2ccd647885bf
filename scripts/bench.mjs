// npm run bench -- [PART…] [--keep DIR] [--root DIR]. docs/performance.md explains the figures.
// It fails only where a command gives a wrong answer.
import { argv, fs, os, path } from 'zx';
import { timeBranches } from './bench/branches.mjs';
import { timeCarry } from './bench/carry.mjs';
import { Workshop } from './bench/fleet.mjs';
import { canMakeReftables, GIT_3_DEFAULTS, timeGit3Defaults } from './bench/git-3.mjs';
import { livedInFleet } from './bench/lived-in.mjs';
import { measureMillion, timeGrowth, timeJobs } from './bench/many.mjs';
import { timeHttps, timeSsh } from './bench/network.mjs';
import { timeSearch } from './bench/search.mjs';
import { timeOtherTools, timeStatus } from './bench/status.mjs';

const folder = argv.keep ? path.resolve(argv.keep) : fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-bench-'));
if (!argv.keep) process.on('exit', () => fs.removeSync(folder));
process.on('SIGINT', () => process.exit(130));
const workshop = new Workshop(folder);

async function fleetNamed(name, build) {
  const saved = path.join(folder, `${name}.json`);
  if (!fs.existsSync(saved)) {
    console.error(`building the fleet "${name}"…`);
    fs.writeJsonSync(saved, await build());
  }
  return fs.readJsonSync(saved);
}

const small = () => fleetNamed('even', () => workshop.evenFleet('even', 1000));

/** The person's own clones, or else the generated ones. */
async function livedIn() {
  if (!argv.root) return ['lived-in clones', await fleetNamed('lived-in', () => livedInFleet(workshop))];
  return ['clones', { env: { ...workshop.env, HOME: os.homedir(), GGROOT: path.resolve(argv.root) } }];
}

const PARTS = {
  status: async () => timeStatus(...(await livedIn()), folder),
  others: async () => timeOtherTools(...(await livedIn()), folder),
  search: async () => timeSearch(...(await livedIn()), folder),
  async git3() {
    if (!canMakeReftables(workshop)) return console.error('the part "git3" needs git 2.45 or later on PATH');
    const options = { name: 'git-3', gitDefaults: GIT_3_DEFAULTS };
    const git3 = await fleetNamed('git-3', () => livedInFleet(workshop, options));
    timeGit3Defaults(await fleetNamed('lived-in', () => livedInFleet(workshop)), git3);
  },
  many: async () => timeJobs('1,000 small clones', await small()),
  async uneven() {
    const fleet = await fleetNamed('uneven', () => workshop.unevenFleet());
    // Git would refresh the indexes, and the clones would be fresh no more.
    const env = { ...fleet.env, GIT_OPTIONAL_LOCKS: '0' };
    timeJobs('uneven fleet', { ...fleet, env }, ['tarnished', 'status']);
  },
  ssh: () => timeSsh(workshop),
  https: () => timeHttps(workshop),
  branches: () => timeBranches(workshop),
  carry: async () => timeCarry(await fleetNamed('lived-in', () => livedInFleet(workshop)), folder),
  memory: () => measureMillion(workshop),
  growth: async () =>
    timeGrowth(await small(), await fleetNamed('large', () => workshop.evenFleet('large', 10_000))),
};

const usual = argv.root
  ? ['status', 'search', 'others']
  : Object.keys(PARTS).filter((name) => name !== 'growth');
const chosen = argv._.length > 0 ? argv._ : usual;
const flags = Object.keys(argv).filter((name) => !['_', 'keep', 'root'].includes(name));
const [unknown] = [
  ...chosen.filter((name) => !Object.hasOwn(PARTS, name)),
  ...flags.map((name) => `--${name}`),
];
if (unknown) {
  console.error(
    `unknown: ${unknown}; give --keep DIR, --root DIR, or any of ${Object.keys(PARTS).join(', ')}`,
  );
  process.exit(2);
}

console.log(
  `${os.availableParallelism()} × ${os.cpus()[0].model}, Node.js ${process.version}, ${workshop.git('.', '--version').trim()}`,
);
for (const name of chosen) {
  const startedAt = performance.now();
  await PARTS[name]();
  console.error(`(the part "${name}" took ${((performance.now() - startedAt) / 1000).toFixed(0)} s)`);
}
