// Clones are driven through random git operations, and each state on the way must come back as it was.
// `STATES=2000 npm test -- test/tools/restore/random` makes that a long run.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NEW, statesIn } from '../../support/save-and-restore.js';
import { SEED } from '../../support/seed.js';
import { World } from '../../support/world.js';

const FILES = [
  'README',
  'docs/guide.md',
  'docs',
  'a.log',
  'build/o',
  'src/é.c',
  'Icon\r',
  'x.bin',
  'sub/README',
  'w/README',
];
const RULES = ['*.log', 'build/', '!*.md', '*', 'o'];
const ATTRIBUTES = ['* text=auto', '*.md eol=crlf', '*.bin filter=upper', 'README filter=upper', '* ident'];
const STEPS = [
  ...Array(5).fill('mkdir -p "$(dirname "$F")"; echo $N >>"$F"'),
  ...Array(5).fill('echo $N >>README; git add -A; git commit -qm $N'),
  ...[
    'printf "$N\\r\\n" >"$F"',
    'rm -rf "$F"',
    'rm -rf "$F"; ln -s README "$F"',
    'rm -rf "$F"; mkdir -p "$F"',
  ],
  ...['chmod +x "$F"', 'chmod o-r "$F"', 'echo "$RULE" >>.gitignore', 'echo "$ATTRIBUTE" >.gitattributes'],
  ...[
    ...['add -A', 'add -f "$F"', 'add -N "$F"', 'rm -qf "$F"', 'rm -q --cached "$F"', 'mv "$F" moved'],
    ...[
      'reset -q',
      'reset -q --soft @~',
      'reset -q --hard @{u}',
      'reset -q --hard',
      'commit -q --amend -m $N',
    ],
    ...[
      'stash -q',
      'stash -qu',
      'stash pop -q',
      'stash drop -q',
      'gc -q --prune=now',
      'pack-refs --all',
      'status',
    ],
    ...[
      'switch -qC side',
      'switch -qC side origin/main',
      'switch -q main',
      'switch -q --detach',
      'switch -q --orphan o$N',
    ],
    ...[
      'branch -qD side',
      'merge -q side',
      'merge -q main',
      'rebase -q side',
      'rebase -q --autostash main',
      'cherry-pick side',
    ],
    ...[
      'revert --no-edit @~',
      'rebase --abort',
      'bisect start @ @~2',
      'notes add -fm $N',
      'tag -f t',
      'tag -fam $N a',
    ],
    ...[
      'push -qfu origin HEAD:refs/heads/side',
      'push -q origin main',
      'push -q origin :side',
      'push -qf --tags',
      'fetch -qp',
      'pull -q --no-rebase',
    ],
    ...[
      'config core.fileMode false',
      'config core.autocrlf input',
      'config core.autocrlf true',
      'reflog expire --expire=now --all',
    ],
    ...[
      'update-index --assume-unchanged "$F"',
      'update-index --skip-worktree "$F"',
      'update-index --chmod=+x "$F"',
      'read-tree HEAD',
    ],
    ...[
      'update-index --index-version 4',
      'update-index --split-index',
      'update-index --untracked-cache',
      'sparse-checkout set docs',
    ],
    ...[
      'submodule -q add git@hub.test:a/b.git sub',
      '-C sub commit -q --allow-empty -m $N',
      'submodule -q deinit -f sub',
    ],
    ...[
      'init -q build',
      'clone -q git@hub.test:a/b.git src',
      'worktree add -q --detach w',
      '-C w commit -qam $N',
    ],
  ].map((args) => `git ${args}`),
  // A colleague pushes, or rewrites a branch.
  ...['main', 'main', 'side', 'theirs'].map(
    (branch) =>
      `cd $REMOTE; git update-ref refs/heads/${branch} $(git commit-tree -p main -m $N main^{tree})`,
  ),
  // Older files and a newer index: git then goes by their times.
  'git ls-files -z | xargs -0 touch -c -h -d "1 hour ago"; git status',
];

/** With a split index git reads the restored files anew, and may see a change that their times had hidden. */
const comparable = (state = '') =>
  state.includes('/sharedindex.') ? state.replace(/^[12] .*\n/gm, '') : state;

const STEPS_A_STATE = 4;
const STATES = Number(process.env.STATES ?? 24);
/** A round drives some clones side by side, so that one archive has a state of each. */
const [CLONES, STATES_A_CLONE] = STATES > 100 ? [10, 10] : [3, 4];
const ROUNDS = Array.from({ length: Math.ceil(STATES / CLONES / STATES_A_CLONE) }, (_, round) => round);

it.each(ROUNDS)(
  'brings back each state of random round %i',
  (round) => {
    const step = fc.noBias(fc.tuple(fc.constantFrom(...STEPS), fc.constantFrom(...FILES), fc.nat()));
    const steps = fc.sample(step, { seed: SEED + round, numRuns: CLONES * STATES_A_CLONE * STEPS_A_STATE });
    const world = new World();
    const stories = new Map(Array.from({ length: CLONES }, (_, index) => [`r${index}`, '']));
    world.remote('hub.test/a/b');
    for (const name of stories.keys())
      world.git(
        world.clone(`hub.test/a/${name}`, `root/${name}`),
        'config',
        'filter.upper.clean',
        'tr a-z A-Z',
      );

    for (let state = 0; state < STATES_A_CLONE; state++) {
      for (const [name, story] of stories) {
        const script = steps
          .splice(0, STEPS_A_STATE)
          .map(
            ([action, file, n]) =>
              `(F='${file}' N=${n} RULE='${RULES[n % 5]}' ATTRIBUTE='${ATTRIBUTES[n % 5]}'; ${action})\n`,
          )
          .join('');
        stories.set(name, story + script);
        // A step that does not fit the state leaves one more state to compare.
        world.run(script, {
          cwd: `root/${name}`,
          env: { REMOTE: world.at(`remotes/hub.test/a/${name}.git`), GIT_EDITOR: 'true' },
        });
      }
      const flag = ['', '', '', '--whole', '--offline'][(round + state) % 5];
      const carried = world.run(
        `set -o pipefail; rm -rf new; ggman save --ignored ${flag} - | ${NEW} ggman restore -`,
      );
      const failed = /^failed: (r\d)/m.exec(carried.out + carried.err)?.[1] ?? '';
      expect(carried.code, `${carried.err}\n${stories.get(failed)}`).toBe(0);

      const folders = world
        .sh('cd root; ls -d */.git */*/.git 2>/dev/null || :')
        .map((path) => path.slice(0, -'/.git'.length));
      const [before, after] = ['root', 'new'].map((root) => statesIn(world, root, folders));
      for (const folder of folders)
        expect(comparable(after?.get(folder)), `${folder} ${flag}\n${stories.get(folder.slice(0, 2))}`).toBe(
          comparable(before?.get(folder)),
        );
    }
  },
  3_600_000,
);
