import { describe, expect, it } from 'vitest';
import { freePort, startSilentServer } from '../support/servers.js';
import { World } from '../support/world.js';

const ID = 'hub.test/a/b';

function fleetOn(urls: string[]) {
  const world = new World();
  world.sh('git config --global protocol.allow always');
  for (const [index, url] of urls.entries())
    world.behind(ID, url, [`s${index}a`, `s${index}b`, `s${index}c`]);
  world.behind(ID, world.remote(ID), ['well']);
  return world;
}

describe('a host', () => {
  it('that accepts and never answers fails by itself and by name, after one connection', async () => {
    const { port, sockets } = await startSilentServer();
    const world = fleetOn(['ssh', 'http'].map((scheme) => `${scheme}://127.0.0.1:${port}/r`));
    world.git(
      'root/well',
      'remote',
      'add',
      'second',
      `http://127.0.0.1:${(await startSilentServer()).port}/r`,
    );
    world.git('root/well', 'config', 'remote.second.skipFetchAll', 'true');
    const [second, fetch, exec] = await Promise.all([
      world.finish('echo root/well | gg-exec git fetch --dry-run --multiple origin second'),
      world.finish('ggman fetch'),
      world.finish('gg-scan | gg-exec --text git ls-remote'),
    ]);
    expect([fetch.out, exec.out]).toEqual([
      expect.stringContaining('1 updated, 0 unchanged, 0 skipped, 6 failed'),
      expect.stringContaining('1 succeeded, 6 failed'),
    ]);
    for (const said of [fetch.err, exec.out])
      expect(said).toMatch(/s[01][abc].* the host 127.0.0.1:\d+ cannot be reached: no answer in 60 s/);
    expect(JSON.parse(second.out).error.message).toContain('no answer in 60 s');
    expect([sockets.length, world.processes()]).toEqual([4, []]);
  }, 120_000);

  it.each(['ssh', 'http', 'git'])('that refuses a connection over %s is named once', async (scheme) => {
    const world = fleetOn([`${scheme}://127.0.0.1:${await freePort()}/r`]);
    const { out, err } = await world.finish('ggman pull');
    expect([out, err]).toEqual([
      expect.stringContaining('3 failed'),
      expect.stringMatching(/^.*cannot be reached.*\n$/),
    ]);
  });
});
