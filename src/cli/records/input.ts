import { existsSync, fstatSync } from 'node:fs';
import { from } from 'ix/asynciterable/asynciterablex';
import { isFolder } from '../../files/read.js';
import { pipe } from '../../iter/pipe.js';
import { complete } from '../../placement/complete.js';
import { recordAt } from '../../placement/record-for.js';
import { scan } from '../../placement/scan.js';
import { Problem } from '../../problem.js';
import { quote } from '../../process/quote.js';
import type { RepoRecord } from '../../record/record.js';
import { givenUrl } from '../../record/record-urls.js';
import { parsePasted } from '../../url/browser.js';
import { mayBeUrl } from '../../url/listing.js';
import { assertUsable } from '../../url/parse.js';
import { hasTerminalInput } from '../own-process.js';
import { noteMissingRoot } from '../roots-notice.js';
import type { Session } from '../session.js';
import { readRecords, type UrlInput } from './read.js';

export interface InputOptions {
  /** Arguments that stand in for standard input. */
  given?: readonly string[];
  takesUrls?: boolean;
  /** For a tool that must not run on the whole root unasked: the pipeline to suggest instead. */
  example?: string;
}

/** A tool's input as whole records. With a terminal there, it is a scan of the root. */
export function inputRecords(session: Session, options: InputOptions = {}): AsyncIterable<RepoRecord> {
  const { given = [], takesUrls, example } = options;
  const completion = complete(session.context, { tool: session.name, takesUrls });
  const file = given.find((word) => existsSync(word) && !isFolder(word));
  if (file)
    throw new Problem(
      'arguments',
      `${file} is a file, not a URL; to read it, run: ${session.name} < ${quote(file)}`,
    );
  // In a stream a bad URL is one record's fault. As an argument, it is the command's.
  for (const url of given.map((text) => parsePasted(text))) {
    if (url.kind === 'hosted' && !recordAt(session.context, url.text)) assertUsable(url);
  }
  if (given.length > 0) return pipe(from(given), completion);
  if (fstatSync(0).isDirectory())
    throw new Problem('arguments', 'the input is a folder; use gg-scan DIR to list it');
  if (!hasTerminalInput()) {
    const { context } = session;
    const urls: UrlInput = {
      isUrl: (text) => mayBeUrl(givenUrl(context, text).text),
      isPath: (text) => !!(recordAt(context, text) ?? recordAt(context, text.trim())),
    };
    return pipe(
      readRecords(process.stdin, (message) => session.fail(message), takesUrls ? urls : undefined),
      completion,
    );
  }
  if (example) throw new Problem('arguments', `it reads repositories from a pipe, as in: ${example}`);
  noteMissingRoot(session);
  return scan(session.context);
}
