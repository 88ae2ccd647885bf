// One archive of many odd clones: each comes back as it was, in another home and under another root.
import { expect, it } from 'vitest';
import { fingerprint, NEW, results, SHORTHANDS, statesIn } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const CONFLICT = 'git switch -qc side; save README; save other; git switch -q main; save README';
const AGAIN = 'cd ..; rm -rf $NAME; git clone -q';
const SUBMODULE = 'git submodule -q add $URL lib; git commit -qm lib';
const ODD_BYTES = `$'caf\\xe9'`;

/** Each script starts in a fresh clone of $URL. After it come the further folders to compare. */
const CLONES: Record<string, [script: string, ...parts: string[]]> = {
  clean: [':'],
  refs: [
    'save f; git tag -am mine mine; git notes add -m note; git tag blob :README; git pack-refs --all; save g',
  ],
  staged: ['echo a >>README; git add README; echo b >>README; git mv docs/guide.md g; touch n; git add -N n'],
  stashes: ['echo a >>README; git stash -q; echo b >new; git stash -qu'],
  reflog: ['save f; git commit -q --amend -m other; git reset -q --hard @{u}'],
  merge: [`${CONFLICT}; git merge side || :`],
  resolved: [`${CONFLICT}; git merge side || :; echo both >README; git add README`],
  rebase: [`${CONFLICT}; echo x >>docs/guide.md; git rebase --autostash side || :`],
  picks: [
    `${CONFLICT}; git cherry-pick side~ side || :; git branch -qD side; git reflog expire --expire=now --all`,
  ],
  bisect: ['save a; save b; save c; git bisect start HEAD HEAD~3'],
  names: [
    `touch -- -n ':(x' '*' 'a b ' $'new\\nline' 'q"\\\\' é $'e\\xcc\\x81' $'\\xef\\x9f\\xa9' ${ODD_BYTES}
    mkdir -p ${ODD_BYTES}d/é $(printf 'long%.0s/' {1..70}); echo x >${ODD_BYTES}d/é/f; ln -s ${ODD_BYTES} l; git add -A; git commit -qm odd
    echo x >${ODD_BYTES}2; ln -s ${ODD_BYTES} l2; echo y >$'new\\nline'; touch ':!u' $(printf 'n%.0s' {1..200}); git branch ${ODD_BYTES}
    git init -q ${ODD_BYTES}r; git -C ${ODD_BYTES}r commit -q --allow-empty -m inner`,
  ],
  modes: [
    'chmod 600 README; chmod 700 docs; mkdir -p empty/inner ro; touch ro/f none; chmod 555 ro; chmod 0 none; save x; chmod +x x',
  ],
  kinds: ['rm -r docs README; ln -s /etc docs; mkdir README; echo x >README/f; ln -s ../../nowhere l'],
  crlf: [
    'git config core.autocrlf true; rm README; git checkout -q README; printf "a\\r\\nb\\n" >mixed; git add mixed',
  ],
  attributes: [
    `printf 'a\\r\\n' >old; git add old; git commit -qm crlf; git config filter.up.clean 'tr a-z A-Z'; git config filter.up.smudge 'tr A-Z b-za'
    printf '%s\\n' 'old text' '*.up filter=up' '*.id ident' '*.16 working-tree-encoding=UTF-16LE' '*.md eol=crlf' >.gitattributes
    echo abc >a.up; echo ABC >b.up; echo '$Id$' >a.id; printf 'a\\0' >a.16; git add .gitattributes a.* b.up; git commit -qm more`,
  ],
  flags: [
    'git update-index --skip-worktree README --assume-unchanged docs/guide.md; echo x | tee -a README >>docs/guide.md',
  ],
  sparse: [
    'mkdir in; save in/f; git sparse-checkout init --cone; git sparse-checkout set in; git config index.sparse true; save in/g',
  ],
  split: ['git update-index --split-index --index-version 4; save f; echo x >>f; git add f'],
  shallow: [`${AGAIN} --no-local --depth 1 $URL $NAME; cd $NAME; save f`],
  'shallow-branch': [`${AGAIN} --no-local --depth 1 -b topic $URL $NAME`],
  blobless: [`${AGAIN} --no-local --filter=blob:none $URL $NAME; cd $NAME; save f; echo x >>README`],
  treeless: [`${AGAIN} --no-local --filter=tree:0 $URL $NAME; cd $NAME; save f`],
  bare: [
    `${AGAIN} --bare $URL $NAME; cd $NAME; git branch mine $(git commit-tree -m mine main^{tree}); echo x >NOTES`,
  ],
  mirror: [`${AGAIN} --mirror $URL $NAME`],
  borrowing: [
    `save f; git clone -q --shared . $W/lender; mv $W/lender/.git/objects .git/o; mv .git/objects $W/lent; mv .git/o .git/objects; echo $W/lent >.git/objects/info/alternates`,
  ],
  replaced: ['save f; save g; git replace --graft HEAD'],
  unborn: ['git checkout -q --orphan fresh; echo x >>README'],
  empty: ['rm -rf .git *; git init -q'],
  sha256: [
    'rm -rf .git; git init -q --object-format=sha256; git add -A; git commit -qm one; echo x >>README; git stash -q',
  ],
  'path-remote': [
    'git clone -q --bare . $W/same-disk; git remote set-url origin $W/same-disk; save f; git push -q',
  ],
  'in-git-folder': [
    'mkdir -p .git/git-crypt .git/hooks; echo key | tee .git/git-crypt/key .git/objects/notes >.git/hooks/pre-push; git init -q .git/inner; git -C .git/inner commit -q --allow-empty -m x',
    '/.git/inner',
  ],
  submodules: [
    `${SUBMODULE}; cd lib; ${SUBMODULE}; cd lib; save f; echo x >>README; cd ../..; git submodule -q add $URL gone; git commit -qm gone; (cd gone; save f); git submodule -q deinit -f gone`,
    '/lib',
    '/lib/lib',
  ],
  unabsorbed: ['git clone -q $URL lib; git submodule -q add $URL lib; cd lib; save f', '/lib'],
  nested: [
    'git clone -q $URL in; (cd in; save f); git init -q --bare fixture.git; git add fixture.git/HEAD; git commit -qm fixture',
    '/in',
  ],
  worktrees: [
    `${SUBMODULE}; git worktree add -q -b side ../$NAME-side; git worktree add -q --detach in; git worktree add -q --detach $W/usb; (cd $W/usb; save u); rm -r $W/usb
    (cd in; git update-ref refs/worktree/x $(git commit-tree -m x @^{tree})); cd ../$NAME-side; git submodule -q update --init; (cd lib; save s); save f; echo x >>README; git add README`,
    '-side',
    '-side/lib',
    '/in',
  ],
  apart: ['git init -q --separate-git-dir $W/apart.git; save f'],
  'git-link': ['mv .git $W/linked.git; ln -s $W/linked.git .git; save f'],
  'dot-bare': [
    `rm -rf .git *; git clone -q --bare $URL .bare; echo 'gitdir: .bare' >.git; git worktree add -q main; cd main; save f`,
    '/main',
  ],
};

