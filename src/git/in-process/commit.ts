// Parses commit objects: the header for a walk through the history, and the subject for the status of HEAD.
import { NeedsGit } from '../disk/needs-git.js';
import { LARGEST_OBJECT } from './encodings.js';
import type { ObjectStore } from './objects.js';

export interface RawCommit {
  oid: string;
  /** The committer's time. */
  seconds: number;
  /** The committer's, with one character for each byte. Undefined if the commit came from the commit graph. */
  email: string | undefined;
  tree: string;
  parents: string[];
}

interface HeaderFormat {
  /** Captures the tree, all the parent lines, the committer's email and the committer's time. */
  pattern: RegExp;
  /** Enough for nearly every header. The signature and the message after it are mostly three times as long. */
  usualBytes: number;
}

function headerFormat(idDigits: number): HeaderFormat {
  const id = `.{${idDigits}}`;
  const committer = 'committer [^\n<]*<([^\n<>]*)> (\\d+) [+-]\\d+\n';
  return {
    pattern: new RegExp(`^tree (${id})\n((?:parent ${id}\n)*)author [^\n]*\n${committer}`),
    usualBytes: 210 + 3 * idDigits,
  };
}

const SHA1_HEADER = headerFormat(40);
const SHA256_HEADER = headerFormat(64);

/** The commit with this id, or the one that a tag with this id leads to. Undefined for a tree or a blob. */
export function readCommit(store: ObjectStore, oid: string): RawCommit | undefined {
  const idDigits = store.hashBytes * 2;
  const { pattern, usualBytes } = idDigits === 40 ? SHA1_HEADER : SHA256_HEADER;
  const { type, content } = store.read(oid, usualBytes);
  if (type === 'tag') {
    const tagged = content.toString('latin1', 'object '.length, 'object '.length + idDigits);
    return readCommit(store, tagged);
  }
  if (type !== 'commit') return undefined;

  const header =
    pattern.exec(content.toString('latin1', 0, usualBytes)) ??
    pattern.exec(store.read(oid, LARGEST_OBJECT).content.toString('latin1'));
  if (!header) throw new NeedsGit('a commit has an unusual form');

  // Destructuring by number is faster than an array pattern, which would run an iterator for each commit.
  const { 1: tree = '', 2: parentLines = '', 3: email = '', 4: seconds } = header;
  const parents: string[] = [];
  const lineLength = 'parent \n'.length + idDigits;
  for (let at = 'parent '.length; at < parentLines.length; at += lineLength) {
    parents.push(parentLines.slice(at, at + idDigits));
  }
  return { oid, tree, parents, email, seconds: Number(seconds) };
}

/** The first paragraph of a message on one line, as git's `%s` gives it. */
function subjectOf(message: string): string {
  const paragraph: string[] = [];
  for (const line of message.split('\n')) {
    // The lookbehind keeps this linear on a long run of spaces.
    const trimmed = line.replace(/(?<![ \t\r])[ \t\r]+$/, '');
    if (trimmed !== '') paragraph.push(trimmed);
    else if (paragraph.length > 0) break;
  }
  return paragraph.join(' ');
}

export function readSubject(store: ObjectStore, oid: string): string {
  const text = store.read(oid).content.toString();
  const headerEnd = text.indexOf('\n\n');
  const isPlainUtf8 = !text.slice(0, headerEnd).includes('\nencoding ') && !text.includes('\0');
  if (headerEnd < 0 || !isPlainUtf8) throw new NeedsGit('its last commit has an unusual form');
  return subjectOf(text.slice(headerEnd + 2));
}
