// Detects whether anything in a folder has changed between two moments, without reading any file.

import { createHash } from 'node:crypto';
import { lstatSync, readdirSync } from 'node:fs';

/** A hash of the names and stat data of everything below a folder. Renaming the folder does not change it. */
export function fingerprintOf(top: string): string {
  const hash = createHash('sha1');
  // Paths are buffers here, because a name need not be UTF-8.
  function addFolder(folder: Buffer): void {
    for (const name of readdirSync(folder, 'buffer').sort(Buffer.compare)) {
      const path = Buffer.concat([folder, Buffer.from('/'), name]);
      const stat = lstatSync(path, { bigint: true });
      hash.update(name);
      hash.update(`\0${stat.ino} ${stat.mode} ${stat.size} ${stat.mtimeNs} ${stat.ctimeNs}\n`);
      if (stat.isDirectory()) addFolder(path);
    }
  }
  addFolder(Buffer.from(top));
  return hash.digest('hex');
}
