// The in-process status must never disagree with git.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { createContext } from '../../src/context/context.js';
import { layoutAt } from '../../src/git/disk/layout.js';
import { IgnoreRules } from '../../src/git/proof/ignore-rules.js';
import { prove } from '../../src/git/proof/proof.js';
import { StatusFromGit } from '../../src/git/status/from-git.js';
import { isDirty } from '../../src/git/status/types.js';
import { SEED } from '../support/seed.js';
import { lines, World } from '../support/world.js';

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
  if (kind === 'attributes') world.write(path.join(top, '.gitattributes'), '* text=auto\n');
  if (kind === 'ignore') {
    const rules = [number, number >> 4, number >> 8].map((pick) => RULES[pick % RULES.length]);
    world.write(path.join(top, IGNORE_FILES[(number >> 12) % IGNORE_FILES.length] ?? ''), rules.join('\n'));
  }
  // Older files and a newer index: the state of a clone that is not racy, without the wait.
  if (kind === 'settle')
    world.run('git ls-files -z | xargs -0 touch -c -h -d "1 hour ago"; git status', { cwd: top });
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

it.each([0, 1, 2, 3, 4, 5])('agrees with git after each step of random sequence %i', async (round) => {
  const step = fc.tuple(
    fc.oneof(fc.constantFrom(...EDITS), fc.constantFrom(...GIT_STEPS)),
    fc.constantFrom(...FILES),
    fc.noBias(fc.nat()),
  );
  const sequences = fc.sample(fc.array(fc.noBias(step), { minLength: 22, maxLength: 22 }), {
    seed: SEED + round,
    numRuns: 4,
  });
  const proved = { steps: 0, clean: 0, dirty: 0, branches: 0 };

  for (const steps of sequences) {
    const world = new World();
    const top = world.clone('hub.test/a/b', 'root/r');
    const run = createContext({ env: world.env });
    onTestFinished(run.dispose);
    const source = new StatusFromGit(run.git);
    for (const [index, [action, file, number]] of steps.entries()) {
      try {
        if (EDITS.includes(action)) edit(world, top, action, file, number);
        else world.run(`git ${action.replace('FILE', file)}`, { cwd: top });
      } catch {
        // A step that does not fit the state is one more state to compare.
      }
      const repository = await run.open(layoutAt(top) ?? expect.unreachable());
      const proof = prove(repository, createContext({ env: world.env }).surroundings);
      const [changes, branches] = [await source.changes(repository), await source.branches(repository)];
      const truth = {
        changes,
        isDirty: isDirty(changes),
        branches,
        isSynced: branches.synced,
        stashes: await source.stashes(repository),
        head: await source.head(repository),
      };
      const story = JSON.stringify(steps.slice(0, index + 1));
      expect(changes, story).toEqual(porcelainCounts(world, top));
      for (const [part, value] of Object.entries(truth)) {
        const answer = proof?.[part as keyof typeof truth]();
        if (answer !== undefined) expect(answer, `${part} after ${story}`).toEqual(value);
      }
      proved.steps++;
      if (proof?.changes()) proved[truth.isDirty ? 'dirty' : 'clean']++;
      if (proof?.branches()) proved.branches++;
    }
  }
  expect(proved.clean + proved.dirty).toBeGreaterThan(proved.steps * 0.25);
  expect(Math.min(proved.clean, proved.dirty)).toBeGreaterThan(3);
  expect(proved.branches).toBeGreaterThan(proved.steps * 0.4);
});

it('ignores what git ignores, for each rule that it takes on', () => {
  const world = new World();
  const top = world.init('r');
  const folders = ['', 'a/', 'ab/', 'a/b/', 'a/b/a/', '.a/'];
  const names = ['c', 'ac', 'c.a', 'C', '.c', 'a c', '#c', '!c', 'c$', 'c+(', 'cé'];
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
  );
  const rule = fc.string({ unit, minLength: 1, maxLength: 4 });
  let taken = 0;
  for (const rules of fc.sample(
    fc.array(rule, { minLength: 1, maxLength: 3 }),
    Number(process.env.IGNORE_RUNS ?? 600),
  )) {
    const text = rules.join('\n');
    world.write('r/.git/info/exclude', text);
    const listed = spawnSync('git', ['ls-files', '-z', '--others', '--exclude-standard'], {
      cwd: top,
      env: world.env,
    });
    const untracked = new Set(listed.stdout.toString().split('\0'));
    const ours = new IgnoreRules(() => text, '');
    for (const file of files) {
      let isIgnored: boolean;
      try {
        isIgnored = [...folders.filter((folder) => folder && file.startsWith(folder)), file].some((each) =>
          ours.ignores(each),
        );
      } catch {
        continue;
      }
      taken++;
      if (isIgnored === untracked.has(file))
        expect.fail(`${JSON.stringify(rules)} on ${file}: we say ${isIgnored}`);
    }
  }
  expect(taken).toBeGreaterThan(10_000);
});

it.each([
  ['index version 4', 'git update-index --index-version 4'],
  ['a split index', 'git update-index --split-index'],
  ['an unknown core key', 'git config core.checkStat minimal'],
  [
    'a conditional include',
    `git config --global 'includeIf.gitdir:**.path' $W/more; git config -f $W/more core.excludesFile /x`,
  ],
  ['a submodule', 'git submodule -q add git@hub.test:a/b.git sub; git commit -qm sub'],
  ['a clean filter on a racy file', 'echo "* filter=x" >.git/info/attributes; touch README'],
  ['a large work tree', 'touch $(seq 1100); git add -A; git commit -qm many'],
])('leaves %s to git', async (_name, setUp) => {
  const world = new World();
  const top = world.clone('hub.test/a/b');
  const changes = async () => {
    const context = createContext({ env: world.env });
    return prove(await context.open(layoutAt(top) ?? expect.unreachable()), context.surroundings)?.changes();
  };
  expect(await changes()).toBeDefined();
  world.sh(setUp, { cwd: top });
  expect(await changes()).toBeUndefined();
});
