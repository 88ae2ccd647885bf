import { World } from './world.js';

/** `save FILE…` commits a new line in each; `theirs SCRIPT` runs in a colleague's clone of this one's remote. */
const SHORTHANDS = `
  save() { for f; do mkdir -p "$(dirname "$f")"; echo "$RANDOM$$" >>"$f"; done; git add -f -- "$@"; git commit -qm "save $1"; }
  theirs() ( d=$(mktemp -d); git clone -q $R $d; cd $d; eval "$1"; git push -q --follow-tags origin HEAD; rm -rf $d )
  hook() { mkdir -p .git/hooks; printf '#!/bin/sh\\n%s\\n' "$2" >.git/hooks/$1; chmod +x .git/hooks/$1; }
  topic() { git switch -qc $1; save $1; git push -qu origin $1; git switch -q main; }
  squash() { theirs "git merge -q --squash origin/$1; git commit -qm squashed; git push -q origin :$1"; }
`;

export function syncWorld() {
  const world = new World();
  world.remote('hub.test/a/model');
  return world;
}

/** Runs a script in the clone `root/NAME`, whose remote is `$R`. */
export function inClone(world: World, name: string, script: string) {
  return world.sh(`${SHORTHANDS}\nR=$W/remotes/hub.test/a/${name}.git; cd $W/root/${name}\n${script}`);
}

/** A clone with a remote of its own for each script. */
export function makeClones(world: World, scripts: Record<string, string>) {
  for (const [name, script] of Object.entries(scripts)) {
    world.sh(
      `cp -a remotes/hub.test/a/{model,${name}}.git; git clone -q --template= git@hub.test:a/${name}.git root/${name}`,
    );
    inClone(world, name, script);
  }
}
