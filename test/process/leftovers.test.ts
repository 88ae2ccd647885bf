// What a run leaves behind, and what it does when its own things are taken away.
import { getEventListeners } from 'node:events';
import { toArray } from 'ix/asynciterable';
import { expect, it } from 'vitest';
import { createContext, exec, scan } from '../../src/index.js';
import { PROJECT, until, World } from '../support/world.js';

it("a library's children end with the host program's Ctrl-C", async () => {
  const world = new World();
  world.init('root/r');
  const program = `import { createContext, exec, scan } from '${PROJECT}/dist/lib/index.js';
    const context = createContext();
    for await (const _ of exec(context, { command: ['sh', '-c', 'touch $W/started; sleep 99'] })(scan(context)));`;
  const running = world.start(`exec node ${world.write('host.mjs', program)}`);
  await until(() => world.exists('started'), 'the child runs');
  process.kill(-(running.child.pid ?? 0), 'SIGINT');
  await until(() => world.processes().length + world.sh('ls tmp').length === 0, 'all is tidy');
  expect(await running.ended).toBeNull();
});

it('dispose leaves no listener on the signal, and an aborted one starts nothing', async () => {
  const world = new World();
  world.init('root/r');
  const { signal } = new AbortController();
  const context = createContext({ env: world.env, signal });
  await toArray(exec(context, { command: ['true'] })(scan(context)));
  await context.dispose();
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  await expect(
    toArray(scan(createContext({ env: world.env, signal: AbortSignal.abort() }))),
  ).rejects.toThrow();
});

it('output that is lost with its pipes is an error, and the next repository gets new ones', () => {
  const world = new World();
  for (const name of ['a', 'b']) world.write(`${world.init(`root/${name}`)}/new`, '');
  const env = world.wrappedGit('[ -e $W/done ] || { touch $W/done; rm $W/tmp/*/*; exit; }');
  const [lost, next] = world.records('gg-scan | GGMAN_ASK_GIT=1 gg-status -j 1', { env });
  expect([lost.status, lost.error.message, next.status.untracked]).toEqual([
    undefined,
    expect.stringContaining('was lost'),
    1,
  ]);
});
