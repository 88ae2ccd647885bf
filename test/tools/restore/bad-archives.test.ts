// Archives that are damaged, or that were not written by a save.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { expect, it } from 'vitest';
import { ArchiveWriter, type ItemToWrite, type MemberToWrite } from '../../../src/archive/write.js';
import { fingerprint, NEW } from '../../support/save-and-restore.js';
import { World } from '../../support/world.js';

const HEADER = { format: 'ggman-archive' as const, version: 1, created: '', home: '/', roots: ['/old'] };

it('names what is wrong with an archive, and restores what is whole in it', () => {
  const world = new World();
  for (const name of ['one', 'two']) {
    world.clone('hub.test/a/b', `root/${name}`);
    world.write(`root/${name}/idea`, `only-in-${name}`);
    world.write(`root/${name}/noise`, randomBytes(200_000));
  }
  world.sh('gg-scan | gg-save a.tgz');
  const archive = fs.readFileSync(world.at('a.tgz'));
  const tar = gunzipSync(archive);
  const edited = (from: string, to: string) =>
    gzipSync(Buffer.from(tar.toString('latin1').replace(from, to), 'latin1'));
  const flippedAt = (offset: number) => archive.map((byte, index) => (index === offset ? byte ^ 1 : byte));
  const first = tar.indexOf('only-in-one') < tar.indexOf('only-in-two') ? 'one' : 'two';
  const both = ['one', 'two'];

  const cases = [
    { input: archive.subarray(0, 300_000), code: 1, message: /is cut short/, restored: [first] },
    { input: archive.subarray(0, -4), code: 1, message: /is cut short/, restored: both },
    { input: flippedAt(300_000), code: 1, message: /damaged/, restored: [first] },
    {
      input: flippedAt(archive.length - 8),
      code: 1,
      message: /is damaged \(gzip's checksum is wrong\)/,
      restored: both,
    },
    {
      input: edited('only-in-one', 'only-in-eno'),
      code: 1,
      message: /one: its part of the archive is damaged/,
      restored: ['two'],
    },
    {
      input: edited('"version":1', '"version":2'),
      code: 1,
      message: /format version 2.*upgrade ggman/,
      restored: [],
    },
    { input: 'just some text', code: 1, message: /is no archive of "ggman save"/, restored: [] },
    { input: gzipSync('just some text'), code: 1, message: /is no archive of "ggman save"/, restored: [] },
    { input: '', code: 1, message: /is cut short/, restored: [] },
    {
      input: Buffer.concat([archive, Buffer.from('Bye\n')]),
      code: 0,
      message: /other bytes after its end/,
      restored: both,
    },
    { input: tar, code: 0, message: /has been gunzipped/, restored: both },
    {
      input: Buffer.concat([gzipSync(tar.subarray(0, 9999)), gzipSync(tar.subarray(9999))]),
      code: 0,
      message: /^$/,
      restored: both,
    },
  ];
  for (const { input, code, message, restored } of cases) {
    world.sh('rm -rf new; mkdir new');
    expect(world.run(`${NEW} ggman restore -`, { input })).toMatchObject({
      code,
      err: expect.stringMatching(message),
    });
    expect(world.sh('ls -A new'), `${message}`).toEqual(restored);
  }
  expect(world.run('ggman restore nowhere.tgz').err).toMatch(/cannot read nowhere.tgz: no such file/);
});

function file(path: string, text = ''): MemberToWrite {
  return { path, type: 'file', mode: 0o755, mtime: 0, size: text.length, content: Buffer.from(text) };
}

function symlink(path: string, target: string): MemberToWrite {
  return { path, type: 'symlink', mode: 0o777, mtime: 0, size: 0, target };
}

function item(
  path: string,
  members: MemberToWrite[],
  manifest: Partial<ItemToWrite['manifest']> = {},
): ItemToWrite {
  const trees = [{ path, record: { kind: 'stray' as const } }, ...(manifest.trees ?? [])];
  return { manifest: { stores: [], checkouts: [], ...manifest, trees }, members, samples: [] };
}

function gitFolderWith(path: string, member: MemberToWrite) {
  const store = { path, remotes: [], needs: [], refs: [], mentioned: [], annexed: 0 };
  return item(path, [file(`${path}/HEAD`, 'ref: refs/heads/main\n'), member], { stores: [store] });
}

async function writeArchive(world: World, items: ItemToWrite[]) {
  const writer = await ArchiveWriter.open(
    async (chunk) => fs.appendFileSync(world.at('a.tgz'), chunk),
    HEADER,
  );
  for (const each of items) await writer.add(each);
  await writer.finish([]);
}

it('refuses each way in which an archive can name a path outside its own folders', async () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/r');
  world.sh('mkdir elsewhere; ln -s ../elsewhere root/out');
  const elsewhere = world.at('elsewhere');
  const checkout = { path: '/old/tree', workTree: '/old/tree', except: [], umask: 0o22, modes: [], lfs: [] };
  const items = [
    item('/old/dots', [file('/old/dots/../../elsewhere/f')]),
    item('/old/other', [file(`${elsewhere}/f`)]),
    item('/old/link', [symlink('/old/link/l', elsewhere), file('/old/link/l/f')]),
    item('/old/twice', [symlink('/old/twice/l', `${elsewhere}/f`), file('/old/twice/l')]),
    item('/old/out/f', [file('/old/out/f')]),
    item('/old/r/.git/hooks/pre-push', [file('/old/r/.git/hooks/pre-push')]),
    item('/old/below', [symlink('/old/below', elsewhere), file('/old/below/f')], {
      trees: [{ path: '/old/below/f' }],
    }),
    item('/old/found', [symlink('/old/found/l', elsewhere), file('/far/f')], {
      trees: [{ path: '/far/f', foundAt: '/old/found/l/f' }],
    }),
    gitFolderWith('/old/common', file('/old/common/commondir', world.at('root/r/.git'))),
    gitFolderWith('/old/logs', symlink('/old/logs/worktrees/w/logs', elsewhere)),
    gitFolderWith('/old/tables', file('/old/tables/reftable/tables.list', '../../../f.ref\n')),
    gitFolderWith('/old/refs', file('/old/refs/config', `[extensions]\nrefStorage = files://${elsewhere}\n`)),
    item('/old/tree', [file('/old/r/.git/planted/f')], {
      trees: [{ path: '/old/r', stays: true }],
      checkouts: [{ ...checkout, gitDir: '/old/r/.git/planted', commonDir: '/old/r/.git' }],
    }),
  ];
  await writeArchive(world, items);

  const before = fingerprint(world, 'elsewhere root/r');
  const messages = world.records('gg-restore a.tgz').map(({ error }) => error?.message);
  expect(messages).toEqual(items.map(() => expect.stringContaining('is refused')));
  expect(fingerprint(world, 'elsewhere root/r')).toEqual(before);
  expect(world.sh('ls -A root')).toEqual(['out', 'r']);
});

