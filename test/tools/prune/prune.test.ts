import { describe, expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';

const BRANCHES = "git for-each-ref --format='%(HEAD)%(refname:short)' refs/heads";
const MERGED = 'topic feat; squash feat; git fetch -qp';

describe('prune --checked-out', () => {
  it('takes a clone with no changes to its default branch, and says why it keeps the rest', () => {
    const world = syncWorld();
    makeClones(world, {
      clean: `${MERGED}; git switch -q feat`,
      lone: `${MERGED}; git switch -q feat; git branch -qD main`,
      dirty: `${MERGED}; git switch -q feat; touch new`,
      ignored: `${MERGED}; git pull -q; save env; git push -q; git switch -q feat; echo '*' >.gitignore; echo mine >env`,
      unmerged: 'topic feat; git push -q origin :feat',
    });
    expect(world.run('ggman prune').err).toMatch(/clean: kept feat: .*pass --checked-out/);
    const simulated = world.sh('ggman --for clean prune --checked-out --simulate');
    expect(simulated).toEqual(['clean: would switch to main', expect.stringContaining('would delete feat')]);
    const { code, err } = world.run('ggman prune --checked-out');
    expect([code, ...err.trim().split('\n').sort()]).toEqual([
      0,
      expect.stringMatching(/dirty: kept feat: .* has changes/),
      expect.stringMatching(/ignored: kept feat: it would overwrite your env/),
      expect.stringMatching(
        /unmerged: kept feat: its upstream is gone, but not all its changes are in origin\/main/,
      ),
    ]);
    for (const name of ['clean', 'lone'])
      expect(inClone(world, name, `${BRANCHES}; git status -s; git rev-parse --abbrev-ref @{u}`)).toEqual([
        '*main',
        'origin/main',
      ]);
    expect(inClone(world, 'ignored', `${BRANCHES}; cat env`)).toEqual(['*feat', ' main', 'mine']);
  });

  it('removes linked worktrees as rm does, also the one that the scan finds first', () => {
    const world = syncWorld();
    makeClones(world, {
      r: `for name in a busy env locked z; do topic $name; squash $name; git worktree add -q ../$name $name; done; git fetch -qp
        touch ../busy/new; mkdir -p .git/info; echo .env >.git/info/exclude; touch ../env/.env; git worktree lock ../locked`,
    });
    const { code, err } = world.run('ggman prune --checked-out');
    expect([code, ...world.sh('ls root')]).toEqual([0, 'busy', 'env', 'locked', 'r']);
    expect(err).toMatch(/kept env: .*\.env; pass --yes/);
    world.sh('ggman prune --checked-out --yes');
    expect(inClone(world, 'r', `${BRANCHES}; ls ..; git fsck --no-dangling`)).toEqual([
      ' busy',
      ' locked',
      '*main',
      'busy',
      'locked',
      'r',
    ]);
  });
});
