// A program that was ended before its time never passes for one that succeeded.
import { getEventListeners } from 'node:events';
import { expect, it } from 'vitest';
import { Processes } from '../../src/process/processes.js';
import { until, World } from '../support/world.js';

it.each(['exec sleep 99', 'trap "exit 0" TERM; sleep 99 & wait'])(
  'a program that we cut off has failed: %s',
  async (script) => {
    const world = new World();
    const processes = new Processes(world.env);
    const stop = new AbortController();
    const names = Array.from({ length: 16 }, (_, index) => `started${index}`);
    const outcomes = names.map((name) =>
      processes.capture({
        program: 'sh',
        args: ['-c', script.replace(/exec|sleep/, `: >${name}; $&`)],
        cwd: world.dir,
        signal: stop.signal,
      }),
    );
    await until(() => names.every((name) => world.exists(name)), 'all run');
    // Node warns of a leak from the eleventh listener on.
    expect(getEventListeners(stop.signal, 'abort')).toHaveLength(1);
    stop.abort();
    expect(new Set((await Promise.all(outcomes)).map(({ code }) => code))).toEqual(new Set([143]));
    expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
    await processes.close();
  },
);

it.each(['kill -9 $$', 'kill -9 $PPID; exit 0', 'kill -s USR1 $PPID; exit 0'])(
  'a status is never clean after %s',
  (ending) => {
    const world = new World();
    world.write(`${world.clone('hub.test/a/b')}/new`, '');
    const env = world.wrappedGit(`case " $* " in *" status "*) ${ending} ;; esac`);
    const [record] = world.records('gg-scan | GGMAN_ASK_GIT=1 gg-status', { env });
    expect([record.status, record.error.tool]).toEqual([undefined, 'gg-status']);
  },
);
