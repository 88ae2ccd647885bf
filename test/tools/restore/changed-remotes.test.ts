// A backup is used weeks later, when the remotes have changed.
import { describe, expect, it } from 'vitest';
import { NEW, results, runIn, sizeOf, statesIn } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const PULL_A_SECRET = `colleague 'save secret; git push -q'
  git pull -q`;
const PURGE_THE_SECRET = "colleague 'git reset -q --hard @~; save news; git push -qf'";
const ADD_FORK = `git clone -q --bare git@hub.test:a/b.git $W/remotes/hub.test/pat/b.git
  colleague 'save theirs; git push -q git@hub.test:pat/b.git main'
  git remote add pat git@hub.test:pat/b.git
  git fetch -q pat`;

/** Runs `work` in the clone root/r, saves that, runs `later`, and restores the clone as new/r. */
function restoreLater({ work, later }: { work: string; later: string }) {
  const world = new World();
  runIn(world, world.clone('hub.test/a/b', 'root/r'), work);
  world.sh('ggman save a.tgz');
  runIn(
    world,
    '.',
    `${later}
    for each in remotes/*/*/*.git; do
      if [ -d $each ]; then git --git-dir $each gc -q --prune=now; fi
    done`,
  );
  const restored = world.run(`${NEW} ggman restore a.tgz`);
  const inClone = (script: string) => runIn(world, 'new/r', script);
  return { world, restored, inClone };
}

/** Each of these fails on a ref, a reflog entry or an index that names a missing object. */
const IS_SOUND = `git fsck --no-dangling 2>&1
  git status >/dev/null
  git gc -q
  git fetch -q origin`;

describe("if none of the user's work builds on what is gone", () => {
  const CASES = [
    {
      name: "a colleague's branch is deleted",
      before: `colleague 'save x; git push -q origin HEAD:feature/x'
        git fetch -q`,
      later: 'remote branch -qD feature/x',
      note: 'left out, since no remote has their commits any more: origin/feature/x',
    },
    {
      name: 'a tag that was once checked out is deleted',
      before: `colleague 'save x; git tag nightly; git push -q origin nightly'
        git fetch -q --tags
        git switch -q --detach nightly
        git switch -q main`,
      later: 'remote tag -d nightly',
      note: 'any more: nightly',
    },
    {
      name: 'a fork that was once checked out is gone',
      before: `${ADD_FORK}
        git switch -q --detach pat/main
        git switch -q main`,
      later: 'rm -rf remotes/hub.test/pat',
      note: 'could not fetch from pat',
    },
    {
      name: 'a commit is purged from main',
      before: PULL_A_SECRET,
      later: PURGE_THE_SECRET,
      note: 'as the remote has them today, since it has lost their saved commits: main, origin/main',
    },
    {
      name: 'the remote of a dependency in an ignored folder is gone',
      before: `git clone -q --bare . $W/remotes/hub.test/a/dep.git
        ignore deps
        git clone -q git@hub.test:a/dep.git deps/dep`,
      later: 'rm -rf remotes/hub.test/a/dep.git',
      note: 'deps/dep: could not fetch from origin',
    },
  ];

  it.each(CASES)('restores with a note when $name', ({ before, later, note }) => {
    const work = `git branch feat
      ${before}
      git switch -q feat
      save f
      echo stashed >>README
      git stash -q
      echo edited >>f`;
    const { world, restored, inClone } = restoreLater({ work, later });
    expect(restored).toMatchObject({ code: 0, err: expect.stringContaining(note) });
    const look = 'git status -sb; git log --format=%H; git stash list -p; git diff';
    expect(inClone(look)).toEqual(runIn(world, 'root/r', look));
    expect(results(world, `${NEW} gg-restore a.tgz`)).toEqual({ r: 'present' });
    expect(inClone(IS_SOUND)).toEqual([]);
  });

  it("checks out today's main if the saved one is lost and had no work", () => {
    const { restored, inClone } = restoreLater({
      work: `${PULL_A_SECRET}\ntouch idea`,
      later: PURGE_THE_SECRET,
    });
    expect(restored.code).toBe(0);
    expect(inClone('git status -sb')).toEqual(['## main...origin/main', '?? idea']);
    expect(inClone('git log --format=%s')).toEqual(['save news', 'first']);
    expect(inClone(IS_SOUND)).toEqual([]);
  });
});

