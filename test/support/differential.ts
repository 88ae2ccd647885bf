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

/** How many random states a test file goes through. Two files share the number in `STATES`. */
export const statesOr = (usual: number) => (process.env.STATES ? Number(process.env.STATES) / 2 : usual);

/** Reads the repository at `top` in this process, as it is at the moment of each call. */
export function differential(world: World, top: string) {
  const context = createContext({ env: world.env });
  onTestFinished(context.dispose);
  const open = () => context.open(layoutAt(top) ?? expect.unreachable());

  // A thread reads the user's own ignore file only once, so each version of that file needs a new thread.
  const threads = new Map<string, ReturnType<typeof startHelper>>();
  async function statusFromThread() {
    const usersRules = world.exists(USER_IGNORES) ? world.read(USER_IGNORES) : '';
    const askThread = await getOrCreate(threads, usersRules, () => startHelper(world));
    return askThread(top);
  }

  /** Checks that we get the same status as by asking git for everything, and returns it. */
  async function compare(story: string) {
    context.surroundings.userFiles.clear();
    const repository = await open();
    const { stateOf, stateFromGit } = await context.readers;
    const { status: gits } = await examine(stateFromGit(repository));
    const { status: ours } = await examine(stateOf(repository));
    expect(ours, story).toEqual(gits);
    expect(await stateOf(repository).isDirty(), story).toBe(gits.dirty);
    // A thread gives no status where it would need git.
    expect((await statusFromThread()) ?? gits, `in a helper thread: ${story}`).toEqual(gits);
    return gits;
  }

  /** True if the in-process reader answers all that `ask` asks, without turning to git. */
  async function answersInProcess(ask: (facts: Facts) => unknown) {
    const facts = readInProcess(await open(), context.surroundings);
    try {
      ask(facts);
      return true;
    } catch {
      return false;
    }
  }

  return { open, compare, answersInProcess };
}
