// A dead connection fails by itself after a minute, and a slow one never does. All the cases wait side by side.
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { EXEC, loopOf, PULL, startGuarded, startRelay } from '../support/loop.js';
import { freePort, hasHttpBackend, hasSshd, startSilentServer, startSshd } from '../support/servers.js';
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

/** Lets `bytes` a second through, to all connections together. */
function throttleTo(bytes: number) {
  let free = Promise.resolve();
  return async (piece: Buffer, client: Socket) => {
    for (let at = 0; at < piece.length; at += bytes) {
      const part = piece.subarray(at, at + bytes);
      free = free.then(() => sleep((1000 * part.length) / bytes));
      await free;
      client.write(part);
    }
    return false;
  };
}

async function expectSilentServerToFail() {
  const { port } = await startSilentServer();
  const world = fleetOn(['ssh', 'http', 'https', 'git'].map((scheme) => `${scheme}://127.0.0.1:${port}/r`));
  const [fetch, exec] = await Promise.all([
    world.finish('ggman fetch'),
    world.finish('gg-scan | gg-exec -j 0 --text git ls-remote'),
  ]);
  expect([fetch.out, exec.out]).toEqual([
    expect.stringContaining('1 updated, 0 unchanged, 0 skipped, 12 failed'),
    expect.stringContaining('1 succeeded, 12 failed'),
  ]);
  for (const said of [fetch.err, exec.out])
    expect(said).toMatch(/s[0-3][abc].* the host 127.0.0.1:\d+ cannot be reached: no answer in [6-9]\d s/);
  expect(world.processes()).toEqual([]);
}

/** The loop would wait for ever. */
async function expectDyingConnectionToFail(scheme: 'ssh' | 'http') {
  const world = new World();
  const { port, urlOf } = scheme === 'ssh' ? await startSshd(world) : await startGuarded(world, ID, () => {});
  world.git('.', 'config', '--global', 'uploadpack.packObjectsHook', `touch ${world.at('packing')};`);
  const relay = await startRelay(port, () => !world.exists('packing'));
  world.behind(ID, urlOf(ID).replace(`:${port}`, `:${relay}`), 1);
  if (scheme === 'ssh') world.sh(`sed -i s/:${port}/:${relay}/ ssh/known`);
  expect((await world.finish(EXEC)).code, scheme).toBe(1);
}

/** The loop and we each have a server of their own, so that all wait at once. */
async function expectSlowTransferToFinish(kind: 'ssh' | 'dumb http' | 'packing', command: string) {
  const world = new World();
  const server =
    kind === 'ssh'
      ? await startSshd(world)
      : await startGuarded(world, ID, () => kind === 'dumb http' && 'dumb');
  const relay = await startRelay(server.port, kind === 'packing' ? () => {} : throttleTo(2000));
  world.behind(ID, server.urlOf(ID).replace(`:${server.port}`, `:${relay}`), kind === 'ssh' ? 2 : 1);
  if (kind === 'ssh') world.sh(`sed -i s/:${server.port}/:${relay}/ ssh/known`);
  if (kind === 'packing') {
    world.sh(`
      git config --global uploadpack.keepAlive 2
      git config --global uploadpack.packObjectsHook "sleep 68;"`);
  } else {
    world.sh(`
      git clone -q remotes/${ID}.git big
      cd big
      head -c ${kind === 'ssh' ? 64_000 : 134_000} /dev/urandom >big
      git add big
      git commit -qm big
      git push -q`);
  }
  const { out, err } = await world.finish(
    `${command}; ls root/*/news | wc -l; [ $SECONDS -gt 62 ] && echo slow`,
  );
  expect(out + err, `${kind}: ${command}`).toContain(`${kind === 'ssh' ? 2 : 1}\nslow\n`);
}

describe('a connection', () => {
  it.runIf(hasSshd && hasHttpBackend)(
    'that is dead fails by itself, and one that is slow never does',
    async () => {
      const kinds = ['ssh', 'dumb http', 'packing'] as const;
      await Promise.all([
        expectSilentServerToFail(),
        expectDyingConnectionToFail('ssh'),
        expectDyingConnectionToFail('http'),
        ...kinds.flatMap((kind) =>
          [loopOf('pull'), EXEC, PULL].map((command) => expectSlowTransferToFinish(kind, command)),
        ),
      ]);
    },
  );

  it.each(['ssh', 'http', 'git'])(
    'to a host that refuses connections over %s is named once',
    async (scheme) => {
      const world = fleetOn([`${scheme}://127.0.0.1:${await freePort()}/r`]);
      const { out, err } = await world.finish('ggman pull');
      expect([out, err]).toEqual([
        expect.stringContaining('3 failed'),
        expect.stringMatching(/^.*cannot be reached.*\n$/),
      ]);
    },
  );
});
