// npm run bench -- [--growth] [--quick] [--keep DIR] [--root DIR]. docs/performance.md explains the figures.
import assert from 'node:assert/strict';
import { argv, fs, os, path, which } from 'zx';
import { Workshop } from './bench/fleet.mjs';
import { livedInFleet } from './bench/lived-in.mjs';
import { compare, peakMemory, run } from './bench/measure.mjs';
import { timeNetwork } from './bench/network.mjs';
import { heading, label, row, time, verdict } from './bench/report.mjs';
import { timeStatus } from './bench/status.mjs';

const folder = argv.keep ? path.resolve(argv.keep) : fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-bench-'));
if (!argv.keep) process.on('exit', () => fs.removeSync(folder));
process.on('SIGINT', () => process.exit(130));
const workshop = new Workshop(folder);

const lines = (text) => text.split('\n').filter(Boolean);
const records = (text) => lines(text).map((line) => JSON.parse(line));
const pathsOf = (clones) => clones.map((clone) => clone.path);
const viaXargs = ({ list }, git) => `xargs -P4 -I{} git -C {} ${git} <${list}`;

async function fleetNamed(name, build) {
  const saved = path.join(folder, `${name}.json`);
  if (!fs.existsSync(saved)) {
    console.error(`building the fleet "${name}"…`);
    fs.writeJsonSync(saved, await build());
  }
  return fs.readJsonSync(saved);
}

function checkStatus({ clones }, output) {
  const stateOf = ({ status: { unstaged, untracked, staged, ahead } }) =>
    Object.entries({ modified: unstaged, untracked, staged, ahead })
      .flatMap(([state, count]) => (count ? state : []))
      .join();
  const found = new Map(records(output).map((record) => [record.path, stateOf(record)]));
  assert.deepEqual(found, new Map(clones.map((clone) => [clone.path, clone.state ?? ''])));
}

/** Each job has the check of its answer, which comes before any timing. */
function jobsOn(fleet) {
  const { clones, root } = fleet;
  const node = { baseline: ['node', '-e', '0'], rounds: 31 };
  const status = { baseline: viaXargs(fleet, 'status --porcelain=v2 --branch'), rounds: 5 };
  const prints = (expected) => (output) => assert.deepEqual(lines(output), expected);
  const wanted = clones.find(({ id }) => id.endsWith('/project123'));
  const checkHeads = (output) => {
    const heads = records(output).map(({ exec }) => exec.stdout.trim());
    assert.deepEqual(heads.sort(), lines(run(viaXargs(fleet, 'rev-parse HEAD'), fleet.env).stdout).sort());
  };
  return {
    where: {
      command: ['ggman', 'where', 'https://github.com/a/b'],
      ...node,
      bar: 1.4,
      check: prints([`${root}/github.com/a/b`]),
    },
    ls: { command: ['ggman', 'ls'], ...node, bar: 2.1, check: prints(pathsOf(clones)) },
    one: {
      command: ['ggman', '--for', 'project123', 'ls', '--one'],
      ...node,
      bar: 3,
      check: prints([wanted.path]),
    },
    tarnished: {
      command: ['ggman', '--tarnished', 'ls'],
      ...status,
      bar: 0.25,
      check: prints(pathsOf(clones.filter(({ state }) => state))),
    },
    status: {
      command: 'gg-scan | gg-status',
      ...status,
      bar: 0.4,
      check: (output) => checkStatus(fleet, output),
    },
    exec: {
      command: 'gg-scan | gg-exec -j 4 git rev-parse HEAD',
      baseline: viaXargs(fleet, 'rev-parse HEAD'),
      rounds: 5,
      bar: 1.1,
      check: checkHeads,
    },
  };
}

function timeJob({ command, baseline, rounds, bar, check }, env) {
  check(run(command, env).stdout);
  const { ms, baselineMs, ratio } = compare([command, env], [baseline, env], rounds);
  row(label(command), time(ms), time(baselineMs), `${ratio.toFixed(2)}×`, verdict(ratio, bar, '×'));
}

function timeOthers(fleet) {
  const others = [
    {
      program: 'gita',
      prepare: `gita add $(cat ${fleet.list})`,
      command: 'gita ll',
      count: (output) => lines(output).length,
    },
    {
      program: 'vcs',
      command: `vcs status ${fleet.root}`,
      count: (output) => output.match(/^=== /gm).length,
    },
  ].filter(({ program }) => which.sync(program, { nothrow: true }));
  if (others.length > 0) heading('other tool, one run', 'time');
  for (const { prepare, command, count } of others) {
    if (prepare) run(prepare, fleet.env);
    const { stdout, ms } = run(command, fleet.env);
    assert.equal(count(stdout), fleet.clones.length);
    row(label(command.replace(` ${fleet.root}`, '')), time(ms));
  }
}

function timeGrowth(small, large) {
  heading('at 10,000 clones', 'time', 'against 1,000', 'at most', 'peak memory', 'at most');
  for (const { command, check } of Object.values(jobsOn(large)).slice(1)) {
    const { stdout, megabytes } = peakMemory(command, large.env);
    check(stdout);
    const { ms, ratio } = compare([command, large.env], [command, small.env], 3);
    row(
      label(command),
      time(ms),
      `${ratio.toFixed(1)}×`,
      verdict(ratio, 11, '×'),
      `${megabytes.toFixed(0)} MB`,
      verdict(megabytes, 150, ' MB'),
    );
  }
}

function measureMillion({ env }) {
  const url = 'git@example.org:owner/project&.git';
  const record = `{"path":"/r/project&","rel":"project&","url":"${url}","remotes":{"origin":"${url}"},"tags":[]}`;
  heading('a million records', 'peak memory', 'at most');
  for (const [filter, expected] of [
    ['gg-filter prjct', 1e6],
    ['gg-filter --best 10 prjct', 10],
  ]) {
    const { stdout, megabytes } = peakMemory(`seq 1000000 | sed 's|.*|${record}|' | ${filter} | wc -l`, env);
    assert.equal(Number(stdout), expected);
    row(label(filter), `${megabytes.toFixed(0)} MB`, verdict(megabytes, 150, ' MB'));
  }
}

console.log(
  `${os.availableParallelism()} × ${os.cpus()[0].model}, Node.js ${process.version}, ${workshop.git('.', '--version').trim()}`,
);
if (argv.root) {
  timeStatus(
    'clones',
    { env: { ...workshop.env, HOME: os.homedir(), GGROOT: path.resolve(argv.root) } },
    folder,
  );
  process.exit();
}

timeStatus('lived-in clones', await fleetNamed('lived-in', () => livedInFleet(workshop)), folder);
const even = await fleetNamed('even', () => workshop.evenFleet('even', 1000));
const uneven = await fleetNamed('uneven', () => workshop.unevenFleet());

heading('1,000 small clones', 'time', 'baseline', 'ratio', 'at most');
for (const job of Object.values(jobsOn(even))) timeJob(job, even.env);

heading('uneven fleet', 'time', 'baseline', 'ratio', 'at most');
// Git would refresh the indexes, and the clones would be fresh no more.
const { tarnished, status } = jobsOn(uneven);
for (const job of [tarnished, status])
  timeJob({ ...job, bar: 1 }, { ...uneven.env, GIT_OPTIONAL_LOCKS: '0' });

if (!argv.quick) {
  await timeNetwork(workshop);
  measureMillion(even);
  timeOthers(even);
}
if (argv.growth) timeGrowth(even, await fleetNamed('large', () => workshop.evenFleet('large', 10_000)));
