import { hash } from 'node:crypto';
import { lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { Unproved } from '../disk/unproved.js';
import { FILE_TYPE, type IndexEntry, SYMLINK } from './index-file.js';
import { readAt, SCRATCH_BYTES } from './read-at.js';

const OWNER_EXECUTES = 0o100;
/** Git is the faster at hashing, so past this much in one repository the job is git's. */
const MOST_HASHED_BYTES = 2 ** 20;

export interface FileRules {
  indexWrittenSeconds: number;
  trustsFileMode: boolean;
  /** Whether git might change this content on its way into the index. */
  mayConvert: (content: Uint8Array) => boolean;
  /** With no git to ask or to agree with, the content alone decides, however much of it there is. */
  contentDecides: boolean;
}

function contentOf(file: string, size: number): Buffer {
  return size < SCRATCH_BYTES ? readAt(file, 0) : readFileSync(file);
}

/** Makes the test of whether a tracked file differs from its index entry. */
export function fileComparer(rules: FileRules): (file: string, entry: IndexEntry) => boolean {
  let hashedBytes = 0;

  return (file, entry) => {
    const stat = lstatSync(file);
    const { mode, size } = entry;
    if ((stat.mode & FILE_TYPE) !== (mode & FILE_TYPE)) return true;
    const isLink = (mode & FILE_TYPE) === SYMLINK;
    if (!isLink && rules.trustsFileMode && (stat.mode ^ mode) & OWNER_EXECUTES) return true;
    // Git notes a size of 0 for an entry that it does not trust.
    if (size !== 0 && size !== stat.size % 2 ** 32) return true;

    const isRacy = entry.mtimeSeconds >= rules.indexWrittenSeconds;
    const hasSameTimes = stat.mtimeMs === entry.mtimeMs && stat.ctimeMs === entry.ctimeMs;
    if (!isRacy && hasSameTimes && size !== 0 && stat.ino % 2 ** 32 === entry.inode) return false;

    hashedBytes += stat.size;
    if (hashedBytes > MOST_HASHED_BYTES && !rules.contentDecides)
      throw new Unproved('much of it must be hashed');
    const content = isLink ? readlinkSync(file, 'buffer') : contentOf(file, stat.size);
    if (!isLink && rules.mayConvert(content)) {
      throw new Unproved('its attributes or line-end settings may convert a file');
    }
    if (hash('sha1', Buffer.concat([Buffer.from(`blob ${content.length}\0`), content])) === entry.oid)
      return false;
    // How finely git compares times depends on its build, so it may not look at this content at all.
    const gitLooks = isRacy || size !== stat.size || Math.floor(stat.mtimeMs / 1000) !== entry.mtimeSeconds;
    if (gitLooks || rules.contentDecides) return true;
    throw new Unproved('a file changed within the second of its index entry');
  };
}
