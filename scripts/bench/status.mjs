// The status of a whole fleet, against a shell loop.
import assert from 'node:assert/strict';
import { fs, path } from 'zx';
import { compare, run } from './measure.mjs';
import { heading, label, row, time, verdict } from './report.mjs';
import { systemCallProbe } from './system-calls.mjs';

const lines = (text) => text.split('\n').filter(Boolean);

/** Git's own answer is the check. A fleet that we made also says what must be found. */
function check({ clones, env }) {
  const ours = run('ggman status --json', env).stdout;
  assert.equal(ours, run('ggman status --json', { ...env, GGMAN_ASK_GIT: '1' }).stdout);
  const records = lines(ours).map((line) => JSON.parse(line));
  const tarnished = records
    .filter(({ status }) => status.dirty || !status.synced)
    .map((record) => record.path);
  assert.deepEqual(lines(run('ggman --tarnished ls', env).stdout).sort(), tarnished.sort());
  const found = records.map((record) => [
    record.path,
    record.status.losses.map(({ kind }) => kind).join(),
    tarnished.includes(record.path),
  ]);
  if (clones)
    assert.deepEqual(found.sort(), clones.map((clone) => [clone.path, clone.losses, clone.tarnished]).sort());
}

/** Nothing here writes to the fleet: git may not even refresh an index. */
export function timeStatus(title, fleet, scratch) {
  const env = { ...fleet.env, GIT_OPTIONAL_LOCKS: '0' };
  const [list, config] = ['status.list', 'macos.gitconfig'].map((name) => path.join(scratch, name));
  const paths = run(
    "gg-scan | gg-filter --format '{kind} {path}' | sed -n '/^bare/!s/^[a-z]* //p'",
    env,
  ).stdout;
  fs.outputFileSync(list, paths.replaceAll('\n', '\0'));
  fs.writeFileSync(
    config,
    '[include]\npath = ~/.gitconfig\n[core]\nignorecase = true\nprecomposeunicode = true\n',
  );
  const macOs = { ...env, GIT_CONFIG_GLOBAL: config };
  const loop = (command) => `xargs -0 -P4 -I{} git -C {} ${command} <${list}`;
  for (const each of [env, macOs]) check({ ...fleet, env: each });

  heading(`${lines(paths).length} ${title}`, 'time', 'baseline', 'ratio', 'at most');
  for (const [command, commandEnv, bar, note = ''] of [
    ['ggman status', env, 0.7],
    ['ggman status', macOs, 0.8, ", with macOS's settings"],
    ['ggman --tarnished ls', env, 0.55],
  ]) {
    const { ms, baselineMs, ratio } = compare([command, commandEnv], [loop('status'), commandEnv], 9);
    row(label(command) + note, time(ms), time(baselineMs), `${ratio.toFixed(2)}×`, verdict(ratio, bar, '×'));
  }
  // What the goals leave for all else hangs on these two, which differ severalfold between machines.
  for (const [name, command] of [
    ['only the system calls, in Node', systemCallProbe(lines(paths), env, scratch)],
    ["only the baseline's starts of git", loop('--version')],
  ]) {
    const { ms, baselineMs, ratio } = compare([command, env], [loop('status'), env], 9);
    row(name, time(ms), time(baselineMs), `${ratio.toFixed(2)}×`, '');
  }
}
