// How the commands do with many small clones, and with many records.
import assert from 'node:assert/strict';
import { compare, lines, peakMemory, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';

const records = (text) => lines(text).map((line) => JSON.parse(line));
const pathsOf = (clones) => clones.map((clone) => clone.path);
const viaXargs = ({ list }, git) => `xargs -P4 -I{} git -C {} ${git} <${list}`;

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
      check: prints([`${root}/github.com/a/b`]),
    },
    ls: { command: ['ggman', 'ls'], ...node, check: prints(pathsOf(clones)) },
    one: {
      command: ['ggman', '--for', 'project123', 'ls', '--one'],
      ...node,
      check: prints([wanted.path]),
    },
    tarnished: {
      command: ['ggman', '--tarnished', 'ls'],
      ...status,
      check: prints(pathsOf(clones.filter(({ state }) => state))),
    },
    status: {
      command: 'gg-scan | gg-status',
      ...status,
      check: (output) => checkStatus(fleet, output),
    },
    exec: {
      command: 'gg-scan | gg-exec -j 4 git rev-parse HEAD',
      baseline: viaXargs(fleet, 'rev-parse HEAD'),
      rounds: 5,
      check: checkHeads,
    },
  };
}

export function timeJobs(title, fleet, names) {
  heading(title, 'time', 'baseline', 'ratio');
  const jobs = jobsOn(fleet);
  for (const { command, baseline, rounds, check } of (names ?? Object.keys(jobs)).map((name) => jobs[name])) {
    check(run(command, fleet.env).stdout);
    const { ms, baselineMs, ratio } = compare([command, fleet.env], [baseline, fleet.env], rounds);
    row(label(command), time(ms), time(baselineMs), times(ratio));
  }
}

export function timeGrowth(small, large) {
  heading('at 10,000 clones', 'time', 'against 1,000', 'peak memory');
  for (const { command, check } of Object.values(jobsOn(large)).slice(1)) {
    const { stdout, megabytes } = peakMemory(command, large.env);
    check(stdout);
    const { ms, ratio } = compare([command, large.env], [command, small.env], 3);
    row(label(command), time(ms), `${ratio.toFixed(1)}×`, `${megabytes.toFixed(0)} MB`);
  }
}

export function measureMillion({ env }) {
  const url = 'git@example.org:owner/project&.git';
  const record = `{"path":"/r/project&","rel":"project&","url":"${url}","remotes":{"origin":"${url}"},"tags":[]}`;
  heading('a million records', 'peak memory');
  for (const [filter, expected] of [
    ['gg-filter prjct', 1e6],
    ['gg-filter --best 10 prjct', 10],
  ]) {
    const { stdout, megabytes } = peakMemory(`seq 1000000 | sed 's|.*|${record}|' | ${filter} | wc -l`, env);
    assert.equal(Number(stdout), expected);
    row(label(filter), `${megabytes.toFixed(0)} MB`);
  }
}
