import type { Context } from '../../context/context.js';
import { pipe } from '../../iter/pipe.js';
import type { FoundRecord } from '../record.js';
import { describe } from './describe.js';
import { locate, type ScanOptions } from './locate.js';

/** The repositories under the root or the given folders: depth first, names in byte order. */
export function scan(context: Context, options: ScanOptions = {}): AsyncIterable<FoundRecord> {
  return pipe(locate(context, options), describe(context));
}
