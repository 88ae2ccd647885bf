import { NeedsGit } from '../disk/needs-git.js';
import { LARGEST_OBJECT } from './encodings.js';
import type { ObjectStore } from './objects.js';

export interface RawCommit {
  oid: string;
  seconds: number;
  /** One character a byte. The commit graph has none. */
  email: string | undefined;
  tree: string;
  parents: string[];
}

const HEADER =
  /^tree (.{40})\n((?:parent .{40}\n)*)author [^\n]*\ncommitter [^\n<]*<([^\n<>]*)> (\d+) [+-]\d+\n/;
/** Enough for nearly every header. The rest, a signature and the message, is mostly three times as long. */
const USUAL_HEADER = 330;
const PARENT_LINE = 'parent \n'.length + 40;

/** The first paragraph on one line, as git's `%s` gives it. */
function subjectOf(message: string): string {
  const lines = message.split('\n').map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ''));
  const paragraph = lines.slice(Math.max(0, lines.findIndex(Boolean)));
  return paragraph.slice(0, paragraph.includes('') ? paragraph.indexOf('') : undefined).join(' ');
}

/** The commit with this id, or behind a tag with it; undefined where it leads to something else. */
export function readCommit(store: ObjectStore, oid: string, most = USUAL_HEADER): RawCommit | undefined {
  const { type, content } = store.read(oid, most);
  if (type === 'tag')
    return readCommit(store, content.toString('latin1', 'object '.length, 'object '.length + 40));
  if (type !== 'commit') return undefined;
  const header = HEADER.exec(content.toString('latin1', 0, most));
  if (!header && most === USUAL_HEADER) return readCommit(store, oid, LARGEST_OBJECT);
  if (!header) throw new NeedsGit('a commit has an unusual form');
  // By number, since an array pattern would run an iterator for each of thousands of commits.
  const { 1: tree = '', 2: lines = '', 3: email = '', 4: seconds } = header;
  const parents: string[] = [];
  for (let at = 0; at < lines.length; at += PARENT_LINE)
    parents.push(lines.slice(at + 'parent '.length, at + PARENT_LINE - 1));
  return { oid, tree, parents, email, seconds: Number(seconds) };
}

export function readSubject(store: ObjectStore, oid: string): string {
  const text = store.read(oid).content.toString();
  const headerEnd = text.indexOf('\n\n');
  if (headerEnd < 0 || text.slice(0, headerEnd).includes('\nencoding ') || text.includes('\0')) {
    throw new NeedsGit('its last commit has an unusual form');
  }
  return subjectOf(text.slice(headerEnd + 2));
}
