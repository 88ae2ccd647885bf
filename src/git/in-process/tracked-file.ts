import { readFileSync, readlinkSync, type Stats } from 'node:fs';
import { blobId } from '../disk/blob-id.js';
import { NeedsGit } from '../disk/needs-git.js';
import { type Attributes, GUESSES_TEXT, KEEPS, RUNS_FILTER } from './attributes.js';
import type { Folder } from './folder.js';
import { FILE_TYPE, type IndexEntry, OWNER_EXECUTES, SYMLINK } from './index-file.js';

/** Git is the faster at hashing, so past this much in one repository the job is git's. */
const MOST_HASHED_BYTES = 2 ** 22;

export interface FileRules {
  indexWrittenMs: number;
  trustsFileMode: boolean;
  attributes: Attributes;
  /** With no git to ask or to agree with, the content alone decides, however much of it there is. */
  contentDecides: boolean;
}

type FileTest = (file: string, stat: Stats, entry: IndexEntry, folder: Folder) => boolean;

/** Makes the test of whether a tracked file differs from its index entry. */
export function fileComparer(rules: FileRules): FileTest {
  const { indexWrittenMs, trustsFileMode, attributes, contentDecides } = rules;
  const indexWrittenSeconds = Math.floor(indexWrittenMs / 1000);
  let hashedBytes = 0;

  const hasOtherContent: FileTest = (file, stat, entry, folder) => {
    hashedBytes += stat.size;
    if (hashedBytes > MOST_HASHED_BYTES && !contentDecides) throw new NeedsGit('much of it must be hashed');
    if ((stat.mode & FILE_TYPE) === SYMLINK) return blobId(readlinkSync(file, 'buffer')) !== entry.oid;
    const conversion = attributes.conversionOf(entry.path, folder);
    if (conversion === RUNS_FILTER) throw new NeedsGit('a filter may convert one of its files');
    const content = readFileSync(file);
    const differs = blobId(content) !== entry.oid;
    if (conversion === KEEPS || !content.includes('\r\n')) return differs;
    // Where git guesses, it leaves alone the line ends that the index has already.
    if (conversion === GUESSES_TEXT && !differs) return false;
    // Git itself has given it these line ends.
    if (
      entry.isUntouched(stat, indexWrittenMs) &&
      blobId(Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')) === entry.oid
    )
      return false;
    throw new NeedsGit('the line ends of one of its files may be converted');
  };

  return (file, stat, entry, folder) => {
    const { mode } = entry;
    if ((stat.mode & FILE_TYPE) !== (mode & FILE_TYPE)) return true;
    if (trustsFileMode && (mode & FILE_TYPE) !== SYMLINK && (stat.mode ^ mode) & OWNER_EXECUTES) return true;
    // Most builds of git read it anyway in the second of the index, and it may have been added under another conversion.
    const isRacy = entry.mtimeSeconds >= indexWrittenSeconds;
    // Any edit since the index was written has given the file a later time than that.
    if (entry.isUntouched(stat, indexWrittenMs) && (!isRacy || contentDecides)) return false;
    const { size } = entry;
    if (size !== 0 && size !== stat.size % 2 ** 32) return true;
    if (!hasOtherContent(file, stat, entry, folder)) return false;

    // How finely git compares times depends on its build, so it may not look at this content at all.
    const gitLooks = isRacy || size !== stat.size || Math.floor(stat.mtimeMs / 1000) !== entry.mtimeSeconds;
    if (gitLooks || contentDecides) return true;
    throw new NeedsGit('a file changed within the second of its index entry');
  };
}
