// Tells whether a tracked file differs from its index entry, for the few files that fail the index's quick test.
//
// Like git, it goes by the mode and the stat data first, and hashes the content only where those leave a doubt.
// One such doubt is a "racy" entry: the file was last written in the same second as the index, so it may have
// been changed again without a change to its time.
import { readFileSync, readlinkSync, type Stats } from 'node:fs';
import { blobId } from '../disk/blob-id.js';
import { NeedsGit } from '../disk/needs-git.js';
import { type Attributes, GUESSES_TEXT, NO_CONVERSION, RUNS_FILTER } from './attributes.js';
import type { Folder } from './folder.js';
import { FILE_TYPE, type IndexEntry, OWNER_EXECUTES, SYMLINK } from './index-file.js';

/** Git hashes faster than we do, so with more than this to hash in one repository, starting git pays. */
const MOST_HASHED_BYTES = 2 ** 22;

interface TrackedFileRules {
  indexWrittenMs: number;
  trustsFileMode: boolean;
  attributes: Attributes;
  /** With no git to ask or to agree with, the content alone decides, however much of it there is. */
  isGitMissing: boolean;
}

interface TrackedFile {
  /** The absolute path. */
  file: string;
  stat: Stats;
  entry: IndexEntry;
  folder: Folder;
}

function withUnixLineEnds(content: Buffer): Buffer {
  return Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

export class TrackedFiles {
  readonly #rules: TrackedFileRules;
  #hashedBytes = 0;

  constructor(rules: TrackedFileRules) {
    this.#rules = rules;
  }

  differs(tracked: TrackedFile): boolean {
    const { indexWrittenMs, trustsFileMode, isGitMissing } = this.#rules;
    const { stat, entry } = tracked;
    const differingBits = stat.mode ^ entry.mode;
    if (differingBits & FILE_TYPE) return true;
    const isSymlink = (entry.mode & FILE_TYPE) === SYMLINK;
    if (trustsFileMode && !isSymlink && differingBits & OWNER_EXECUTES) return true;

    // Our times are fine enough to show any edit since the index was written. But most builds of git read a racy
    // file anyway, and find a difference if it was added under another conversion, so we must read it too.
    const isRacy = entry.mtimeSeconds >= Math.floor(indexWrittenMs / 1000);
    if (entry.isUntouched(stat, indexWrittenMs) && (!isRacy || isGitMissing)) return false;

    // The index has only 32 bits for the size, and 0 may mean that it is not known.
    if (entry.size !== 0 && entry.size !== stat.size % 2 ** 32) return true;
    if (!this.#hasOtherContent(tracked)) return false;

    // Some builds of git compare times only to the second. Those would not look at this content at all.
    const hasOtherSecond = Math.floor(stat.mtimeMs / 1000) !== entry.mtimeSeconds;
    const everyGitNotices = isRacy || hasOtherSecond || entry.size !== stat.size;
    if (everyGitNotices || isGitMissing) return true;
    throw new NeedsGit('a file changed within the second of its index entry');
  }

  #hasOtherContent({ file, stat, entry, folder }: TrackedFile): boolean {
    const { indexWrittenMs, attributes, isGitMissing } = this.#rules;
    this.#hashedBytes += stat.size;
    if (this.#hashedBytes > MOST_HASHED_BYTES && !isGitMissing)
      throw new NeedsGit('much of it must be hashed');

    const { oid } = entry;
    const isInIndex = (content: Buffer): boolean => blobId(content, oid.length) === oid;
    if ((stat.mode & FILE_TYPE) === SYMLINK) return !isInIndex(readlinkSync(file, 'buffer'));

    const conversion = attributes.conversionOf(entry.path, folder);
    if (conversion === RUNS_FILTER) throw new NeedsGit('a filter may convert one of its files');
    const content = readFileSync(file);
    if (conversion === NO_CONVERSION || !content.includes('\r\n')) return !isInIndex(content);

    // The file has CRLF line ends, which git may convert. Two cases are certain all the same.
    // With `text=auto`, git leaves alone the line ends that the index already has.
    if (conversion === GUESSES_TEXT && isInIndex(content)) return false;
    // Git itself wrote the file with these line ends, and nobody has touched it since.
    if (entry.isUntouched(stat, indexWrittenMs) && isInIndex(withUnixLineEnds(content))) return false;
    throw new NeedsGit('the line ends of one of its files may be converted');
  }
}
