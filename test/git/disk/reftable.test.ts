// Our reader of reftables must give git's answer or none: in random states, and when a table is damaged.
// These tests need git 2.48 or later. `STATES=5000` makes the first a long run.
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { layoutAt } from '../../../src/git/disk/layout.js';
import { NeedsGit, unlessNeedsGit } from '../../../src/git/disk/needs-git.js';
import { ReftableRefs } from '../../../src/git/disk/reftable-refs.js';
import { differential } from '../../support/differential.js';
import { hasReftable } from '../../support/git-features.js';
import { randomNumbers } from '../../support/random.js';
import { SEED } from '../../support/seed.js';
import { lines, World } from '../../support/world.js';

type Hash = 'sha1' | 'sha256';
const HASH_BYTES = { sha1: 20, sha256: 32 };

/** A world with a reftable clone at `root/r`, whose remote has the tags `v1` and `v2`. */
function worldWithClone(hash: Hash, settings: string[] = [], env = {}) {
  const world = new World();
  Object.assign(world.env, { GIT_DEFAULT_REF_FORMAT: 'reftable', GIT_DEFAULT_HASH: hash }, env);
  for (const setting of settings) world.sh(`git config --global ${setting}`);
  world.sh(`
    git init -q start
    cd start
    echo text >README
    git add README
    git commit -qm first
    git tag -am release v1
    git switch -q --detach
    git commit -q --allow-empty -m 'only a tag has this'
    git tag v2
    git switch -q main
    git clone -q --bare . $W/remotes/hub.test/a/b.git
    git clone -q git@hub.test:a/b.git $W/root/r`);
  return world;
}

function openRefs(top: string, hash: Hash) {
  return new ReftableRefs(layoutAt(top) ?? expect.unreachable(), HASH_BYTES[hash]);
}

/** "<name> <id>" for each ref, sorted. */
function ourListing(refs: ReftableRefs) {
  return [...refs.under('refs')].map(([name, oid]) => `${name} ${oid}`).sort();
}

function gitsListing(world: World, top: string) {
  return lines(world.git(top, 'for-each-ref', '--format=%(refname) %(objectname)')).sort();
}

/** "<id> <email> <message>" for each entry, newest first. `git log` leaves out the entries for a deletion. */
function ourReflog(refs: ReftableRefs, name: string) {
  const entries = refs.reflog(name).filter(({ oid }) => !/^0+$/.test(oid));
  return entries.map(({ oid, email, message }) => `${oid} ${email} ${message}`.trimEnd()).reverse();
}

function gitsReflog(world: World, top: string, name: string) {
  const output = world.git(
    top,
    'log',
    '--walk-reflogs',
    '--ignore-missing',
    '--format=%H %ge %gs',
    name,
    '--',
  );
  return lines(output).map((line) => line.trimEnd());
}

/** `$NAME` is a random name for a ref, and `$N` a random number. A step that does not fit the state just fails. */
const STEPS = [
  'git commit -q --allow-empty -m "commit $N"',
  'git commit -q --allow-empty --amend -m "amended $N"',
  'echo $N >README && git commit -qam "edit $N"',
  'echo $N >file$N && git add -A',
  'git reset -q --hard HEAD~',
  'git reset -q --hard @{u}',
  'git switch -qC $NAME',
  'git switch -q main',
  'git switch -q --detach',
  'git switch -q --orphan unborn$N',
  'git branch -f $NAME',
  'git branch -qD $NAME',
  'git branch -M $NAME',
  'git branch -C $NAME',
  'git tag -f $NAME',
  'git tag -fam annotated $NAME',
  'git tag -f v2',
  'git tag -f blob HEAD:README',
  'git tag -d $NAME v1',
  'git notes add -fm "note $N"',
  'echo $N >README && git stash -q',
  'echo $N >README && git stash -q && echo again >README && git stash -q',
  'git stash drop -q',
  'git stash drop -q stash@{1}',
  'git stash clear',
  'git push -qfu origin HEAD',
  'git push -q origin :$NAME',
  'git fetch -q --prune',
  'git remote set-head origin $NAME',
  'git remote set-head origin --delete',
  'git symbolic-ref refs/heads/alias refs/heads/$NAME',
  'git update-ref refs/worktree/$NAME HEAD',
  'git update-ref refs/bisect/bad HEAD',
  'for n in $(seq $((N % 300))); do echo "update refs/remotes/origin/many/$n HEAD"; done | git update-ref --stdin',
  'for n in $(seq $((N % 300))); do echo "update refs/tags/many/$n HEAD"; done | git update-ref --stdin',
  'for n in $(seq 1 2 $((N % 300))); do echo "delete refs/tags/many/$n"; done | git update-ref --stdin',
  'git cherry-pick $NAME',
  'git revert --no-commit HEAD',
  'git merge -q --no-edit $NAME',
  'git reset -q --hard',
  'git pack-refs --all',
  'git gc -q',
  'git reflog expire --expire=all --all',
  'git reflog delete HEAD@{1}',
  'git refs migrate --ref-format=files && git refs migrate --ref-format=reftable',
  'git worktree add -q --detach $W/linked',
  'git worktree add -q --relative-paths -b linked $W/linked',
];
const NAMES = ['main', 'side', 'side-2', 'a/b', 'a/c', 'é', '😀', '\uFF5E'];

