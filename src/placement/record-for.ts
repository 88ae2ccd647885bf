// Records for what a person names: a path or a URL.

import type { Needs } from '../context/context.js';
import { expandPath } from '../files/paths.js';
import { layoutNamed } from '../git/disk/layout.js';
import type { FoundRecord, RepoRecord } from '../record/record.js';
import { givenUrl } from '../record/record-urls.js';
import { idOf } from '../url/parse.js';
import { foundAtOf, foundRecord } from './locate.js';

/** A record for a URL that the user gave. Its login stays for now, because a clone needs it. */
export function urlRecord(context: Needs<'settings'>, text: string): RepoRecord {
  const url = givenUrl(context, text);
  return { url: url.text, id: idOf(url) };
}

/** The record of the repository at a path, if there is one. */
export function recordAt(context: Needs<'cwd' | 'home' | 'roots'>, text: string): FoundRecord | undefined {
  const path = expandPath(text, context).replace(/[/\\]\.git$/, '');
  const layout = text === '' ? undefined : layoutNamed(path);
  return layout && foundRecord(context, layout, foundAtOf(context, path));
}
