// This folder carries records into and out of a command.
//
// On the way in, `input.ts` chooses the source: arguments, standard input, or a scan of the roots. For
// standard input, this file chains the steps: convert to UTF-8, parse the values (`parse.ts`), and decide
// what each stands for (`interpret.ts`). A bad value is reported with its line number and skipped.
//
// On the way out, `write.ts` removes credentials (`secrets.ts`), and prints NDJSON, a `--format` template
// (`template.ts`) or the command's view for people.

import { streamToUtf8 } from '../../iter/encoding.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import { interpret, type UrlInput } from './interpret.js';
import { InputParser, type InputValue } from './parse.js';

/** After so many bad values in a row, the input is something else altogether, such as a binary file. */
const MAX_BAD_IN_A_ROW = 1000;

/** Yields the records in a stream, and its paths or URLs as strings. */
export async function* readRecords(
  input: AsyncIterable<Uint8Array>,
  onBadLine: (message: string) => void,
  urls?: UrlInput,
): AsyncGenerator<RepoRecord | string, void> {
  const parser = new InputParser();
  let badInARow = 0;

  function skip(line: number, reason: string): void {
    badInARow++;
    if (badInARow > MAX_BAD_IN_A_ROW) {
      const message = `stopped after ${MAX_BAD_IN_A_ROW} bad values in a row; check what the input is`;
      throw new Problem('failed', message);
    }
    onBadLine(`skipped line ${line} of the input: ${reason}`);
  }

  function* goodItemsOf(values: readonly InputValue[]): Generator<RepoRecord | string, void> {
    for (const value of values) {
      for (const item of interpret(value, urls)) {
        if ('value' in item) {
          badInARow = 0;
          yield item.value;
        } else {
          skip(value.line, item.reason);
        }
      }
    }
  }

  for await (const chunk of streamToUtf8(input, 'the input')) {
    // `yield*` would wrap each item in one more promise, which shows with a million records.
    for (const item of goodItemsOf(await parser.push(chunk))) yield item;
  }
  yield* goodItemsOf(parser.end());
}
