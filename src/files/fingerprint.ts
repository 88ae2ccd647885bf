import { createHash } from 'node:crypto';
import { lstatSync, readdirSync } from 'node:fs';

/** A value that differs after any change below a folder. Renaming the folder itself is none. */
export function fingerprintOf(top: string): string {
  const hash = createHash('sha1');
  function add(folder: Buffer): void {
    for (const name of readdirSync(folder, 'buffer').sort(Buffer.compare)) {
      const path = Buffer.concat([folder, Buffer.from('/'), name]);
      const stat = lstatSync(path, { bigint: true });
      hash.update(name).update(`\0${stat.ino} ${stat.mode} ${stat.size} ${stat.mtimeNs} ${stat.ctimeNs}\n`);
      if (stat.isDirectory()) add(path);
    }
  }
  add(Buffer.from(top));
  return hash.digest('hex');
}
