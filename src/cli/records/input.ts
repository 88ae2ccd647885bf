// Chooses where a tool's records come from: its arguments, standard input, or a scan of the roots.

import { existsSync, fstatSync } from 'node:fs';
import { from } from 'ix/asynciterable/asynciterablex';
import type { Context } from '../../context/context.js';
import { isFolder } from '../../files/read.js';
import { pipe } from '../../iter/pipe.js';
import { complete } from '../../placement/complete.js';
import { recordAt } from '../../placement/record-for.js';
import { scan } from '../../placement/scan.js';
import { Problem } from '../../problem.js';
import { commandLine, quote } from '../../process/quote.js';
import type { RepoRecord } from '../../record/record.js';
import { givenUrl } from '../../record/record-urls.js';
import { parsePasted } from '../../url/browser.js';
import { mayBeUrl } from '../../url/listing.js';
import { assertUsable } from '../../url/parse.js';
import { hasTerminalInput, typedArguments } from '../own-process.js';
import { noteMissingRoot } from '../roots-notice.js';
import type { Session } from '../session.js';
import type { UrlInput } from './interpret.js';
import { readRecords } from './read.js';

export interface InputOptions {
  /** URLs or paths from the command line. If there are any, standard input is not read. */
  given?: readonly string[];
  takesUrls?: boolean;
  /** For a tool that must not run on all repositories unasked: the pipeline to suggest instead. */
  example?: string;
}

/** In a stream, a bad URL fails only its own record. As an argument, it fails the command before any work. */
function checkGivenUrls(session: Session, given: readonly string[]): void {
  const file = given.find((word) => existsSync(word) && !isFolder(word));
  if (file) {
    // The suggestion keeps the user's options, so that a dry run stays one.
    const options = typedArguments().filter((word) => !given.includes(word));
    const suggestion = `${commandLine([session.name, ...options])} < ${quote(file)}`;
    throw new Problem('arguments', `${file} is a file, not a URL; to read it, run: ${suggestion}`);
  }
  for (const text of given) {
    const url = parsePasted(text);
    if (url.kind === 'hosted' && !recordAt(session.context, url.text)) assertUsable(url);
  }
}

function urlInput(context: Context): UrlInput {
  return {
    isUrl: (text) => mayBeUrl(givenUrl(context, text).text),
    isPath: (text) => Boolean(recordAt(context, text) ?? recordAt(context, text.trim())),
  };
}

/** A tool's input as whole records. If standard input is a terminal, these are all repositories under the roots. */
export function inputRecords(session: Session, options: InputOptions = {}): AsyncIterable<RepoRecord> {
  const { context } = session;
  const { given = [], takesUrls, example } = options;
  const completeRecords = complete(context, { tool: session.name, takesUrls });

  if (given.length > 0) {
    checkGivenUrls(session, given);
    return pipe(from(given), completeRecords);
  }
  if (fstatSync(0).isDirectory()) {
    throw new Problem('arguments', 'the input is a folder; use gg-scan DIR to list it');
  }
  if (!hasTerminalInput()) {
    const urls = takesUrls ? urlInput(context) : undefined;
    const items = readRecords(process.stdin, (message) => session.fail(message), urls);
    return pipe(items, completeRecords);
  }
  if (example) throw new Problem('arguments', `it reads repositories from a pipe, as in: ${example}`);
  noteMissingRoot(session);
  return scan(context);
}
