// Wherever an archive is cut or damaged, the reader ends, says so, and calls no item whole that is not.
import fs from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ArchiveReader } from '../../src/archive/read.js';
import { Problem } from '../../src/problem.js';
import { PROJECT } from '../support/world.js';

const ARCHIVE = fs.readFileSync(path.join(PROJECT, 'test/fixtures/archives/version-1.tgz'));
const TAR = gunzipSync(ARCHIVE);
/** A tar ends with two empty blocks, and its last member is padded to a whole block. */
const TAR_PADDING = 3 * 512;

/** Gives all that was read of each whole item as a string, and whether the reader has reported a fault. */
async function read(chunks: Buffer[]) {
  const wholeItems: string[] = [];
  let hasFault = false;
  try {
    const reader = await ArchiveReader.open(Readable.from(chunks), 'it');
    for await (const item of reader.items()) {
      let seen = JSON.stringify(item.manifest);
      const state = await item.unpack(async ({ path, mode, target }, content) => {
        seen += `${path} ${mode} ${target}`;
        for await (const chunk of content) seen += chunk.toString('hex');
      });
      if (state === 'whole') wholeItems.push(seen);
      else hasFault = true;
    }
  } catch (error) {
    expect(error).toBeInstanceOf(Problem);
    hasFault = true;
  }
  return { wholeItems, hasFault };
}

function withFlippedBit(bytes: Buffer, position: number) {
  const copy = Buffer.from(bytes);
  const offset = position % copy.length;
  copy.writeUInt8(copy.readUInt8(offset) ^ 1, offset);
  return copy;
}

// A flipped bit may be in bytes that mean nothing, such as padding.
const DAMAGES = [
  { name: 'cut', mayBeHarmless: false, damage: (at: number) => ARCHIVE.subarray(0, at % ARCHIVE.length) },
  {
    name: 'cut before it was compressed',
    mayBeHarmless: false,
    damage: (at: number) => gzipSync(TAR.subarray(0, at % (TAR.length - TAR_PADDING))),
  },
  { name: 'flipped', mayBeHarmless: true, damage: (at: number) => withFlippedBit(ARCHIVE, at) },
  {
    name: 'flipped before it was compressed',
    mayBeHarmless: true,
    damage: (at: number) => gzipSync(withFlippedBit(TAR, at)),
  },
];

it.each(DAMAGES)('$name', async ({ mayBeHarmless, damage }) => {
  const sound = await read([ARCHIVE]);
  expect(sound.wholeItems).toHaveLength(3);
  expect(sound.hasFault).toBe(false);
  const property = fc.asyncProperty(fc.noBias(fc.nat()), async (at) => {
    const { wholeItems, hasFault } = await read([damage(at)]);
    expect(sound.wholeItems).toEqual(expect.arrayContaining(wholeItems));
    if (hasFault) return;
    expect(mayBeHarmless).toBe(true);
    expect(wholeItems).toEqual(sound.wholeItems);
  });
  await fc.assert(property, { numRuns: 60 });
});

it("reads the same wherever a pipe splits the bytes, also within gzip's header and trailer", async () => {
  const sound = await read([ARCHIVE]);
  const nearTheEnds = Array.from({ length: 12 }, (_, distance) => [
    1 + distance,
    ARCHIVE.length - 1 - distance,
  ]);
  for (const split of nearTheEnds.flat())
    expect(await read([ARCHIVE.subarray(0, split), ARCHIVE.subarray(split)]), `at ${split}`).toEqual(sound);
});
