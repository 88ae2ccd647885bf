// Over random histories of merges, squashes, rebases, reverts and later commits, prune never deletes a change that the
// remote lacks. `SEED=7` tries other histories.
//
// Each branch edits only lines that start with its own name: one in each of two shared files, and the only line of a file
// of its own. So `git grep` shows the result of a branch at any commit, and the remote has that result if it shows the
// same at the last commit that took anything from the branch.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { inClone, worldWith } from '../../support/fleet-of-cases.js';
import { SEED } from '../../support/seed.js';

const BRANCHES_PER_CLONE = 30;

/** Values repeat, so that a branch often goes back to an earlier one. Value 0 is that at the fork. */
const edit = fc.record({ file: fc.constantFrom('shared1', 'shared2', 'own'), value: fc.nat(2) });
const laterCommit = fc.oneof(edit, fc.constant('revert the last commit'));

const story = fc.noBias(
  fc.record({
    commits: fc.array(edit, { minLength: 1, maxLength: 4, size: 'max' }),
    setsUpstream: fc.boolean(),
    mergesMainIn: fc.constantFrom(false, false, false, true),
    /** A colleague edits another part of the shared files before the merge, or after it. */
    editedBefore: fc.boolean(),
    editedAfter: fc.boolean(),
    fate: fc.constantFrom(
      'merge',
      'squash',
      'squash',
      'rebase',
      'rebase',
      'take the first commit',
      'abandon',
    ),
    laterCommits: fc.array(laterCommit, { maxLength: 2, size: 'max' }),
    laterCommitsAreMerged: fc.constantFrom(false, false, false, true),
    revertedOnServer: fc.constantFrom(false, false, false, false, true),
  }),
);
type Story = typeof story extends fc.Arbitrary<infer Value> ? Value : never;

const FUNCTIONS = `
  # edit BRANCH FILE VALUE. A branch's own file exists only with a value other than 0.
  edit() {
    if [ $2 != own ]; then sed -i "s/^$1 = .*/$1 = $3/" $2
    elif [ $3 = 0 ]; then rm -f own-$1
    else echo "$1 = $3" >own-$1
    fi
    git add -A
    git commit -q --allow-empty -m "$1: $2"
  }
  server() { git -C $W/server "$@"; }
  pick() { server cherry-pick --allow-empty --keep-redundant-commits "$@"; }
  edit_other_lines() {
    sed -i "1i added $RANDOM" $W/server/shared1 $W/server/shared2
    server commit -qam others
  }`;

const FATES = {
  merge: 'server merge -q --no-ff -m merged FETCH_HEAD',
  squash: 'server merge -q --squash FETCH_HEAD; server commit -q --allow-empty -m squashed',
  rebase: 'pick $(server rev-list --reverse --no-merges HEAD..FETCH_HEAD)',
  'take the first commit': 'pick $(server rev-list --reverse --no-merges HEAD..FETCH_HEAD | sed -n 1p)',
  abandon: ':',
};

/** The colleague's clone `$W/server` collects what is merged. Its tag `taken-NAME` marks what it has of a branch. */
function scriptFor(name: string, each: Story) {
  const commit = (step) =>
    typeof step === 'string'
      ? 'git revert --no-commit $(git rev-list -1 --no-merges --first-parent HEAD); git commit -q --allow-empty -m revert'
      : `edit ${name} ${step.file} ${step.value}`;
  const lines = [
    'git fetch -q $W/server main',
    `git switch -qc ${name} FETCH_HEAD`,
    ...each.commits.map(commit),
  ];
  if (each.editedBefore) lines.push('edit_other_lines');
  if (each.mergesMainIn) lines.push('git pull -q --no-rebase --no-edit $W/server main');
  lines.push(`git push -q ${each.setsUpstream ? '-u' : ''} origin ${name}`, `server fetch -q origin ${name}`);
  lines.push('before=$(server rev-parse HEAD)', FATES[each.fate], ...each.laterCommits.map(commit));
  const isWhollyTaken = ['merge', 'squash', 'rebase'].includes(each.fate);
  if (isWhollyTaken && each.laterCommitsAreMerged && each.laterCommits.length > 0)
    lines.push(`server fetch -q $PWD ${name}`, `pick FETCH_HEAD~${each.laterCommits.length}..FETCH_HEAD`);
  lines.push(`server tag taken-${name}`);
  if (each.revertedOnServer)
    lines.push('server restore -SW --source $before .', 'server commit -q --allow-empty -m revert');
  if (each.editedAfter) lines.push('edit_other_lines');
  return lines.join('\n');
}

it.each([1, 2, 3])('never deletes a change that the remote lacks, in clone %i', (round) => {
  const stories = fc.sample(story, { seed: SEED + round, numRuns: BRANCHES_PER_CLONE });
  const names = stories.map((_, index) => `b${index}`);
  const world = worldWith(`${FUNCTIONS}
    for name in ${names.join(' ')}; do
      printf '%s\\n' - - "$name = 0" - -
    done | tee shared1 >shared2
    git add -A
    git commit -qm shared
    git push -q
    git clone -q $U $W/server
    ${stories.map((each, index) => scriptFor(names[index], each)).join('\n')}
    server push -q origin main ${names.map((name) => `:${name}`).join(' ')}
    git switch -q main
    git fetch -qp`);

  const resultAt = (folder: string, commit: string, name: string) =>
    world.git(folder, 'grep', `^${name} = `, commit).replace(/^[^:]*:/gm, '');
  const branches = names.map((name, index) => ({
    name,
    story: stories[index],
    isOnRemote: resultAt('root/r', name, name) === resultAt('server', `taken-${name}`, name),
    changesSomething: resultAt('root/r', name, name) !== resultAt('root/r', 'main', name),
  }));
  const mergedBy = (command: string) => world.records(`echo root/r | ${command}`)[0].status.merged;
  const merged = mergedBy('gg-status');
  expect(mergedBy('GGMAN_ASK_GIT=1 gg-status')).toEqual(merged);
  expect(mergedBy('gg-status --deep')).toEqual(merged);

  world.sh('ggman prune');
  const left = inClone(world, "git branch --format='%(refname:short)'");
  const deleted = branches.filter(({ name }) => !left.includes(name));
  expect(deleted.filter(({ isOnRemote }) => !isOnRemote)).toEqual([]);
  expect(deleted.map(({ name }) => name).sort()).toEqual(merged);

  // It is no use if it deletes nothing: a plain merge or squash must go.
  const plainlyMerged = branches.filter(
    ({ story, changesSomething }) =>
      changesSomething && story.laterCommits.length === 0 && ['merge', 'squash'].includes(story.fate),
  );
  expect(plainlyMerged.filter(({ name }) => left.includes(name))).toEqual([]);
  expect(deleted.length).toBeGreaterThan(2);
  expect(branches.filter(({ isOnRemote }) => !isOnRemote).length).toBeGreaterThan(2);
});
