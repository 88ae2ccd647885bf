// The whole scan, as gg-scan and the library offer it.
import type { Needs } from '../context/context.js';
import { pipe } from '../iter/pipe.js';
import { describe } from '../record/describe.js';
import type { FoundRecord } from '../record/record.js';
import { locate, type ScanOptions } from './locate.js';

/** Yields a record for each repository under the roots or in `dirs`: depth first, with names in byte order. */
export function scan(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'open'>,
  options: ScanOptions = {},
): AsyncIterable<FoundRecord> {
  return pipe(locate(context, options), describe(context));
}
