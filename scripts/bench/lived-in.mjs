// The main fleet of the benchmark: ten clones each of 21 made-up projects, in the states of everyday work.
import { execFileSync } from 'node:child_process';
import { fs, path, sleep } from 'zx';
import { historyOf } from './history.mjs';

/** The sizes follow those of well-known public repositories. */
const FILE_COUNTS = [
  12, 34, 36, 59, 63, 66, 92, 124, 130, 130, 146, 160, 213, 219, 236, 245, 429, 644, 1006, 1096, 2800,
];
/** The formulas spread the commits from 450 to 5,950 and the tags from 20 to 265, with most at the low end. */
const PROJECTS = FILE_COUNTS.map((files, index) => ({
  files,
  commits: 450 + ((index * 7) % 11) ** 2 * 55,
  tags: files > 2000 ? 1000 : 20 + ((index * 5) % 8) ** 2 * 5,
}));

/** The shell functions that the states below use. */
const FUNCTIONS = `
  # The commit so many steps back on the remote's main branch.
  back() { git rev-list --first-parent --skip=$1 -1 origin/main; }
  save() { echo $1 >>README; git commit -qam $1; }
  # A branch that was merged so many steps ago, and then deleted on the remote.
  merged() {
    git branch $1 $(back $2)
    git config branch.$1.remote origin
    git config branch.$1.merge refs/heads/$1
  }`;

/** What is done to a clone, and the kind of loss and the `synced` that its status must then have. */
const STATES = [
  { script: ':', losses: '', synced: true },
  { script: 'mkdir build; touch build/out.js a.log', losses: '', synced: true },
  { script: 'git reset -q --hard $(back 3)', losses: '', synced: false },
  { script: 'git reset -q --hard $(back 40)', losses: '', synced: false },
  { script: 'git reset -q --hard $(back 300)', losses: '', synced: false },
  { script: 'git switch -qc feature $(back 5); save one; save two', losses: 'branch', synced: true },
  { script: 'merged old 10; merged older 50; merged oldest 200', losses: '', synced: false },
  { script: 'echo edit >>README', losses: 'changes', synced: true },
  { script: 'echo edit >>README; git stash -q', losses: 'stash', synced: true },
  { script: 'git reset -q --hard $(back 10); save one; save two', losses: 'branch', synced: false },
];

const IMPORT_HISTORY = `
  git init -q --bare
  export GIT_DIR=.
  git fast-import --quiet
  git update-ref -d refs/releases
  git repack -adfq`;

/** `gitDefaults` are variables for the git commands that make the repositories. */
export async function livedInFleet(workshop, { name = 'lived-in', gitDefaults = {} } = {}) {
  const root = path.join(workshop.folder, name);
  const env = { ...workshop.env, ...gitDefaults };
  const sh = (cwd, script, input) => execFileSync('sh', ['-ec', script], { cwd, input, env });

  const clones = [];
  for (const [projectNumber, project] of PROJECTS.entries()) {
    const origin = path.join(workshop.folder, `${name}-origin-${projectNumber}`);
    fs.emptyDirSync(origin);
    sh(origin, IMPORT_HISTORY, historyOf(project, projectNumber));

    for (const [stateNumber, { script, losses, synced }] of STATES.entries()) {
      const id = `example.org/owner${stateNumber}/project${projectNumber}`;
      const clone = `${root}/${id}`;
      sh('/', `git clone -q file://${origin} ${clone}`);
      sh(clone, `${FUNCTIONS}\ngit remote set-url origin https://${id}\n${script}`);
      clones.push({ path: clone, id, losses, tarnished: !synced || losses === 'changes' });
    }
  }
  // Git trusts the stat data only of files from a second before its index, as in clones that have been in use.
  await sleep(1100);
  for (const clone of clones) workshop.git(clone.path, 'status');
  return workshop.fleet(root, clones);
}
