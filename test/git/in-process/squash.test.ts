// Whether a branch was squashed or rebased into main: the in-process reader must agree with git, and mostly do without it.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { differential, statesOr } from '../../support/differential.js';
import { SEED } from '../../support/seed.js';
import { World } from '../../support/world.js';

const PATHS = ['top', 'a/deep', 'a/b/deeper'];
const LINES = 16;

/** Writes a word on one line of a file, or with no word empties that line. */
interface Edit {
  path: string;
  line: number;
  word: number | null;
}

// Words repeat, so that the same line can come from elsewhere.
const edit = fc.record({
  path: fc.constantFrom(...PATHS),
  line: fc.nat(LINES - 1),
  word: fc.option(fc.nat(9), { freq: 8 }),
});
const edits = (minLength: number) => fc.array(edit, { minLength, maxLength: 3, size: 'max' });

const oneCommitEach = (group: Edit[]) => group.map((each) => [each]);

/** The commits that main gets from a branch with these edits. */
const FATES = {
  abandoned: () => [],
  squashed: (onBranch: Edit[]) => [onBranch],
  rebased: oneCommitEach,
  'half taken': (onBranch: Edit[]) => [onBranch.slice(1)],
};

const story = fc.noBias(
  fc.record({
    onBranch: edits(1),
    onMainBefore: edits(0),
    fate: fc.constantFrom('abandoned', ...Object.keys(FATES)),
    onMainAfter: edits(1),
  }),
);

/** For `git fast-import`: a first commit that all refs share, and then one commit for each group of edits. */
function importStream(ref: string, commits: Edit[][]) {
  const files = new Map(PATHS.map((path) => [path, Array.from({ length: LINES }, (_, at) => `line ${at}`)]));
  let stream = `reset ${ref}\n`;
  for (const [index, group] of [[], ...commits].entries()) {
    for (const { path, line, word } of group) files.get(path)[line] = word === null ? '' : `word ${word}`;
    const message = index === 0 ? 'first' : ref;
    stream += `commit ${ref}\ncommitter T <t@example.org> ${2e9 + index} +0000\ndata <<E\n${message}\nE\n`;
    for (const [path, lines] of files) stream += `M 644 inline ${path}\ndata <<E\n${lines.join('\n')}\nE\n`;
  }
  return stream;
}

it('agrees with git on what became of a branch', async () => {
  const world = new World();
  const top = world.init('root/r');
  world.git(top, 'remote', 'add', 'origin', 'git@hub.test:a/b.git');
  const { compare, answersInProcess } = differential(world, top);
  const seen = { merged: 0, open: 0, inProcess: 0 };
  for (const each of fc.sample(story, { seed: SEED, numRuns: Math.ceil(statesOr(192)) })) {
    const { onBranch, onMainBefore, fate, onMainAfter } = each;
    const onMain = [...oneCommitEach(onMainBefore), ...FATES[fate](onBranch), ...oneCommitEach(onMainAfter)];
    const input =
      importStream('refs/heads/topic', oneCommitEach(onBranch)) +
      importStream('refs/remotes/origin/main', onMain);
    const importAndResolve = 'git fast-import --quiet --force; git rev-parse topic origin/main';
    const [tip, base] = world.sh(importAndResolve, { cwd: top, input });

    const { merged } = await compare(JSON.stringify(each));
    seen[merged.length > 0 ? 'merged' : 'open']++;
    if (await answersInProcess((facts) => facts.squashedInto(base, [tip]))) seen.inProcess++;
  }
  if (process.env.STATES) console.log(seen);
  expect(Math.min(seen.merged, seen.open)).toBeGreaterThan(2);
  expect(seen.inProcess).toBeGreaterThan((seen.merged + seen.open) / 2);
});

it.each(['', '--filter=blob:none', '--filter=tree:0'])(
  'needs no git for a branch whose file main has changed otherwise, in a clone with "%s"',
  async (filter) => {
    const world = new World();
    const url = world.remote('hub.test/a/b');
    world.git('remotes/hub.test/a/b.git', 'config', 'uploadpack.allowFilter', 'true');
    world.sh(`
      git clone -q --no-local ${filter} ${url} r
      cd r
      git switch -qc idea
      echo mine >>README
      git commit -qam mine`);
    world.push('hub.test/a/b', 'README');
    world.push('hub.test/a/b', 'README');
    const [tip, base] = world.sh('git fetch -q; git rev-parse idea origin/main', { cwd: 'r' });

    const { compare, answersInProcess } = differential(world, world.at('r'));
    expect((await compare(filter)).unsaved).toBe(true);
    expect(await answersInProcess((facts) => expect(facts.squashedInto(base, [tip])).toEqual([]))).toBe(true);
  },
);
