// Compares sync with `git pull --ff-only --recurse-submodules` over random states of a clone, its submodules and
// their servers. Each deliberate difference is a step of `expectedSnapshot`, and a row in docs/sync.md.
//
// `STATES=500 npm test -- test/tools/sync/like-git` tries more states.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SEED } from '../../support/seed.js';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import type { World } from '../../support/world.js';

const STATES = Number(process.env.STATES ?? 30);

/** The clone has the submodule lib, which has the submodule lib/lib. A colleague has a clone of all three. */
const MODEL = `
  add_submodule
  (cd lib; R=$R.lib; add_submodule)
  save a b dir/c
  git commit -qam nested
  git push -q
  hook post-merge 'git diff --name-only ORIG_HEAD HEAD >>.git/hook-log'
  git clone -q --template= --recurse-submodules $R $W/root/colleague
  git -C $W/root/colleague submodule -q foreach --recursive git switch -q main`;

/** What the colleague does. All of it is committed and pushed. */
const THEIR_CHANGES = {
  'edit a': 'echo theirs >>a',
  'delete b': 'rm b',
  'rename a': 'mv a renamed',
  'add new': 'echo theirs >new',
  'add out/file': 'mkdir out; echo theirs >out/file',
  'make b a folder': 'rm b; mkdir b; echo theirs >b/file',
  'make dir a file': 'rm -r dir; echo theirs >dir',
  'make a executable': 'chmod +x a',
  'make b a symlink': 'ln -sf README b',
  'force-push': 'git commit -q --amend -m rewritten',
  'edit in lib': 'cd lib; save README; git push -q',
  'add in lib': 'cd lib; save new; git push -q',
  'commit in lib, and do not push it': 'cd lib; save unpushed',
  'edit in lib/lib': 'cd lib/lib; save README; git push -q; cd ..; git commit -qam inner; git push -q',
  'remove lib': 'git rm -qf lib',
};

/** What the user has done in the clone. */
const OUR_CHANGES = {
  'edit a': 'echo mine >>a',
  'edit README': 'echo mine >>README',
  'touch a': 'touch a',
  'stage an edit of a': 'echo mine >>a; git add a',
  'stage their edit of a': 'echo theirs >>a; git add a',
  'stage another file': 'echo mine >staged; git add staged',
  'hide an edit of a': 'git update-index --assume-unchanged a; echo mine >>a',
  'delete a': 'rm a',
  'stage the deletion of b': 'git rm -q b',
  'leave new untracked': 'echo mine >new',
  'leave dir/extra untracked': 'echo mine >dir/extra',
  'ignore a file out': 'mkdir -p .git/info; echo out >>.git/info/exclude; echo mine >out',
  commit: 'git commit -q --allow-empty -m mine',
  fetch: 'git fetch -q',
  'edit in lib': 'echo mine >>lib/README',
  'leave lib/new untracked': 'echo mine >lib/new',
  'commit in lib': 'git -C lib commit -q --allow-empty -m mine',
  'detach lib': 'git -C lib switch -qd',
  'set update = merge for lib': 'git config submodule.lib.update merge',
  'deinitialise lib': 'git submodule -q deinit -f lib',
  'edit in lib/lib': 'echo mine >>lib/lib/README',
};

/** Settings that only sync gets. They would change what git does, and must not change what sync does. */
const SETTINGS = {
  autostash: 'git config merge.autoStash true',
  rebase: 'git config pull.rebase true',
  'no fast-forward': 'git config merge.ff false',
  squash: 'git config branch.main.mergeOptions --squash',
  'strategy ours': 'git config pull.twohead ours',
  recurse: 'git config submodule.recurse true',
};

/** All that the user can see of the current folder's HEADs, indexes and files, and what the hook has logged. */
const SNAPSHOT = `
  for folder in . lib lib/lib; do
    [ -e $folder/.git ] || continue
    echo "$folder at $(git -C $folder rev-parse HEAD) on $(git -C $folder branch --show-current)"
    git -C $folder ls-files --stage -v
    git -C $folder stash list
  done
  find . -name .git -prune -o -type l -printf '%p -> %l\\n' -o -type f -printf '%m ' -exec cksum {} \\; | sort
  cat .git/hook-log 2>/dev/null || true`;

