// The content of git-lfs and git-annex, with the real programs.
import fs from 'node:fs';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { expectFixesToWork, expectLosses, Fleet } from '../support/fleet-of-cases.js';
import { listen } from '../support/loop.js';
import { hasProgram } from '../support/world.js';
import { ANNEXED, LFS_IN_FOLDER, LFS_ON_SERVER } from './cases/large-files.js';

/** An LFS server. The path of a request names a file that lists the content which the server has. */
async function startServer() {
  const server = http.createServer(async (request, response) => {
    const list = request.url?.replace('/objects/batch', '') ?? '';
    const held = fs.existsSync(list) ? fs.readFileSync(list, 'utf8') : '';
    const { objects } = (await json(request)) as { objects: { oid: string }[] };
    const answerTo = (oid: string) =>
      held.includes(oid)
        ? { actions: { download: { href: 'http://127.0.0.1/' } } }
        : { error: { code: 404, message: 'no' } };
    response.setHeader('Content-Type', 'application/vnd.git-lfs+json');
    response.end(
      JSON.stringify({ objects: objects.map((object) => ({ ...object, ...answerTo(object.oid) })) }),
    );
  });
  return `http://127.0.0.1:${await listen(server)}`;
}

it.runIf(hasProgram('git-lfs'))('LFS content counts until some server has it', async () => {
  await expectLosses(new Fleet(LFS_ON_SERVER, { SERVER: await startServer() }));
});

it.runIf(hasProgram('git-lfs'))('LFS content is saved by the suggested command', async () => {
  const fleet = new Fleet(LFS_IN_FOLDER);
  await expectLosses(fleet);
  await expectFixesToWork(fleet);
});

it.runIf(hasProgram('git-annex'))(
  "git-annex's content and metadata count, but not its bookkeeping",
  async () => {
    const fleet = new Fleet(ANNEXED);
    // It takes its own locks even for a question.
    await expectLosses(fleet, /\/\.git\/annex\/(?!objects|journal\/)/);
    await expectFixesToWork(fleet);

    // Its store is read-only, which stops any user but root from simply deleting it.
    const { world } = fleet;
    const removal = `
    rm root/100
    ggman rm --yes $W/cases/100/root/r
    ls -A cases/100/root`;
    expect(world.sh(removal, world.asOrdinaryUser())).toEqual(['removed $W/cases/100/root/r']);
  },
);
