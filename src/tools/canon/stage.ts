// The stage behind `gg-canon`. It adds three fields that follow from a record's URL: `canonical` is the URL
// by the user's CANFILE, `where` is the folder where its clone belongs, and `web` is its web page.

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

const UNKNOWN = { canonical: null, where: null, web: null };

/** With `resolveSshAlias`, the web page is on the host that an alias such as `github.com-work` stands for. */
export function canon<T extends RepoRecord>(
  context: Needs<'places' | 'canfile'>,
  { spec }: CanonOptions = {},
  resolveSshAlias?: (url: ParsedUrl) => Promise<ParsedUrl>,
): Stage<T> {
  async function fieldsFor(url: ParsedUrl | undefined): Promise<RepoRecord> {
    if (!url) return UNKNOWN;
    const canonical = withoutSecrets(canonicalOf(context, url, spec));
    if (url.kind !== 'hosted') return { ...UNKNOWN, canonical };
    const where = context.places.of(url.components);
    const resolved = resolveSshAlias ? await resolveSshAlias(url) : url;
    return { canonical, where, web: webPage(resolved) };
  }

  return async function* (records) {
    // Reading these members loads the settings. A bad one then ends the run, instead of failing every record.
    void context.places;
    if (spec === undefined) void context.canfile;

    for await (const record of records) {
      let result: T;
      try {
        result = withFields(record, await fieldsFor(urlOf(record)));
      } catch (error) {
        result = withError(withFields(record, UNKNOWN), 'gg-canon', error);
      }
      yield result;
    }
  };
}
