// Clones whose remotes have moved on, and what tools leave in them.
import type { Case } from '../support/fleet-of-cases.js';

const PARTIAL =
  'git -C $R config uploadpack.allowFilter true; git -C $R config uploadpack.allowAnySHA1InWant true';
const LONG_README = 'seq 20 >README; save README; git push -q';
const EDIT_AROUND =
  "elsewhere 'sed -i 1d README; git commit -am x; sed -i 1d README; git commit -am y; git push'";
const BUMP = `elsewhere 'git submodule update --init; cd sub; git switch -c lib; save f; git push origin lib; cd ..; git commit -am bump; git push'`;
const CARGO = `ignore .cargo; db=$PWD/.cargo/git/db/dep-0123456789abcdef; git init -q --bare $db; git -C $db fetch -q $U HEAD:refs/heads/main
  git clone -q $db .cargo/git/checkouts/dep-0123456789abcdef/abc1234; cd .cargo/git/checkouts/*/*; touch .cargo-ok`;
const PIP =
  'ignore venv; git clone -q $U venv/src/dep; touch venv/pyvenv.cfg; cd venv/src/dep; mkdir dep.egg-info; touch dep.egg-info/PKG-INFO';
const PATCH = "elsewhere 'save README; git format-patch -1 --stdout >../patch'; save README; git push -q";

