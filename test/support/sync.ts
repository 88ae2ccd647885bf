// Helpers for the tests of sync and prune: clones that each have a remote of their own, and shell shorthands.
import { execFileSync } from 'node:child_process';
import { SYSTEM_PATH, World } from './world.js';

/** Shell functions for the scripts that `inClone` runs. `$R` is the clone's remote. */
const SHORTHANDS = `
  # save FILE…: commits a new line in each file.
  save() {
    for f; do
      mkdir -p "$(dirname "$f")"
      echo "$RANDOM$$" >>"$f"
    done
    git add -f -- "$@"
    git commit -qm "save $1"
  }

  # theirs SCRIPT: runs the script in a colleague's fresh clone, and pushes the branch that it ends on.
  theirs() (
    d=$(mktemp -d)
    git clone -q $R $d
    cd $d
    eval "$1"
    git push -q --follow-tags origin HEAD
    rm -rf $d
  )

  # server ARG…: runs git in the remote.
  server() { git --git-dir="\${R#file://}" "$@"; }

  # bare ARG…: runs git in the bare repository that is the current folder.
  bare() { git --git-dir=. "$@"; }

  # reclone OPTION…: replaces the current clone by one that is made with these options.
  reclone() {
    local folder=$PWD
    cd ..
    rm -rf $folder
    git clone -q "$@" $R $folder
    cd $folder
  }

  # hook NAME SCRIPT: installs a hook.
  hook() {
    local folder=$(git rev-parse --git-dir)/hooks
    mkdir -p $folder
    printf '#!/bin/sh\\n%s\\n' "$2" >$folder/$1
    chmod +x $folder/$1
  }

  # smudge FILE COMMAND: has a required filter run the command when git writes that file.
  smudge() {
    local folder=$(git rev-parse --git-dir)/info
    mkdir -p $folder
    echo "$1 filter=test" >>$folder/attributes
    git config filter.test.clean cat
    git config filter.test.smudge "$2"
    git config filter.test.required true
  }

  # topic NAME: pushes a new branch with one commit, and goes back to main.
  topic() {
    git switch -qc $1
    save $1
    git push -qu origin $1
    git switch -q main
  }

  # squash NAME: a colleague squash-merges that branch, and deletes it on the remote.
  squash() { theirs "git merge -q --squash origin/$1; git commit -qm squashed; git push -q origin :$1"; }

  # add_submodule: commits and pushes the submodule lib, whose remote is $R.lib.
  add_submodule() {
    cp -a $R $R.lib
    git submodule -q add $R.lib lib
    git commit -qm lib
    git push -q
  }

  # bump SCRIPT: a colleague runs the script on main in lib, and pushes the superproject with lib's new commit.
  bump() {
    theirs "git submodule -q update --init --recursive; cd lib; git switch -q main; $1; cd ..; git commit -qam bump"
  }
`;

/** True if the git under test is at least this version. */
export function hasGitVersion(major: number, minor: number) {
  const output = execFileSync('git', ['--version'], { env: { PATH: SYSTEM_PATH }, encoding: 'utf8' });
  const [, foundMajor, foundMinor] = /(\d+)\.(\d+)/.exec(output).map(Number);
  return foundMajor === major ? foundMinor >= minor : foundMajor > major;
}

export function syncWorld() {
  const world = new World();
  world.remote('hub.test/a/model');
  return world;
}

/** Runs a script in the clone `root/NAME`, and returns the lines that it prints. */
export function inClone(world: World, name: string, script: string) {
  return world.sh(`${SHORTHANDS}\nR=$W/remotes/hub.test/a/${name}.git; cd $W/root/${name}\n${script}`);
}

/** For each name, makes the clone `root/NAME` with a remote of its own, and runs the script in it. */
export function makeClones(world: World, scripts: Record<string, string>) {
  for (const [name, script] of Object.entries(scripts)) {
    world.sh(`
      cp -a remotes/hub.test/a/{model,${name}}.git
      git clone -q --template= git@hub.test:a/${name}.git root/${name}`);
    inClone(world, name, script);
  }
}
