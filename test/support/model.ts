// Makes once what nearly every world starts from, since copying that is quicker than five gits.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { GIT_DEFAULTS_ENV, SYSTEM_PATH } from './world.js';

export default function setUp() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'ggman-model-'));
  const script = `git init -q -b main seed; cd seed; mkdir docs; echo one >README; echo two >docs/guide.md
    git add -A; git -c user.name=T -c user.email=t@example.org commit -qm first; git clone -q --bare . ../remote.git`;
  execFileSync('sh', ['-ec', script], {
    cwd: dir,
    env: { PATH: SYSTEM_PATH, HOME: dir, GIT_CONFIG_NOSYSTEM: '1', ...GIT_DEFAULTS_ENV },
  });
  process.env.TEST_MODEL = dir;
  return () => fs.rmSync(dir, { recursive: true });
}
