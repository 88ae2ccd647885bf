import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { listen } from '../../support/loop.js';
import { NEW, runIn, sizeOf, statesIn } from '../../support/save-and-restore.js';
import { HAS_GIT_3_DEFAULTS, hasProgram, World } from '../../support/world.js';

const LARGE_CONTENT = 'head -c 900000 /dev/urandom';
const SMALL_ARCHIVE = 50_000;

/** Under the defaults of Git 3.0, Debian's git-lfs and git-annex cannot use a bare repository in a folder as a remote. */
const worksWithLocalRemote = (program: string) => hasProgram(program) && !HAS_GIT_3_DEFAULTS;

it.skipIf(!worksWithLocalRemote('git-lfs'))(
  'holds the LFS content that no remote has, and fetches the rest',
  () => {
    const world = new World();
    runIn(
      world,
      world.clone('hub.test/a/b', 'root/r'),
      `git lfs install --skip-repo
    git config --global url.file://$W/remotes/hub.test/a/.insteadOf git@hub.test:a/
    git lfs track '*.bin'
    mkdir data
    ${LARGE_CONTENT} | tee data/twin.bin >pushed.bin
    chmod 600 pushed.bin
    git add -A
    git commit -qm pushed
    git lfs push origin main
    git push -q
    for version in old new; do
      echo $version >mine.bin
      git add -A
      git commit -qm $version
    done
    echo edit >mine.bin`,
    );
    world.sh(`ggman save a.tgz
    ${NEW} ggman restore a.tgz`);
    expect(sizeOf(world, 'a.tgz')).toBeLessThan(SMALL_ARCHIVE);
    expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
    world.git('new/r', 'checkout', '-qf', '@~');
    expect(world.read('new/r/mine.bin')).toBe('old\n');

    // The server has lost the content. That costs only those files, which come back as pointers.
    world.sh('rm -rf new remotes/hub.test/a/b.git/lfs');
    expect(world.run(`${NEW} ggman restore a.tgz`)).toMatchObject({
      code: 1,
      err: expect.stringContaining('could not fetch the LFS content of'),
    });
    expect(world.read('new/r/pushed.bin')).toMatch(/^version https:\/\/git-lfs/);
    expect(world.read('new/r/mine.bin')).toBe('edit\n');
  },
);

/** Starts an LFS server that wants a login, and gives its URL. */
async function startLfsServer() {
  const stored = new Map<string, Buffer>();
  const server = http.createServer(async (request, response) => {
    const { url = '', method, headers } = request;
    const body = await buffer(request);
    if (headers.authorization !== `Basic ${btoa('me:sesame')}`)
      return response.writeHead(401, { 'LFS-Authenticate': 'Basic realm="test"' }).end();
    if (method === 'PUT') stored.set(url, body);
    if (method !== 'POST') return response.end(method === 'GET' ? stored.get(url) : '');

    const { operation, objects } = JSON.parse(body.toString());
    const answerTo = ({ oid, size }: { oid: string; size: number }) =>
      operation === 'upload' || stored.has(`/${oid}`)
        ? { oid, size, actions: { [operation]: { href: `http://${headers.host}/${oid}` } } }
        : { oid, size, error: { code: 404, message: 'no' } };
    response.setHeader('Content-Type', 'application/vnd.git-lfs+json');
    return response.end(JSON.stringify({ objects: objects.map(answerTo) }));
  });
  return `http://127.0.0.1:${await listen(server)}`;
}

it.skipIf(!hasProgram('git-lfs'))('leaves LFS content to a server with a login, by .lfsconfig', async () => {
  const world = new World();
  const url = await startLfsServer();
  world.clone('hub.test/a/b', 'root/r');
  world.write('home/.git-credentials', `${url.replace('//', '//me:sesame@')}\n`);
  const { code, err } = await world.finish(`set -e
    cd root/r
    git config --global credential.helper store
    git lfs install --skip-repo
    git lfs track '*.bin'
    git config -f .lfsconfig lfs.url ${url}
    git config lfs.locksverify false
    ${LARGE_CONTENT} >pushed.bin
    git add -A
    git commit -qm pushed
    git lfs push origin main
    git push -q --no-verify
    echo mine >mine.bin
    git add -A
    git commit -qm mine
    cd $W
    ggman save a.tgz
    ${NEW} ggman restore a.tgz`);
  expect(code, err).toBe(0);
  expect(sizeOf(world, 'a.tgz')).toBeLessThan(SMALL_ARCHIVE);
  expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
});

it.skipIf(!worksWithLocalRemote('git-annex'))(
  'holds the annexed content that no remote has, and its note brings the rest',
  () => {
    const world = new World();
    runIn(
      world,
      world.clone('hub.test/a/b', 'root/r'),
      `git annex init -q
    git -C $W/remotes/hub.test/a/b.git annex init -q
    ${LARGE_CONTENT} >copied
    echo only-here >mine
    git annex add -q .
    git commit -qm data
    git annex copy -q --to origin copied`,
    );
    world.sh('ggman save a.tgz');
    expect(sizeOf(world, 'a.tgz')).toBeLessThan(SMALL_ARCHIVE);
    const { code, err } = world.run(`${NEW} ggman restore a.tgz`);
    expect(code).toBe(0);
    expect(world.read('new/r/mine')).toBe('only-here\n');

    world.run(/to get it, run: (.*)/.exec(err)?.[1] ?? expect.unreachable(err));
    world.sh('cmp root/r/copied new/r/copied');
    // git-annex makes its folders read-only, and the world must be removable.
    world.sh('chmod -R u+w root new remotes');
  },
);
