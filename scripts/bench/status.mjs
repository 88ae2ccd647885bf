// The status of a whole fleet, against a shell loop that asks the same, and against other tools.
import assert from 'node:assert/strict';
import { fs, path, which } from 'zx';
import { inTurn, lines, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';

const QUESTIONS = ['status', 'log --branches --not --remotes', 'log -1 --ignore-missing HEAD'];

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
function prepare(fleet, scratch) {
  const env = { ...fleet.env, GIT_OPTIONAL_LOCKS: '0' };
  const paths = lines(run('gg-scan', env).stdout)
    .map((line) => JSON.parse(line))
    .flatMap((record) => (record.kind === 'bare' ? [] : record.path));
  const list = path.join(scratch, 'status.list');
  fs.outputFileSync(list, paths.map((each) => `${each}\0`).join(''));
  // One shell serves several clones, so that starting shells is no part of the baseline.
  const asks = QUESTIONS.map((question) => `git -C "$d" ${question}`).join(' && ');
  const loop = `xargs -0 -P4 -n8 sh -c 'for d; do ${asks} || exit; done' sh <${list}`;
  return { env, paths, list, loop };
}

function report(title, jobs, { loop, env }, rounds) {
  const all = [['the loop', loop, env], ...jobs];
  heading(title, 'time', 'against the loop');
  const figures = inTurn(
    all.map(([, ...command]) => command),
    rounds,
  );
  for (const [index, { ms, ratio }] of figures.entries()) row(all[index][0], time(ms), times(ratio));
}

export function timeStatus(title, fleet, scratch) {
  const prepared = prepare(fleet, scratch);
  const { env, paths, list } = prepared;
  const config = path.join(scratch, 'macos.gitconfig');
  fs.writeFileSync(
    config,
    '[include]\npath = ~/.gitconfig\n[core]\nignorecase = true\nprecomposeunicode = true\n',
  );
  const macOs = { ...env, GIT_CONFIG_GLOBAL: config };
  for (const each of [env, macOs]) check({ ...fleet, env: each });
  const jobs = [
    ['`git status` alone', `xargs -0 -P4 -I{} git -C {} status <${list}`, env],
    [label('ggman status'), 'ggman status', env],
    [`${label('ggman status')}, with macOS's settings`, 'ggman status', macOs],
    [label('ggman --tarnished ls'), 'ggman --tarnished ls', env],
  ];
  report(`${paths.length} ${title}`, jobs, prepared, 9);
}

/** Each is told of the same clones, and must report on all of them. */
export function timeOtherTools(title, fleet, scratch) {
  const prepared = prepare(fleet, scratch);
  const { paths, list } = prepared;
  const mrconfig = path.join(scratch, 'mrconfig');
  fs.writeFileSync(mrconfig, paths.map((each) => `[${each}]\n`).join(''));
  const gitaEnv = { ...prepared.env, XDG_CONFIG_HOME: path.join(scratch, 'gita') };
  fs.emptyDirSync(gitaEnv.XDG_CONFIG_HOME);
  const tools = [
    { name: 'gita ll', setUp: `xargs -0 gita add <${list}`, env: gitaEnv, sign: /^.+$/gm },
    { name: 'mr -j4 status', command: `mr -t -c ${mrconfig} -d / -j4 status`, sign: /^mr status: \//gm },
    { name: 'vcs status', command: `xargs -0 vcs status <${list}`, sign: /^=== /gm },
  ];
  const jobs = tools.flatMap(({ name, command = name, setUp, env = prepared.env, sign }) => {
    const [program] = name.split(' ');
    if (!which.sync(program, { nothrow: true })) {
      console.error(`no ${program} here, so it is not measured`);
      return [];
    }
    if (setUp) run(setUp, env);
    assert.equal(run(command, env).stdout.match(sign)?.length, paths.length, `${name} reports on each clone`);
    return [[label(name), command, env]];
  });
  report(
    `${paths.length} ${title}`,
    [[label('ggman status'), 'ggman status', prepared.env], ...jobs],
    prepared,
    3,
  );
}
