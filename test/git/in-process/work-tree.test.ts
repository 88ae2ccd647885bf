// The in-process reader must never disagree with git about files and the index.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { differential, statesOr } from '../../support/differential.js';
import { SEED } from '../../support/seed.js';
import { lines, World } from '../../support/world.js';

/** Some differ only in case, and `docs` is both a file and a folder. */
const FILES = [
  'README',
  'a.log',
  'A.LOG',
  'keep.log',
  'docs/guide.md',
  'docs/x.log',
  'docs/build/o',
  'build/o',
  'src/deep/é.c',
  'docs',
  'docs.md',
  'readme',
  'Docs/guide.md',
  'Icon\r',
  'x.bin',
  'sub/README',
];
const IGNORE_RULES = [
  '*.log',
  '!keep.log',
  'build/',
  '!build/',
  '/build',
  'docs/*',
  '!*.md',
  '**/deep',
  'src/**',
  '[a-c].log',
  '?.c',
  '*',
  '!*/',
  'o',
  '**/*.c',
  'Icon\r\r',
  '[Bb]uild',
  'README',
];
const ATTRIBUTES = [
  '* text=auto\n',
  '*.md text\n',
  '*.log eol=crlf\n',
  '*.bin filter=upper -text\n',
  'README filter=upper\n',
];
const IGNORE_FILES = ['.gitignore', 'docs/.gitignore', '.git/info/exclude', '../../home/.config/git/ignore'];

/** `$FILE` is one of `FILES`. The first two are there three times, to keep many states clean. */
const GIT_STEPS = [
  ...Array(3).fill('git add -A && git commit -qm "$(printf "two\\nlines \\n\\nbody")"'),
  ...Array(3).fill('git reset -q --hard && git clean -fdq'),
  'git add -A',
  'git add -f "$FILE"',
  'git add -N "$FILE"',
  'git rm -qf "$FILE"',
  'git rm -q --cached "$FILE"',
  'git mv "$FILE" moved',
  'git reset -q',
  'git reset -q --soft HEAD~',
  'git reset -q --hard @{u}',
  'git commit -q --allow-empty -m empty',
  'git stash -qu',
  'git stash pop -q',
  'git gc -q',
  'git pack-refs --all',
  'git status',
  'git switch -qC side',
  'git switch -q main',
  'git switch -q --detach',
  'git branch -qD side',
  'git push -qfu origin HEAD',
  'git push -q origin :side',
  'git config core.fileMode false',
  'git config core.autocrlf input',
  'git update-index --assume-unchanged "$FILE"',
  'git update-index --skip-worktree "$FILE"',
  'git update-index --chmod=+x "$FILE"',
  'git read-tree HEAD',
  'git update-index --index-version 4',
  'git update-index --untracked-cache',
  'git config core.ignoreCase true',
  'git config core.precomposeUnicode true',
  'git config core.trustctime false',
  'git tag -f t',
  'git submodule -q add git@hub.test:a/b.git sub',
  'git -C sub commit -q --allow-empty -m s',
  'git init -q docs/build',
  'git worktree add -q --detach w',
];

interface EditTarget {
  world: World;
  top: string;
  /** An absolute path. */
  file: string;
  /** A random number. */
  number: number;
}

const choose = (choices: string[], number: number) => choices[number % choices.length] ?? '';
const remove = (file: string) => fs.rmSync(file, { recursive: true, force: true });

function overwriteWithSameSize({ file, number }: EditTarget) {
  const stat = fs.lstatSync(file);
  if (stat.isFile()) fs.writeFileSync(file, String(number % 10).repeat(stat.size));
}

/** The steps that git takes no part in. */
const EDITS: Record<string, (target: EditTarget) => unknown> = {
  write: ({ world, file, number }) => world.write(file, `${number}\n`),
  overwriteWithSameSize,
  overwriteWithSameSizeAndTime(target) {
    const { world, file } = target;
    if (!fs.lstatSync(file).isFile()) return;
    execFileSync('touch', ['-r', file, world.at('stamp')]);
    overwriteWithSameSize(target);
    execFileSync('touch', ['-r', world.at('stamp'), file]);
  },
  writeWithCrlf: ({ world, file, number }) => world.write(file, `${number}\r\n`),
  touch: ({ file, number }) => fs.utimesSync(file, 1e9 + (number % 1000), 1e9 + (number % 1000)),
  toggleExecutable({ file }) {
    const stat = fs.lstatSync(file);
    if (stat.isFile()) fs.chmodSync(file, stat.mode ^ 0o100);
  },
  replaceBySymlink({ file, number }) {
    remove(file);
    fs.symlinkSync(choose(['README', 'nowhere'], number), file);
  },
  delete: ({ file }) => remove(file),
  replaceByFolder({ file }) {
    remove(file);
    fs.mkdirSync(file, { recursive: true });
  },
  writeIgnoreFile({ world, top, number }) {
    const rules = [number, number >> 4, number >> 8].map((each) => choose(IGNORE_RULES, each));
    world.write(path.join(top, choose(IGNORE_FILES, number >> 12)), rules.join('\n'));
  },
  writeAttributes({ world, top, number }) {
    const folder = choose(['docs', '', ''], number);
    world.write(path.join(top, folder, '.gitattributes'), choose(ATTRIBUTES, number >> 2));
  },
  // Files that are older than the index are not "racy". This gets there without waiting a second.
  makeFilesOlder: ({ world, top }) =>
    world.run('git ls-files -z | xargs -0 touch -c -h -d "1 hour ago"; git status', { cwd: top }),
  // Git's cache of untracked files must go, because git would trust it until that time.
  makeIndexNewer: ({ world, top }) =>
    world.run('git update-index --no-untracked-cache; touch -d "5 seconds" .git/index', { cwd: top }),
};
const FREQUENT_EDITS = ['write', 'writeIgnoreFile', 'makeFilesOlder', 'makeIndexNewer'];