/** Small blocks give many blocks and indexes of several levels. A high factor gives a short stack, and 1 a long one. */
const TABLE_SETTINGS = [
  [],
  ['reftable.blockSize 400', 'reftable.restartInterval 3'],
  ['reftable.geometricFactor 1', 'reftable.indexObjects false'],
  ['reftable.blockSize 40000', 'reftable.geometricFactor 50'],
  ['core.logAllRefUpdates always', 'reftable.blockSize 700'],
];

describe.runIf(hasReftable)('in random states', () => {
  const STATES_PER_ROUND = 40;
  const states = Number(process.env.STATES ?? 400);
  const rounds = Array.from({ length: Math.ceil(states / STATES_PER_ROUND) }, (_, round) => round);
  const totals = { states: 0, inProcess: 0 };

  it.each(rounds)('refs, reflogs and status agree with git in round %i', async (round) => {
    const hash = round % 2 === 0 ? 'sha256' : 'sha1';
    const world = worldWithClone(hash, TABLE_SETTINGS[round % TABLE_SETTINGS.length]);
    const random = randomNumbers(SEED + round);
    const clone = world.at('root/r');
    const linked = world.at('linked');
    const readers = { [clone]: differential(world, clone), [linked]: differential(world, linked) };
    const history: string[] = [];

    for (let state = 0; state < STATES_PER_ROUND; state++) {
      const anyWorktree = () => (world.exists(linked) && random.below(2) === 0 ? linked : clone);
      const step = random.pick(STEPS);
      const env = { NAME: random.pick(NAMES), N: String(random.below(1000)) };
      const cwd = anyWorktree();
      world.run(step, { cwd, env });
      history.push(`in ${cwd} with ${JSON.stringify(env)}: ${step}`);
      const story = history.join('\n');

      const top = anyWorktree();
      const refs = openRefs(top, hash);
      expect(ourListing(refs), story).toEqual(gitsListing(world, top));
      for (const name of ['HEAD', 'refs/stash', `refs/heads/${env.NAME}`]) {
        // `git log` shows no reflog for a ref without a commit, and borrows the branch's for an empty one of HEAD.
        const ours = ourReflog(refs, name);
        const isComparable =
          name === 'HEAD' ? refs.getRootRef(name) && ours.length > 0 : refs.get(name) && !refs.targetOf(name);
        if (isComparable) expect(ours, `${name} after\n${story}`).toEqual(gitsReflog(world, top, name));
      }

      const { compare, open, answersInProcess } = readers[top] ?? expect.unreachable();
      const branch = world.run('git symbolic-ref -q HEAD', { cwd: top }).lines[0]?.replace('refs/heads/', '');
      expect((await open()).branch, story).toBe(branch ?? null);
      await compare(story);
      totals.states++;
      if (
        await answersInProcess((facts) => [
          facts.head(),
          facts.stashes(),
          facts.otherRefs(),
          facts.changes(false),
        ])
      )
        totals.inProcess++;
    }
  });

  it('most of those needed no git', () => {
    if (process.env.STATES) console.log(totals);
    expect(totals.inProcess).toBeGreaterThan(totals.states * 0.8);
  });
});

/** Each returns the damaged content of a file. */
const DAMAGES = {
  cutShort: (bytes: Buffer, at: number) => bytes.subarray(0, at),
  oneBitFlipped: (bytes: Buffer, at: number, number: number) =>
    Buffer.from(bytes).fill((bytes[at] ?? 0) ^ (1 << (number % 8)), at, at + 1),
  oneByteReplaced: (bytes: Buffer, at: number, number: number) =>
    Buffer.from(bytes).fill(number % 256, at, at + 1),
  zeroed: (bytes: Buffer, at: number, number: number) =>
    Buffer.from(bytes).fill(0, at, Math.min(bytes.length, at + 1 + number)),
  partMissing: (bytes: Buffer, at: number, number: number) =>
    Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + number)]),
  partRepeated: (bytes: Buffer, at: number, number: number) =>
    Buffer.concat([bytes.subarray(0, at + 1 + number), bytes.subarray(at)]),
};

