// One answer to "would I lose work?", from every command that gives one.
import { describe, expect, it } from 'vitest';
import { startLfs } from '../support/servers.js';
import { hasProgram, World } from '../support/world.js';

/** Shell functions for the set-ups, which run in a clone `root/r` of `$U`, whose folder is `$R`. */
const HELPERS = `U=git@hub.test:a/b.git R=$W/remotes/hub.test/a/b.git
save() { echo $RANDOM$RANDOM >>"$1"; git add -f "$1"; git commit -qm "save $1"; }
elsewhere() { rm -rf $W/other; git clone -q $U $W/other; (cd $W/other; git config user.email c@example.org; eval "$1") >/dev/null 2>&1; }
again() { cd $W/root; rm -rf r; git clone -q --no-local "$@" $U r 2>/dev/null; cd r; }
feature() { git switch -qc feat; save f; save README; git push -qu origin feat; git switch -q main; }
sub() { git submodule -q add $U sub; git commit -qm sub; git push -q; }
expire() { git reflog expire --expire=now --all; git gc -q; }
`;

function worldWith(setUp: string) {
  const world = new World();
  world.sh(HELPERS + setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
  return world;
}

function kindsIn(world: World, options = '', prefix = '') {
  const [{ status, error }] = world.records(`echo root/r | ${prefix} gg-status ${options}`);
  expect(error).toBeUndefined();
  expect(status.unsaved).toBe(status.losses.length > 0);
  return [...new Set(status.losses.map(({ kind }: { kind: string }) => kind))].sort().join(' ');
}

const SQUASH =
  "elsewhere 'git merge --squash origin/feat; git commit -m s; save README; git push origin main :feat'";
const WORKTREE = 'git worktree add -q --detach';

/** Name, quick losses, deep losses, set-up. */
const CASES: [string, string, string, string][] = [
  [
    'an edit in a checkout that is declared bare',
    'changes',
    'changes',
    'echo x >>README; git config core.bare true',
  ],
  [
    'an edit in the work tree of dotfiles',
    'changes',
    'changes',
    'again --bare; mkdir $W/t; git config core.bare false; git config core.worktree $W/t; git reset -q --hard; echo x >>$W/t/README; git fetch -q origin main',
  ],
  ['a tag', 'ref', 'ref', 'save f; git tag -am x mine; git reset -q --hard @{u}'],
  ['a tag, long after', 'ref', 'ref', 'save f; git tag mine; git reset -q --hard @{u}; expire'],
  ['a tag that was packed', 'ref', 'ref', 'save f; git tag -am x mine; git reset -q --hard @{u}; git gc -q'],
  ['a note', 'ref', 'ref', 'git notes add -m x; git gc -q'],
  ['a tagged file', '', 'ref', 'git tag key $(echo x | git hash-object -w --stdin)'],
  ['a hidden edit', 'hidden', 'hidden', 'git update-index --skip-worktree README; echo x >>README'],
  [
    'a hidden edit to a name that is not UTF-8',
    'hidden',
    'hidden',
    "n=$'\\xff'; save $n; git push -q; git update-index --assume-unchanged $n; echo x >>$n",
  ],
  ['a hidden link', 'hidden', 'hidden', 'git update-index --assume-unchanged README; ln -sf docs README'],
  [
    "a submodule's branch",
    'submodule',
    'submodule',
    'sub; cd sub; git switch -qc side; save f; git switch -q main',
  ],
  [
    "a deinitialised submodule's stash",
    'submodule',
    'submodule',
    'sub; echo x >sub/README; git -C sub stash -q; git submodule -q deinit sub; rmdir sub; git rm -q sub; git commit -qm x; git push -q',
  ],
  [
    'a worktree inside',
    'worktree',
    'worktree',
    `echo .w >>.git/info/exclude; ${WORKTREE} .w/a; touch .w/a/new`,
  ],
  [
    'a worktree of the .bare layout',
    'worktree',
    'worktree',
    'rm -rf .git *; git clone -q --bare $U .bare; echo "gitdir: .bare" >.git; git worktree add -q main; touch main/new',
  ],
  [
    'a file beside the .bare layout',
    'changes',
    'changes',
    'rm -rf .git *; git clone -q --bare $U .bare; echo "gitdir: .bare" >.git; git worktree add -q main; touch notes',
  ],
  [
    'commits of an absent worktree',
    'worktree',
    'worktree',
    `${WORKTREE} $W/usb; (cd $W/usb; save f); rm -rf $W/usb`,
  ],
  [
    'the index of an absent worktree',
    'worktree',
    'worktree',
    `${WORKTREE} $W/usb; (cd $W/usb; touch f; git add f); rm -rf $W/usb`,
  ],
  [
    'a repository in an ignored folder',
    '',
    'nested',
    'echo libs >>.git/info/exclude; git init -q libs/b; cd libs/b; save f',
  ],
  ['a branch that the server has deleted', '', 'branch', 'feature; git -C $R branch -qD feat'],
  [
    'own commits under a stale tracking ref',
    '',
    'ref',
    'feature; git branch -qD feat; git -C $R branch -qD feat',
  ],
  [
    'a branch that the server has rewound',
    '',
    'branch',
    'save f; git push -q; git -C $R update-ref refs/heads/main main~',
  ],
  ['a remote that is gone', '', 'branch', 'rm -rf $R'],
  [
    'a remote inside the folder',
    '',
    'branch nested',
    'echo in >>.git/info/exclude; git clone -q --bare . in; git -C in remote rm origin; git remote set-url origin $PWD/in',
  ],
  [
    'a commit after the squash',
    'branch',
    'branch',
    `feature; git switch -q feat; save later; git switch -q main; ${SQUASH}; git fetch -qp`,
  ],
  [
    'a squash that differs in whitespace',
    'branch',
    'branch',
    `feature; elsewhere 'git merge --squash origin/feat; sed -i "s/^/ /" f; git commit -am s; git push origin main :feat'; git fetch -qp`,
  ],
  [
    'commits that cancel out',
    'branch',
    'branch',
    'git switch -qc feat; save f; git revert -n HEAD; git commit -qm undo; git push -qu origin feat; git push -q origin :feat',
  ],
  [
    'a push into a bare clone',
    'branch',
    'branch',
    `again --bare; elsewhere "save f; git push $PWD HEAD:main"; git pack-refs --all`,
  ],
  [
    'a push into a mirror',
    '',
    'branch',
    `again --mirror; elsewhere "save f; git push $PWD HEAD:main"; elsewhere 'save g; git push'`,
  ],
  [
    'a submodule commit that only the superproject names',
    '',
    'submodule',
    'sub; git branch old; (cd sub; git switch -q --detach; save f); git commit -qam bump; git push -q; git switch -q old; git submodule -q update',
  ],
  [
    'a tagged commit from a worktree that is gone',
    'ref',
    'ref',
    `${WORKTREE} $W/w; (cd $W/w; save f; git tag v1); git worktree remove $W/w; git gc -q`,
  ],
  [
    'commits from a bundle',
    'branch',
    'branch',
    "elsewhere 'git switch -c wip; save f; git bundle create ../b wip'; git fetch -q $W/b wip:wip",
  ],
  [
    'the same change in another place',
    'branch',
    'branch',
    `printf '%s\\n' a x y z b x y z >c; save c; git push -q; git switch -qc feat; sed -i 7s/y/Y/ c; git commit -qam 7; git push -qu origin feat
    elsewhere 'sed -i 1d c; git commit -am 1; sed -i 2s/y/Y/ c; git commit -am 3; git push origin main :feat'; git fetch -qp`,
  ],
  [
    'a backup that borrows from it',
    '',
    'branch',
    'save f; git clone -q --bare --shared . $W/b.git; git remote add -f b $W/b.git >/dev/null 2>&1',
  ],
  [
    'a backup that is shallow',
    '',
    'branch',
    'save f; save g; git clone -q --depth 1 file://$PWD $W/b; git remote add -f b $W/b >/dev/null 2>&1',
  ],
  [
    'staged dotfiles',
    'changes',
    'changes',
    'again --bare; mkdir $W/t; cd $W/t; touch f; git --git-dir=$W/root/r --work-tree=. add f',
  ],
  [
    'a worktree inside, after a move by hand',
    'unknown',
    'unknown',
    `cd ..; mv r old; cd old; echo .w >>.git/info/exclude; ${WORKTREE} .w/a; cd ..; mv old r`,
  ],
  [
    "a worktree's own ref",
    'ref',
    'ref',
    'cd ..; mv r $W/main; git -C $W/main worktree add -q --detach $W/root/r; cd r; save f; git update-ref refs/worktree/keep HEAD; git switch -q --detach main',
  ],
  [
    'LFS content in a store of another name',
    '',
    'large-files',
    'git config --global lfs.storage mine; mkdir -p .git/mine/objects/aa/bb; echo x >.git/mine/objects/aa/bb/$(printf %064d 0)',
  ],
  [
    'annex content',
    '',
    'large-files',
    'mkdir -p .git/annex/objects/a/b/KEY; echo x >.git/annex/objects/a/b/KEY/KEY',
  ],
  ['a remote that does not answer', '', 'unknown', "git config remote.origin.uploadpack 'false #'"],
  ['a damaged worktree', 'unknown', 'unknown', `${WORKTREE} $W/w; echo x >.git/worktrees/w/index`],

  [
    'tags from the server',
    '',
    '',
    "elsewhere 'git switch --detach; save f; git tag -am x v1; git push origin v1'; again; git switch -q --detach v1",
  ],
  [
    "the user's own tags from the server",
    '',
    '',
    'git switch -q --detach; save f; git tag v1; git push -q origin v1; again',
  ],
  [
    'tags that were fetched long ago',
    '',
    '',
    "elsewhere 'git switch --detach; save f; git tag v1; git push origin v1'; git fetch -qt; git fetch -q; expire",
  ],
  [
    'a tag that the server has moved',
    '',
    '',
    `nightly='git switch --detach; save f; git tag -f n; git push -f origin n'; elsewhere "$nightly"; again; elsewhere "$nightly"`,
  ],
  [
    'a pull request that was pushed over',
    '',
    '',
    `request='save f; git push -f origin HEAD:refs/pull/1/head'; elsewhere "$request"; git fetch -q origin pull/1/head:pr; elsewhere "$request"`,
  ],
  [
    'a branch that went to the push URL',
    '',
    '',
    'git clone -q --bare $U $W/fork; git remote set-url --push origin $W/fork; feature',
  ],
  ['a bare clone after git gc', '', '', 'again --bare; touch -d tomorrow description; git gc -q'],
  [
    'a shallow clone of a tag',
    '',
    '',
    'git tag v1; save f; git push -q --tags origin main; again --depth 1 -b v1',
  ],
  ['a mirror that has fallen behind', '', '', "again --mirror; elsewhere 'save f; git push'"],
  ['a bare clone that has fallen behind', '', '', "again --bare; elsewhere 'save f; git push'"],
  [
    'a partial clone that has fallen behind',
    '',
    '',
    "git -C $R config uploadpack.allowFilter true; again --filter=blob:none; elsewhere 'save f; git push'",
  ],
  [
    'pull requests',
    '',
    '',
    "git switch -qc x; save f; git push -q origin x:refs/pull/1/head; again; git fetch -q origin pull/1/head:pr; git fetch -q origin 'refs/pull/*:refs/pull/*'; git fetch -q",
  ],
  [
    "a colleague's deleted branch",
    '',
    '',
    "elsewhere 'save f; git push origin HEAD:theirs'; git fetch -q; git -C $R branch -qD theirs",
  ],
  ['a squashed branch', '', '', `feature; ${SQUASH}; git fetch -qp`],
  ['a squashed branch that is not pruned yet', '', '', `feature; ${SQUASH}; git fetch -q`],
  [
    'a squash into a file that had changed',
    '',
    '',
    `seq 20 >README; save README; git push -q; feature; elsewhere 'sed -i 1d README; git commit -am x; git push'; ${SQUASH}; git fetch -qp`,
  ],
  [
    'a rebased branch',
    '',
    '',
    "seq 20 >README; save README; git push -q; feature; elsewhere 'sed -i 1d README; git commit -am x; git cherry-pick origin/feat~ origin/feat; git push origin main :feat'; git fetch -qp",
  ],
  [
    'an unchanged file that git overlooks',
    '',
    '',
    'git update-index --assume-unchanged README; touch README',
  ],
  ['a clean worktree inside', '', '', `echo .w >>.git/info/exclude; ${WORKTREE} .w/a`],
  [
    'a clean worktree whose clone has work',
    '',
    '',
    `echo x >README; git stash -q; save f; cd ..; mv r $W/main; git -C $W/main worktree add -q --detach $W/root/r`,
  ],
  [
    'a branch of a shallow clone that was pushed',
    'branch',
    '',
    'again --depth 1; git switch -qc x; save f; git push -q origin x',
  ],
];

it.each(CASES)('%s is quickly "%s", and deeply "%s"', (_name, quick, deep, setUp) => {
  const world = worldWith(setUp);
  const snapshot = () => world.sh("find root -printf '%p %T@\\n' | cksum");
  const before = snapshot();
  expect([kindsIn(world), kindsIn(world, '', 'GGMAN_ASK_GIT=1'), kindsIn(world, '--deep')]).toEqual([
    quick,
    quick,
    deep,
  ]);
  expect(world.sh('echo root/r | gg-filter --unsaved')).toHaveLength(quick ? 1 : 0);
  expect(snapshot()).toEqual(before);
  world.run('ggman rm --yes $W/root/r');
  // Where a remote cannot be asked, rm judges by the disk.
  expect(world.exists('root/r')).toBe(deep !== '' && !(deep === 'unknown' && quick === ''));
});

it("two clones that are each other's remote cannot both be removed", () => {
  const world = worldWith('git clone -q . ../twin; git remote set-url origin $W/root/twin; git fetch -q');
  expect(world.run('ggman audit').code).toBe(1);
  expect(['r', 'twin'].map((name) => world.run(`ggman rm $W/root/${name}`).code)).toEqual([0, 1]);
});

it('--offline asks no remote', () => {
  const world = worldWith('git config remote.origin.uploadpack "touch $W/asked #"');
  expect([
    kindsIn(world, '--deep --offline'),
    world.run('ggman audit --offline').code,
    world.exists('asked'),
  ]).toEqual(['', 0, false]);
  expect(world.run('ggman rm -s $W/root/r').err).toMatch(/could not ask origin.*judging by the disk/);
});

it("lists ignored files by name, and the user's own hooks, for which rm needs a yes", () => {
  const world = worldWith(
    "printf '.env\\nbuild/\\n' >.git/info/exclude; mkdir app build; touch app/.env build/o; echo : >.git/hooks/pre-commit",
  );
  expect(world.records('gg-status --deep <<<root/r')[0].status.ignored).toEqual([
    'app/.env',
    'build/',
    '.git/hooks/pre-commit',
  ]);
  expect(world.run('ggman rm a/b')).toMatchObject({ code: 1, err: expect.stringContaining('pre-commit') });
});

describe.runIf(hasProgram('git-lfs'))('LFS content', () => {
  const LFS =
    "git lfs install --local >/dev/null; git remote set-url origin file://$R; git lfs track '*.b' >/dev/null; git add -A; save a.b;";

  it('counts until it is uploaded', () => {
    const world = worldWith(`${LFS} git push -q --no-verify`);
    expect([kindsIn(world), kindsIn(world, '--deep')]).toEqual(['', 'large-files']);
    world.sh('git lfs push --all origin', { cwd: 'root/r' });
    expect(world.sh('ggman rm $W/root/r')).toEqual(['removed $W/root/r']);
  });

  it.each([true, false])('is asked for on its server (which has it: %s)', async (hasIt) => {
    const world = worldWith(`${LFS} git push -q --no-verify`);
    world.git('root/r', 'config', 'lfs.url', await startLfs(hasIt));
    const { out } = await world.finish('echo root/r | gg-status --deep');
    expect(JSON.parse(out).status.unsaved).toBe(!hasIt);
    expect(world.sh('find root/r/.git/lfs/objects -type f -size +0')).toHaveLength(1);
  });
});

it.runIf(hasProgram('git-annex'))(
  'git-annex content counts until a remote has it, and read-only folders go',
  () => {
    const world = worldWith(
      'git annex init -q; git -C $R annex init -q; echo big >big; git annex add -q big; git commit -qm big; git annex sync -q >/dev/null 2>&1',
    );
    expect(kindsIn(world, '--deep')).toBe('large-files');
    world.sh('git annex copy -q --to origin; git annex sync -q; git push -qf origin git-annex', {
      cwd: 'root/r',
    });
    const options = world.asOrdinaryUser();
    expect(world.sh('ggman rm $W/root/r; ls -A root', options)).toEqual(['removed $W/root/r']);
  },
);

describe('prune', () => {
  it('deletes merged branches with their config, but none that is checked out', () => {
    const world =
      worldWith(`feature; for name in busy moved; do git branch -q $name feat; git branch -qu origin/feat $name; done
      ${SQUASH}; git fetch -qp; git worktree add -q $W/w busy; git switch -q moved; save more; git switch -q main`);
    const oid = world.git('root/r', 'rev-parse', 'feat');
    expect(world.records('gg-status <<<root/r')[0].status).toMatchObject({
      merged: ['busy', 'feat'],
      defaultBranch: 'main',
    });
    expect(world.sh('ggman prune -s; ggman prune; ggman prune')).toEqual([
      `r: would delete feat (${oid})`,
      `r: deleted feat (${oid})`,
    ]);
    expect(
      world.sh("git branch --format='%(refname:short)'; grep -c 'branch .feat' .git/config || :", {
        cwd: 'root/r',
      }),
    ).toEqual(['busy', 'main', 'moved', '0']);
  });
});

describe('audit', () => {
  it('reports each loss with its cure in 80 columns, and what is in no repository', () => {
    const world =
      worldWith(`git switch -qc ${'long-'.repeat(20)}x; save f; echo .env >>.git/info/exclude; touch .env new
      mkdir -p ../thesis/a ../empty/b ../group; touch ../thesis/a/main.tex ../group/notes.txt; git clone -q $U ../group/clean`);
    const { code, out, lines } = world.run('ggman audit');
    expect(out).toMatch(
      /^r\n {2}changes .*1 untracked.*\n +→ commit.*\n {2}branch .*→ git push origin.*group\/notes.txt\n {2}thesis\/\n.*\.env.*Not clear/s,
    );
    expect([code, lines.filter((line) => line.length > 80), out.includes('empty')]).toEqual([1, [], false]);
    expect(world.records('ggman audit --json').map(({ rel, status }) => [rel, status.unsaved])).toEqual([
      ['group/clean', false],
      ['r', true],
      ['group/notes.txt', true],
      ['thesis', true],
    ]);
    expect(world.run('ggman --path root/group audit')).toMatchObject({
      code: 0,
      out: expect.stringContaining('All clear'),
    });
  });

  it.each([
    ['an excluded clone', 'git config --global ggman.exclude old; git init -q ../old; touch ../old/f'],
    ["another system's checkout", 'mkdir -p ../p/.svn; touch ../p/.svn/wc.db'],
    ['a damaged repository', 'echo x >.git/index'],
    [
      'the clone of a worktree',
      'echo x >README; git stash -q; cd ..; mv r $W/main; git -C $W/main worktree add -q --detach $W/root/r',
    ],
    [
      'a root that is not there',
      'git config --global --add ggman.root $W/root; git config --global --add ggman.root $W/unplugged',
    ],
    ['nothing at all', 'cd ..; rm -rf r'],
  ])('gives no all-clear with %s', (name, setUp) => {
    const env = name.includes('root') ? { GGROOT: undefined } : {};
    expect(worldWith(setUp).run('ggman audit', { env })).toMatchObject({
      code: 1,
      out: expect.not.stringContaining('All clear'),
    });
  });

  it('is what the quick view points to', () => {
    expect(worldWith(':').sh('ggman --unsaved status').at(-1)).toContain('"ggman audit"');
  });
});
