import { isUtf8 } from 'node:buffer';
import type { RepoRecord } from '../../fleet/record.js';
import { streamToUtf8 } from '../../iter/encoding.js';
import { isObject } from '../../iter/fields.js';
import { Problem } from '../../problem.js';
import { listedUrl, manifestOf } from '../../url/listing.js';
import { type Piece, Splitter } from './splitter.js';
import { isText, whyNoRecord } from './validate.js';

type Decoded = { value: RepoRecord | string } | { reason: string };

/** For a tool that takes URLs. */
export interface UrlInput {
  /** Whether a line is a URL, or the path of a repository. */
  accepts: (text: string) => boolean;
}

/** After so many, the input is something else altogether. */
const MOST_BAD_IN_ROW = 1000;

function asText(text: string, urls: UrlInput | undefined): Decoded {
  if (!text || !isText(text)) return { reason: 'it is empty, too long or has a NUL, and so is no path' };
  if (!urls || urls.accepts(text)) return { value: text };
  const manifest = manifestOf(text);
  if (manifest)
    throw new Problem(
      'failed',
      `the input looks like ${manifest}, not a list of URLs; "ggman doc switching" shows how to convert it`,
    );
  return {
    reason: 'it is neither a URL nor the path of a repository; give one a line, with nothing beside it',
  };
}

function fromJson(value: unknown, urls: UrlInput | undefined): Decoded[] {
  if (typeof value === 'string') return [asText(value, urls)];
  // The pages of a provider's answer may come in one array, and a search wraps its results.
  const entries = isObject(value) && !value.url && !value.path ? value.items : value;
  if (urls && Array.isArray(entries)) return entries.flatMap((entry) => fromJson(entry, urls));
  const url = urls && isObject(value) ? listedUrl(value) : undefined;
  if (url) return [asText(url, urls)];
  const reason = whyNoRecord(value);
  return [reason ? { reason } : { value: value as RepoRecord }];
}

function decode(piece: Piece, urls: UrlInput | undefined): Decoded[] {
  if (piece.type === 'bad') return [piece];
  const bytes = Buffer.from(piece.bytes.buffer, piece.bytes.byteOffset, piece.bytes.length);
  if (!isUtf8(bytes)) return [{ reason: 'it is not UTF-8; save the input as UTF-8' }];
  const text = bytes.toString();
  if (piece.type === 'bare')
    return [
      /^(?:#|\/\/ |```)/.test(text)
        ? { reason: 'the input takes no comments or fences' }
        : asText(text, urls),
    ];
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the line, which may hold a password.
    return [{ reason: 'it is not valid JSON' }];
  }
  return fromJson(value, urls);
}

/** The records, and the bare paths or URLs, in a stream. A bad one is reported and skipped. */
export async function* readRecords(
  input: AsyncIterable<Uint8Array>,
  onBadLine: (message: string) => void,
  urls?: UrlInput,
): AsyncGenerator<RepoRecord | string, void> {
  const splitter = new Splitter();
  let badInRow = 0;

  function* valuesOf(pieces: readonly Piece[]): Generator<RepoRecord | string, void> {
    for (const piece of pieces)
      for (const decoded of decode(piece, urls)) {
        badInRow = 'value' in decoded ? 0 : badInRow + 1;
        if (badInRow > MOST_BAD_IN_ROW)
          throw new Problem(
            'failed',
            `stopped after ${MOST_BAD_IN_ROW} bad values in a row; check what the input is`,
          );
        if ('value' in decoded) yield decoded.value;
        else onBadLine(`skipped line ${piece.line} of the input: ${decoded.reason}`);
      }
  }

  for await (const chunk of streamToUtf8(input, 'the input')) {
    for (const value of valuesOf(splitter.push(chunk))) yield value;
  }
  yield* valuesOf(splitter.end());
}
