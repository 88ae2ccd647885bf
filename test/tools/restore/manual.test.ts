// What the manual says to type works, and an archive of each released format still opens.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { NEW, runIn } from '../../support/save-and-restore.js';
import { hasProgram, PROJECT, World } from '../../support/world.js';

/** The first block of shell code after a heading. */
function codeIn(page: string, heading: string) {
  const text = fs.readFileSync(path.join(PROJECT, 'docs', page), 'utf8');
  return new RegExp(`# ${heading}\n.*?\`\`\`sh\n(.*?)\`\`\``, 's').exec(text)?.[1] ?? expect.unreachable();
}

function worldWithWork() {
  const world = new World();
  runIn(
    world,
    world.clone('hub.test/a/b', 'root/r'),
    `save f
    echo a >>README
    git stash -q
    echo b >>README
    git add README
    echo c >>f
    echo d >idea`,
  );
  return world;
}

it('recovers a clone with tar and git alone', () => {
  const world = worldWithWork();
  const env = { ARCHIVE: 'a.tgz', NUMBER: '1', OLD_PATH: world.at('root/r'), URL: 'git@hub.test:a/b.git' };
  world.sh('ggman save a.tgz');
  world.sh(codeIn('archive-format.md', 'Recover a clone with tar and git'), { env });
  const look = `git status -sb
    git log --format=%H
    git stash show -p
    git diff HEAD
    cat idea docs/guide.md
    git fsck --no-dangling 2>&1`;
  expect(runIn(world, `1/files${env.OLD_PATH}`, look)).toEqual(runIn(world, 'root/r', look));
});

it('gets the work back from a remote that is gone for good, by way of an empty repository', () => {
  const world = worldWithWork();
  world.sh(`ggman save a.tgz
    rm -rf remotes
    git init -q --bare empty.git
    git config --global url.$W/empty.git.insteadOf git@hub.test:a/b.git`);
  expect(world.run(`${NEW} ggman restore a.tgz`)).toMatchObject({
    code: 1,
    err: expect.stringContaining('with only the files that you changed'),
  });
  expect(runIn(world, 'new/r', 'git log --format=%s --name-only')).toEqual(['save f', 'f']);
  expect(runIn(world, 'new/r', 'git show stash:README :README')).toEqual(['one', 'a', 'one', 'b']);
  expect(runIn(world, 'new/r', 'git status -s')).toEqual(['A  README', ' M f', '?? idea']);
  expect(runIn(world, 'new/r', 'git fsck --no-dangling 2>&1')).toEqual([]);
});

it.skipIf(!hasProgram('gpg'))('encrypts an archive, and restores it', () => {
  const world = worldWithWork();
  const [encrypt, decrypt] = codeIn('save-and-restore.md', 'Encrypt it').split('\n');
  world.sh(`trap 'gpgconf --kill all' EXIT
    gpg --batch --passphrase '' --quick-generate-key t@example.org future-default
    ${encrypt}
    export ${NEW}
    ${decrypt}`);
  expect(world.read('new/r/idea')).toBe('d\n');
});

it('saves every night, and keeps two weeks', () => {
  const world = worldWithWork();
  const crontabLine = codeIn('save-and-restore.md', 'Every night');
  const command = crontabLine.replace(/^(\S+ ){5}/, '').replaceAll('\\%', '%');
  world.sh(`mkdir ~/Backup
    touch -d '20 days ago' ~/Backup/work-old.tgz
    ${command}`);
  expect(world.sh('ls ~/Backup')).toEqual([expect.stringMatching(/^work-[\d-]{10}\.tgz$/)]);
});

// The fixture stays as it is: a later format gets another beside it.
const FIXTURES = path.join(PROJECT, 'test/fixtures/archives');

function worldWithRemoteOfFixture() {
  const world = new World();
  world.git('.', 'clone', '-q', '--bare', `${FIXTURES}/remote.bundle`, 'remotes/hub.test/a/b.git');
  return world;
}

it('opens an archive of version 1', () => {
  const world = worldWithRemoteOfFixture();
  world.sh(`ggman restore ${FIXTURES}/version-1.tgz`);
  expect(world.read('root/thesis/main.tex')).toBe('text\n');
  expect(runIn(world, 'root/outside/elsewhere/side', 'git status -sb')).toEqual(['## side', '?? idea']);

  const inClean = (script: string) => runIn(world, 'root/hub.test/a/clean', script);
  expect(inClean('git status -sb')).toEqual(['## main...origin/main']);
  expect(inClean('stat -c %a README')).toEqual(['600']);
  expect(inClean('cat docs/guide.md')).toEqual(['two']);
  expect(inClean('cat .git/hooks/update.sample')).toEqual(['#!/bin/sh', 'exit 0']);

  const inBusy = (script: string) => runIn(world, 'root/hub.test/a/b', script);
  expect(inBusy('git status -sb')).toEqual([
    '## main...origin/main [ahead 1]',
    'M  README',
    ' D docs/guide.md',
    ' M lib',
    '?? "caf\\351"',
    '?? link',
  ]);
  expect(inBusy('git stash show -p').at(-1)).toBe('+stashed');
  expect(inBusy('git -C lib log --format=%s')).toEqual(['inner', 'first']);
  expect(inBusy('git tag')).toEqual(['v1']);
  expect(inBusy('git config ggman.tag')).toEqual(['work']);
  expect(inBusy('readlink link')).toEqual(['README']);
  expect(inBusy('git log -1 --format=%s origin/theirs')).toEqual(['theirs']);
  expect(inBusy('git fsck --no-dangling 2>&1')).toEqual([]);
});

it('recovers the work in an archive of version 1 after the remote has lost all its history', () => {
  const world = worldWithRemoteOfFixture();
  runIn(
    world,
    '.',
    `remote update-ref refs/heads/main $(remote commit-tree -m squashed main^{tree})
    remote for-each-ref --format='delete %(refname)' | grep -v /main | remote update-ref --stdin
    remote gc -q --prune=now`,
  );
  expect(world.run(`ggman restore ${FIXTURES}/version-1.tgz`)).toMatchObject({
    code: 1,
    err: expect.stringContaining('your commits are on recovered/main'),
  });
  expect(runIn(world, 'root/hub.test/a/clean', 'git log --format=%s')).toEqual(['squashed']);
  const inBusy = (script: string) => runIn(world, 'root/hub.test/a/b', script);
  expect(inBusy('git stash show -p').at(-1)).toBe('+stashed');
  expect(inBusy('git -C lib log --format=%s')).toEqual(['inner', 'squashed']);
  expect(inBusy('git fsck --no-dangling 2>&1')).toEqual([]);
});
