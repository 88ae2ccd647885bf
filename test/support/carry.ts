// The oracle for save and restore: all that git and the file system tell of a repository.
import { expect } from 'vitest';
import type { World } from './world.js';

/** Shorthands for the scripts that set up a clone. */
export const SHORTHANDS = `
save() { echo "$RANDOM $1" >>"$1"; git add -f "$1"; git commit -qm "save $1"; }
ignore() { mkdir -p .git/info; printf '%s\\n' "$@" >>.git/info/exclude; }
`;

// Left out are only the files that hold places or inodes, and those of the objects, which fsck looks at.
const STATE = `
listing() {
  find . "$@" -type l -printf '%p -> %l\\n' -o -type d -printf '%p/ %m\\n' -o -type f -printf '%p %m\\n' -exec cksum {} + | sort
}
state() (
  export GIT_OPTIONAL_LOCKS=0 LC_ALL=C
  cd "$1" || exit
  git show-ref --head
  git log -g --all --format='%gD %H %gs'
  git ls-files -sv --resolve-undo
  git -c core.fsmonitor=false status --porcelain=v2 --branch -uall --ignore-submodules=none
  git config --local --list | grep -v ^core.worktree=
  git fsck --no-dangling --no-progress --connectivity-only 2>&1 | grep -v -e ^notice: -e 'missing tree 4b825dc642'
  [ $(git rev-parse --is-bare-repository) = true ] || listing -name .git -prune -o -name dot.git -prune -o
  cd "$(git rev-parse --git-dir)"
  listing -regex '.*/\\(objects\\|index\\|gitdir\\|config\\|config.worktree\\|lfs/.*\\)' -prune -o
) 2>&1`;

/** For each of these folders below a root, its state. */
export function statesIn(world: World, root: string, folders: readonly string[]) {
  const script = `${STATE}\nwhile read -r name; do state "$name"; echo ====; done | cat -v`;
  const { out } = world.run(script, { cwd: root, input: folders.map((folder) => `${folder}\n`).join('') });
  const states = out.replaceAll(`$W/${root}`, 'ROOT').split('====\n');
  return new Map(folders.map((folder, index) => [folder, states[index] ?? expect.unreachable()]));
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
