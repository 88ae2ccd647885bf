// Clones are driven through random git operations, and each state on the way must come back exactly as it was.
// `STATES=2000 npm test -- random-states` makes that a long run.
import { expect, it } from 'vitest';
import { NEW, statesIn } from '../../support/save-and-restore.js';
import { RandomClones, ROUNDS, STATES_A_CLONE, STEPS } from '../../support/save-and-restore-random.js';

const SAVE_FLAGS = ['', '', '', '--whole', '--offline'];

/** With a split index, git reads the restored files anew, and may see a change that their times had hidden. */
function comparable(state = '') {
  return state.includes('/sharedindex.') ? state.replace(/^[12] .*\n/gm, '') : state;
}

it.each(ROUNDS)(
  'brings back each state of random round %i',
  (round) => {
    const clones = new RandomClones(round, STEPS);
    const { world, stories } = clones;
    for (let state = 0; state < STATES_A_CLONE; state++) {
      clones.advance();
      const flag = SAVE_FLAGS[(round + state) % SAVE_FLAGS.length];
      const { code, out, err } = world.run(`set -o pipefail
        rm -rf new
        ggman save --ignored ${flag} - | ${NEW} ggman restore -`);
      const failed = /^failed: (r\d)/m.exec(out + err)?.[1] ?? '';
      expect(code, `${err}\n${stories.get(failed)}`).toBe(0);

      const folders = clones.folders();
      const before = statesIn(world, 'root', folders);
      const after = statesIn(world, 'new', folders);
      for (const folder of folders) {
        const story = `${folder} ${flag}\n${stories.get(folder.slice(0, 2))}`;
        expect(comparable(after.get(folder)), story).toBe(comparable(before.get(folder)));
      }
    }
  },
  3_600_000,
);
