// The main fleet: ten clones each of 21 projects, in the states of everyday work.
import { execFileSync } from 'node:child_process';
import { fs, path, sleep } from 'zx';
import { historyOf } from './history.mjs';

/** The sizes follow those of well-known public repositories. */
const FILES = [
  12, 34, 36, 59, 63, 66, 92, 124, 130, 130, 146, 160, 213, 219, 236, 245, 429, 644, 1006, 1096, 2800,
];
const PROJECTS = FILES.map((files, index) => ({
  files,
  commits: 450 + ((index * 7) % 11) ** 2 * 55,
  tags: files > 2000 ? 1000 : 20 + ((index * 5) % 8) ** 2 * 5,
}));

const BACK =
  'back() { git rev-list --first-parent --skip=$1 -1 origin/main; }; save() { echo $1 >>README; git commit -qam $1; };';
const MERGED = (name, commits) =>
  `git branch ${name} $(back ${commits}); git config branch.${name}.remote origin; git config branch.${name}.merge refs/heads/${name};`;

/** What is done to a clone, and the kinds of loss and the `synced` that its status must then have. */
const STATES = [
  [':', '', true],
  ['mkdir build; touch build/out.js a.log', '', true],
  ['git reset -q --hard $(back 3)', '', false],
  ['git reset -q --hard $(back 40)', '', false],
  ['git reset -q --hard $(back 300)', '', false],
  ['git switch -qc feature $(back 5); save one; save two', 'branch', true],
  [MERGED('old', 10) + MERGED('older', 50) + MERGED('oldest', 200), '', false],
  ['echo edit >>README', 'changes', true],
  ['echo edit >>README; git stash -q', 'stash', true],
  ['git reset -q --hard $(back 10); save one; save two', 'branch', false],
];

export async function livedInFleet(workshop) {
  const root = path.join(workshop.folder, 'lived-in');
  const sh = (cwd, script, input) => execFileSync('sh', ['-ec', script], { cwd, input, env: workshop.env });
  const clones = PROJECTS.flatMap((project, index) => {
    const origin = path.join(workshop.folder, `origin-${index}`);
    fs.emptyDirSync(origin);
    sh(
      origin,
      'git init -q --bare; git fast-import --quiet; git update-ref -d refs/releases; git repack -adfq',
      historyOf(project, index),
    );
    return STATES.map(([script, losses, synced], state) => {
      const id = `example.org/owner${state}/project${index}`;
      sh(
        '/',
        `git clone -q file://${origin} ${root}/${id}; cd ${root}/${id}; git remote set-url origin https://${id}; ${BACK} ${script}`,
      );
      return { path: `${root}/${id}`, id, losses, tarnished: !synced || losses === 'changes' };
    });
  });
  await sleep(1100);
  for (const clone of clones) workshop.git(clone.path, 'status');
  return workshop.fleet(root, clones);
}