describe.runIf(hasReftable).each<Hash>(['sha1', 'sha256'])('with a damaged table of %s', (hash) => {
  /** Its stack has a table with several blocks and indexes of each kind, and newer tables with deletions. */
  function worldWithStack() {
    // Fixed dates give the same bytes in each run, so that a seed always means the same damage.
    const dates = { GIT_AUTHOR_DATE: '@1700000000 +0000', GIT_COMMITTER_DATE: '@1700000000 +0000' };
    const world = worldWithClone(hash, ['reftable.blockSize 400', 'reftable.restartInterval 3'], dates);
    world.sh(
      `for n in $(seq 60); do echo "create refs/heads/b$n HEAD"; done | git update-ref --stdin
      for n in 1 2 3; do echo $n >README; git stash -q; done
      git pack-refs --all
      export GIT_TEST_REFTABLE_AUTOCOMPACTION=false
      git branch -qD b7
      git stash drop -q
      git commit -q --allow-empty -m mine`,
      { cwd: 'root/r' },
    );
    const folder = world.at('root/r/.git/reftable');
    const tables = lines(world.read(`${folder}/tables.list`)).map((name) => `${folder}/${name}`);
    expect(tables.length).toBeGreaterThan(2);
    return { world, top: world.at('root/r'), tables };
  }

  it('each answer is the true one or that of git, or else git is asked', () => {
    const { world, top, tables } = worldWithStack();
    const questions = [
      { ours: ourListing, gits: () => gitsListing(world, top) },
      { ours: (refs: ReftableRefs) => ourReflog(refs, 'HEAD'), gits: () => gitsReflog(world, top, 'HEAD') },
      {
        ours: (refs: ReftableRefs) => ourReflog(refs, 'refs/stash'),
        gits: () => gitsReflog(world, top, 'refs/stash'),
      },
      {
        ours: (refs: ReftableRefs) => refs.targetOf('HEAD'),
        gits: () => world.run('git symbolic-ref -q --no-recurse HEAD', { cwd: top }).lines[0],
      },
    ];
    const truths = questions.map(({ gits }) => gits());
    const outcomes = { leftToGit: 0, true: 0, sameAsGit: 0 };

    const damage = fc.record({
      table: fc.oneof(fc.constant(tables[0] ?? ''), fc.constantFrom(...tables)),
      kind: fc.constantFrom(...Object.keys(DAMAGES)),
      position: fc.noBias(fc.nat()),
      number: fc.noBias(fc.nat(500)),
    });
    for (const sample of fc.sample(damage, Number(process.env.STATES ?? 1500))) {
      const intact = fs.readFileSync(sample.table);
      fs.writeFileSync(
        sample.table,
        DAMAGES[sample.kind](intact, sample.position % intact.length, sample.number),
      );
      for (const [index, { ours, gits }] of questions.entries()) {
        let answer: unknown;
        try {
          answer = ours(openRefs(top, hash));
        } catch (error) {
          // Any other error is a crash, and fails the test.
          if (!(error instanceof NeedsGit)) throw error;
          outcomes.leftToGit++;
          continue;
        }
        if (JSON.stringify(answer) === JSON.stringify(truths[index])) {
          outcomes.true++;
          continue;
        }
        // A ref block has no checksum, so neither we nor git can notice a changed letter or id.
        expect(answer, JSON.stringify(sample)).toEqual(gits());
        outcomes.sameAsGit++;
      }
      fs.writeFileSync(sample.table, intact);
    }
    if (process.env.STATES) console.log(outcomes);
    for (const count of Object.values(outcomes)) expect(count).toBeGreaterThan(0);
  });

  it.each([
    { name: 'a table that is cut short', damage: 'truncate -s -9 $TABLE' },
    { name: 'an empty table', damage: ': >$TABLE' },
    { name: 'a missing table', damage: 'rm $TABLE' },
    { name: 'a folder for a table', damage: 'rm $TABLE; mkdir $TABLE' },
    { name: 'a list with junk', damage: 'echo ../config >>.git/reftable/tables.list' },
    { name: 'a list that is cut short', damage: 'truncate -s -9 .git/reftable/tables.list' },
  ])('$name gives an error, and no status', ({ damage }) => {
    const { world, top, tables } = worldWithStack();
    world.sh(damage, { cwd: top, env: { TABLE: tables[0] } });
    const [record] = world.records('gg-scan | gg-status');
    expect(record.error.message).toBeTruthy();
    expect(record).not.toHaveProperty('status');
  });
});

