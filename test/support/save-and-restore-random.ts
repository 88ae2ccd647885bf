// Drives clones through random git operations, for the tests that save and restore each state on the way.
import fc from 'fast-check';
import { SEED } from './seed.js';
import { World } from './world.js';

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
const IGNORE_RULES = ['*.log', 'build/', '!*.md', '*', 'o'];
const ATTRIBUTES = ['* text=auto', '*.md eol=crlf', '*.bin filter=upper', 'README filter=upper', '* ident'];

/** `colleague BRANCH` commits a new file on top of main in the remote that GIT_DIR names. */
export const COLLEAGUE = `colleague() {
  local blob=$(echo "by a colleague $N" | git hash-object -w --stdin)
  local tree=$( (git ls-tree main | grep -v "theirs$N"; printf '100644 blob %s\\ttheirs%s\\n' $blob $N) | git mktree)
  git update-ref refs/heads/$1 $(git -c user.email=colleague@example.org commit-tree -p main -m "theirs $N" $tree)
}`;

const times = (count: number, step: string) => Array<string>(count).fill(step);

// In a step, F is a file, N is a random number, RULE is an ignore rule and ATTRIBUTE is a line for .gitattributes.
const EDITS = [
  ...times(5, 'mkdir -p "$(dirname "$F")"; echo $N >>"$F"'),
  'printf "$N\\r\\n" >"$F"',
  'rm -rf "$F"',
  'rm -rf "$F"; ln -s README "$F"',
  'rm -rf "$F"; mkdir -p "$F"',
  'chmod +x "$F"',
  'chmod o-r "$F"',
  'echo "$RULE" >>.gitignore',
  'echo "$ATTRIBUTE" >.gitattributes',
  // With older files and a newer index, git goes by the files' times.
  'git ls-files -z | xargs -0 touch -c -h -d "1 hour ago"; git status',
];
const INDEX = [
  'git add -A',
  'git add -f "$F"',
  'git add -N "$F"',
  'git rm -qf "$F"',
  'git rm -q --cached "$F"',
  'git mv "$F" moved',
  'git reset -q',
  'git status',
  'git read-tree HEAD',
  'git update-index --assume-unchanged "$F"',
  'git update-index --skip-worktree "$F"',
  'git update-index --chmod=+x "$F"',
  'git update-index --index-version 4',
  'git update-index --split-index',
  'git update-index --untracked-cache',
  'git sparse-checkout set docs',
];
const COMMITS = [
  ...times(5, 'echo $N >>README; git add -A; git commit -qm $N'),
  'git commit -q --amend -m $N',
  'git reset -q --soft @~',
  'git reset -q --hard @{u}',
  'git reset -q --hard',
  'git stash -q',
  'git stash -qu',
  'git stash pop -q',
  'git stash drop -q',
  'git notes add -fm $N',
  'git tag -f t',
  'git tag -fam $N a',
];
const BRANCHES = [
  'git switch -qC side',
  'git switch -qC side origin/main',
  'git switch -q main',
  'git switch -q --detach',
  'git switch -q --orphan o$N',
  'git branch -qD side',
  'git merge -q side',
  'git merge -q main',
  'git rebase -q side',
  'git rebase -q --autostash main',
  'git rebase --abort',
  'git cherry-pick side',
  'git revert --no-edit @~',
  'git bisect start @ @~2',
];
const UPKEEP = [
  'git gc -q --prune=now',
  'git pack-refs --all',
  'git reflog expire --expire=now --all',
  'git config core.fileMode false',
  'git config core.autocrlf input',
  'git config core.autocrlf true',
];
const OTHER_REPOSITORIES = [
  'git submodule -q add git@hub.test:a/b.git sub',
  'git -C sub commit -q --allow-empty -m $N',
  'git submodule -q deinit -f sub',
  'git init -q build',
  'git clone -q git@hub.test:a/b.git src',
  'git worktree add -q --detach w',
  'git -C w commit -qam $N',
];
const REMOTES = [
  'git push -qfu origin HEAD:refs/heads/side',
  'git push -q origin main',
  'git push -q origin :side',
  'git push -qf --tags',
  'git fetch -qp',
  'git pull -q --no-rebase',
  ...times(2, 'GIT_DIR=$REMOTE colleague main'),
  'GIT_DIR=$REMOTE colleague side',
  'GIT_DIR=$REMOTE colleague theirs',
];

export const STEPS = [
  ...EDITS,
  ...INDEX,
  ...COMMITS,
  ...BRANCHES,
  ...UPKEEP,
  ...OTHER_REPOSITORIES,
  ...REMOTES,
];

const STEPS_A_STATE = 4;
const STATES = Number(process.env.STATES ?? 24);
/** A round drives some clones side by side, so that one archive has a state of each. */
const CLONES = STATES > 100 ? 10 : 3;
export const STATES_A_CLONE = STATES > 100 ? 10 : 4;
export const ROUNDS = Array.from(
  { length: Math.ceil(STATES / CLONES / STATES_A_CLONE) },
  (_, round) => round,
);

/** The clones r0, r1… under the root of a new world, each with a remote of its own. */
export class RandomClones {
  world = new World();
  names = Array.from({ length: CLONES }, (_, index) => `r${index}`);
  /** For each clone, the script that has led to its state. It explains a failure. */
  stories = new Map(this.names.map((name) => [name, '']));
  #numbers: number[];
  #steps: string[];

  constructor(round: number, steps: string[]) {
    this.#steps = steps;
    this.#numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED + round, numRuns: 10_000 });
    this.world.remote('hub.test/a/b');
    for (const name of this.names) {
      const clone = this.world.clone(`hub.test/a/${name}`, `root/${name}`);
      this.world.git(clone, 'config', 'filter.upper.clean', 'tr a-z A-Z');
    }
  }

  number() {
    return this.#numbers.pop() as number;
  }

  pick<T>(choices: T[]) {
    return choices[this.number() % choices.length] as T;
  }

  /** Takes each clone to its next state. A step that does not fit fails, and that too leaves a state to try. */
  advance() {
    for (const name of this.names) {
      const script = Array.from({ length: STEPS_A_STATE }, () => this.#randomStep()).join('');
      this.stories.set(name, this.stories.get(name) + script);
      this.run(name, script);
    }
  }

  /** Runs a script in a clone. REMOTE is the folder of its remote, and FORK is one for a second remote. */
  run(name: string, script: string) {
    const env = {
      REMOTE: this.world.at(`remotes/hub.test/a/${name}.git`),
      FORK: this.world.at(`remotes/hub.test/fork/${name}.git`),
      NAME: name,
      GIT_EDITOR: 'true',
    };
    return this.world.run(`${COLLEAGUE}\n${script}`, { cwd: `root/${name}`, env });
  }

  /** The clones, and the repositories right inside them. */
  folders() {
    const gitDirs = this.world.sh('cd root; ls -d */.git */*/.git 2>/dev/null || :');
    return gitDirs.map((path) => path.slice(0, -'/.git'.length));
  }

  #randomStep() {
    const variables = `F='${this.pick(FILES)}' N=${this.number()} RULE='${this.pick(IGNORE_RULES)}' ATTRIBUTE='${this.pick(ATTRIBUTES)}'`;
    return `(${variables}; ${this.pick(this.#steps)})\n`;
  }
}
