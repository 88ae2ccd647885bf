# Shell functions for setting up a case. A set-up starts in the clone $W/root/r. Its remote has the URL $U, which git
# reaches as the bare repository $R.

# Set-ups enter bare repositories by their paths, also where the product must do without that.
export GIT_CONFIG_PARAMETERS="'safe.bareRepository=all'"

# save FILE: commits a new line in FILE.
save() {
  echo $RANDOM$RANDOM >>"$1"
  git add -f "$1"
  git commit -qm "save $1"
}

# colleague SCRIPT: runs SCRIPT in a colleague's fresh clone.
colleague() {
  rm -rf $W/other
  git clone -q $U $W/other
  (
    cd $W/other
    git config user.email c@example.org
    eval "$1"
  ) >/dev/null 2>&1
}

# reclone [OPTION…]: replaces the clone with a fresh one.
reclone() {
  cd $W/root
  rm -rf r
  git clone -q --no-local "$@" $U r 2>/dev/null
  cd r
}

# Pushes the branch feat with two commits, and goes back to main.
push_feature() {
  git switch -qc feat
  save f
  save README
  git push -qu origin feat
  git switch -q main
}

# squash_feature [BRANCH]: a colleague squashes feat into main or BRANCH, commits once more, and deletes feat.
squash_feature() {
  colleague "
    git switch ${1:-main}
    git merge --squash origin/feat
    git commit -m squashed
    save README
    git push origin HEAD :feat"
}

# A colleague merges feat into main with a merge commit, and deletes it.
merge_feature() {
  colleague '
    git merge --no-ff origin/feat -m merged
    git push origin main :feat'
}

add_submodule() {
  git submodule -q add $U sub
  git commit -qm sub
  git push -q
}

colleague_bumps_submodule() {
  colleague '
    git submodule update --init
    cd sub
    git switch -c lib
    save f
    git push origin lib
    cd ..
    git commit -am bump
    git push'
}

# add_remote NAME: adds a copy of the remote, on the same server.
add_remote() {
  git clone -q --bare $R ${R%.git}-$1.git
  git remote add $1 ${U%.git}-$1.git
  git fetch -q $1
}

expire_reflogs() {
  git reflog expire --expire=now --all
  git gc -q
}

# ignore PATTERN…
ignore() {
  printf '%s\n' "$@" >>.git/info/exclude
}

allow_partial_clones() {
  git -C $R config uploadpack.allowFilter true
  git -C $R config uploadpack.allowAnySHA1InWant true
}

push_long_readme() {
  seq 20 >README
  save README
  git push -q
}

colleague_edits_top_of_readme() {
  colleague '
    sed -i 1d README
    git commit -am x
    sed -i 1d README
    git commit -am y
    git push'
}

# Makes a checkout as cargo does, and enters it.
enter_cargo_checkout() {
  ignore .cargo
  database=$PWD/.cargo/git/db/dep-0123456789abcdef
  git init -q --bare $database
  git -C $database fetch -q $U HEAD:refs/heads/main
  git clone -q $database .cargo/git/checkouts/dep-0123456789abcdef/abc1234
  cd .cargo/git/checkouts/*/*
  touch .cargo-ok
}

# Makes a checkout as pip does for an editable install, and enters it.
enter_pip_checkout() {
  ignore venv
  git clone -q $U venv/src/dep
  touch venv/pyvenv.cfg
  cd venv/src/dep
  mkdir dep.egg-info
  touch dep.egg-info/PKG-INFO
}

# Makes a checkout from a local mirror as SwiftPM does, and enters it.
enter_swiftpm_checkout() {
  ignore .build
  git clone -q --mirror $U .build/repositories/dep
  git clone -q --shared $PWD/.build/repositories/dep .build/checkouts/dep
  cd .build/checkouts/dep
  git switch -q --detach
}

commit_lfs_file() {
  git lfs install --local >/dev/null
  git lfs track '*.b' >/dev/null
  git add -A
  save a.b
}

use_lfs_folder() {
  git config lfs.standalonetransferagent lfs-standalone-file
}

# use_lfs_server REMOTE: the test's server at $SERVER has the content that the file $W/REMOTE lists.
use_lfs_server() {
  git config remote.$1.lfsurl $SERVER$W/$1
}

# upload FILE REMOTE
upload() {
  sha256sum <$1 >>$W/$2
}

upload_lfs_file() {
  commit_lfs_file
  git push -q --no-verify
  use_lfs_server origin
  upload a.b origin
}

commit_annexed_file() {
  git annex init -q
  git -C $R annex init -q
  echo big >big
  git annex add -q big
  git commit -qm big
}

# Leaves a fresh clone that has got an annexed file from the remote.
get_annexed_file() {
  commit_annexed_file
  git annex sync -q --content >/dev/null 2>&1
  chmod -R u+w .
  reclone
  git annex get -q big
}
