// Runs sync on one clone for each named case. The scripts may use the shorthands of sync.ts.
import { expect, it } from 'vitest';
import { inClone, makeClones, syncWorld } from './sync.js';

export interface SyncCase {
  name: string;
  /** Brings the clone and its remote into the state to test. */
  setUp: string;
  /** The record's `sync.result`. */
  result: 'updated' | 'unchanged' | 'skipped' | 'failed';
  /** The record's `sync.branches`, each as `NAME RESULT COMMITS`. */
  branches: string[];
  /** What sync says on standard error. */
  says?: RegExp;
  /** A script that runs in the clone after the sync. */
  check: string;
  /** The lines that `check` prints. */
  prints: string[];
  skip?: boolean;
}

/** What `git status -sb` starts with. */
export const CURRENT = '## main...origin/main';
export const BEHIND = '## main...origin/main [behind 1]';

export function testSyncCases(cases: SyncCase[]) {
  for (const { name, setUp, result, branches, says, check, prints, skip } of cases) {
    it.skipIf(skip)(name, () => {
      const world = syncWorld();
      makeClones(world, { clone: setUp });

      const { code, out, err } = world.run('echo root/clone | gg-sync');

      const { sync } = JSON.parse(out);
      const reported = sync.branches.map((branch) => `${branch.name} ${branch.result} ${branch.commits}`);
      expect({ result: sync.result, branches: reported }, err).toEqual({ result, branches });
      expect(code).toBe(result === 'failed' ? 1 : 0);
      if (says) expect(err).toMatch(says);
      expect(inClone(world, 'clone', check)).toEqual(prints);
      expect(world.sh('find root -name "ggman-*"')).toEqual([]);
    });
  }
}