describe("the user's own commits", () => {
  it.each([
    {
      where: 'a deploy remote',
      publish: `git clone -q --bare git@hub.test:a/b.git $W/remotes/lab.test/a/staging.git
        git remote add staging git@lab.test:a/staging.git
        git push -q staging feat:main`,
      later: 'git -C root/r push -qf staging main',
    },
    {
      where: 'a tag',
      publish: `git tag rc1
        git push -q origin rc1`,
      later: 'remote tag -d rc1',
    },
  ])('are in the archive although $where has them today', ({ publish, later }) => {
    const { restored, inClone } = restoreLater({ work: `git switch -qc feat\nsave f\n${publish}`, later });
    expect(restored.code).toBe(0);
    expect(inClone('git log --format=%s feat')).toEqual(['save f', 'first']);
  });

  it("bring none of a fork's commits below them into the archive", () => {
    const work = `${ADD_FORK}
      colleague 'git pull -q git@hub.test:pat/b.git; head -c 300000 /dev/urandom >big; save big; git push -q git@hub.test:pat/b.git main'
      git fetch -q pat
      git switch -qc feat pat/main
      save f
      git push -q pat feat:main`;
    const { world } = restoreLater({ work, later: ':' });
    expect(sizeOf(world, 'a.tgz')).toBeLessThan(50_000);
    expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
  });
});

describe('if the history under the work is gone', () => {
  it('gives a working clone with the commits, tags, stashes and edits, and says where they are', () => {
    const work = `${PULL_A_SECRET}
      git switch -qc feat
      echo first >docs/mine
      git add docs
      git commit -qm 'add mine'
      echo second >>docs/mine
      git commit -qam 'change mine'
      git tag -am 'my words' mine
      git switch -q main
      echo stashed >new-file
      git stash -qu -m idea
      echo staged >>README
      git add README
      echo edited >>README`;
    const { restored, inClone } = restoreLater({ work, later: PURGE_THE_SECRET });
    expect(restored).toMatchObject({
      code: 1,
      err: expect.stringMatching(
        /on today's origin\/main; your commits are on recovered\/feat, recovered\/mine; your uncommitted changes.*stash list/,
      ),
    });
    expect(inClone('git log --format=%s recovered/feat')).toEqual([
      'change mine',
      'add mine',
      'save news',
      'first',
    ]);
    expect(inClone('git diff --name-only origin/main recovered/feat')).toEqual(['docs/mine']);
    expect(inClone('git show recovered/feat:docs/mine')).toEqual(['first', 'second']);
    expect(inClone('git tag -l --format="%(subject) %(*subject)"')).toEqual(['my words change mine']);
    expect(inClone('git status -sb')).toEqual(['## main...origin/main', 'MM README']);
    expect(inClone('git show :README')).toEqual(['one', 'staged']);
    expect(inClone('cat README')).toEqual(['one', 'staged', 'edited']);
    expect(inClone('git stash list --format=%gs')).toEqual(['On main: idea']);
    expect(inClone('git stash pop -q >/dev/null; cat new-file')).toEqual(['stashed']);
    expect(inClone(/: (git .*)$/m.exec(restored.err)?.[1] ?? 'false').join()).toContain('change mine');
    expect(inClone(IS_SOUND)).toEqual([]);
  });

  it('gives up a rebase, and keeps its autostash and the commits that only a reflog named', () => {
    const work = `git switch -qc feat
      save secret
      git switch -q main
      ${PULL_A_SECRET}
      git switch -q --detach
      save forgotten
      git switch -q feat
      echo put-aside >>README
      git rebase --autostash main || :`;
    const { restored, inClone } = restoreLater({ work, later: PURGE_THE_SECRET });
    expect(restored).toMatchObject({ code: 1, err: expect.stringContaining('is given up') });
    expect(inClone('git stash show -p')).toContain('+put-aside');
    expect(inClone('git for-each-ref --format="%(subject)" refs/recovered')).toEqual(['save forgotten']);
    expect(inClone('git status').join()).not.toContain('rebase');
    expect(inClone(IS_SOUND)).toEqual([]);
  });

  it.each([
    { kind: 'shallow', options: '--depth 1' },
    { kind: 'blobless', options: '--filter=blob:none' },
    { kind: 'treeless', options: '--filter=tree:0' },
  ])('does so for a $kind clone too', ({ options }) => {
    const work = `colleague 'save secret; git push -q'
      remote config uploadpack.allowFilter true
      cd ..
      rm -rf r
      git clone -q --no-local ${options} git@hub.test:a/b.git r
      cd r
      save docs/mine`;
    const { restored, inClone } = restoreLater({ work, later: PURGE_THE_SECRET });
    expect(restored).toMatchObject({
      code: 1,
      err: expect.stringContaining('your commits are on recovered/main'),
    });
    expect(inClone('git status -sb')).toEqual(['## recovered/main']);
    expect(inClone('ls . docs')).toEqual(['.:', 'README', 'docs', 'news', 'docs:', 'guide.md', 'mine']);
    expect(inClone(IS_SOUND)).toEqual([]);
  });

  it('prints a command that works for a bare repository', () => {
    const work = `colleague 'save secret; git push -q'
      git config --global safe.bareRepository explicit
      cd ..
      rm -rf r
      git clone -q --bare git@hub.test:a/b.git r
      colleague 'save mine; git push -q $W/root/r HEAD:feat'`;
    const { world, restored } = restoreLater({ work, later: PURGE_THE_SECRET });
    expect(restored.code).toBe(1);
    expect(world.sh(/: (git .*)$/m.exec(restored.err)?.[1] ?? 'false').join()).toContain('save mine');
  });
});