/** The counts by the first porcelain format, which the product does not use. Undefined if git fails. */
function porcelainCounts(world: World, top: string) {
  const { code, out } = world.run('git --no-optional-locks status --porcelain', { cwd: top });
  if (code !== 0) return undefined;
  const codes = lines(out).map((line) => line.slice(0, 2));
  const withoutConflicts = codes.filter((each) => !/U|AA|DD/.test(each));
  const count = (pattern: RegExp) => withoutConflicts.filter((each) => pattern.test(each)).length;
  return {
    staged: count(/^[^ ?]/),
    unstaged: count(/[^ ?]$/),
    untracked: count(/\?/),
    conflicted: codes.length - withoutConflicts.length,
  };
}

describe('after random steps', () => {
  const STEPS = 22;
  const SEQUENCES = 4;
  const rounds = Array.from({ length: Math.ceil(statesOr(528) / STEPS / SEQUENCES) }, (_, round) => round);
  const totals = { states: 0, cleanInProcess: 0, dirtyInProcess: 0 };

  const randomStep = fc.record({
    action: fc.oneof(
      fc.constantFrom(...Object.keys(EDITS), ...FREQUENT_EDITS),
      fc.constantFrom(...GIT_STEPS),
    ),
    name: fc.constantFrom(...FILES),
    number: fc.noBias(fc.nat()),
  });
  const randomSequence = fc.array(fc.noBias(randomStep), { minLength: STEPS, maxLength: STEPS });

  it.each(rounds)('agrees with git in each state of round %i', async (round) => {
    const sequences = fc.sample(randomSequence, { seed: SEED + round, numRuns: SEQUENCES });
    for (const [sequenceNumber, steps] of sequences.entries()) {
      const world = new World();
      const top = world.clone('hub.test/a/b', 'root/r');
      world.git(top, 'config', 'filter.upper.clean', 'tr a-z0-9 A-Z');
      world.git(top, 'config', 'core.ignoreCase', String(sequenceNumber === 0));
      const { compare, answersInProcess } = differential(world, top);

      for (const [index, { action, name, number }] of steps.entries()) {
        try {
          const edit = EDITS[action];
          if (edit) edit({ world, top, file: path.join(top, name), number });
          else world.run(action, { cwd: top, env: { FILE: name } });
        } catch {
          // A step that does not fit the state still leaves a state to compare.
        }
        const counts = porcelainCounts(world, top);
        // Git itself can make nothing of the repository any more.
        if (!counts) break;

        const story = JSON.stringify(steps.slice(0, index + 1));
        const status = await compare(story);
        expect(status, story).toMatchObject(counts);
        totals.states++;
        if (await answersInProcess((facts) => facts.changes(false)))
          totals[status.dirty ? 'dirtyInProcess' : 'cleanInProcess']++;
      }
    }
  });

  it('most of those needed no git, clean and dirty ones alike', () => {
    if (process.env.STATES) console.log(totals);
    const { states, cleanInProcess, dirtyInProcess } = totals;
    expect(cleanInProcess + dirtyInProcess).toBeGreaterThan(states * 0.5);
    expect(Math.min(cleanInProcess, dirtyInProcess)).toBeGreaterThan(states * 0.05);
  });
});

