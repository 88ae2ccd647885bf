// A tool's input may be bare paths, URLs, or records that jq has cut down. This stage makes a whole record
// of each, so that later stages see one kind of input.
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
  /** Take a line that names no repository on disk for a URL, and not for a wrong path. */
  takesUrls?: boolean;
}

/** A record with a `url`, even a null one, comes from a scan or stands for a URL. An empty folder has none. */
function isWhole(record: RepoRecord): boolean {
  return 'url' in record || record.kind === 'empty';
}

/** Makes whole records of paths, of URLs, and of records that have no `url`. */
export function complete(
  context: Needs<'cwd' | 'home' | 'settings' | 'roots' | 'open'>,
  { tool, takesUrls }: CompleteOptions,
): Stage<RepoRecord | string, RepoRecord> {
  /** Reads the repository at `text`. The fields that are `given` win, except that the path becomes the real one. */
  async function completeFromDisk(text: string, given: RepoRecord = {}): Promise<RepoRecord> {
    const found = recordAt(context, text) ?? recordAt(context, text.trim());
    if (found) {
      const described = await describeRecord(context, found, tool);
      return { ...described, ...given, path: described.path };
    }
    if (takesUrls && given.path === undefined) return urlRecord(context, text);

    const path = expandPath(text, context);
    // The text may be a URL that was given by mistake, and its password must not be printed.
    const hasSecret = withoutSecrets(text) !== text;
    const shownPath = hasSecret ? withoutSecrets(text) : path;
    return withError({ ...given, path: shownPath }, tool, noRepository(path));
  }

  /** Puts the host of `ggman.host` before a `url` that is only `owner/name`. */
  function withDefaultHost(record: RepoRecord): RepoRecord {
    const { url, path } = record;
    if (!takesUrls || !url || path !== undefined || !isOwnerAndName(url)) return record;
    return { ...record, ...urlRecord(context, url) };
  }

  return async function* (inputs) {
    for await (const input of inputs) {
      if (typeof input === 'string') {
        yield await completeFromDisk(input);
        continue;
      }
      // A tool that gets its own output again makes a second try, so the error of the first is dropped.
      const isRetry = input.error?.tool === tool;
      const record = withDefaultHost(isRetry ? withoutFields(input, 'error') : input);
      yield isWhole(record) ? record : await completeFromDisk(record.path ?? '', record);
    }
  };
}
