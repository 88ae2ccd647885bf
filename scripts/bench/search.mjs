// ggman grep and ggman log, each against the same git command through xargs.
import assert from 'node:assert/strict';
import { fs, path } from 'zx';
import { compare, lines, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';

const ROUNDS = 9;
const PATTERN = 'TODO|FIXME';

export function timeSearch(title, { env }, scratch) {
  const list = path.join(scratch, 'search.list');
  fs.outputFileSync(list, run('gg-scan -0', env).stdout);
  const count = lines(run('ggman ls', env).stdout).length;
  // Git grep exits 1 where nothing matches, and xargs then exits 123. So does `ggman grep`, with 1.
  const inEach = (command) => `xargs -0 -P4 -I{} git -C {} ${command} <${list} || [ $? = 123 ]`;
  const grep = { ours: `ggman grep '${PATTERN}'`, git: inEach(`grep -nE '${PATTERN}'`) };
  const log = {
    ours: 'ggman log',
    git: inEach("log --branches HEAD --since='7 days ago' --format='%at %H'"),
  };
  const orNoMatch = (command) => `${command} || [ $? = 1 ]`;

  const outputOf = (command) => lines(run(command, env).stdout);
  assert.equal(outputOf(orNoMatch(grep.ours)).length, outputOf(grep.git).length);
  const weekAgo = Date.now() / 1000 - 7 * 24 * 3600;
  const recent = outputOf(log.git).filter((line) => Number.parseInt(line, 10) >= weekAgo);
  assert.equal(outputOf(log.ours).length, new Set(recent).size);

  heading(`${count} ${title}`, 'time', 'git through `xargs -P4`', 'ratio');
  for (const job of [grep, log]) {
    const { ms, baselineMs, ratio } = compare([orNoMatch(job.ours), env], [job.git, env], ROUNDS);
    row(label(job.ours), time(ms), time(baselineMs), times(ratio));
  }
}