it('writes below no symlink of an earlier item, even with --in-place', async () => {
  const world = new World();
  world.sh('mkdir elsewhere');
  const link = world.at('far/link');
  await writeArchive(world, [
    item(link, [symlink(link, world.at('elsewhere'))]),
    item(`${link}/f`, [file(`${link}/f`)]),
  ]);
  expect(world.run('ggman restore --in-place a.tgz')).toMatchObject({
    code: 1,
    err: expect.stringContaining('is refused'),
  });
  expect(world.sh('ls -A elsewhere')).toEqual([]);
});

const OVER_A_LIMIT = [
  { limit: 'is larger than the limit', members: () => [{ name: '1/manifest.json', text: ' '.repeat(40e6) }] },
  {
    limit: 'has more than 2000000 values',
    members: () => [{ name: '1/manifest.json', text: `[${'{},'.repeat(5e6)}{}]` }],
  },
  {
    limit: 'is nested more than 64 deep',
    members: () => [{ name: '1/manifest.json', text: '['.repeat(1e5) + ']'.repeat(1e5) }],
  },
  {
    limit: 'samples/a is larger than the limit',
    members: () => [{ name: 'samples/a', text: ' '.repeat(1e6) }],
  },
  {
    limit: 'has more than 1000 sample hooks',
    members: () =>
      Array.from({ length: 1001 }, (_, number) => ({ name: `samples/${number}`, text: `${number}` })),
  },
];

it.each(OVER_A_LIMIT)('refuses an archive, and says: $limit', async ({ limit, members }) => {
  const tar = pack();
  tar.entry({ name: 'ggman-archive.json' }, JSON.stringify(HEADER));
  for (const { name, text } of members()) tar.entry({ name }, text);
  tar.finalize();
  const chunks: Buffer[] = [];
  for await (const chunk of tar) chunks.push(chunk);

  const world = new World();
  world.write('a.tgz', gzipSync(Buffer.concat(chunks)));
  // A heap of this size could not hold the parsed manifest.
  const env = { NODE_OPTIONS: '--max-old-space-size=100' };
  expect(world.run('ggman restore a.tgz', { env })).toMatchObject({
    code: 1,
    err: expect.stringContaining(limit),
  });
});
