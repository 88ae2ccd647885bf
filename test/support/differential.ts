// Compares the in-process reader with git. `STATES=20000 npm test -- test/git/in-process` makes that a long run.
import { expect, onTestFinished } from 'vitest';
import { createContext } from '../../src/context/context.js';
import { layoutAt } from '../../src/git/disk/layout.js';
import { readInProcess } from '../../src/git/in-process/reader.js';
import type { Facts } from '../../src/git/status/facts.js';
import { getOrCreate } from '../../src/iter/get-or-create.js';
import { examine } from '../../src/unsaved/losses.js';
import { startHelper } from './helper-thread.js';
import type { World } from './world.js';

const USER_IGNORES = 'home/.config/git/ignore';

/** How many states a file's tests go through together. */
export const statesOr = (usual: number) => (process.env.STATES ? Number(process.env.STATES) / 2 : usual);

export function differential(world: World, top: string) {
  const run = createContext({ env: world.env });
  onTestFinished(run.dispose);
  const open = () => run.open(layoutAt(top) ?? expect.unreachable());
  // A thread reads the user's own ignore file once, as a run does.
  const helpers = new Map<string, ReturnType<typeof startHelper>>();
  const usersRules = () => (world.exists(USER_IGNORES) ? world.read(USER_IGNORES) : '');

  return {
    /** Gives git's status, after checking ours against it. */
    async compare(story: string) {
      run.surroundings.userFiles.clear();
      const [repository, { stateOf }] = [await open(), await run.readers];
      const { status } = await examine(stateOf(repository, true));
      expect((await examine(stateOf(repository))).status, story).toEqual(status);
      expect(await stateOf(repository).isDirty(), story).toBe(status.dirty);
      const fromThread = await (await getOrCreate(helpers, usersRules(), () => startHelper(world)))(top);
      expect(fromThread ?? status, `in a helper thread: ${story}`).toEqual(status);
      return status;
    },

    /** Whether the reader settles this without git. */
    async proves(ask: (facts: Facts) => unknown) {
      const facts = readInProcess(await open(), run.surroundings);
      try {
        ask(facts);
        return true;
      } catch {
        return false;
      }
    },
  };
}
