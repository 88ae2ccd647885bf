import { describe, expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import { until } from '../../support/world.js';

/** Its name, the script that makes it, what sync reports, a script to run after that, and what that prints. */
type Situation = [name: string, setUp: string, report: string, check: string, ...printed: string[]];

const STATUS = 'git status -sb';
const CURRENT = '## main...origin/main';
const BEHIND = '## main...origin/main [behind 1]';
const COUNT = 'git rev-list --count main';
const BRANCHES = "git for-each-ref --format='%(HEAD)%(refname:short) %(upstream:short)' refs/heads";
const RENAME = 'git -C $R branch -m main trunk';
const SUBMODULE = `cp -a $R $R.lib; git submodule -q add $R.lib lib; git commit -qm lib; git push -q`;
const bump = (script: string) =>
  `theirs 'git submodule -q update --init; cd lib; git switch -q main; ${script}; cd ..; git commit -qam bump'`;
const asBare = (flag: string) => `name=$PWD; cd ..; rm -rf $name; git clone -q ${flag} $R $name; cd $name`;

// biome-ignore format: a table
const SITUATIONS: Record<string, Situation[]> = {
  'moves what is only behind': [
    ['current', 'save f', 'unchanged', STATUS, `${CURRENT} [ahead 1]`],
    ['aside', "git switch -qc feat; theirs 'save f; save g'", 'updated main:forwarded:2', `${COUNT}; ${STATUS}`, '3', '## feat'],
    ['dirty', "echo x >>README; touch docs/* new; git add new; theirs 'save docs/guide.md'", 'updated main:forwarded:1', STATUS, CURRENT, ' M README', 'A  new'],
    ['linked', "git switch -qd; git worktree add -q $W/away main; theirs 'save f'", 'updated main:forwarded:1', `cd $W/away; ${STATUS}; ls f`, CURRENT, 'f'],
    ['chain', "git branch -q -t a main; theirs 'save f'", 'updated main:forwarded:1 a:forwarded:1', 'git rev-list --count a', '2'],
    ['unborn', 'git update-ref -d refs/heads/main; git rm -qrf .', 'updated main:forwarded:1', STATUS, CURRENT],
    ['half-done', "theirs 'git rm -qr docs; save f README'; git fetch -q; git read-tree -mu HEAD @{u}", 'updated main:forwarded:1', STATUS, CURRENT],
    ['reshaped', "theirs 'git rm -qr docs README; save docs README/x'", 'updated main:forwarded:1', STATUS, CURRENT],
    ['hooked', "hook post-merge 'git diff --name-only ORIG_HEAD >../came; false'; theirs 'save f'", 'updated main:forwarded:1', 'cat ../came', 'f'],
    ['partial', `git -C $R config uploadpack.allowFilter true; R=file://$R; ${asBare('--filter=blob:none')}; theirs 'save f'`, 'updated main:forwarded:1', `${STATUS}; ls f`, CURRENT, 'f'],
    ['busy-fetch', "git fetch -q origin main; cp .git/FETCH_HEAD ../was; theirs 'save f'", 'updated main:forwarded:1', 'cmp ../was .git/FETCH_HEAD'],
    ['dead', "git remote rename origin z; git remote add a /nowhere; theirs 'save f'", 'failed main:forwarded:1', COUNT, '2'],
  ],
  'touches no work of a person': [
    ['diverged', "git config pull.rebase true; save f; theirs 'save g'", 'updated main:diverged:1', STATUS, `${CURRENT} [ahead 1, behind 1]`],
    ['edited', "git config merge.autoStash true; echo x >>README; theirs 'save README'", 'updated main:blocked:1', `${STATUS}; git stash list`, BEHIND, ' M README'],
    ['hidden', "git update-index --assume-unchanged README; echo x >README; theirs 'save README'", 'updated main:blocked:1', 'cat README', 'x'],
    ['ignored', "echo '*' >.gitignore; echo x >$'\\xe9 a'; theirs \"save $'\\xe9 a'\"", 'updated main:blocked:1', "cat $'\\xe9 a'", 'x'],
    ['ignored-file', "echo '*' >.gitignore; echo x >out; theirs 'save out/a/b'", 'updated main:blocked:1', 'cat out', 'x'],
    ['ignored-inside', "echo '*' >.gitignore; echo x >docs/.env; theirs 'git rm -qr docs; save docs'", 'updated main:blocked:1', 'cat docs/.env', 'x'],
    ['uncached', "echo '*' >.gitignore; git rm -q --cached README; theirs 'git rm -q README; save f'", 'updated main:blocked:1', 'cat README', 'one'],
    ['bisected', "theirs 'save f'; git bisect start >/dev/null; git checkout -q --detach", 'updated main:blocked:1', COUNT, '1'],
    ['rebased', "theirs 'save f'; git rebase -q --root --exec false 2>/dev/null || true", 'updated main:blocked:1', COUNT, '1'],
    ['merging', "git switch -qc b; save b; git switch -q main; git merge -q --no-ff --no-commit b; theirs 'save f'", 'updated main:blocked:1', COUNT, '1'],
    ['unmounted', "git switch -qd; git worktree add -q $W/usb main; mv $W/usb $W/out; theirs 'save f'", 'updated main:blocked:1', COUNT, '1'],
    ['index-lock', "touch .git/index.lock; theirs 'save f'", 'updated main:blocked:1', `rm .git/index.lock; ${STATUS}`, BEHIND],
    ['ref-lock', "touch .git/refs/heads/main.lock; theirs 'save f README'", 'updated main:blocked:1', STATUS, BEHIND],
    ['unsigned', "git config merge.verifySignatures true; theirs 'save f'", 'updated main:blocked:1', STATUS, BEHIND],
    ['filter', "mkdir -p .git/info; echo 'z filter=bad' >.git/info/attributes; git config filter.bad.smudge false; git config filter.bad.required true; theirs 'git rm -qr docs; save README a/b docs z'", 'failed main:blocked:1', STATUS, BEHIND],
  ],
  'merges and deletes nothing, whatever the settings say': [
    ['no-ff', "git config merge.ff false; git config pull.twohead ours; git config branch.main.mergeOptions '--squash -s ours'; theirs 'save f'", 'updated main:forwarded:1', STATUS, CURRENT],
    ['tags', "git config remote.origin.pruneTags true; git config fetch.prune true; git config --add remote.origin.fetch '+refs/tags/*:refs/tags/*'; git tag mine; git update-ref refs/remotes/origin/old HEAD; git -C $R tag v1 main", 'updated', 'git tag; git rev-parse -q --verify origin/old || true', 'mine', 'v1'],
    ['mirror', `git push -q origin main:old; ${asBare('--mirror')}; git tag mine; git -C $R branch -qm old new; theirs 'save f; git tag v1; git push -q --tags'`, 'updated main:forwarded:1', "git for-each-ref --format='%(refname:short)'", 'main', 'new', 'old', 'mine', 'v1'],
    ['own-heads', `${asBare('--bare')}; git config remote.origin.fetch '+refs/heads/*:refs/heads/*'; git worktree add -q $W/b -b b; git worktree add -q $W/m main; (cd $W/b; save mine); theirs 'save f; git tag -am v1 v1; git push -q origin main:b'`, 'updated b:diverged:1 main:forwarded:1', 'git log -1 --format=%s b; git tag; cd $W/m; git status -s; ls f', 'save mine', 'v1', 'f'],
    ['bare', `${asBare('--bare')}; theirs 'save f'`, 'updated main:forwarded:1', COUNT, '2'],
  ],
  'follows a renamed default branch': [
    ['renamed', `git branch -q -t feat origin/main; ${RENAME}; theirs 'save f'`, 'updated trunk:renamed:1 feat:renamed:1', `${BRANCHES}; git symbolic-ref refs/remotes/origin/HEAD`, ' feat origin/trunk', '*trunk origin/trunk', 'refs/remotes/origin/trunk'],
    ['taken', `git branch trunk; ${RENAME}; git fetch -qp`, 'updated main:renamed:0', BRANCHES, '*main origin/trunk', ' trunk '],
    ['learnt', `${RENAME}; git fetch -q; git remote set-head origin trunk; save f`, 'updated trunk:renamed:0', STATUS, '## trunk...origin/trunk [ahead 1]'],
    ['single', `R=file://$R; ${asBare('--depth=1')}; git -C \${R#file://} branch -m main trunk; theirs 'save f'`, 'updated trunk:renamed:1', `git fetch -q; ${STATUS}`, '## trunk...origin/trunk'],
    ['changed', 'git -C $R branch dev; git -C $R symbolic-ref HEAD refs/heads/dev', 'updated', `${BRANCHES}; git symbolic-ref refs/remotes/origin/HEAD`, '*main origin/main', 'refs/remotes/origin/dev'],
    ['merged', 'topic feat; git -C $R branch -qD feat', 'updated', BRANCHES, ' feat origin/feat', '*main origin/main'],
    ['later', `git bisect start >/dev/null; ${RENAME}`, 'updated main:blocked:0', `git bisect reset >/dev/null 2>&1; ggman --here sync >/dev/null; ${BRANCHES}`, '*trunk origin/trunk'],
  ],
  'takes submodules along': [
    ['in-step', `${SUBMODULE}; git -C lib tag mine; git -C lib config fetch.prune true; git -C lib config fetch.pruneTags true; ${bump('save f; git push -q origin HEAD:refs/pull/1/head')}; git -C $R.lib config uploadpack.allowAnySHA1InWant true`, 'updated main:forwarded:1', `${STATUS}; git -C lib tag`, CURRENT, 'mine'],
    ['ahead', `${SUBMODULE}; (cd lib; save mine); git config submodule.recurse true; ${bump('save f; git push -q')}`, 'updated main:forwarded:1', 'git -C lib log -1 --format=%s', 'save mine'],
    ['edited', `${SUBMODULE}; echo x >lib/README; ${bump('save README; git push -q')}`, 'updated main:blocked:1', 'cat lib/README', 'x'],
    ['unpushed', `${SUBMODULE}; ${bump('save f')}`, 'failed main:blocked:1', STATUS, BEHIND],
    ['refused', `${SUBMODULE}; ${bump('save f; git push -q')}; hook reference-transaction '! grep -q refs/heads/main'`, 'failed main:blocked:1', `${STATUS}; git -C lib branch --show-current`, BEHIND, 'main'],
  ],
};

describe('sync', () => {
  it.each(Object.entries(SITUATIONS))('%s', (_title, situations) => {
    const world = syncWorld();
    makeClones(world, Object.fromEntries(situations.map(([name, setUp]) => [name, setUp])));
    const { code, lines, err } = world.run(
      `printf 'root/%s\\n' ${situations.map(([name]) => name).join(' ')} | gg-sync`,
    );
    const reports = new Map(
      lines
        .map((line) => JSON.parse(line))
        .map(({ rel, sync }) => [
          rel,
          [sync.result, ...sync.branches.map((each) => `${each.name}:${each.result}:${each.commits}`)].join(
            ' ',
          ),
        ]),
    );
    expect(
      situations.map(([name, , , check]) => [name, reports.get(name), ...inClone(world, name, check)]),
      err,
    ).toEqual(situations.map(([name, , report, , ...printed]) => [name, report, ...printed]));
    expect(code).toBe(situations.some(([, , report]) => report.startsWith('failed')) ? 1 : 0);
  });

  it('shows only what moved or could not, once for all worktrees, and points to prune', () => {
    const world = syncWorld();
    makeClones(world, {
      a: 'topic feat; squash feat; git worktree add -q ../a2 -b other',
      b: "echo x >README; theirs 'save README'",
      c: "save f; theirs 'save g'",
      d: 'true',
    });
    const { code, lines } = world.run('ggman sync');
    expect([code, ...lines.slice(0, 5).sort(), ...lines.slice(5)]).toEqual([
      0,
      '  → git -C $W/root/c rebase origin/main main',
      'blocked    b: main (it would overwrite your README; commit, stash or move that)',
      'diverged   c: main (1 ahead of origin/main and 1 behind; to put yours on top, run this)',
      'forwarded  a: main (1 commit)',
      'skipped    a2 (synced with a)',
      '1 updated, 1 unchanged, 1 skipped, 0 failed, 2 need attention',
      '"ggman prune" would delete 1 merged branch',
    ]);
  });

  it('--from follows the original of a fork, and pushes nothing', () => {
    const world = syncWorld();
    makeClones(world, {
      fork: "cp -a $R $R.up; git remote add up $R.up; R=$R.up theirs 'save f'",
      plain: "theirs 'save f'",
    });
    expect(world.run('ggman sync --from typo').err).toContain('a remote named "typo"');
    const from = world.git('root/fork', 'rev-parse', 'main');
    const fork = world.records('ggman sync --from up --json').find(({ rel }) => rel === 'fork');
    const to = world.git('root/fork', 'rev-parse', 'up/main');
    expect(fork.sync).toEqual({
      result: 'updated',
      branches: [{ name: 'main', result: 'forwarded', from, to, commits: 1 }],
    });
    expect(inClone(world, 'fork', `${STATUS}; git -C $R rev-parse main`)).toEqual([
      `${CURRENT} [ahead 1]`,
      from,
    ]);
  });

  it.each(['SIGINT', 'SIGKILL'] as const)('finishes a checkout that %s interrupts', async (signal) => {
    const world = syncWorld();
    makeClones(world, {
      slow: `mkdir -p .git/info; echo 'b filter=slow' >.git/info/attributes; git config filter.slow.smudge 'touch $W/midway; sleep 0.5; cat'
        theirs 'git rm -q README; save a b c'`,
    });
    const running = world.start('exec ggman sync');
    await until(() => world.exists('midway'), 'the checkout is half done');
    process.kill(-(running.child.pid ?? 0), signal);
    await running.ended;
    if (signal === 'SIGKILL') await until(() => world.processes().length === 0, 'its processes end');
    expect(inClone(world, 'slow', `${STATUS}; ${COUNT}`)).toEqual([CURRENT, '2']);
  });

  it('is what pull points to after a rename, and a terminal has the reason beside the name', async () => {
    const world = syncWorld();
    makeClones(world, { whole: RENAME, single: `${asBare('--single-branch')}; ${RENAME}` });
    const { code, out } = await world.finish('ggman pull', { terminal: 200 });
    expect(code).toBe(1);
    for (const name of ['single', 'whole'])
      expect(out).toContain(
        `failed: ${name} (main is gone from origin, whose default branch is now trunk; "ggman sync"`,
      );
  });
});