describe.runIf(hasReftable)('a reftable clone', () => {
  const lossesOf = (world: World) =>
    world.records('gg-status <<<root/r')[0].status.losses.map(({ kind }) => kind);

  it.each([
    { name: 'as it was cloned', setUp: ':' },
    { name: 'with a stash', setUp: 'echo edit >README; git stash -q' },
    { name: 'with a commit and a tag', setUp: 'git commit -q --allow-empty -m mine; git tag mine' },
    { name: 'after a gc', setUp: 'git commit -q --allow-empty -m mine; git gc -q' },
    { name: 'in the middle of a revert', setUp: 'git revert --no-commit HEAD' },
    { name: 'with a relative worktree', setUp: 'git worktree add -q --relative-paths ../linked' },
  ])('$name is scanned and gets its status without git', ({ setUp }) => {
    const world = worldWithClone('sha256');
    world.sh(setUp, { cwd: 'root/r' });
    // The attributes are read only for a file that is hashed, and a wrapper script would hide where they are.
    const env = { ...world.wrappedGit('echo "$*" >>$W/asked'), GIT_ATTR_NOSYSTEM: '1' };
    const records = world.records('gg-scan | gg-status', { env });
    expect(world.exists('asked') && world.read('asked')).toBe(false);
    expect(records[0]).toHaveProperty('status');
    expect(records).toEqual(world.records('gg-scan | GGMAN_ASK_GIT=1 gg-status'));
  });

  it('knows the tags that came with it, and no others', () => {
    const world = worldWithClone('sha1');
    const top = world.at('root/r');
    world.sh('git tag mine; git tag -f v1; git pack-refs --all', { cwd: top });
    const cloned = ['mine', 'v1', 'v2'].filter((tag) =>
      openRefs(top, 'sha1').isClonedTag(`refs/tags/${tag}`),
    );
    expect(cloned).toEqual(['v2']);
    expect(lossesOf(world)).toEqual([]);
  });

  it('does not take a tag of its own for a cloned one after a migration', () => {
    const world = worldWithClone('sha1');
    world.sh(
      `git refs migrate --ref-format=files
      git switch -q --detach
      git commit -q --allow-empty -m mine
      git tag mine
      git switch -q main
      git refs migrate --ref-format=reftable`,
      { cwd: 'root/r' },
    );
    expect(openRefs(world.at('root/r'), 'sha1').isClonedTag('refs/tags/mine')).toBe(false);
    expect(lossesOf(world)).toEqual(['ref']);
  });

  it('is read as it was, or left to git, when a compaction deletes its tables', () => {
    const world = worldWithClone('sha1');
    const top = world.at('root/r');
    const compact = () => world.sh('git commit -q --allow-empty -m more; git pack-refs --all', { cwd: top });

    const small = openRefs(top, 'sha1');
    const before = gitsListing(world, top);
    expect(small.targetOf('HEAD')).toBe('refs/heads/main');
    compact();
    expect(ourListing(small)).toEqual(before);

    // Only the start of a large table is read at once.
    world.sh('for n in $(seq 2000); do echo "create refs/tags/t$n HEAD"; done | git update-ref --stdin', {
      cwd: top,
    });
    const large = openRefs(top, 'sha1');
    expect(large.targetOf('HEAD')).toBe('refs/heads/main');
    compact();
    expect(() => ourListing(large)).toThrow(NeedsGit);
  });

  it('never shows half a transaction while git writes and compacts', async () => {
    const world = worldWithClone('sha1');
    const top = world.at('root/r');
    const writer = world.start(`
      cd root/r
      for n in $(seq 150); do
        id=$(git commit-tree -m $n HEAD^{tree})
        printf 'update refs/heads/a %s\\nupdate refs/tags/z %s\\n' $id $id | git update-ref --stdin
      done
      touch $W/done`);
    const seen = new Set<string | undefined>();
    while (!world.exists('done')) {
      const refs = unlessNeedsGit(() => openRefs(top, 'sha1').under('refs'));
      expect(refs?.get('refs/heads/a')).toBe(refs?.get('refs/tags/z'));
      if (refs) expect(refs.has('refs/heads/main')).toBe(true);
      seen.add(refs?.get('refs/heads/a'));
    }
    expect(await writer.ended).toBe(0);
    expect(seen.size).toBeGreaterThan(2);
  });
});
