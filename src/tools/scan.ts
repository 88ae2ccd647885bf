import type { Needs } from '../context/context.js';
import { describe } from '../fleet/describe.js';
import { locate, type ScanOptions } from '../fleet/locate.js';
import type { FoundRecord } from '../fleet/record.js';
import { pipe } from '../iter/pipe.js';

/** The repositories under the root or the given folders: depth first, names in byte order. */
export function scan(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'open'>,
  options: ScanOptions = {},
): AsyncIterable<FoundRecord> {
  return pipe(locate(context, options), describe(context));
}