interface State {
  theirs: string[];
  ours: string[];
  settings: string[];
}

function someOf(choices: Record<string, string>, minLength: number, maxLength: number) {
  return fc.uniqueArray(fc.constantFrom(...Object.keys(choices)), { minLength, maxLength });
}

/** A step may make no sense after those before it, and then it fails harmlessly. */
function scriptOf(choices: Record<string, string>, names: string[]) {
  return names.map((name) => `(set -e; ${choices[name]}) >/dev/null 2>&1 &\nwait $! || true`).join('\n');
}

/** Makes the state in `root/clone`, with a copy for git in `root/twin`. */
function makeState(world: World, { theirs, ours, settings }: State) {
  world.sh('rm -rf root remotes; cp -a model/root model/remotes .');
  const publish = `
    git add -A
    git commit -q --allow-empty -m theirs
    git push -qf`;
  inClone(world, 'colleague', `${scriptOf(THEIR_CHANGES, theirs)}\n${publish}`);
  inClone(world, 'clone', `${scriptOf(OUR_CHANGES, ours)}\ncp -a . ../twin\n${scriptOf(SETTINGS, settings)}`);
}

function overlaps(a: string, b: string) {
  return a === b || a.startsWith(`${b}/`) || b.startsWith(`${a}/`);
}

/** What git does in the twin, with the deliberate differences. */
function expectedSnapshot(world: World, before: string[]) {
  const inTwin = (script: string) => inClone(world, 'twin', script);
  const succeeds = (script: string) => world.run(script, { cwd: 'root/twin' }).code === 0;

  // Git overwrites an ignored file, and brings back one that the user has deleted. Sync is blocked.
  const incoming = inTwin(`
    git fetch -q --no-recurse-submodules
    git diff --name-only --no-renames HEAD @{u}`);
  const guarded = inTwin(`
    git ls-files --deleted
    git ls-files --others --ignored --exclude-standard`);
  if (guarded.some((file) => incoming.some((other) => overlaps(file, other)))) return before;

  // Git takes every submodule to the recorded commit, and also fetches for one that is not checked out.
  // Sync does neither for a submodule that the user has moved or deinitialised.
  const libFollows = succeeds(
    '[ -e lib/.git ] && [ $(git -C lib rev-parse HEAD) = $(git rev-parse HEAD:lib) ]',
  );
  const recursion = libFollows ? '--recurse-submodules' : '--no-recurse-submodules';

  // Git's pull detaches a submodule even with `update = merge`. Sync keeps it on its branch.
  const staysOnBranch = succeeds(
    'git config submodule.lib.update && [ -e lib/.git ] && git -C lib symbolic-ref HEAD',
  );

  // Git may fail after the superproject has moved. Sync moves everything or nothing.
  if (!succeeds(`git pull --ff-only ${recursion}`)) return before;

  if (staysOnBranch) inTwin('git -C lib switch -qC main');
  return inTwin(SNAPSHOT);
}

it('sync leaves random states as git pull does, but for the documented differences', () => {
  const world = syncWorld();
  makeClones(world, { clone: MODEL });
  world.sh('mkdir model; cp -a root remotes model');
  const arbitraryState = fc.record({
    theirs: someOf(THEIR_CHANGES, 1, 4),
    ours: someOf(OUR_CHANGES, 0, 3),
    settings: someOf(SETTINGS, 0, 2),
  });

  let moved = 0;
  for (const state of fc.sample(arbitraryState, { seed: SEED, numRuns: STATES })) {
    makeState(world, state);
    const before = inClone(world, 'clone', SNAPSHOT);
    const expected = expectedSnapshot(world, before);

    const { out, err } = world.run('echo root/clone | gg-sync');

    const label = `${JSON.stringify(state)}\n${out}${err}`;
    expect(inClone(world, 'clone', SNAPSHOT), label).toEqual(expected);
    const isForwarded = JSON.parse(out).sync.branches[0].result === 'forwarded';
    expect(isForwarded, label).toBe(expected !== before);
    if (isForwarded) moved++;
  }
  // The states must show both sides.
  expect(moved).toBeGreaterThan(STATES / 5);
  expect(moved).toBeLessThan(STATES);
}, 3_600_000);
