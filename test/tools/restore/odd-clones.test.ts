// One archive of many odd clones: each comes back as it was, in another home and under another root.
import { expect, it } from 'vitest';
import {
  fingerprint,
  hasReftable,
  NEW,
  results,
  SHORTHANDS,
  statesIn,
} from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

/** Makes the branch side, which conflicts with main. */
const CONFLICT = `git switch -qc side
  save README
  save other
  git switch -q main
  save README`;
/** Replaces the clone with another. The arguments of git clone follow. */
const AGAIN = `cd ..
  rm -rf $NAME
  git clone -q`;
const SUBMODULE = `git submodule -q add $URL lib
  git commit -qm lib`;
/** A name that is not UTF-8. */
const ODD_BYTES = `$'caf\\xe9'`;

interface OddClone {
  name: string;
  /** Starts in a fresh clone of $URL, whose folder is $NAME. */
  setUp: string;
  /** Further repositories that belong to it. */
  alsoCompare?: string[];
}

const CLONES: OddClone[] = [
  {
    name: 'clean',
    setUp: ':',
  },
  {
    name: 'refs',
    setUp: `save f
      git tag -am mine mine
      git notes add -m note
      git tag blob :README
      git pack-refs --all
      save g`,
  },
  {
    name: 'staged',
    setUp: `echo a >>README
      git add README
      echo b >>README
      git mv docs/guide.md g
      touch n
      git add -N n`,
  },
  {
    name: 'stashes',
    setUp: `echo a >>README
      git stash -q
      echo b >new
      git stash -qu`,
  },
  {
    name: 'reflog',
    setUp: `save f
      git commit -q --amend -m other
      git reset -q --hard @{u}`,
  },
  {
    name: 'merge',
    setUp: `${CONFLICT}
      git merge side || :`,
  },
  {
    name: 'resolved',
    setUp: `${CONFLICT}
      git merge side || :
      echo both >README
      git add README`,
  },
  {
    name: 'rebase',
    setUp: `${CONFLICT}
      echo x >>docs/guide.md
      git rebase --autostash side || :`,
  },
  {
    name: 'picks',
    setUp: `${CONFLICT}
      git cherry-pick side~ side || :
      git branch -qD side
      git reflog expire --expire=now --all`,
  },
  {
    name: 'bisect',
    setUp: `save a
      save b
      save c
      git bisect start HEAD HEAD~3`,
  },
  {
    name: 'names',
    setUp: `touch -- -n ':(x' '*' 'a b ' $'new\\nline' 'q"\\\\' é $'e\\xcc\\x81' $'\\xef\\x9f\\xa9' ${ODD_BYTES}
      mkdir -p ${ODD_BYTES}d/é $(printf 'long%.0s/' {1..70})
      echo x >${ODD_BYTES}d/é/f
      ln -s ${ODD_BYTES} l
      git add -A
      git commit -qm odd
      echo x >${ODD_BYTES}2
      ln -s ${ODD_BYTES} l2
      echo y >$'new\\nline'
      touch ':!u' $(printf 'n%.0s' {1..200})
      git branch ${ODD_BYTES}
      git init -q ${ODD_BYTES}r
      git -C ${ODD_BYTES}r commit -q --allow-empty -m inner`,
  },
  {
    name: 'modes',
    setUp: `chmod 600 README
      chmod 700 docs
      mkdir -p empty/inner ro
      touch ro/f none
      chmod 555 ro
      chmod 0 none
      save x
      chmod +x x`,
  },
  {
    name: 'kinds',
    setUp: `rm -r docs README
      ln -s /etc docs
      mkdir README
      echo x >README/f
      ln -s ../../nowhere l`,
  },
  {
    name: 'crlf',
    setUp: `git config core.autocrlf true
      rm README
      git checkout -q README
      printf "a\\r\\nb\\n" >mixed
      git add mixed`,
  },
  {
    name: 'attributes',
    setUp: `printf 'a\\r\\n' >old
      git add old
      git commit -qm crlf
      git config filter.up.clean 'tr a-z A-Z'
      git config filter.up.smudge 'tr A-Z b-za'
      printf '%s\\n' 'old text' '*.up filter=up' '*.id ident' '*.16 working-tree-encoding=UTF-16LE' '*.md eol=crlf' >.gitattributes
      echo abc >a.up
      echo ABC >b.up
      echo '$Id$' >a.id
      printf 'a\\0' >a.16
      git add .gitattributes a.* b.up
      git commit -qm more`,
  },
  {
    name: 'flags',
    setUp: `git update-index --skip-worktree README --assume-unchanged docs/guide.md
      echo x | tee -a README >>docs/guide.md`,
  },
  {
    name: 'sparse',
    setUp: `mkdir in
      save in/f
      git sparse-checkout init --cone
      git sparse-checkout set in
      git config index.sparse true
      save in/g`,
  },
  {
    name: 'split',
    setUp: `git update-index --split-index --index-version 4
      save f
      echo x >>f
      git add f`,
  },
  {
    name: 'shallow',
    setUp: `${AGAIN} --no-local --depth 1 $URL $NAME
      cd $NAME
      save f`,
  },
  {
    name: 'shallow-branch',
    setUp: `${AGAIN} --no-local --depth 1 -b topic $URL $NAME`,
  },
  {
    name: 'blobless',
    setUp: `${AGAIN} --no-local --filter=blob:none $URL $NAME
      cd $NAME
      save f
      echo x >>README`,
  },
  {
    name: 'treeless',
    setUp: `${AGAIN} --no-local --filter=tree:0 $URL $NAME
      cd $NAME
      save f`,
  },
  {
    name: 'bare',
    setUp: `${AGAIN} --bare $URL $NAME
      export GIT_DIR=$PWD/$NAME
      cd $NAME
      git branch mine $(git commit-tree -m mine main^{tree})
      echo x >NOTES`,
  },
  {
    name: 'mirror',
    setUp: `${AGAIN} --mirror $URL $NAME`,
  },
  {
    name: 'borrowing',
    setUp: `save f
      git clone -q --shared . $W/lender
      mv $W/lender/.git/objects .git/o
      mv .git/objects $W/lent
      mv .git/o .git/objects
      echo $W/lent >.git/objects/info/alternates`,
  },
  {
    name: 'replaced',
    setUp: `save f
      save g
      git replace --graft HEAD`,
  },
  {
    name: 'unborn',
    setUp: `git checkout -q --orphan fresh
      echo x >>README`,
  },
  {
    name: 'empty',
    setUp: `rm -rf .git *
      git init -q`,
  },
  {
    name: 'sha256',
    setUp: `rm -rf .git
      git init -q --object-format=sha256
      git add -A
      git commit -qm one
      echo x >>README
      git stash -q`,
  },
  {
    name: 'path-remote',
    setUp: `git clone -q --bare . $W/same-disk
      git remote set-url origin $W/same-disk
      save f
      git push -q`,
  },
  {
    name: 'in-git-folder',
    setUp: `mkdir -p .git/git-crypt .git/hooks
      echo key | tee .git/git-crypt/key .git/objects/notes >.git/hooks/pre-push
      git init -q .git/inner
      git -C .git/inner commit -q --allow-empty -m x`,
    alsoCompare: ['in-git-folder/.git/inner'],
  },
  {
    name: 'submodules',
    setUp: `${SUBMODULE}
      cd lib
      ${SUBMODULE}
      cd lib
      save f
      echo x >>README
      cd ../..
      git submodule -q add $URL gone
      git commit -qm gone
      (cd gone
       save f)
      git submodule -q deinit -f gone`,
    alsoCompare: ['submodules/lib', 'submodules/lib/lib'],
  },
  {
    name: 'unabsorbed',
    setUp: `git clone -q $URL lib
      git submodule -q add $URL lib
      cd lib
      save f`,
    alsoCompare: ['unabsorbed/lib'],
  },
  {
    name: 'nested',
    setUp: `git clone -q $URL in
      (cd in
       save f)
      git init -q --bare fixture.git
      git add fixture.git/HEAD
      git commit -qm fixture`,
    alsoCompare: ['nested/in'],
  },
  {
    name: 'worktrees',
    setUp: `${SUBMODULE}
      git worktree add -q -b side ../$NAME-side
      git worktree add -q --detach in
      git worktree add -q --detach $W/usb
      (cd $W/usb
       save u)
      rm -r $W/usb
      (cd in
       git update-ref refs/worktree/x $(git commit-tree -m x @^{tree}))
      cd ../$NAME-side
      git submodule -q update --init
      (cd lib
       save s)
      save f
      echo x >>README
      git add README`,
    alsoCompare: ['worktrees-side', 'worktrees-side/lib', 'worktrees/in'],
  },
  {
    name: 'apart',
    setUp: `git init -q --separate-git-dir $W/apart.git
      save f`,
  },
  {
    name: 'git-link',
    setUp: `mv .git $W/linked.git
      ln -s $W/linked.git .git
      save f`,
  },
  {
    name: 'dot-bare',
    setUp: `rm -rf .git *
      git clone -q --bare $URL .bare
      echo 'gitdir: .bare' >.git
      git worktree add -q main
      cd main
      save f`,
    alsoCompare: ['dot-bare/main'],
  },
];

