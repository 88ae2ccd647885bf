// The in-process status must never disagree with git: files, the index and ignore rules.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { IgnoreRules } from '../../../src/git/in-process/ignore-rules.js';
import { differential, statesOr } from '../../support/differential.js';
import { SEED } from '../../support/seed.js';
import { lines, World } from '../../support/world.js';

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
const RULES = [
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
const GIT_STEPS = [
  ...Array(3).fill('add -A && git commit -qm "$(printf "two\\nlines \\n\\nbody")"'),
  ...Array(3).fill('reset -q --hard && git clean -fdq'),
  ...[
    'add -A',
    'add -f FILE',
    'add -N FILE',
    'rm -qf FILE',
    'rm -q --cached FILE',
    'mv FILE moved',
    'reset -q',
    'reset -q --soft HEAD~',
  ],
  ...[
    'reset -q --hard @{u}',
    'commit -q --allow-empty -m empty',
    'stash -qu',
    'stash pop -q',
    'gc -q',
    'pack-refs --all',
    'status',
  ],
  ...[
    'switch -qC side',
    'switch -q main',
    'switch -q --detach',
    'branch -qD side',
    'push -qfu origin HEAD',
    'push -q origin :side',
  ],
  ...['config core.fileMode false', 'config core.autocrlf input', 'update-index --assume-unchanged FILE'],
  ...[
    'update-index --skip-worktree FILE',
    'update-index --chmod=+x FILE',
    'read-tree HEAD',
    'update-index --index-version 4',
    'update-index --untracked-cache',
  ],
  ...[
    'config core.ignoreCase true',
    'config core.precomposeUnicode true',
    'config core.trustctime false',
    'tag -f t',
  ],
  ...[
    'submodule -q add git@hub.test:a/b.git sub',
    '-C sub commit -q --allow-empty -m s',
    'init -q docs/build',
    'worktree add -q --detach w',
  ],
];
const EDITS = [
  'write',
  'write',
  'same size',
  'same size and time',
  'crlf',
  'touch',
  'chmod',
  'link',
  'delete',
  'folder',
  'ignore',
  'ignore',
  'attributes',
  'settle',
  'settle',
  'later index',
  'later index',
];

function edit(world: World, top: string, kind: string, name: string, number: number) {
  const file = path.join(top, name);
  const old = fs.lstatSync(file, { throwIfNoEntry: false });
  if (kind === 'write' || kind === 'crlf') world.write(file, `${number}${kind === 'crlf' ? '\r' : ''}\n`);
  if (kind.startsWith('same size') && old?.isFile()) {
    execFileSync('touch', ['-r', file, world.at('stamp')]);
    fs.writeFileSync(file, String(number % 10).repeat(old.size));
    if (kind.endsWith('time')) execFileSync('touch', ['-r', world.at('stamp'), file]);
  }
  if (kind === 'touch') fs.utimesSync(file, 1e9 + (number % 1000), 1e9 + (number % 1000));
  if (kind === 'chmod' && old?.isFile()) fs.chmodSync(file, old.mode ^ 0o100);
  if (kind === 'link' || kind === 'delete' || kind === 'folder')
    fs.rmSync(file, { recursive: true, force: true });
  if (kind === 'link') fs.symlinkSync(number % 2 ? 'nowhere' : 'README', file);
  if (kind === 'folder') fs.mkdirSync(file, { recursive: true });
  if (kind === 'attributes')
    world.write(
      path.join(top, number % 3 ? '' : 'docs', '.gitattributes'),
      ATTRIBUTES[(number >> 2) % ATTRIBUTES.length] ?? '',
    );
  if (kind === 'ignore') {
    const rules = [number, number >> 4, number >> 8].map((pick) => RULES[pick % RULES.length]);
    world.write(path.join(top, IGNORE_FILES[(number >> 12) % IGNORE_FILES.length] ?? ''), rules.join('\n'));
  }
  // Older files and a newer index: the state of a clone that is not racy, without the wait.
  if (kind === 'settle')
    world.run('git ls-files -z | xargs -0 touch -c -h -d "1 hour ago"; git status', { cwd: top });
  // Git would go on trusting its cache of untracked files for as long.
  if (kind === 'later index')
    world.run('git update-index --no-untracked-cache; touch -d "5 seconds" .git/index', { cwd: top });
}

/** The counts by the first porcelain format, which the product does not use. */
function porcelainCounts(world: World, top: string) {
  const codes = lines(world.git(top, '--no-optional-locks', 'status', '--porcelain')).map((line) =>
    line.slice(0, 2),
  );
  const count = (form: RegExp) => codes.filter((code) => !/U|AA|DD/.test(code) && form.test(code)).length;
  return {
    staged: count(/^[^ ?]/),
    unstaged: count(/[^ ?]$/),
    untracked: count(/\?/),
    conflicted: codes.length - count(/./),
  };
}

const STEPS = 22;
const SEQUENCES = 4;
const ROUNDS = Array.from({ length: Math.ceil(statesOr(528) / STEPS / SEQUENCES) }, (_, round) => round);
const proved = { steps: 0, clean: 0, dirty: 0 };

it.each(ROUNDS)('agrees with git after each step of random sequence %i', async (round) => {
  const step = fc.tuple(
    fc.oneof(fc.constantFrom(...EDITS), fc.constantFrom(...GIT_STEPS)),
    fc.constantFrom(...FILES),
    fc.noBias(fc.nat()),
  );
  const sequence = fc.array(fc.noBias(step), { minLength: STEPS, maxLength: STEPS });
  for (const [number, steps] of fc.sample(sequence, { seed: SEED + round, numRuns: SEQUENCES }).entries()) {
    const world = new World();
    const top = world.clone('hub.test/a/b', 'root/r');
    world.sh(`git config filter.upper.clean 'tr a-z0-9 A-Z'; git config core.ignoreCase ${number === 0}`, {
      cwd: top,
    });
    const { compare, answersInProcess } = differential(world, top);
    for (const [index, [action, file, number]] of steps.entries()) {
      try {
        if (EDITS.includes(action)) edit(world, top, action, file, number);
        else world.run(`git ${action.replace('FILE', `'${file}'`)}`, { cwd: top });
      } catch {
        // A step that does not fit the state is one more state to compare.
      }
      const story = JSON.stringify(steps.slice(0, index + 1));
      let counts: ReturnType<typeof porcelainCounts>;
      try {
        counts = porcelainCounts(world, top);
      } catch {
        // Git itself can make nothing of it any more.
        break;
      }
      const status = await compare(story);
      expect(status, story).toMatchObject(counts);
      proved.steps++;
      if (await answersInProcess((facts) => facts.changes(false))) proved[status.dirty ? 'dirty' : 'clean']++;
    }
  }
});

it('settled most of those without git, clean and dirty ones', () => {
  if (process.env.STATES) console.log(proved);
  expect(proved.clean + proved.dirty).toBeGreaterThan(proved.steps * 0.5);
  expect(Math.min(proved.clean, proved.dirty)).toBeGreaterThan(proved.steps * 0.05);
});

it.each([false, true])(
  'ignores what git ignores, for each rule that it takes on (ignoring case: %s)',
  (ignoresCase) => {
    const world = new World();
    const top = world.init('r');
    world.git(top, 'config', 'core.ignoreCase', String(ignoresCase));
    const folders = ['', 'a/', 'ab/', 'a/b/', 'a/b/a/', '.a/'];
    const names = ['c', 'ac', 'c.a', 'C', '.c', 'a c', '#c', '!c', 'c$', 'c+(', 'cé', 'c\r', 'c ', 'c-', ']'];
    const files = folders.flatMap((folder) => names.map((name) => folder + name));
    for (const file of files) world.write(`r/${file}`, '');
    const unit = fc.constantFrom(
      ...'aabcc.**?//! $+(#é',
      '**',
      '**/',
      '/**',
      '[a-c]',
      '[cC]',
      '[!a]',
      '\\#',
      '\\!',
      '\\',
      'C',
      '\r',
      '[A-C]',
      '[]c]',
      '[c-]',
      '[^c]',
      '[C]',
      '\\ ',
      '[',
    );
    const rule = fc.string({ unit, minLength: 1, maxLength: 4 });
    const count = Math.ceil(statesOr(400));
    let taken = 0;
    for (const rules of fc.sample(fc.array(rule, { minLength: 1, maxLength: 3 }), count)) {
      const text = rules.join('\n');
      world.write('r/.git/info/exclude', text);
      const listed = spawnSync('git', ['ls-files', '-z', '--others', '--exclude-standard'], {
        cwd: top,
        env: world.env,
      });
      const untracked = new Set(listed.stdout.toString().split('\0'));
      const ours = new IgnoreRules(() => Buffer.from(text).toString('latin1'), { ignoresCase });
      for (const file of files) {
        let isIgnored: boolean;
        try {
          isIgnored = [...folders.filter((folder) => folder && file.startsWith(folder)), file].some((each) =>
            ours.ignores(each.replace(/\/$/, ''), each.endsWith('/')),
          );
        } catch {
          continue;
        }
        taken++;
        if (isIgnored === untracked.has(file))
          expect.fail(`${JSON.stringify(rules)} on ${file}: we say ${isIgnored}`);
      }
    }
    expect(taken).toBeGreaterThan(count * 25);
  },
);

const SET_UPS: [string, boolean, string][] = [
  ['index version 4', true, 'git update-index --index-version 4'],
  [
    "macOS's settings",
    true,
    'git config core.ignoreCase true; git config core.precomposeUnicode true; touch new',
  ],
  [
    'harmless settings',
    true,
    "git config core.trustctime false; git config --add remote.origin.fetch '+refs/pull/*/head:refs/pull/*'",
  ],
  ['an LFS attribute for other files', true, 'echo "*.psd filter=lfs" >.gitattributes; touch README'],
  ['real ignore rules', true, "printf '**/*.o\\nIcon\\r\\r\\n[Dd]ebug/\\n' >.gitignore; touch docs/a.o"],
  ['a submodule', true, 'git submodule -q add git@hub.test:a/b.git sub; git commit -qm sub'],
  ['2,000 files', true, 'touch $(seq 2000); git add -A; git commit -qm many'],
  ['a split index', false, 'git update-index --split-index'],
  ['an unknown core key', false, 'git config core.novelty true'],
  [
    'a conditional include',
    false,
    `git config --global 'includeIf.gitdir:**.path' $W/more; git config -f $W/more core.excludesFile /x`,
  ],
  ['a clean filter on a touched file', false, 'echo "* filter=x" >.git/info/attributes; touch README'],
  ['names that differ in case', false, 'git config core.ignoreCase true; touch readme'],
  ['a large work tree', false, 'touch $(seq 4100); git add -A; git commit -qm many'],
];

it.each(SET_UPS)('%s is settled in process: %s', async (name, isProved, setUp) => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  world.sh(setUp, { cwd: top });
  const { compare, answersInProcess } = differential(world, top);
  await compare(name);
  expect(await answersInProcess((facts) => facts.changes(false))).toBe(isProved);
});

