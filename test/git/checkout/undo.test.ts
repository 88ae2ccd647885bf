// A move that fails is taken back. These tests reach it through sync and prune.
import { describe, expect, it } from 'vitest';
import { hasGitVersion, inClone, makeClones, syncWorld } from '../../support/sync.js';
import { BEHIND, CURRENT, testSyncCases } from '../../support/sync-cases.js';

describe('after a failure, everything is as it was', () => {
  testSyncCases([
    {
      name: 'a filter fails on a new file',
      setUp: `
        smudge z false
        theirs 'git rm -qr docs; save README a/b docs z'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND],
    },
    {
      name: 'a filter fails on the old version too, and later works again',
      setUp: `
        smudge README false
        theirs 'save README'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        cat README
        git config filter.test.smudge cat
        ggman --here sync >/dev/null
        git status -sb`,
      prints: [BEHIND, 'one', CURRENT],
    },
    {
      name: "a filter's program is not installed",
      setUp: `
        smudge README 'no-such-program'
        git config filter.test.clean no-such-program
        touch -d '1 minute ago' README
        git -c filter.test.clean=cat update-index --refresh
        theirs 'save A README'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git config filter.test.clean cat
        git status -sb`,
      prints: [BEHIND],
    },
    {
      name: 'symlinks, modes and odd names have changed',
      setUp: `
        ln -s README link
        git add link
        save $'\\xe9 "a'
        git push -q
        smudge z false
        theirs 'ln -sf docs link; chmod +x README; echo x >>?\\ *a; git add -A; save z'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        readlink link`,
      prints: [BEHIND, 'README'],
    },
    {
      name: 'a hook refuses the ref, after the index has moved',
      setUp: `
        echo mine >staged
        git add staged
        hook reference-transaction '! grep -q refs/heads/main'
        theirs 'git rm -qr docs; save README f'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: 'git status -sb',
      prints: [BEHIND, 'A  staged'],
    },
    {
      name: 'a hook refuses the ref of a sparse checkout',
      setUp: `
        git sparse-checkout init --cone
        hook reference-transaction '! grep -q refs/heads/main'
        theirs 'git rm -qr docs; save README'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        ls`,
      prints: [BEHIND, 'README'],
      skip: !hasGitVersion(2, 34),
    },
    {
      name: 'a hook refuses the ref of a superproject',
      setUp: `
        add_submodule
        bump 'save f; git push -q'
        hook reference-transaction '! grep -q refs/heads/main'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        git -C lib branch --show-current`,
      prints: [BEHIND, 'main'],
    },
    {
      name: 'a filter fails in a submodule, after the superproject has moved',
      setUp: `
        add_submodule
        (cd lib; smudge README false)
        bump 'save A README; git push -q; echo news >>../README'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        git -C lib branch --show-current
        git -C lib status -s
        cat README`,
      prints: [BEHIND, 'main', 'one'],
    },
    {
      name: 'a filter fails in an inner submodule, after the outer one has moved',
      setUp: `
        add_submodule
        (cd lib; R=$R.lib; add_submodule)
        git commit -qam nested
        git push -q
        (cd lib/lib; smudge README false)
        bump 'cd lib; git switch -q main; save README; git push -q; cd ..; save f; git commit -qam inner; git push -q'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        git -C lib branch --show-current
        git -C lib status -s`,
      prints: [BEHIND, 'main'],
    },
    {
      name: 'but for the edits that the user has made meanwhile',
      setUp: `
        smudge z 'echo mine >README; echo mine >new; false'
        theirs 'save README docs/guide.md new z'`,
      result: 'failed',
      branches: ['main blocked 1'],
      check: `
        git status -sb
        cat README new`,
      prints: [BEHIND, ' M README', '?? new', 'mine', 'mine'],
    },
  ]);
});

describe('after a write has failed', () => {
  /** Git streams most files, and writes one that it must convert in a single piece. Only that one is left cut off. */
  const BIG_FILES = `
    echo 'converted text eol=crlf' >.gitattributes
    seq 100000 >streamed
    seq 100000 | sed 's/$/\\r/' >converted
    git add -A
    git commit -qm big
    git push -q`;

  it.each(['streamed', 'converted'])('the %s file is whole, and the next sync finishes', (file) => {
    const world = syncWorld();
    makeClones(world, { clone: `${BIG_FILES}\ntheirs 'save README ${file}'\ngit fetch -q` });

    const { code, err } = world.run('ulimit -f 100; ggman sync');

    expect(code, err).toBe(1);
    expect(inClone(world, 'clone', `git status -sb; wc -l <${file}`)).toEqual([BEHIND, '100000']);
    world.sh('ggman sync');
    expect(inClone(world, 'clone', 'git status -sb')).toEqual([CURRENT]);
  });

  it('prune is still on the merged branch, although git switch has moved HEAD', () => {
    const world = syncWorld();
    makeClones(world, {
      clone: `
        topic feat
        squash feat
        git pull -qp
        ${BIG_FILES}
        git switch -q feat`,
    });

    const { code } = world.run('ulimit -f 100; ggman prune --checked-out');

    expect(code).toBe(1);
    expect(inClone(world, 'clone', 'git branch --show-current; git status -s')).toEqual(['feat']);
  });
});
