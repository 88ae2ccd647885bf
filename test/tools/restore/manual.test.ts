// What the manual says to type works, and an archive of each released format still opens.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { NEW, SHORTHANDS } from '../../support/save-and-restore.js';
import { hasProgram, PROJECT, World } from '../../support/world.js';

function codeIn(page: string, heading: string) {
  const text = fs.readFileSync(path.join(PROJECT, 'docs', page), 'utf8');
  return new RegExp(`# ${heading}\n.*?\`\`\`sh\n(.*?)\`\`\``, 's').exec(text)?.[1] ?? expect.unreachable();
}

function worldWithWork() {
  const world = new World();
  const work =
    'save f; echo a >>README; git stash -q; echo b >>README; git add README; echo c >>f; echo d >idea';
  world.sh(SHORTHANDS + work, { cwd: world.clone('hub.test/a/b', 'root/r') });
  return world;
}

const LOOK =
  'git status -sb; git log --format=%H; git stash show -p; git diff HEAD; cat idea docs/guide.md; git fsck --no-dangling 2>&1';

it('recovers a clone with tar and git alone', () => {
  const world = worldWithWork();
  const env = { ARCHIVE: 'a.tgz', NUMBER: '1', OLD_PATH: world.at('root/r'), URL: 'git@hub.test:a/b.git' };
  world.sh(`ggman save a.tgz; ${codeIn('archive-format.md', 'Recover a clone with tar and git')}`, { env });
  expect(world.sh(LOOK, { cwd: `1/files${env.OLD_PATH}` })).toEqual(world.sh(LOOK, { cwd: 'root/r' }));
});

it.skipIf(!hasProgram('gpg'))('encrypts an archive, and restores it', () => {
  const world = worldWithWork();
  const [encrypt, decrypt] = codeIn('save-and-restore.md', 'Encrypt it').split('\n');
  world.sh(`trap 'gpgconf --kill all' EXIT; gpg --batch --passphrase '' --quick-generate-key t@example.org future-default
    ${encrypt}; export ${NEW}; ${decrypt}`);
  expect(world.read('new/r/idea')).toBe('d\n');
});

it('saves every night, and keeps two weeks', () => {
  const world = worldWithWork();
  const job = codeIn('save-and-restore.md', 'Every night')
    .replace(/^(\S+ ){5}/, '')
    .replaceAll('\\%', '%');
  world.sh(`mkdir ~/Backup; touch -d '20 days ago' ~/Backup/work-old.tgz; ${job}`);
  expect(world.sh('ls ~/Backup')).toEqual([expect.stringMatching(/^work-[\d-]{10}\.tgz$/)]);
});

// The fixture stays as it is: a later format gets another beside it.
it('opens an archive of version 1', () => {
  const world = new World();
  const env = { FIXTURES: path.join(PROJECT, 'test/fixtures/archives') };
  world.sh(
    'git clone -q --bare $FIXTURES/remote.bundle remotes/hub.test/a/b.git; ggman restore $FIXTURES/version-1.tgz',
    { env },
  );
  const look = `cat thesis/main.tex; git -C outside/elsewhere/side status -sb; cd hub.test/a
    git -C clean status -sb; stat -c %a clean/README; cat clean/docs/guide.md clean/.git/hooks/update.sample
    cd b; git status -sb; git stash show -p | tail -1; git -C lib log --format=%s; git tag; git config ggman.tag; readlink link
    git log -1 --format=%s origin/theirs; git fsck --no-dangling 2>&1`;
  expect(world.sh(look, { cwd: 'root' })).toEqual([
    ...['text', '## side', '?? idea', '## main...origin/main', '600', 'two', '#!/bin/sh', 'exit 0'],
    ...[
      '## main...origin/main [ahead 1]',
      'M  README',
      ' D docs/guide.md',
      ' M lib',
      '?? "caf\\351"',
      '?? link',
    ],
    ...['+stashed', 'inner', 'first', 'v1', 'work', 'README', 'theirs'],
  ]);
});
