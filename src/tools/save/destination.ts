// Where an archive's bytes go.

import {
  closeSync,
  fstatSync,
  fsyncSync,
  linkSync,
  openSync,
  renameSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import type { Needs } from '../../context/context.js';
import { childPath } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { codeOf, Problem, reasonOf } from '../../problem.js';

export interface Destination {
  send: (chunk: Buffer) => Promise<void> | void;
  /** Whether this is the file that is being written. */
  isArchive: (stat: Stats) => boolean;
  /** To be called once all has been sent. */
  commit: () => void;
  release: () => void;
}

const exists = (file: string): Problem =>
  new Problem('failed', `${file} exists, and is never overwritten; give another name, or move it away`);

export function cannotWrite(name: string, error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (codeOf(error) === 'EPIPE')
    return new Problem('failed', `the reader of ${name} has stopped before its end; see why, and save again`);
  return new Problem(
    'failed',
    `cannot write ${name}: ${reasonOf(error)}; nothing was saved, so make room or write elsewhere`,
  );
}

/** The file gets its name only once it is whole and on the disk. */
export function toFile({ staging }: Needs<'staging'>, file: string): Destination {
  if (pathExists(file)) throw exists(file);
  const scratch = staging.make(dirname(file));
  const unfinished = childPath(scratch.path, 'archive');
  const descriptor = openSync(unfinished, 'wx', 0o600);
  return {
    send: (chunk) => writeFileSync(descriptor, chunk),
    // No walk goes into a scratch folder.
    isArchive: () => false,
    commit() {
      fsyncSync(descriptor);
      try {
        linkSync(unfinished, file);
      } catch {
        // Unlike a link, a rename would overwrite. But not every file system has links.
        if (pathExists(file)) throw exists(file);
        renameSync(unfinished, file);
      }
    },
    release() {
      closeSync(descriptor);
      scratch.release();
    },
  };
}

export function toStream(stream: Writable & { fd?: number }): Destination {
  const own = stream.fd === undefined ? undefined : fstatSync(stream.fd);
  // Each write's own callback hears of the error too.
  stream.on('error', () => {});
  return {
    // Node's stream for a file would overlook a write that a full disk cuts short.
    send: (chunk) =>
      own?.isFile()
        ? writeFileSync(stream.fd as number, chunk)
        : new Promise((resolve, reject) =>
            stream.write(chunk, (error) => (error ? reject(error) : resolve())),
          ),
    isArchive: ({ dev, ino }) => dev === own?.dev && ino === own.ino,
    commit() {},
    release() {},
  };
}
