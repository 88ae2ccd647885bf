// The lived-in fleet with the defaults of Git 3.0 (reftable, SHA-256), against the same fleet with ref files and SHA-1.
import assert from 'node:assert/strict';
import { compare, lines, run } from './measure.mjs';
import { heading, label, row, time, times } from './report.mjs';
import { checkStatus } from './status.mjs';

/** The environment that gives new repositories those defaults. */
export const GIT_3_DEFAULTS = {
  GIT_DEFAULT_REF_FORMAT: 'reftable',
  GIT_DEFAULT_HASH: 'sha256',
};

export function canMakeReftables(workshop) {
  const [, major, minor] = /(\d+)\.(\d+)/.exec(workshop.git('.', '--version')).map(Number);
  return major > 2 || minor >= 45;
}

export function timeGit3Defaults(classic, git3) {
  const [{ path: firstClone }] = git3.clones;
  const formats = run(
    ['git', '-C', firstClone, 'rev-parse', '--show-ref-format', '--show-object-format'],
    git3.env,
  );
  assert.deepEqual(lines(formats.stdout), ['reftable', 'sha256']);
  checkStatus(git3);

  heading(`${git3.clones.length} lived-in clones`, 'reftable, SHA-256', 'ref files, SHA-1', 'ratio');
  for (const command of ['gg-scan', 'ggman status']) {
    const { ms, baselineMs, ratio } = compare([command, git3.env], [command, classic.env], 9);
    row(label(command), time(ms), time(baselineMs), times(ratio));
  }
}
