// Clones are driven through random git operations and saved. Then their remotes change, and a restore must still give
// sound clones with every line that the user wrote. `STATES=1000 npm test -- random-remotes` makes that a long run.
import { expect, it } from 'vitest';
import { NEW } from '../../support/save-and-restore.js';
import { RandomClones, ROUNDS, STATES_A_CLONE, STEPS } from '../../support/save-and-restore-random.js';

/** These make the user's work build on commits that the remotes may lose. */
const MORE_STEPS = [
  ...Array(8).fill('GIT_DIR=$REMOTE colleague main; git pull -q --no-rebase origin main'),
  ...Array(2).fill('GIT_DIR=$REMOTE colleague theirs; git fetch -q; git switch -qC side origin/theirs'),
  'GIT_DIR=$REMOTE colleague theirs; git --git-dir=$REMOTE tag -f v1 theirs; git fetch -qf --tags; git switch -q --detach v1',
  'git fetch -q; git cherry-pick origin/main',
  'git fetch -q; git checkout origin/main -- .',
  'git fetch -q; git merge -q --no-commit --no-ff --autostash origin/main',
  ...Array(3).fill(
    `git clone -q --bare $REMOTE $FORK; GIT_DIR=$FORK colleague main
    git remote add fork git@hub.test:fork/$NAME.git; git fetch -q fork; git switch -qC side fork/main`,
  ),
  ...Array(2).fill('git push -qf fork HEAD:refs/heads/main'),
];

/** Each runs with GIT_DIR set to the remote. */
const REMOTE_CHANGES = [
  'git branch -qD side theirs',
  'git tag -d t a v1',
  'git update-ref refs/heads/main main~1',
  'git update-ref refs/heads/main main~1; colleague main',
  'git update-ref refs/heads/main $(git commit-tree -m squashed main^{tree})',
  'git update-ref refs/heads/main $(git commit-tree -m emptied $(git mktree </dev/null))',
  'git branch -qD side theirs; git tag -d t a v1; git update-ref refs/heads/main $(git rev-list main | tail -1)',
  'rm -rf $FORK',
  'rm -rf $FORK',
  'colleague main',
];

// The user writes lines that are just a number.
const LINE_FUNCTIONS = `
numbers() { tr -d '\\r' | grep -axE '[0-9]+'; }
in_objects() { git rev-list --objects --no-object-names --ignore-missing "$@" | git cat-file --batch | numbers; }
in_files() { find . -name .git -prune -o -type f -exec cat {} + | numbers; }
in_stashes() { git log -g --format=%H --glob='refs/stas[h]' --; }
`;

/** What a restore must give back. Of a remote's default branch, it keeps only what that still has. */
const USERS_LINES = `
in_files
in_objects --branches --indexed-objects HEAD $(in_stashes) $(git log -g --format=%H --branches --) $(git log -g --format=%H HEAD --)`;
const RESTORED_LINES = 'in_files; in_objects --all --reflog --indexed-objects';

/** What `--into-existing` must give back: it brings no reflogs, and puts no ignored file over another. */
const USERS_VISIBLE_LINES = `
git ls-files -z --cached --others --exclude-standard | xargs -0 cat | numbers
in_objects --branches HEAD $(in_stashes)`;

const CHECK = `
git fsck --no-dangling --no-progress 2>&1 | grep -vE '^(notice:|missing tree (4b825dc642|6ef19b4122))'
git --no-optional-locks status --porcelain 2>&1 >/dev/null | grep -E '^(fatal|error)'`;

/** Runs a script in each of these folders, and gives its lines by clone. */
function linesByClone({ world, names }: RandomClones, root: string, folders: string[], script: string) {
  const loop = `${LINE_FUNCTIONS}
    while read -r folder; do (cd "$folder" || { echo "$folder is not there"; exit; }; ${script}
    ) </dev/null | sed "s,^,\${folder%%/*} ,"; done`;
  const { lines } = world.run(loop, { cwd: root, input: folders.map((folder) => `${folder}\n`).join('') });
  const linesOf = (name: string) =>
    lines.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1));
  return new Map(names.map((name) => [name, new Set(linesOf(name))]));
}

