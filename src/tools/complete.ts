import type { Context } from '../context/context.js';
import { layoutNamed } from '../git/disk/layout.js';
import { expandPath } from '../git/disk/paths.js';
import type { Stage } from '../iter/pipe.js';
import { parsePasted } from '../url/browser.js';
import { withoutSecrets } from '../url/login.js';
import { idOf } from '../url/parse.js';
import { type FoundRecord, failed, type RepoRecord, without } from './record.js';
import { noRepository } from './repository-of.js';
import { described } from './scan/describe.js';
import { foundAtOf, foundRecord } from './scan/locate.js';

export interface CompleteOptions {
  /** The name under which errors are noted. */
  tool: string;
  /** Text that names no repository on disk is a URL. */
  takesUrls?: boolean;
}

/** A record for a URL that the user gave. Its login stays for now, because a clone needs it. */
export function urlRecord(text: string): RepoRecord {
  const url = parsePasted(text);
  return { url: url.text, id: idOf(url) };
}

/** The record of the repository at a path, if there is one. */
export function recordAt(context: Context, text: string): FoundRecord | undefined {
  const path = expandPath(text, context).replace(/[/\\]\.git$/, '');
  const layout = text === '' ? undefined : layoutNamed(path);
  return layout && foundRecord(context, layout, foundAtOf(context, path));
}

/** Makes whole records of paths, URLs, and records that have no `url`. */
export function complete(
  context: Context,
  { tool, takesUrls }: CompleteOptions,
): Stage<RepoRecord | string, RepoRecord> {
  async function fromDisk(given: RepoRecord, text: string): Promise<RepoRecord> {
    const found = recordAt(context, text) ?? recordAt(context, text.trim());
    if (found) {
      const whole = await described(context, found, tool);
      return { ...whole, ...given, path: whole.path };
    }
    if (takesUrls && given.path === undefined) return urlRecord(text);
    const path = expandPath(text, context);
    // A URL in the place of a path must not show its password either.
    const shown = withoutSecrets(text) === text ? path : withoutSecrets(text);
    return failed({ ...given, path: shown }, tool, noRepository(path));
  }

  return async function* (inputs) {
    for await (const input of inputs) {
      if (typeof input === 'string') {
        yield await fromDisk({}, input);
        continue;
      }
      // A second try starts without the error of the first.
      const record = input.error?.tool === tool ? without(input, 'error') : input;
      const isWhole = 'url' in record || record.kind === 'empty';
      yield isWhole ? record : await fromDisk(record, record.path ?? '');
    }
  };
}