const REFTABLE: typeof CLONES = {
  reftable: [
    `${AGAIN} --ref-format=reftable $URL $NAME; cd $NAME; save f; git reset -q --hard @~; git worktree add -q in; ${CONFLICT}; git rebase side || :`,
    '/in',
  ],
};

it('brings back each of them as it was, and writes in none', () => {
  const world = new World();
  const URL = world.remote('hub.test/a/b');
  world.push('hub.test/a/b');
  world.push('hub.test/a/b', 'topic', 'topic');
  world.sh('cd remotes/hub.test/a/b.git; git config uploadpack.allowFilter true; git tag -am one v1 main~');
  const hasReftable = world.run('git init --ref-format=reftable tmp/probe').code === 0;
  const clones = Object.entries({ ...CLONES, ...(hasReftable && REFTABLE) });
  for (const [NAME, [script]] of clones)
    world.sh(`${SHORTHANDS} git clone -q $URL $NAME; cd $NAME; ${script}`, {
      cwd: 'root',
      env: { NAME, URL },
    });
  world.push('hub.test/a/b', 'since the last fetch'.replaceAll(' ', '-'));
  const folders = clones.flatMap(([name, [, ...parts]]) => ['', ...parts].map((part) => name + part));
  const before = statesIn(world, 'root', folders);

  const untouched = fingerprint(world, 'root');
  expect(world.run('ggman save all.tgz')).toMatchObject({ code: 0, err: '' });
  expect(fingerprint(world, 'root')).toEqual(untouched);

  world.sh('mkdir gone other; mv root lent same-disk apart.git linked.git gone; cp home/.gitconfig other');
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

  const whole = fingerprint(world, 'new/[a-np-z]*');
  expect(new Set(Object.values(results(world, `${NEW} gg-restore all.tgz`)))).toEqual(new Set(['present']));
  expect(fingerprint(world, 'new/[a-np-z]*')).toEqual(whole);
});
