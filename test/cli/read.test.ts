import fc from 'fast-check';
import { from, toArray } from 'ix/asynciterable';
import { expect, it } from 'vitest';
import { readRecords } from '../../src/cli/records/read.js';

async function read(...chunks: (string | Uint8Array)[]) {
  const bad: string[] = [];
  const input = from(chunks.map((chunk) => Buffer.from(chunk)));
  return { values: await toArray(readRecords(input, (message) => bad.push(message))), bad };
}

const text = fc.string({ unit: fc.constantFrom(...'a {}[]",\\\n/', 'é', '😀') });
const record = fc.record({
  path: text.map((name) => `/${name}`),
  mine: fc.array(fc.dictionary(fc.constant('k'), text)),
});
const FORMS = [
  (records: object[]) => records.map((each) => `${JSON.stringify(each)}\n\n`).join(''),
  (records: object[]) => records.map((each) => JSON.stringify(each, null, 2)).join('\n'),
  (records: object[]) => records.map((each) => JSON.stringify(each)).join(''),
  (records: object[]) => JSON.stringify(records),
  (records: object[]) => JSON.stringify(records, null, '\t'),
];
const ENCODINGS = [
  (form: string) => Buffer.from(form),
  (form: string) => Buffer.from(`\uFEFF${form.replaceAll('\n', '\r\n')}`),
  (form: string) => Buffer.from(`\uFEFF${form}`, 'utf16le'),
  (form: string) => Buffer.from(`\uFEFF${form}`, 'utf16le').swap16(),
  (form: string) => Buffer.from(form, 'utf16le'),
];

it('reads every form in every encoding, on any split of its bytes', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(record, { maxLength: 4 }),
      fc.constantFrom(...FORMS),
      fc.constantFrom(...ENCODINGS),
      fc.array(fc.nat(), { maxLength: 60, size: 'max' }),
      async (records, form, encode, cuts) => {
        const bytes = encode(form(records));
        const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
        const chunks = ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
        expect(await read(...chunks)).toEqual({ values: JSON.parse(JSON.stringify(records)), bad: [] });
      },
    ),
    { numRuns: 500 },
  ));

it('makes the same of any bytes, however they are split', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.constantFrom(...'{}[]",\\\n\r a', '"path":"/x"', '\uFEFF'), size: 'medium' }),
      async (input) => {
        expect(await read(...[...Buffer.from(input)].map((byte) => Uint8Array.of(byte)))).toEqual(
          await read(input),
        );
      },
    ),
  ));

it('reads paths: bare, quoted, in an array, and ended by NUL', async () => {
  const { values, bad } = await read('/a b\r\n"/c\\nd"\n[old] x\n["/e", "/f"]\n\uFEFF/g\0/h');
  expect([values, bad]).toEqual([['/a b', '/c\nd', '[old] x', '/e', '/f', '/g', '/h'], []]);
});

it.each([
  ['{"path": oops}', 'not valid JSON'],
  ['{"path": "/x"', 'cut short'],
  ['{"path": "/x', 'cut short'],
  ['"/x', 'not valid JSON'],
  ['{\n  "path": "/x",\n  "a": {', 'cut short'],
  ['x'.repeat(20_000), 'too long'],
  ['{"path": 5}', '"path" is not a string'],
  ['{"other": 1}', 'neither a "path" nor a "url"'],
  [`{"path":"/x","a":${'['.repeat(999)}${']'.repeat(999)}}`, 'nested'],
  [Buffer.from('/caf\xe9', 'latin1'), 'not UTF-8'],
])('skips a bad line with its number, and loses no good one: %#', async (line, reason) => {
  const { values, bad } = await read('{"path":"/a"}\n', line, '\n{"path":"/b"}\n/c\n');
  expect(values).toEqual([{ path: '/a' }, { path: '/b' }, '/c']);
  expect(bad).toEqual([expect.stringMatching(new RegExp(`line 2 .*${reason}`))]);
});

it('refuses a value over 64 MiB, and an array that was cut off', async () => {
  const { values, bad } = await read('{"path":"', Buffer.alloc(65 * 2 ** 20, 'x'), '"}\n["/a",\n');
  expect(values).toEqual(['/a']);
  expect(bad).toEqual([
    expect.stringMatching(/line 1 .*64 MiB/),
    expect.stringMatching(/line 2 .*never closed/),
  ]);
});
