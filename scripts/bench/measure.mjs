import { spawnSync } from 'node:child_process';
import { fs, os, path } from 'zx';

/** Runs a command, given as its words or as a shell line, and gives its output and milliseconds. */
export function run(command, env) {
  const [program, ...args] = Array.isArray(command) ? command : ['sh', '-c', command];
  const startedAt = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    env,
    encoding: 'utf8',
    input: '',
    maxBuffer: 2 ** 30,
  });
  const ms = performance.now() - startedAt;
  if (status !== 0) throw new Error(`${command} ended with ${status}: ${stderr}`);
  return { stdout, ms };
}

export const lines = (text) => text.split('\n').filter(Boolean);

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Times commands in turn, so that a change in the machine's load meets all. Each ratio is to the first. */
export function inTurn(commands, rounds, beforeEach = () => {}) {
  const timed = (command) => {
    beforeEach();
    return run(...command).ms;
  };
  const all = Array.from({ length: rounds }, () => commands.map(timed));
  return commands.map((_, index) => ({
    ms: median(all.map((round) => round[index])),
    ratio: median(all.map((round) => round[index] / round[0])),
  }));
}

export function compare(ours, baseline, rounds, beforeEach) {
  const [{ ms: baselineMs }, { ms, ratio }] = inTurn([baseline, ours], rounds, beforeEach);
  return { ms, baselineMs, ratio };
}

/** The peak resident memory, in MB, of the largest Node process that a shell line starts. */
export function peakMemory(command, env) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-peak-'));
  const [probe, log] = [path.join(folder, 'probe.cjs'), path.join(folder, 'log')];
  // `maxRSS` would start from the size of the parent that forked the process.
  const peak = "/VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]";
  fs.writeFileSync(
    probe,
    `const fs = require('fs'); process.on('exit', () => fs.appendFileSync('${log}', ${peak} + '\\n'));`,
  );
  const { stdout } = run(command, { ...env, NODE_OPTIONS: `--require ${probe}` });
  const kibibytes = Math.max(...fs.readFileSync(log, 'utf8').trim().split('\n').map(Number));
  fs.removeSync(folder);
  return { stdout, megabytes: (kibibytes * 1024) / 1e6 };
}
