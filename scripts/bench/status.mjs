// The status of a whole fleet, against a shell loop that asks the same, and against other tools.
import assert from 'node:assert/strict';
import { fs, path, which } from 'zx';
import { inTurn, lines, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';

/** The git commands that tell what a status tells. */
const QUESTIONS = ['status', 'log --branches --not --remotes', 'log -1 --ignore-missing HEAD'];

const recordsOf = (command, env) => lines(run(command, env).stdout).map((line) => JSON.parse(line));

/** Checks each status against the one that git alone gives. A fleet that we made also says what must be found. */
export function checkStatus({ clones, env }) {
  const records = recordsOf('ggman status --json', env);
  assert.deepEqual(records, recordsOf('ggman status --json', { ...env, GGMAN_ASK_GIT: '1' }));

  const found = records.map(({ path: clone, status }) => ({
    path: clone,
    losses: status.losses.map(({ kind }) => kind).join(),
    tarnished: status.dirty || !status.synced,
  }));
  const tarnishedPaths = found.filter(({ tarnished }) => tarnished).map((clone) => clone.path);
  assert.deepEqual(lines(run('ggman --tarnished ls', env).stdout).sort(), tarnishedPaths.sort());

  if (!clones) return;
  const describe = (clone) => `${clone.path}: losses "${clone.losses}", tarnished ${clone.tarnished}`;
  assert.deepEqual(found.map(describe).sort(), clones.map(describe).sort());
}

/** Nothing here writes to the fleet: git may not even refresh an index. */
function prepare(fleet, scratch) {
  const env = { ...fleet.env, GIT_OPTIONAL_LOCKS: '0' };
  const paths = recordsOf('gg-scan', env)
    .filter(({ kind }) => kind !== 'bare')
    .map((record) => record.path);
  const list = path.join(scratch, 'status.list');
  fs.outputFileSync(list, paths.map((each) => `${each}\0`).join(''));
  // One shell serves several clones, so that starting shells is no part of the baseline.
  const asks = QUESTIONS.map((question) => `git -C "$d" ${question}`).join(' && ');
  const loop = `xargs -0 -P4 -n8 sh -c 'for d; do ${asks} || exit; done' sh <${list}`;
  return { env, paths, list, loop };
}

function report(title, jobs, { loop, env }, rounds) {
  const all = [{ name: 'the loop', command: loop, env }, ...jobs];
  heading(title, 'time', 'against the loop');
  const figures = inTurn(
    all.map((job) => [job.command, job.env]),
    rounds,
  );
  for (const [index, { ms, ratio }] of figures.entries()) row(all[index].name, time(ms), times(ratio));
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
  for (const each of [env, macOs]) checkStatus({ ...fleet, env: each });
  const jobs = [
    { name: '`git status` alone', command: `xargs -0 -P4 -I{} git -C {} status <${list}`, env },
    { name: label('ggman status'), command: 'ggman status', env },
    { name: `${label('ggman status')}, with macOS's settings`, command: 'ggman status', env: macOs },
    { name: label('ggman --tarnished ls'), command: 'ggman --tarnished ls', env },
  ];
  report(`${paths.length} ${title}`, jobs, prepared, 9);
}

/** Each tool is told of the same clones. `onePerClone` finds a line in its output for each that it reports on. */
export function timeOtherTools(title, fleet, scratch) {
  const prepared = prepare(fleet, scratch);
  const { paths, list } = prepared;
  const mrconfig = path.join(scratch, 'mrconfig');
  fs.writeFileSync(mrconfig, paths.map((each) => `[${each}]\n`).join(''));
  const gitaEnv = { ...prepared.env, XDG_CONFIG_HOME: path.join(scratch, 'gita') };
  fs.emptyDirSync(gitaEnv.XDG_CONFIG_HOME);
  const tools = [
    { name: 'gita ll', setUp: `xargs -0 gita add <${list}`, env: gitaEnv, onePerClone: /^.+$/gm },
    {
      name: 'mr -j4 status',
      command: `mr -t -c ${mrconfig} -d / -j4 status`,
      onePerClone: /^mr status: \//gm,
    },
    { name: 'vcs status', command: `xargs -0 vcs status <${list}`, onePerClone: /^=== /gm },
  ];
  const jobs = tools.flatMap(({ name, command = name, setUp, env = prepared.env, onePerClone }) => {
    const [program] = name.split(' ');
    if (!which.sync(program, { nothrow: true })) {
      console.error(`no ${program} here, so it is not measured`);
      return [];
    }
    if (setUp) run(setUp, env);
    assert.equal(
      run(command, env).stdout.match(onePerClone)?.length,
      paths.length,
      `${name} reports on each clone`,
    );
    return [{ name: label(name), command, env }];
  });
  report(
    `${paths.length} ${title}`,
    [{ name: label('ggman status'), command: 'ggman status', env: prepared.env }, ...jobs],
    prepared,
    3,
  );
}