const REFTABLE_CLONES: OddClone[] = [
  {
    name: 'reftable',
    setUp: `${AGAIN} --ref-format=reftable $URL $NAME
      cd $NAME
      save f
      git reset -q --hard @~
      git worktree add -q in
      ${CONFLICT}
      git rebase side || :`,
    alsoCompare: ['reftable/in'],
  },
];

it('brings back each of them as it was, and writes in none', () => {
  const world = new World();
  const URL = world.remote('hub.test/a/b');
  world.push('hub.test/a/b');
  world.push('hub.test/a/b', 'topic', 'topic');
  world.git('remotes/hub.test/a/b.git', 'config', 'uploadpack.allowFilter', 'true');
  world.git('remotes/hub.test/a/b.git', 'tag', '-am', 'one', 'v1', 'main~');
  const clones = hasReftable(world) ? [...CLONES, ...REFTABLE_CLONES] : CLONES;
  for (const { name, setUp } of clones) {
    world.git('root', 'clone', '-q', URL, name);
    world.sh(SHORTHANDS + setUp, { cwd: `root/${name}`, env: { NAME: name, URL } });
  }
  world.push('hub.test/a/b', 'since-the-last-fetch');
  const folders = clones.flatMap(({ name, alsoCompare = [] }) => [name, ...alsoCompare]);
  const before = statesIn(world, 'root', folders);

  const untouched = fingerprint(world, 'root');
  expect(world.run('ggman save all.tgz')).toMatchObject({ code: 0, err: '' });
  expect(fingerprint(world, 'root')).toEqual(untouched);

  world.sh(`mkdir gone other
    mv root lent same-disk apart.git linked.git gone
    cp home/.gitconfig other`);
  const restored = world.run(`HOME=$W/other ${NEW} ggman restore all.tgz`);
  expect(restored.err.split('\n').sort()).toEqual([
    '',
    ...['apart', 'linked'].map(
      (name) => `ggman: $W/${name}.git lay outside the roots, and comes back at $W/new/outside$W/${name}.git`,
    ),
  ]);
  const after = statesIn(world, 'new', folders);
  for (const folder of folders) expect.soft(after.get(folder), folder).toBe(before.get(folder));
  expect(world.read('new/in-git-folder/.git/objects/notes')).toBe('key\n');

  // The scratch folders of a second run come and go in outside/, so that is not compared.
  const whole = fingerprint(world, 'new/[a-np-z]*');
  expect(new Set(Object.values(results(world, `${NEW} gg-restore all.tgz`)))).toEqual(new Set(['present']));
  expect(fingerprint(world, 'new/[a-np-z]*')).toEqual(whole);
});
