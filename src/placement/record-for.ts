// Makes a record for a path or a URL that the user names.
import type { Needs } from '../context/context.js';
import { expandPath } from '../files/paths.js';
import { layoutNamed } from '../git/disk/layout.js';
import type { FoundRecord, RepoRecord } from '../record/record.js';
import { givenUrl } from '../record/record-urls.js';
import { idOf } from '../url/parse.js';
import { foundAtOf, foundRecord } from './locate.js';

/** The record of a URL. It keeps any password, because a clone needs it. The writer of records removes it. */
export function urlRecord(context: Needs<'settings'>, text: string): RepoRecord {
  const url = givenUrl(context, text);
  return { url: url.text, id: idOf(url) };
}

/** The record of the repository whose top folder or `.git` is at this path, with only its location. */
export function recordAt(context: Needs<'cwd' | 'home' | 'roots'>, text: string): FoundRecord | undefined {
  // An empty text would resolve to the current folder.
  if (text === '') return undefined;
  const path = expandPath(text, context).replace(/[/\\]\.git$/, '');
  const layout = layoutNamed(path);
  if (!layout) return undefined;
  return foundRecord(context, layout, foundAtOf(context, path));
}
