import type { Needs } from '../../context/context.js';
import type { Stage } from '../../iter/pipe.js';
import { type RepoRecord, withError, withFields } from '../../record/record.js';
import { canonicalOf, urlOf } from '../../record/record-urls.js';
import { webPage } from '../../url/browser.js';
import { withoutSecrets } from '../../url/login.js';
import type { ParsedUrl } from '../../url/parse.js';

export interface CanonOptions {
  /** A CANSPEC to use instead of the CANFILE. */
  spec?: string;
}

/** Adds `canonical`, `where` and `web`. With `unaliased`, the last has the host that an ssh alias stands for. */
export function canon<T extends RepoRecord>(
  context: Needs<'places' | 'canfile'>,
  { spec }: CanonOptions = {},
  unaliased?: (url: ParsedUrl) => Promise<ParsedUrl>,
): Stage<T> {
  const unknown = { canonical: null, where: null, web: null };

  async function fieldsOf(url: ParsedUrl | undefined): Promise<RepoRecord> {
    if (!url) return unknown;
    const canonical = withoutSecrets(canonicalOf(context, url, spec));
    if (url.kind !== 'hosted') return { ...unknown, canonical };
    return {
      canonical,
      where: context.places.of(url.components),
      web: webPage((await unaliased?.(url)) ?? url),
    };
  }

  return async function* (records) {
    // Bad configuration is the run's fault, not that of each record.
    void [context.places, spec ?? context.canfile];
    for await (const record of records) {
      let result: T;
      try {
        result = withFields(record, await fieldsOf(urlOf(record)));
      } catch (error) {
        result = withError(withFields(record, unknown), 'gg-canon', error);
      }
      yield result;
    }
  };
}
