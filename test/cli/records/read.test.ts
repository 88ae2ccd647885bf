// Reading records from bytes: every form and encoding, any split into chunks, and damaged input.
import fc from 'fast-check';
import { from, toArray } from 'ix/asynciterable';
import { describe, expect, it } from 'vitest';
import { readRecords } from '../../../src/cli/records/read.js';

/** Reads the chunks, and gives the good values and the messages about the bad ones. */
async function read(...chunks: (string | Uint8Array)[]) {
  const bad: string[] = [];
  const input = from(chunks.map((chunk) => Buffer.from(chunk)));
  const values = await toArray(readRecords(input, (message) => bad.push(message)));
  return { values, bad };
}

function cutIntoChunks(bytes: Buffer, cuts: number[]) {
  const positions = cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b);
  const ends = [...positions, bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

function singleBytes(text: string) {
  return [...Buffer.from(text)].map((byte) => Uint8Array.of(byte));
}

const trickyText = fc.string({ unit: fc.constantFrom(...'a {}[]",\\\n/', 'é', '😀') });
const anyRecord = fc.record({
  path: trickyText.map((name) => `/${name}`),
  mine: fc.array(fc.dictionary(fc.constant('k'), trickyText)),
});

const FORMS = {
  ndjson: (records: object[]) => records.map((each) => `${JSON.stringify(each)}\n`).join(''),
  withBlankLines: (records: object[]) => records.map((each) => `${JSON.stringify(each)}\n\n`).join(''),
  prettyPrinted: (records: object[]) => records.map((each) => JSON.stringify(each, null, 2)).join('\n'),
  onOneLine: (records: object[]) => records.map((each) => JSON.stringify(each)).join(''),
  array: (records: object[]) => JSON.stringify(records),
  prettyArray: (records: object[]) => JSON.stringify(records, null, '\t'),
};
const ENCODINGS = {
  utf8: (text: string) => Buffer.from(text),
  utf8FromWindows: (text: string) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  utf16LittleEndian: (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  utf16BigEndian: (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  utf16WithoutMark: (text: string) => Buffer.from(text, 'utf16le'),
};

describe('good input', () => {
  it('is read in every form and encoding, on any split of its bytes', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(anyRecord, { maxLength: 4 }),
        fc.constantFrom(...Object.values(FORMS)),
        fc.constantFrom(...Object.values(ENCODINGS)),
        fc.array(fc.nat(), { maxLength: 60, size: 'max' }),
        async (records, write, encode, cuts) => {
          const chunks = cutIntoChunks(encode(write(records)), cuts);
          expect(await read(...chunks)).toEqual({ values: JSON.parse(JSON.stringify(records)), bad: [] });
        },
      ),
      { numRuns: 500 },
    ));

  it('may be paths: bare, quoted, in an array, and ended by NUL', async () => {
    const result = await read('/a b\r\n"/c\\nd"\n[old] x\n["/e", "/f"]\n\uFEFF/g\0/h');
    expect(result).toEqual({ values: ['/a b', '/c\nd', '[old] x', '/e', '/f', '/g', '/h'], bad: [] });
  });
});

// Whole lines of NDJSON go to the ndjson package, and single bytes never do. So these compare the two parsers.
describe('the result does not depend on the chunks', () => {
  it('for any bytes', () => {
    const unit = fc.constantFrom(...'{}[]",\\\n\r a', '"path":"/x"', '\uFEFF');
    return fc.assert(
      fc.asyncProperty(fc.string({ unit, size: 'medium' }), async (input) => {
        expect(await read(...singleBytes(input))).toEqual(await read(input));
      }),
    );
  });

  it('for lines that are NDJSON, or nearly', () => {
    const line = fc.constantFrom(
      '{"path":"/a"}',
      '{"path":"/é"}',
      '{"path":5}',
      '{"path":"/a"}{"path":"/b"}',
      '{"path":\r"/a"}',
      '{"path":"/a","more":{}',
      '{oops}',
      'null',
      '[',
      '',
    );
    return fc.assert(
      fc.asyncProperty(fc.array(line, { maxLength: 5 }), async (lines) => {
        const chunks = lines.map((each) => `${each}\n`);
        const expected = await read(...singleBytes(chunks.join('')));
        expect(await read(...chunks)).toEqual(expected);
        expect(await read(chunks.join(''))).toEqual(expected);
      }),
      { numRuns: 300 },
    );
  });
});

describe('bad input', () => {
  it.each([
    { name: 'a value without quotes', line: '{"path": oops}', reason: 'not valid JSON' },
    { name: 'a record without its brace', line: '{"path": "/x"', reason: 'cut short' },
    { name: 'a record that ends in a string', line: '{"path": "/x', reason: 'cut short' },
    { name: 'a path without its quote', line: '"/x', reason: 'not valid JSON' },
    { name: 'half a pretty-printed record', line: '{\n  "path": "/x",\n  "a": {', reason: 'cut short' },
    { name: 'a very long path', line: 'x'.repeat(20_000), reason: 'too long' },
    { name: 'a field of the wrong type', line: '{"path": 5}', reason: '"path" is not a string' },
    { name: 'an object that is no record', line: '{"other": 1}', reason: 'neither a "path" nor a "url"' },
    {
      name: 'deep nesting',
      line: `{"path":"/x","a":${'['.repeat(999)}${']'.repeat(999)}}`,
      reason: 'nested',
    },
    { name: 'a huge list', line: `{"path":"/x","a":[${'1,'.repeat(500_000)}1]}`, reason: '500,000 members' },
    { name: 'a path in Latin-1', line: Buffer.from('/caf\xe9', 'latin1'), reason: 'not UTF-8' },
    { name: 'a record in Latin-1', line: Buffer.from('{"path":"/caf\xe9"}', 'latin1'), reason: 'not UTF-8' },
  ])('$name is skipped with its line number, and no good line is lost', async ({ line, reason }) => {
    const chunks = ['{"path":"/a"}\n', line, '\n{"path":"/b"}\n', '/c\n'].map((chunk) => Buffer.from(chunk));
    const expected = {
      values: [{ path: '/a' }, { path: '/b' }, '/c'],
      bad: [expect.stringMatching(new RegExp(`line 2 .*${reason}`))],
    };
    expect(await read(...chunks)).toEqual(expected);
    expect(await read(Buffer.concat(chunks.slice(0, 3)), '/c\n')).toEqual(expected);
  });

  it('a value over 64 MiB is refused, and so is an array that was cut off', async () => {
    const { values, bad } = await read('{"path":"', Buffer.alloc(65 * 2 ** 20, 'x'), '"}\n["/a",\n');
    expect(values).toEqual(['/a']);
    expect(bad).toEqual([
      expect.stringMatching(/line 1 .*64 MiB/),
      expect.stringMatching(/line 2 .*never closed/),
    ]);
  });
});
