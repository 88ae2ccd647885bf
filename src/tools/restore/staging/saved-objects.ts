// The refs and objects of a git folder as the archive has them, before anything is fetched.

import { readFileSync } from 'node:fs';
import type { SavedGitDir } from '../../../archive/format.js';
import { readPackedRefs } from '../../../archive/git-text.js';
import { oidBytesOf } from '../../../archive/index-file.js';
import { objectFormatOf } from '../../../archive/isolated-git.js';
import { pathBelow } from '../../../files/paths.js';
import type { Refs } from '../../../git/disk/refs.js';
import { readStagedConfig } from './staged-git.js';
import type { StagingArea } from './staging-area.js';

/** A pack index starts with 8 bytes and 256 running totals, of which the last is the number of objects. Their ids follow. */
const FIRST_ID_OFFSET = 8 + 256 * 4;

export function savedRefs(staging: StagingArea, { path, refs }: SavedGitDir): Refs {
  return new Map([...readPackedRefs(staging.directory(path)), ...refs]);
}

/** The ids of the objects in the archive's pack, which are those that were not left to a remote. */
export function objectsInArchive(staging: StagingArea, { path }: Pick<SavedGitDir, 'path'>): Set<string> {
  const oidBytes = oidBytesOf(objectFormatOf(readStagedConfig(staging, path)));
  const oids = new Set<string>();
  for (const member of staging.members.keys()) {
    const isPackIndex = /^objects\/pack\/pack-\w+\.idx$/.test(pathBelow(member, path) ?? '');
    const file = isPackIndex ? staging.regularFile(member) : undefined;
    if (!file) continue;
    const bytes = readFileSync(file);
    const end = Math.min(bytes.length, FIRST_ID_OFFSET + bytes.readUInt32BE(FIRST_ID_OFFSET - 4) * oidBytes);
    for (let offset = FIRST_ID_OFFSET; offset < end; offset += oidBytes)
      oids.add(bytes.toString('hex', offset, offset + oidBytes));
  }
  return oids;
}
