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

async function read(bytes: Buffer) {
  const whole: string[] = [];
  let isFaulty = false;
  try {
    for await (const item of (await ArchiveReader.open(Readable.from([bytes]), 'it')).items()) {
      let seen = JSON.stringify(item.manifest);
      const state = await item.unpack(async ({ path, mode, target }, content) => {
        seen += `${path} ${mode} ${target}`;
        for await (const chunk of content) seen += chunk.toString('hex');
      });
      if (state === 'whole') whole.push(seen);
      else isFaulty = true;
    }
  } catch (error) {
    expect(error).toBeInstanceOf(Problem);
    isFaulty = true;
  }
  return { whole, isFaulty };
}

function flipped(bytes: Buffer, at: number) {
  const copy = Buffer.from(bytes);
  copy.writeUInt8(copy.readUInt8(at % copy.length) ^ 1, at % copy.length);
  return copy;
}

const DAMAGES = {
  cut: (at: number) => ARCHIVE.subarray(0, at % ARCHIVE.length),
  'cut before it was compressed': (at: number) => gzipSync(TAR.subarray(0, at % (TAR.length - 1536))),
  flipped: (at: number) => flipped(ARCHIVE, at),
  'flipped before it was compressed': (at: number) => gzipSync(flipped(TAR, at)),
};

it.each(Object.entries(DAMAGES))('%s', async (name, damage) => {
  const sound = await read(ARCHIVE);
  expect([sound.whole.length, sound.isFaulty]).toEqual([3, false]);
  const property = fc.asyncProperty(fc.noBias(fc.nat()), async (at) => {
    const { whole, isFaulty } = await read(damage(at));
    expect(sound.whole).toEqual(expect.arrayContaining(whole));
    // Some bytes, such as padding, mean nothing.
    if (!isFaulty) expect([name.startsWith('cut'), whole]).toEqual([false, sound.whole]);
  });
  await fc.assert(property, { numRuns: 60 });
});