export const MOVED_CASES: Case[] = [
  [
    'an unfetched force-push',
    '',
    'branch',
    "save f; git push -q; elsewhere 'git reset --hard HEAD~; save g; git push -f'",
  ],
  ['a squash that was never fetched', '', '', 'feature; squash'],
  ['a repository in the git folder', '', 'nested', 'git init -q .git/mine/notes; cd .git/mine/notes; save f'],
  [
    'a remote that is another project',
    '',
    'branch',
    'rm -rf $R; git init -q --bare $R; elsewhere "save g; git push origin HEAD:main"',
  ],
  [
    'a merge that was never fetched',
    '',
    '',
    "feature; elsewhere 'git merge --no-ff origin/feat -m m; git push origin main :feat'",
  ],
  ['a renamed default branch', '', '', "git -C $R branch -m main trunk; elsewhere 'save f; git push'"],
  [
    'a branch that went on under another name',
    '',
    '',
    "feature; elsewhere 'git switch -c next origin/feat; save g; git push origin next :feat'",
  ],
  [
    'a branch that only its pull request has',
    '',
    '',
    "feature; elsewhere 'git switch feat; save g; git push origin HEAD:refs/pull/7/head :feat'",
  ],
  [
    "own commits under a bot's",
    '',
    'ref',
    "feature; git branch -qD feat; elsewhere 'git switch feat; save g; git push'; git fetch -q; git -C $R branch -qD feat",
  ],
  [
    'own commits that are older than the clone',
    '',
    'ref',
    "GIT_COMMITTER_DATE='2020-01-01 00:00' feature; again; git -C $R branch -qD feat",
  ],
  [
    'own commits that were rebased on the server',
    '',
    '',
    "feature; git branch -qD feat; elsewhere 'save g; git push; git switch feat; git rebase main; git push -f'",
  ],
  [
    'an old idea',
    '',
    'branch',
    `git switch -qc old-idea; export GIT_COMMITTER_DATE="$(($(date +%s) - 22 * 86400)) +0000"; save f; save g; git push -qu origin old-idea; git -C $R branch -qD old-idea`,
  ],
  [
    'a backup that is a partial clone',
    '',
    'branch',
    'save f; save f; git config uploadpack.allowFilter true; git clone -q --bare --filter=blob:none file://$PWD $W/thin; git remote add thin $W/thin; git fetch -q thin',
  ],
  [
    'a shallow clone that has fallen behind',
    '',
    '',
    "save f; git push -q; again --depth 1; elsewhere 'save f; save f; git push'",
  ],
  [
    'a shallow clone with a gap',
    '',
    '',
    "save f; git push -q; again --depth 1; elsewhere 'save f; save f; git push'; git fetch -q --depth 1; git config --unset branch.main.merge",
  ],
  [
    'a shallow clone with a commit',
    'branch',
    'branch',
    "save f; git push -q; again --depth 1; save g; elsewhere 'save f; git push'",
  ],

  [
    'a squash of what was pushed without -u',
    '',
    '',
    'feature; git branch --unset-upstream feat; squash; git fetch -qp',
  ],
  [
    'a squash of what was begun from origin/main',
    '',
    '',
    'feature; git branch -qu origin/main feat; squash; git fetch -qp',
  ],
  [
    'a squash into develop',
    '',
    '',
    'git branch develop; git push -qu origin develop; feature; squash develop; git fetch -qp',
  ],
  [
    'a squash with a dangling origin/HEAD',
    '',
    '',
    'feature; git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/old; squash; git fetch -qp',
  ],
  [
    "a squash into a fork's upstream",
    '',
    '',
    `second fork; git remote rename origin upstream; git remote set-head upstream -d; git remote rename fork origin; git branch -qu origin/main
    feature; git push -q upstream feat; squash; git push -q origin :feat; git fetch -qp upstream`,
  ],
  [
    'a squash in a blobless clone',
    '',
    '',
    `${PARTIAL}; again --filter=blob:none; feature; squash; git fetch -qp`,
  ],
  [
    'a squash into a changed file in a blobless clone',
    'branch',
    '',
    `${PARTIAL}; ${LONG_README}; again --filter=blob:none; feature; ${EDIT_AROUND}; squash; git fetch -qp`,
  ],
  [
    'an unfetched squash into a changed file',
    '',
    '',
    `${PARTIAL}; ${LONG_README}; feature; ${EDIT_AROUND}; squash`,
  ],
  [
    'an unfetched squash in a treeless clone',
    '',
    '',
    `${PARTIAL}; again --filter=tree:0; feature; elsewhere 'save g; git push'; git fetch -q; squash`,
  ],
  [
    'a squash whose branch the server still has',
    'branch',
    'branch',
    "feature; git switch -q feat; save g; git push -q origin HEAD:tmp; elsewhere 'git merge --squash origin/tmp; git commit -m s; git push origin main :tmp'; git fetch -qp",
  ],

  ['a submodule that is behind', '', '', `sub; ${BUMP}; git pull -q`],
  [
    'a submodule that is behind what it has not fetched',
    '',
    '',
    `sub; ${BUMP}; git pull -q --no-recurse-submodules`,
  ],
  [
    'a submodule that is behind, with an edit',
    'changes submodule',
    'changes submodule',
    `sub; ${BUMP}; git pull -q; touch sub/new`,
  ],
  ['a submodule that was moved ahead', 'changes', 'changes', 'sub; git -C sub pull -q'],
  [
    "a removed submodule's commit",
    'submodule',
    'submodule',
    'sub; (cd sub; save f); git rm -qf sub; git commit -qm gone; git push -q',
  ],
  [
    'a submodule with a new URL',
    '',
    'submodule',
    `sub; second new; git -C sub remote set-url origin \${U%.git}-old.git; git config -f .gitmodules submodule.sub.url \${U%.git}-new.git; git commit -qam url; git push -q`,
  ],
  [
    'a commit in a submodule with a new URL',
    'submodule',
    'submodule',
    `sub; second new; (cd sub; git remote set-url origin \${U%.git}-old.git; git switch -qc side; save f; git switch -q main)
    git config -f .gitmodules submodule.sub.url \${U%.git}-new.git; git commit -qam url; git push -q`,
  ],

  ["cargo's checkout", '', '', `${CARGO}; touch -d tomorrow .git/description`],
  ["an edit in cargo's checkout", '', 'nested', `${CARGO}; echo x >>README`],
  [
    'a deinitialised submodule, with an unusual setting',
    '',
    '',
    'sub; git -C sub config core.novelty 1; git submodule -q deinit sub',
  ],
  [
    'a squash that needs its patches compared',
    '',
    '',
    `${LONG_README}; feature; ${EDIT_AROUND}; squash; git fetch -qp`,
  ],
  [
    'a submodule that a colleague has set back',
    '',
    '',
    `sub; git -C sub pull -q; git commit -qam bump; git push -q; elsewhere 'git revert --no-edit HEAD; git push'; git pull -q`,
  ],
  [
    'a shallow clone whose branch only a pull request has',
    '',
    '',
    "save f; git push -q; again --depth 1 --no-single-branch; feature; elsewhere 'git switch feat; save g; git push origin HEAD:refs/pull/7/head :feat'",
  ],
  [
    'a squash into a changed file in a blobless clone, after a pull',
    '',
    '',
    `${PARTIAL}; ${LONG_README}; again --filter=blob:none; feature; ${EDIT_AROUND}
    elsewhere 'git merge --squash origin/feat; git commit -m s; sed -i 1d README; git commit -am z; git push origin main :feat'; git pull -qp`,
  ],
  [
    'half a squash in a blobless clone',
    'branch',
    'branch',
    `${PARTIAL}; ${LONG_README}; again --filter=blob:none; git switch -qc feat; sed -i 's/^1[05]$/&!/' README; git commit -qam two
    git switch -q main; ${EDIT_AROUND}; elsewhere "sed -i 's/^10$/&!/' README; git commit -am one; git push"; git pull -q`,
  ],
  ["pip's checkout", '', '', PIP],
  ["a commit in pip's checkout", '', 'nested', `${PIP}; save f`],
  [
    "jj's empty commits",
    '',
    '',
    'git update-ref refs/jj/keep/a $(git commit-tree -p HEAD -m "" HEAD^{tree})',
  ],
  [
    "jj's commits with changes",
    'ref',
    'ref',
    'save f; git update-ref refs/jj/keep/a $(git commit-tree -p HEAD -m "" HEAD^{tree}); git reset -q --hard @{u}',
  ],

  [
    'a branch that lives on a fork',
    'branch',
    'branch',
    'second fork; git switch -qc feat; save f; git push -q fork feat; save g',
  ],
  [
    'a topic that tracks main, under push.default',
    'branch',
    'branch',
    'git config push.default upstream; git switch -qc feat origin/main; save f',
  ],
  ['a diverged branch', 'branch', 'branch', "save f; elsewhere 'save g; git push'"],
  ['an amended branch', 'branch', 'branch', 'feature; git switch -q feat; git commit -q --amend -m better'],
  [
    'a branch in the way of a folder',
    'branch',
    'branch',
    "elsewhere 'git push origin HEAD:fix'; git switch -qc fix/it; save f",
  ],
  [
    'odd names',
    'branch',
    'branch',
    `for name in '+x' "it's" '$(id)' tag $'\\xff'; do git switch -qc "$name" main; save f; done; git switch -qc v1 main; save f; git tag v1`,
  ],
  ['a detached HEAD', 'branch', 'branch', 'git switch -q --detach; save f'],
  [
    'a tag that the server has elsewhere',
    'ref',
    'ref',
    "elsewhere 'git tag v1; git push origin v1'; save f; git tag -am x v1; git reset -q --hard @{u}",
  ],
  [
    'diverged notes',
    'ref',
    'ref',
    "elsewhere 'git notes add -m theirs; git push origin refs/notes/commits'; git notes add -m ours",
  ],
  [
    'a remote that takes no pushes',
    'branch',
    'branch',
    'second mine; git remote set-url --push origin nowhere; save f',
  ],
  ['a stopped git am', 'operation', 'operation', `${PATCH}; ! git am -q $W/patch >/dev/null 2>&1`],
  ['a bisection', 'operation', 'operation', 'git bisect start >/dev/null'],
  ['a stopped cherry-pick', 'operation', 'operation', '! git cherry-pick HEAD >/dev/null 2>&1'],
  [
    'a staged file in a sparse index',
    'changes',
    'changes',
    'git sparse-checkout init --cone; git config index.sparse true; git sparse-checkout reapply; echo x >>README; git add README',
  ],
];