const READ_IN_PROCESS = [
  { name: 'index version 4', setUp: 'git update-index --index-version 4' },
  {
    name: "macOS's settings",
    setUp: `git config core.ignoreCase true
      git config core.precomposeUnicode true
      touch new`,
  },
  {
    name: 'harmless settings',
    setUp: `git config core.trustctime false
      git config --add remote.origin.fetch '+refs/pull/*/head:refs/pull/*'`,
  },
  {
    name: 'an LFS attribute for other files',
    setUp: `echo "*.psd filter=lfs" >.gitattributes
      touch README`,
  },
  {
    name: 'real ignore rules',
    setUp: `printf '**/*.o\\nIcon\\r\\r\\n[Dd]ebug/\\n' >.gitignore
      touch docs/a.o`,
  },
  {
    name: 'a submodule',
    setUp: `git submodule -q add git@hub.test:a/b.git sub
      git commit -qm sub`,
  },
  {
    name: '2,000 files',
    setUp: `touch $(seq 2000)
      git add -A
      git commit -qm many`,
  },
  {
    name: 'SHA-256, with a pack, a graph and a staged file',
    setUp: `rm -rf .git
      git init -q --object-format=sha256
      git add -A
      git commit -qm first
      git gc -q
      echo staged >docs/new
      touch empty
      git add -A
      echo edit >README`,
  },
];

const LEFT_TO_GIT = [
  { name: 'a split index', setUp: 'git update-index --split-index' },
  { name: 'an unknown core key', setUp: 'git config core.novelty true' },
  {
    name: 'a conditional include',
    setUp: `git config --global 'includeIf.gitdir:**.path' $W/more
      git config -f $W/more core.excludesFile /x`,
  },
  {
    name: 'an include with an unknown condition',
    setUp: `git config --global 'includeIf.novelty:x.path' $W/more
      git config -f $W/more core.excludesFile /x`,
  },
  {
    name: 'an extension that git knows and we do not',
    setUp: 'git config extensions.noop true',
  },
  {
    name: 'a clean filter on a touched file',
    setUp: `echo "* filter=x" >.git/info/attributes
      touch README`,
  },
  {
    name: 'names that differ in case',
    setUp: `git config core.ignoreCase true
      touch readme`,
  },
  {
    name: 'a large work tree',
    setUp: `touch $(seq 4100)
      git add -A
      git commit -qm many`,
  },
];

/** Also checks the status against git's. */
async function countsChangesInProcess(setUp: string) {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  world.sh(setUp, { cwd: top });
  const { compare, answersInProcess } = differential(world, top);
  await compare(setUp);
  return answersInProcess((facts) => facts.changes(false));
}

it.each(READ_IN_PROCESS)('$name is read in process', async ({ setUp }) => {
  expect(await countsChangesInProcess(setUp)).toBe(true);
});

it.each(LEFT_TO_GIT)('$name is left to git', async ({ setUp }) => {
  expect(await countsChangesInProcess(setUp)).toBe(false);
});

it('does not take a name that is not UTF-8 for a tracked one that reads the same', async () => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  const { compare } = differential(world, top);
  // Node reads the byte 0xFF as the character U+FFFD.
  world.sh(
    `touch '\uFFFD'
    git add -A
    git commit -qm odd
    touch "$(printf '\\377')"`,
    { cwd: top },
  );
  expect((await compare('one untracked')).untracked).toBe(1);

  world.sh(
    `mkdir d
    touch 'd/\uFFFD'
    echo x >"d/$(printf '\\377')"
    git rm -q '\uFFFD'
    git add d
    git clean -fq
    git commit -qm both`,
    { cwd: top },
  );
  expect((await compare('both tracked')).dirty).toBe(false);
});

it("reads a file that was added in the index's own second, under a conversion that is now off", async () => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  // The index is made a little newer than the file, within one second.
  world.sh(
    `printf 'a\\r\\n' >dos
    second=$(($(date +%s) + 5))
    touch -d @$second.1 dos
    git -c core.autocrlf=input -c core.safecrlf=false add dos
    touch -d @$second.9 .git/index`,
    { cwd: top },
  );
  expect((await differential(world, top).compare('converted')).unstaged).toBe(1);
});

it('finds each change to a clone whose files are all older than its index', () => {
  const world = new World();
  const changes = {
    sameSizeAndTime: `touch -r README ../stamp
      tr a-z b-za <../before >README
      touch -r ../stamp README`,
    indexMode: `git update-index --chmod=+x README
      git commit -qm mode`,
    deleted: 'rm README',
    lastName: 'touch docs/zz',
    linkedFolder: `mv docs ../docs
      ln -s ../docs docs`,
  };
  for (const name of ['unchanged', ...Object.keys(changes)]) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(`cp root/unchanged/README root/before
    sleep 1.1
    for clone in root/*/; do git -C $clone status; done`);
  for (const [name, change] of Object.entries(changes)) world.sh(change, { cwd: `root/${name}` });

  const dirty = Object.keys(changes).sort();
  for (const variable of ['', 'GGMAN_ASK_GIT=1']) {
    expect(world.run(`${variable} ggman --dirty ls -l`), variable).toMatchObject({ lines: dirty, err: '' });
  }
});
