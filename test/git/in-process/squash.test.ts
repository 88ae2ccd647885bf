// Whether a branch was squashed or rebased into main: the proof must agree with git, and mostly do without it.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { differential, statesOr } from '../../support/differential.js';
import { SEED } from '../../support/seed.js';
import { World } from '../../support/world.js';

const PATHS = ['top', 'a/deep', 'a/b/deeper'];
const LINES = 16;
const FATES = ['abandoned', 'abandoned', 'squashed', 'rebased', 'half taken'] as const;

/** Writes a line of a file, or with no text empties it. Texts repeat, so that a line can come from elsewhere. */
const edit = fc.tuple(fc.constantFrom(...PATHS), fc.nat(LINES - 1), fc.option(fc.nat(9), { freq: 8 }));
const edits = (minLength: number) => fc.array(edit, { minLength, maxLength: 3, size: 'max' });
const story = fc.noBias(fc.tuple(edits(1), edits(0), fc.constantFrom(...FATES), edits(1)));
type Edit = [path: string, line: number, text: number | null];

/** A branch from the first commit, with one commit for each group of edits. */
function importStream(ref: string, commits: Edit[][]) {
  const files = new Map(PATHS.map((path) => [path, Array.from({ length: LINES }, (_, at) => `line ${at}`)]));
  const text = [[], ...commits].map((group, index) => {
    for (const [path, line, word] of group)
      files.get(path)?.splice(line, 1, word === null ? '' : `word ${word}`);
    const header = `committer T <t@example.org> ${2e9 + index} +0000\ndata <<E\n${index && ref}\nE\n`;
    const contents = [...files].map(
      ([path, lines]) => `M 644 inline ${path}\ndata <<E\n${lines.join('\n')}\nE\n`,
    );
    return `commit ${ref}\n${header}${contents.join('')}`;
  });
  return `reset ${ref}\n${text.join('')}`;
}

it('agrees with git on what became of a branch', async () => {
  const world = new World();
  const top = world.init('root/r');
  world.git(top, 'remote', 'add', 'origin', 'git@hub.test:a/b.git');
  const { compare, answersInProcess } = differential(world, top);
  const seen = { merged: 0, open: 0, proved: 0 };
  for (const each of fc.sample(story, { seed: SEED, numRuns: Math.ceil(statesOr(192)) })) {
    const [own, before, fate, after] = each;
    const apart = (group: Edit[]) => group.map((one) => [one]);
    const taken = { abandoned: [], squashed: [own], rebased: apart(own), 'half taken': [own.slice(1)] }[fate];
    const input =
      importStream('refs/heads/topic', apart(own)) +
      importStream('refs/remotes/origin/main', [...apart(before), ...taken, ...apart(after)]);
    const [tip = '', base = ''] = world.sh(
      'git fast-import --quiet --force; git rev-parse topic origin/main',
      {
        cwd: top,
        input,
      },
    );
    const { merged } = await compare(JSON.stringify(each));
    seen[merged.length > 0 ? 'merged' : 'open']++;
    if (await answersInProcess((facts) => facts.squashedInto(base, [tip]))) seen.proved++;
  }
  if (process.env.STATES) console.log(seen);
  expect(Math.min(seen.merged, seen.open)).toBeGreaterThan(2);
  expect(seen.proved).toBeGreaterThan((seen.merged + seen.open) / 2);
});

it.each(['', '--filter=blob:none', '--filter=tree:0'])(
  'needs no git for a branch whose file main has changed otherwise, in a clone with "%s"',
  async (filter) => {
    const world = new World();
    const url = world.remote('hub.test/a/b');
    world.sh(`git -C remotes/hub.test/a/b.git config uploadpack.allowFilter true
      git clone -q --no-local ${filter} ${url} r; cd r; git switch -qc idea; echo mine >>README; git commit -qam mine`);
    for (const _ of 'ab') world.push('hub.test/a/b', 'README');
    const [tip = '', base = ''] = world.sh('cd r; git fetch -q; git rev-parse idea origin/main');
    const { compare, answersInProcess } = differential(world, world.at('r'));
    expect((await compare(filter)).unsaved).toBe(true);
    expect(await answersInProcess((facts) => expect(facts.squashedInto(base, [tip])).toEqual([]))).toBe(true);
  },
);
