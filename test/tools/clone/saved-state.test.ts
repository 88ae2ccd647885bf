import { describe, expect, it } from 'vitest';
import { World } from '../../support/world.js';

const ID = 'hub.test/a/b';

describe('the default rule', () => {
  /** `only.test` answers over https alone, and without `.git`. */
  function httpsOnly() {
    const world = new World();
    world.remote(ID);
    world.sh(
      'git config --global url.$W/only/.insteadOf https://only.test/; git clone -q --bare seed only/org/app',
    );
    return world;
  }

  it.each([
    'ggman clone https://only.test/org/app',
    'gg-clone only.test/org/app',
    'gg-clone --simulate https://only.test/org/app | bash',
  ])('gives way to the URL as given in %s', (command) => {
    const world = httpsOnly();
    const { code, err } = world.run(command);
    expect([code, world.sh('ggman lsr')]).toEqual([0, ['https://only.test/org/app']]);
    expect(err).toMatch(
      command.endsWith('bash') ? /not allowed/ : /as given, because git@only.test:org\/app.git failed/,
    );
  });

  it('is no guess where a CANFILE has it', () => {
    const world = httpsOnly();
    world.write('home/.ggman', 'git@^:$.git');
    expect(world.run('ggman clone https://only.test/org/app').code).toBe(1);
  });

  it('costs no remote that answers in fix, unless that is offline', () => {
    const world = httpsOnly();
    world.sh('cd root; git clone -q https://only.test/org/app; git clone -q https://hub.test/a/b.git');
    expect(world.run('ggman fix')).toMatchObject({
      code: 1,
      err: expect.stringContaining('app: origin stays https://only'),
    });
    expect(world.sh('ggman lsr')).toEqual(['https://only.test/org/app', 'git@hub.test:a/b.git']);
    world.git('root/app', 'config', 'remote.origin.uploadpack', 'echo out of order >&2 #');
    expect(world.run('ggman fix').code).toBe(1);
    expect(world.sh('ggman fix --offline')).toEqual([
      expect.stringContaining('-> git@only.test:org/app.git'),
    ]);
  });
});

it('gg-clone and its script restore a pinned commit, one on no branch, a branch on a fork and a mirror', () => {
  const SET_UPS = {
    pinned: 'git switch -q --detach',
    pulled:
      'git switch -q --detach; git commit -q --allow-empty -m x; git push -q origin HEAD:refs/pull/1/head',
    forked:
      'git remote add fork git@lab.test:me/b.git; git switch -qc feat origin/main; git commit -q --allow-empty -m feat; git push -q fork feat',
    mirror: 'cd ..; rm -rf mirror; git clone -q --mirror git@hub.test:a/b.git mirror',
  };
  const world = new World();
  world.remote('lab.test/me/b');
  world.behind(ID, world.remote(ID), Object.keys(SET_UPS));
  for (const [name, setUp] of Object.entries(SET_UPS)) world.sh(setUp, { cwd: `root/${name}` });
  world.sh(`gg-scan >saved; GGROOT=$W/direct gg-clone <saved -- --no-local
    GGROOT=$W/scripted gg-clone --simulate <saved -- --no-local | bash`);
  const [saved, ...restored] = ['root', 'direct', 'scripted'].map((cwd) =>
    world.sh(
      'for r in *; do echo $r; (cd $r; git rev-parse HEAD; git branch --show-current; git config remote.origin.fetch); done',
      { cwd },
    ),
  );
  expect(restored).toEqual([saved, saved]);
});

it('says so where a saved commit is on no remote, and url --branch finds a fork', () => {
  const world = new World();
  world.remote('lab.test/me/b');
  const cwd = world.clone(ID);
  world.sh(
    'git remote add fork git@lab.test:me/b.git; git switch -qc feat origin/main; git push -q fork feat',
    { cwd },
  );
  expect(world.sh('ggman url --branch; ggman url', { cwd })).toEqual([
    'https://lab.test/me/b/tree/feat',
    'https://hub.test/a/b',
  ]);
  const input = JSON.stringify({ rel: 'r', url: world.remote(ID), branch: null, commit: 'a'.repeat(40) });
  expect(world.run('gg-clone', { input }).err).toContain('no commit aaaa');
});

it('restores a stream that version 1 saved', () => {
  const world = new World();
  world.remote('hub.test/a/b');
  world.push(ID, 'news', 'topic');
  const saved = `${import.meta.dirname}/../../fixtures/version-1.ndjson`;
  const fields = "jq -c '[.rel, .kind, .branch, .remote, .remotes, .tags]'";
  const restored = world.sh(`gg-clone <${saved} >/dev/null; gg-scan | ${fields}`);
  expect([restored.length, restored]).toEqual([3, world.sh(`${fields} ${saved}`)]);
});
