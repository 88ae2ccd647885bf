import type { Needs } from '../context/context.js';
import { pipe } from '../iter/pipe.js';
import { describe } from '../record/describe.js';
import type { FoundRecord } from '../record/record.js';
import { locate, type ScanOptions } from './locate.js';

/** The repositories under the root or the given folders: depth first, names in byte order. */
export function scan(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'open'>,
  options: ScanOptions = {},
): AsyncIterable<FoundRecord> {
  return pipe(locate(context, options), describe(context));
}