/** The lines that only the clones have, by clone. */
function unpushedLines(clones: RandomClones, folders: string[], script: string) {
  const all = linesByClone(clones, 'root', folders, script);
  const pushed = linesByClone(
    clones,
    'root',
    clones.names,
    'GIT_DIR=$W/remotes/hub.test/a/$folder.git in_objects main',
  );
  return new Map(
    [...all].map(([name, lines]) => [name, [...lines].filter((line) => !pushed.get(name)?.has(line))]),
  );
}

/** Returns the script for each clone. `restoreRemotes` undoes them. */
function changeRemotes(clones: RandomClones) {
  clones.world.sh('cp -a remotes remotes-before');
  const scripts = new Map<string, string>();
  for (const name of clones.names) {
    const script = `export GIT_DIR=$REMOTE; N=${clones.number()}
      ${clones.pick(REMOTE_CHANGES)}
      ${clones.pick(REMOTE_CHANGES)}
      git gc -q --prune=now`;
    clones.run(name, script);
    scripts.set(name, script);
  }
  // This is the remote of the submodules, and of the clones that lie inside others.
  if (clones.pick([true, false, false])) clones.world.sh('rm -rf remotes/hub.test/a/b.git');
  return scripts;
}

function restoreRemotes({ world }: RandomClones) {
  world.sh('rm -rf remotes; mv remotes-before remotes');
}

function expectWorkIsBack(
  clones: RandomClones,
  {
    command,
    folders,
    work,
    changes,
  }: { command: string; folders: string[]; work: Map<string, string[]>; changes: Map<string, string> },
) {
  const records = clones.world.records(`${NEW} ${command}`);
  const found = linesByClone(clones, 'new', folders, RESTORED_LINES);
  const complaints = linesByClone(clones, 'new', folders, CHECK);
  for (const name of clones.names) {
    const { restore, error } = records.find(({ rel }) => rel === name) ?? expect.unreachable(name);
    const story = `${name}: ${command}: ${error?.message}\n${clones.stories.get(name)}${changes.get(name)}`;
    if (restore.result === 'failed')
      expect(error.message, story).toMatch(/^the history under your work has been rewritten/);
    expect([...(complaints.get(name) ?? [])], story).toEqual([]);
    expect(
      work.get(name)?.filter((line) => !found.get(name)?.has(line)),
      story,
    ).toEqual([]);
  }
}

it.each(ROUNDS)(
  'finds every line of the work again in random round %i',
  (round) => {
    const clones = new RandomClones(round, [...STEPS, ...MORE_STEPS]);
    const { world, names } = clones;
    for (let state = 0; state < STATES_A_CLONE; state++) {
      clones.advance();
      const folders = clones.folders();
      const work = unpushedLines(clones, folders, USERS_LINES);
      const offline = state % 5 === 2 ? '--offline' : '';
      world.sh(`rm -rf a.tgz new; mkdir new; ggman save --ignored ${offline} a.tgz`);
      const triesExisting = state % 5 === 3;
      const visibleWork = triesExisting ? unpushedLines(clones, names, USERS_VISIBLE_LINES) : work;

      const changes = changeRemotes(clones);
      expectWorkIsBack(clones, { command: 'gg-restore a.tgz', folders, work, changes });
      if (triesExisting) {
        world.sh(
          `rm -rf new; for name in ${names.join(' ')}; do git clone -q git@hub.test:a/$name.git new/$name; done`,
        );
        const command = 'gg-restore --into-existing a.tgz';
        expectWorkIsBack(clones, { command, folders: names, work: visibleWork, changes });
      }
      restoreRemotes(clones);
    }
  },
  3_600_000,
);
