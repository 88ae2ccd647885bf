import { describe, expect, it } from 'vitest';
import { usualWorld, World } from '../../support/world.js';

const CONFLICT = `git switch -qc side; echo a >README; git commit -qam a; git switch -q main; echo b >README; git commit -qam b;`;
const SAVED = { dirty: false, unsaved: false };

/** Name, what is done to a fresh clone, what its status then holds, and whether that can be read without git. */
const STATES: [string, string, object, boolean?][] = [
  [
    'a fresh clone',
    ':',
    { ...SAVED, upstream: 'origin/main', ahead: 0, behind: 0, synced: true, head: { subject: 'first' } },
  ],
  [
    'changes',
    'echo x >>README; git add -u; echo y >>README; rm docs/guide.md; mkdir -p n/m; touch n/m/{1,2} o',
    { staged: 1, unstaged: 2, untracked: 2, dirty: true },
  ],
  [
    'an edit that keeps size and time',
    'touch -r README ../t; echo two >README; touch -r ../t README .git/index',
    { unstaged: 1 },
  ],
  ['a rename', 'git mv README NEW', { staged: 1, unstaged: 0 }],
  ['ignored files', "echo '*.log' >.git/info/exclude; touch a.log A.LOG", { untracked: 1 }],
  [
    'no commits',
    'rm -rf .git *; git init -q',
    { ...SAVED, head: null, upstream: null, ahead: null, unpushed: [] },
  ],
  [
    'a detached commit',
    'git switch -q --detach; git commit -q --allow-empty -m d',
    { upstream: null, unpushed: ['HEAD'], unsaved: true },
  ],
  [
    'divergence',
    'git commit -q --allow-empty -m a; git push -q; git commit -q --amend --allow-empty -m b',
    { ahead: 1, behind: 1, synced: false, unpushed: ['main'] },
  ],
  [
    'commits that another remote branch has',
    'git commit -q --allow-empty -m a; git push -q origin HEAD:other',
    { ...SAVED, ahead: 1 },
  ],
  [
    'a gone upstream',
    'git switch -qc t; git push -qu origin t; git push -q origin :t',
    { ...SAVED, gone: true, ahead: null, synced: false },
  ],
  [
    'another branch that is unpushed',
    'git switch -qc s -t origin/main; git commit -q --allow-empty -m s; git switch -q main',
    { ahead: 0, synced: false, unpushed: ['s'] },
  ],
  [
    'stashes',
    'for n in 1 2; do echo $n >README; git stash -q; done',
    { dirty: false, stashes: 2, unsaved: true },
  ],
  [
    'a merge',
    `${CONFLICT} git merge side || :`,
    { operation: 'merge', conflicted: 1, staged: 0, unstaged: 0 },
  ],
  ['a rebase', `${CONFLICT} git rebase side || :`, { operation: 'rebase', conflicted: 1 }],
  ['a cherry-pick', `${CONFLICT} git cherry-pick side || :`, { operation: 'cherry-pick' }],
  ['a revert', 'git revert -n HEAD', { operation: 'revert' }],
  ['a bisection', 'git bisect start', { operation: 'bisect', dirty: false, unsaved: true }],
  [
    'work in a submodule',
    'git submodule -q add git@hub.test:a/b.git s; git commit -qm s; git push -q; git config submodule.s.ignore all; touch s/x',
    { unstaged: 1 },
  ],
  [
    'a bare clone',
    'cd ..; rm -rf r; git clone -q --bare git@hub.test:a/b.git r',
    { ...SAVED, unpushed: ['main'] },
  ],
  [
    'a worktree of a bare clone',
    'cd ..; rm -rf r; git clone -q --bare git@hub.test:a/b.git ../b; git -C ../b worktree add -q ../root/r main; touch r/x',
    { untracked: 1 },
  ],
  [
    'a shallow clone',
    'git commit -q --allow-empty -m 2; git push -q; cd ..; rm -rf r; git clone -q --depth 1 file://$W/remotes/hub.test/a/b.git r',
    SAVED,
  ],
  [
    'a partial clone',
    'cd ..; rm -rf r; git -C $W/remotes/hub.test/a/b.git config uploadpack.allowFilter true; git clone -q --filter=blob:none file://$W/remotes/hub.test/a/b.git r',
    SAVED,
  ],
  ['a sparse clone', 'git sparse-checkout set none', SAVED, false],
  [
    'SHA-256',
    'rm -rf .git; git init -q --object-format=sha256; git add README; git commit -qm x',
    { untracked: 1, head: { oid: expect.stringMatching(/^\w{64}$/) } },
    false,
  ],
];