it('does not take a name that is not UTF-8 for a tracked one that reads the same', async () => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  world.sh(`touch '\uFFFD'; git add -A; git commit -qm odd; touch "$(printf '\\377')"`, { cwd: top });
  const { compare } = differential(world, top);
  expect((await compare('one untracked')).untracked).toBe(1);
  world.sh(
    `mkdir d; touch 'd/\uFFFD'; echo x >"d/$(printf '\\377')"; git rm -q '\uFFFD'; git add d; git clean -fq; git commit -qm both`,
    { cwd: top },
  );
  expect((await compare('both tracked')).dirty).toBe(false);
});

it("reads a file that was added in the index's own second, under a conversion that is now off", async () => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  // The index is made a little newer than the file, within one second.
  world.sh(
    `printf 'a\\r\\n' >dos; second=$(($(date +%s) + 5)); touch -d @$second.1 dos
    git -c core.autocrlf=input -c core.safecrlf=false add dos; touch -d @$second.9 .git/index`,
    { cwd: top },
  );
  expect((await differential(world, top).compare('converted')).unstaged).toBe(1);
});

it('finds each change to a settled clone', () => {
  const world = new World();
  const changes = {
    none: ':',
    sameSizeAndTime: 'touch -r README ../stamp; tr a-z b-za <../before >README; touch -r ../stamp README',
    indexMode: 'git update-index --chmod=+x README; git commit -qm mode',
    deleted: 'rm README',
    lastName: 'touch docs/zz',
    linkedFolder: 'mv docs ../docs; ln -s ../docs docs',
  };
  for (const name of Object.keys(changes)) world.clone('hub.test/a/b', `root/${name}`);
  world.sh('cp root/none/README root/before; sleep 1.1; for each in root/*/; do git -C $each status; done');
  for (const [name, change] of Object.entries(changes)) world.sh(change, { cwd: world.at(`root/${name}`) });

  const dirty = Object.keys(changes).slice(1).sort();
  for (const variable of ['', 'GGMAN_ASK_GIT=1'])
    expect(world.run(`${variable} ggman --dirty ls -l`), variable).toMatchObject({
      lines: dirty,
      err: '',
    });
});