describe('if the remote cannot be reached', () => {
  const work = 'save f; echo mine >idea';

  it('writes nothing, and its advice gets the files now and the clone from a new URL', () => {
    const { world, restored } = restoreLater({ work, later: 'mv remotes/hub.test/a remotes/hub.test/moved' });
    expect(restored.code).toBe(1);
    expect(world.exists('new/r')).toBe(false);

    world.sh(/run: (tar .*)/.exec(restored.err)?.[1] ?? expect.unreachable(restored.err));
    expect(world.sh('cat 1/files$W/root/r/idea')).toEqual(['mine']);

    const redirect = /"(git config .*)"/.exec(restored.err)?.[1] ?? expect.unreachable(restored.err);
    world.sh(redirect.replace('NEW_URL', '$W/remotes/hub.test/moved/b.git'));
    world.sh(`${NEW} ggman restore a.tgz`);
    expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
  });

  it('advises only a new URL for a clone that had no work', () => {
    const { world, restored } = restoreLater({
      work: ':',
      later: 'mv remotes/hub.test/a remotes/hub.test/moved',
    });
    expect(restored.code).toBe(1);
    expect(restored.err).not.toContain('tar -');

    const redirect = /"(git config .*)"/.exec(restored.err)?.[1] ?? expect.unreachable(restored.err);
    world.sh(redirect.replace('NEW_URL', '$W/remotes/hub.test/moved/b.git'));
    world.sh(`${NEW} ggman restore a.tgz`);
    expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
  });

  it('does not rebuild the work on another remote, and the same command works later', () => {
    const { world, restored } = restoreLater({
      work: `${ADD_FORK}
        git switch -qc feat pat/main
        ${work}`,
      later: 'git config --global remote.pat.uploadpack false',
    });
    expect(restored).toMatchObject({
      code: 1,
      err: expect.stringContaining('run this again when the remote answers'),
    });
    expect(world.exists('new/r')).toBe(false);
    world.sh(`git config --global --unset remote.pat.uploadpack
      ${NEW} ggman restore a.tgz`);
    expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
  });
});
