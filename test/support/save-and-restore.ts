// The oracle for save and restore: all that git and the file system tell of a repository.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect } from 'vitest';
import type { World } from './world.js';

/** Shell functions for the scripts that set up a clone. */
export const SHORTHANDS = `
# save FILE: commits a new line in FILE.
save() { echo "$RANDOM $1" >>"$1"; git add -f "$1"; git commit -qm "save $1"; }
# ignore PATTERN…: has this clone ignore them.
ignore() { mkdir -p .git/info; printf '%s\\n' "$@" >>.git/info/exclude; }
# remote ARG…: runs git in the remote git@hub.test:a/b.git.
remote() { git --git-dir "$W/remotes/hub.test/a/b.git" "$@"; }
# colleague SCRIPT: runs SCRIPT in somebody else's fresh clone of that remote.
colleague() (
  rm -rf "$W/colleague"
  git clone -q git@hub.test:a/b.git "$W/colleague"
  cd "$W/colleague"
  git config user.email colleague@example.org
  eval "$1"
)
`;

/** A prefix for a command that is to use another root. */
export const NEW = 'GGROOT=$W/new';

const ASK_GIT = `export GIT_OPTIONAL_LOCKS=0
top=$PWD
while read -r name; do
  cd "$top/$name" || exit
  # Some of these folders are bare repositories.
  git() { command git -c safe.bareRepository=all "$@"; }
  git show-ref --head
  git log -g --all --format='%gD %H %gs'
  git ls-files -sv --resolve-undo
  git -c core.fsmonitor=false status --porcelain=v2 --branch -uall --ignore-submodules=none
  git fsck --no-dangling --no-progress --connectivity-only
  echo ====
done 2>&1`;

/** These hold paths or inodes, are caches, or have been compared through git. */
const NOT_COMPARED = /\/(?:objects|index|gitdir|lfs\/[^/]+)$|\/\.git$/;
/** Git has the empty tree without storing it, but fsck does not know that. */
const MISSING_EMPTY_TREE = /^missing tree (?:4b825dc642|6ef19b4122).*\n/gm;

/** A line for each file below a folder, with its mode and content. Names are in latin1, one character a byte. */
function filesIn(folder: string, subfolder = ''): string[] {
  return fs.readdirSync(Buffer.from(folder + subfolder, 'latin1'), 'latin1').flatMap((name) => {
    const path = `${subfolder}/${name}`;
    const file = Buffer.from(folder + path, 'latin1');
    const stat = fs.lstatSync(file);
    const isGitFolder = name === '.git' && stat.isDirectory();
    if (NOT_COMPARED.test(path) && !isGitFolder) return [];
    if (stat.isSymbolicLink()) return `${path} -> ${fs.readlinkSync(file, 'latin1')}`;
    const line = `${path} ${stat.mode.toString(8)}`;
    if (stat.isDirectory()) return [line, ...filesIn(folder, path)];
    const content = stat.mode & 0o400 ? fs.readFileSync(file, 'latin1') : '';
    return `${line} ${createHash('md5').update(content).digest('hex')}`;
  });
}

/** The state of each of these folders below a root. */
export function statesIn(world: World, root: string, folders: readonly string[]) {
  const { out } = world.run(ASK_GIT, { cwd: root, input: folders.map((folder) => `${folder}\n`).join('') });
  const answers = out.replaceAll(`$W/${root}`, 'ROOT').replaceAll(MISSING_EMPTY_TREE, '').split('====\n');
  const stateOf = (folder: string, index: number) =>
    (answers[index] ?? expect.unreachable()) + filesIn(world.at(root, folder)).sort().join('\n');
  return new Map(folders.map((folder, index) => [folder, stateOf(folder, index)]));
}

/** Changes whenever something in these folders is written, made or removed. */
export function fingerprint(world: World, folders: string) {
  // Git touches an object that it meets again, so only the names of those count.
  const objects = `-type f -regex '.*/\\(objects/.*\\|sharedindex.*\\)' -printf '%p\\n'`;
  return world.sh(`find ${folders} ${objects} -o -printf '%p %s %T@ %m\\n' | sort | cat -v`);
}

/** The result of a gg-save or gg-restore command for each `rel`. */
export function results(world: World, command: string) {
  const records = world.records(command);
  return Object.fromEntries(records.map(({ rel, restore, save }) => [rel, (restore ?? save).result]));
}

/** Runs a script that must succeed, with the shorthands, and gives its lines. */
export function runIn(world: World, cwd: string, script: string) {
  return world.sh(SHORTHANDS + script, { cwd });
}

export function sizeOf(world: World, file: string) {
  return fs.statSync(world.at(file)).size;
}

export function hasReftable(world: World) {
  return world.run('git init -q --ref-format=reftable tmp/reftable-probe').code === 0;
}