describe('gg-status', () => {
  it.each(
    STATES.map((state) => [...state.slice(0, 3), state[3] ?? true] as [string, string, object, boolean]),
  )('reads %s alike in process, from git and without git', (_name, setUp, expected, worksWithoutGit) => {
    const world = new World();
    world.sh(setUp, { cwd: world.clone('hub.test/a/b', 'root/r') });
    const [usual, fromGit, withoutGit] = ['', 'GGMAN_ASK_GIT=1', world.withoutGit()].map(
      (prefix) => world.records(`echo root/r | ${prefix} gg-status`)[0],
    );
    expect(usual.status).toMatchObject(expected);
    expect(fromGit).toEqual(usual);
    if (worksWithoutGit) expect(withoutGit).toEqual(usual);
    else expect(withoutGit.error.message).toContain('needs git');
  });

  it('sees work in a nested submodule that the config hides', () => {
    const world = new World();
    const add = (id: string) => `git submodule -q add ${world.remote(id)} s; git commit -qm s; git push -q`;
    world.sh(add('hub.test/a/inner'), { cwd: world.clone('hub.test/a/middle', 'middle') });
    const hide =
      'git submodule -q update --init --recursive; echo x >s/s/README; git config --global diff.ignoreSubmodules all';
    world.sh(`${add('hub.test/a/middle')}; ${hide}`, { cwd: world.clone('hub.test/a/outer') });
    expect(world.sh('ggman --dirty ls -l')).toEqual(['hub.test/a/outer']);
  });

  it('follows an include out of a symlinked config folder', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    world.write('dot/git/config', '[include]\npath = ../common\n');
    world.write('dot/git/ignore', '*.log\n');
    world.write('dot/common', '[core]\nexcludesFile = /dev/null\n');
    expect(
      world.sh('mkdir home/.config; ln -s $W/dot/git home/.config; touch root/r/a.log; ggman -D ls -l'),
    ).toEqual(['r']);
  });

  it.each(['plain', 'co:lon'])('does not take the repository %s for a damaged one inside it', (name) => {
    const world = new World();
    world.sh('echo in >.git/info/exclude; git init -q in; : >in/.git/HEAD', {
      cwd: world.clone('hub.test/a/b', name),
    });
    expect(world.records(`echo ${name}/in | GGMAN_ASK_GIT=1 gg-status`)[0]).not.toHaveProperty('status');
  });

  it('starts git for none of the usual cases, unless told to', () => {
    const world = usualWorld();
    const env = world.wrappedGit('echo "$PWD" >>$W/asked');
    world.sh('gg-scan | gg-status; ggman --tarnished ls', { env });
    expect(world.exists('asked')).toBe(false);
    world.sh('gg-scan | GGMAN_ASK_GIT=1 gg-status', { env });
    expect(world.sh('sort -u asked')).toHaveLength(6);
  });

  it('gives the same in order for a fleet large enough for helper threads', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'one');
    world.sh(
      'for n in $(seq 100 699); do cp -a one root/$n; done; touch root/{1,5,6}50/new; echo x >root/666/.git/index',
    );
    const { lines, code } = world.run('ggman --dirty ls -l');
    expect([lines, code]).toEqual([['150', '550', '650'], 1]);
    const records = world.records('gg-scan | gg-status');
    expect(records.map(({ rel }) => Number(rel))).toEqual(
      Array.from({ length: 600 }, (_, index) => 100 + index),
    );
    expect(records.filter(({ status }) => status?.dirty !== false).map(({ rel }) => rel)).toEqual([
      '150',
      '550',
      '650',
      '666',
    ]);
  });

  it('shares the work among eight processors, and starts only so many gits at a time', () => {
    const world = new World();
    world.clone('hub.test/a/b', 'one');
    world.sh(`mkdir running; for n in $(seq 100 399); do cp -a one root/$n; done; touch root/{1,2,3}50/new
      for n in $(seq 200 299); do printf '[core]\\nnovelty\\n' >>root/$n/.git/config; done`);
    world.write('eight.cjs', "require('node:os').availableParallelism = () => 8;");
    const env = {
      ...world.wrappedGit(
        'touch $W/running/$$; ls $W/running | wc -l >>$W/counts; sleep 0.3; rm $W/running/$$',
      ),
      NODE_OPTIONS: `--require ${world.at('eight.cjs')}`,
    };
    expect(world.sh('ggman --dirty ls -l', { env })).toEqual(['150', '250', '350']);
    const counts = world.sh('sort -n counts').map(Number);
    expect(counts).toHaveLength(100);
    expect(counts.at(-1)).toBeLessThanOrEqual(20);
  });

  it("is not changed by the user's config or a hook's environment, and writes nothing", () => {
    const world = usualWorld();
    world.sh('cd root/hub.test/hello; touch world/new mercury/README; git -C mars mv README NEW');
    const snapshot = () => world.sh("find root -printf '%p %T@ %C@\\n'");
    const before = snapshot();
    const expected = world.records('gg-scan | gg-status');
    const settings = [
      'color.ui always',
      'status.showUntrackedFiles no',
      'status.renames false',
      'status.branch true',
      'core.pager false',
      'log.showSignature true',
      'i18n.logOutputEncoding UTF-16',
      'core.fsmonitor "touch $W/root/ran"',
    ];
    for (const setting of settings) world.sh(`git config --global ${setting}`);
    const env = { LANGUAGE: 'de', GIT_DIR: world.at('root/notes/.git'), GIT_INDEX_FILE: '/nowhere' };
    for (const ask of ['0', '1'])
      expect(world.records(`gg-scan | GGMAN_ASK_GIT=${ask} gg-status`, { env })).toEqual(expected);
    world.sh('ggman status; ggman find-branch main; ggman fix -s; ggman relocate -s; ggman rm -s tool', {
      env,
    });
    expect(snapshot()).toEqual(before);
  });

  it.each([
    ['a corrupt index', 'echo x >.git/index'],
    ['a lost commit', 'rm -rf .git/objects/??'],
    ['a broken branch', 'echo junk >.git/refs/heads/other'],
  ])('gives an error and no status for %s', (_name, damage) => {
    const world = new World();
    world.clone('hub.test/a/b', 'root/r');
    const { lines, code } = world.run(`gg-scan | gg-status >saved; (cd root/r; ${damage}); gg-status <saved`);
    const { status, error } = JSON.parse(lines[0] ?? '');
    expect([status, error.tool, code]).toEqual([undefined, 'gg-status', 1]);
  });

  it.runIf(process.getuid?.() === 0)(
    "reports another user's repository, until safe.directory names it",
    () => {
      const world = new World();
      const path = world.clone('hub.test/a/b', 'root/r');
      world.sh('chown -R 65534 root/r');
      const read = () =>
        ['', world.withoutGit()].map((prefix) => world.records(`echo root/r | ${prefix} gg-status`)[0]);
      for (const { error } of read()) expect(error.message).toContain('safe.directory');
      world.git('.', 'config', '--global', 'safe.directory', path);
      for (const { status } of read()) expect(status.dirty).toBe(false);
    },
  );
});
