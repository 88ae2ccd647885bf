# Makes the clones that docs/guide.md works on, under ~/code, and their remotes.
set -e
git config --global user.name Ada
git config --global user.email ada@example.org
git config --global pull.ff only
git config --global "url.$W/remotes/.insteadOf" git@github.com:

# commit DAYS_AGO SUBJECT commits all changes, at that time.
commit() {
  local date="@$(($(date +%s) - $1 * 86400 - 60)) +0000"
  git add -A
  GIT_AUTHOR_DATE=$date GIT_COMMITTER_DATE=$date git commit -qm "$2"
}

# start OWNER/NAME FOLDER makes a remote and a clone of it, and enters the clone.
start() {
  git init -q --bare "$W/remotes/$1.git"
  git clone -q "git@github.com:$1.git" "$HOME/code/$2" 2>/dev/null
  cd "$HOME/code/$2"
}

publish() {
  git push -qu origin HEAD
  git remote set-head origin main
}

# A commit that was never pushed, and an ignored file.
start acme/api work/api
echo '{ "dependencies": { "left-pad": "1.3.0" } }' >package.json
echo .env >.gitignore
echo TOKEN=1 >.env
commit 20 'Start the API'
publish
echo 'export const health = () => "ok"; // TODO: check the database' >health.js
commit 1 'Add a health check'

# A colleague has pushed a commit since the last fetch, and the branch `menu` was merged and deleted.
start acme/web work/web
echo '{ "dependencies": { "left-pad": "1.1.0" } }' >package.json
commit 30 'Start the site'
publish
git switch -qc menu
echo '<nav></nav>' >menu.html
commit 12 'Add a menu'
git push -qu origin menu
git switch -q main
git clone -q git@github.com:acme/web.git "$W/colleague"
cd "$W/colleague"
git config user.name Grace
git config user.email grace@example.org
git merge -q --squash origin/menu >/dev/null
commit 10 'Add a menu (#7)'
git push -q origin main :menu

# An edit that is not committed, and a worktree.
start ada/blog blog
echo 'Hello' >first-post.md
commit 3 'Write the first post'
publish
git worktree add -q -b theme "$HOME/code/blog-theme"
echo 'TODO: a better ending' >>first-post.md

# Nothing but what the remote has.
start ada/dotfiles dotfiles
echo 'set number' >vimrc
commit 90 'Number the lines'
publish
