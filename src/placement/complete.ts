import type { Needs } from '../context/context.js';
import { expandPath } from '../files/paths.js';
import type { Stage } from '../iter/pipe.js';
import { describeRecord } from '../record/describe.js';
import { type RepoRecord, withError, withoutFields } from '../record/record.js';
import { noRepository } from '../record/repository-of.js';
import { isOwnerAndName } from '../url/browser.js';
import { withoutSecrets } from '../url/login.js';
import { recordAt, urlRecord } from './record-for.js';

export interface CompleteOptions {
  /** The name under which errors are noted. */
  tool: string;
  /** Text that names no repository on disk is a URL. */
  takesUrls?: boolean;
}

/** Makes whole records of paths, URLs, and records that have no `url`. */
export function complete(
  context: Needs<'cwd' | 'home' | 'settings' | 'roots' | 'open'>,
  { tool, takesUrls }: CompleteOptions,
): Stage<RepoRecord | string, RepoRecord> {
  async function fromDisk(given: RepoRecord, text: string): Promise<RepoRecord> {
    const found = recordAt(context, text) ?? recordAt(context, text.trim());
    if (found) {
      const whole = await describeRecord(context, found, tool);
      return { ...whole, ...given, path: whole.path };
    }
    if (takesUrls && given.path === undefined) return urlRecord(context, text);
    const path = expandPath(text, context);
    // A URL in the place of a path must not show its password either.
    const shown = withoutSecrets(text) === text ? path : withoutSecrets(text);
    return withError({ ...given, path: shown }, tool, noRepository(path));
  }

  return async function* (inputs) {
    for await (const input of inputs) {
      if (typeof input === 'string') {
        yield await fromDisk({}, input);
        continue;
      }
      // A second try starts without the error of the first.
      const record = input.error?.tool === tool ? withoutFields(input, 'error') : input;
      if (takesUrls && record.url && record.path === undefined && isOwnerAndName(record.url))
        Object.assign(record, urlRecord(context, record.url));
      const isWhole = 'url' in record || record.kind === 'empty';
      yield isWhole ? record : await fromDisk(record, record.path ?? '');
    }
  };
}
