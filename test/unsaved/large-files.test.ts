// The content of git-lfs and git-annex, with the real programs.
import fs from 'node:fs';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { type Case, Fleet } from '../support/fleet-of-cases.js';
import { listen } from '../support/loop.js';
import { hasProgram } from '../support/world.js';

const LFS = "git lfs install --local >/dev/null; git lfs track '*.b' >/dev/null; git add -A; save a.b";
/** A server that has what `$W/NAME` lists. */
const served = (remote: string) => `git config remote.${remote}.lfsurl $SERVER$W/${remote}`;
const upload = (remote: string, file: string) => `sha256sum <${file} >>$W/${remote}`;
const UPLOADED = `${LFS}; git push -q --no-verify; ${served('origin')}; ${upload('origin', 'a.b')}`;

const ON_SERVER: Case[] = [
  ['uploaded', '', '', UPLOADED],
  [
    'behind an agent of its own',
    '',
    'large-files',
    `${UPLOADED}; git config lfs.standalonetransferagent mine`,
  ],
  ['for a server that is a folder', '', 'large-files', `${UPLOADED}; git config lfs.url file://$R`],
  [
    'that no pointer ever named',
    '',
    'large-files',
    'mkdir -p .git/lfs/objects/00/00; echo x >.git/lfs/objects/00/00/$(printf %064d 0)',
  ],
  ['partly uploaded', '', 'large-files', `${UPLOADED}; save c.b; git push -q --no-verify`],
  [
    'on two remotes',
    '',
    '',
    `${UPLOADED}; second fork; ${served('fork')}; git switch -qc x; save c.b; git push -q --no-verify fork x; ${upload('fork', 'c.b')}`,
  ],
  [
    'under a tag',
    'ref',
    '',
    `${UPLOADED}; save c.b; git tag v1; git push -q --no-verify origin v1; ${upload('origin', 'c.b')}; git reset -q --hard @{u}`,
  ],
  [
    'orphaned by an amend',
    '',
    '',
    `${UPLOADED}; save c.b; echo 2 >c.b; git commit -qa --amend -m c; git push -q --no-verify; ${upload('origin', 'c.b')}`,
  ],
  ['in a bare clone', '', '', `${UPLOADED}; mv .git/lfs $W; again --bare; mv $W/lfs .; ${served('origin')}`],
  [
    'in a shallow clone',
    '',
    '',
    `${UPLOADED}; mv .git/lfs $W; again --depth 1; mv $W/lfs .git; ${served('origin')}`,
  ],
  [
    'in a blobless clone',
    '',
    '',
    `${UPLOADED}; save a.b; git push -q --no-verify; ${upload('origin', 'a.b')}; mv .git/lfs $W; git -C $R config uploadpack.allowFilter true
    again --filter=blob:none; mv $W/lfs .git; ${served('origin')}`,
  ],
  [
    'named by .lfsconfig',
    '',
    '',
    `${LFS}; git config -f .lfsconfig lfs.url $SERVER$W/origin; git add -A; git commit -qm c; git push -q --no-verify; ${upload('origin', 'a.b')}`,
  ],
  ['uploaded, and only checked out', '', '', `${UPLOADED}; rm -r .git/lfs`],
  [
    'an edit of the same size',
    'changes',
    'changes',
    `${UPLOADED}; tr 0-9 a-j <a.b >$W/edit; cat $W/edit >a.b; rm .git/hooks/post-merge`,
  ],
];

const FOLDER = `git config lfs.standalonetransferagent lfs-standalone-file; ${LFS}`;
const IN_FOLDER: Case[] = [
  [
    'in a store of another name',
    '',
    'large-files',
    `git config lfs.storage mine; ${FOLDER}; git push -q --no-verify`,
  ],
  ['pushed', '', '', `${FOLDER}; git push -q`],
  ['pushed without its content', '', 'large-files', `${FOLDER}; git push -q --no-verify`],
  ['only in the work tree', '', 'large-files', `${FOLDER}; git push -q --no-verify; rm -r .git/lfs`],
];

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
  await new Fleet(ON_SERVER, { SERVER: await startServer() }).expectLosses();
});

it.runIf(hasProgram('git-lfs'))('LFS content is saved by its cure', async () => {
  const fleet = new Fleet(IN_FOLDER);
  await fleet.expectLosses();
  expect((await fleet.expectCures()).cured).toHaveLength(3);
});

const ANNEX =
  'git annex init -q; git -C $R annex init -q; echo big >big; git annex add -q big; git commit -qm big';
const GOT = `${ANNEX}; git annex sync -q --content >/dev/null 2>&1; chmod -R u+w .; again; git annex get -q big`;
const ANNEXED: Case[] = [
  ['content that is only here', '', 'large-files', `${ANNEX}; git push -q`],
  ['a mere get, on an adjusted branch', '', '', `${GOT}; git annex adjust -q --unlock 2>/dev/null`],
  [
    "touched files, for which git runs git-annex's filter",
    '',
    '',
    `${GOT}; git annex adjust -q --unlock 2>/dev/null; git read-tree HEAD; touch big README`,
  ],
  ['metadata', 'branch', 'branch', `${GOT}; git annex metadata -q -s a=b big`],
  [
    'uncommitted metadata',
    'changes',
    'changes',
    `${GOT}; git -c annex.alwayscommit=false annex metadata -q -s a=b big`,
  ],
];

it.runIf(hasProgram('git-annex'))(
  "git-annex's content and metadata count, but not its bookkeeping",
  async () => {
    const fleet = new Fleet(ANNEXED);
    // It takes its own locks even for a question.
    await fleet.expectLosses(/\/\.git\/annex\/(?!objects|journal\/)/);
    expect((await fleet.expectCures()).cured).toHaveLength(3);
    const { world } = fleet;
    expect(
      world.sh(
        'rm root/100; ggman rm --yes $W/cases/100/root/r; ls -A cases/100/root',
        world.asOrdinaryUser(),
      ),
    ).toEqual(['removed $W/cases/100/root/r']);
  },
);
