// The oracle for save and restore: all that git and the file system tell of a repository.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect } from 'vitest';
import type { World } from './world.js';

/** Shorthands for the scripts that set up a clone. */
export const SHORTHANDS = `
save() { echo "$RANDOM $1" >>"$1"; git add -f "$1"; git commit -qm "save $1"; }
ignore() { mkdir -p .git/info; printf '%s\\n' "$@" >>.git/info/exclude; }
`;

const ASK_GIT = `export GIT_OPTIONAL_LOCKS=0; top=$PWD
while read -r name; do
  cd "$top/$name" || exit
  git show-ref --head; git log -g --all --format='%gD %H %gs'; git ls-files -sv --resolve-undo
  git -c core.fsmonitor=false status --porcelain=v2 --branch -uall --ignore-submodules=none
  git fsck --no-dangling --no-progress --connectivity-only; echo ====
done 2>&1`;

/** What holds places or inodes, what git has answered for, and caches. */
const NOT_COMPARED = /\/(?:objects|index|gitdir|lfs\/[^/]+)$|\/\.git$/;

/** One character a byte. */
function filesIn(folder: string, name = ''): string[] {
  return fs.readdirSync(Buffer.from(folder + name, 'latin1'), 'latin1').flatMap((each) => {
    const below = `${name}/${each}`;
    const file = Buffer.from(folder + below, 'latin1');
    const stat = fs.lstatSync(file);
    if (NOT_COMPARED.test(below) && !(each === '.git' && stat.isDirectory())) return [];
    if (stat.isSymbolicLink()) return `${below} -> ${fs.readlinkSync(file, 'latin1')}`;
    const line = `${below} ${stat.mode.toString(8)}`;
    if (stat.isDirectory()) return [line, ...filesIn(folder, below)];
    const content = stat.mode & 0o400 ? fs.readFileSync(file, 'latin1') : '';
    return `${line} ${createHash('md5').update(content).digest('hex')}`;
  });
}

/** For each of these folders below a root, its state. */
export function statesIn(world: World, root: string, folders: readonly string[]) {
  const { out } = world.run(ASK_GIT, { cwd: root, input: folders.map((folder) => `${folder}\n`).join('') });
  // Git has the empty tree without storing it, but fsck does not know that.
  const answers = out
    .replaceAll(`$W/${root}`, 'ROOT')
    .replaceAll(/^missing tree 4b825dc642.*\n/gm, '')
    .split('====\n');
  const stateOf = (folder: string, index: number) =>
    (answers[index] ?? expect.unreachable()) + filesIn(world.at(root, folder)).sort().join('\n');
  return new Map(folders.map((folder, index) => [folder, stateOf(folder, index)]));
}

/** Changes whenever something in these folders is written, made or removed. Git touches an object that it meets again. */
export function fingerprint(world: World, folders: string) {
  const times = `-type f -regex '.*/\\(objects/.*\\|sharedindex.*\\)' -printf '%p\\n' -o -printf '%p %s %T@ %m\\n'`;
  return world.sh(`find ${folders} ${times} | sort | cat -v`);
}

export const NEW = 'GGROOT=$W/new';

export function results(world: World, command: string) {
  return Object.fromEntries(
    world.records(command).map(({ rel, restore, save }) => [rel, (restore ?? save).result]),
  );
}
