// Where the bytes of an archive go: a new file, or a stream such as standard output.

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
import { describeFullDisk, isDiskFull } from '../../archive/disk-full.js';
import type { Needs } from '../../context/context.js';
import { childPath, expandPath } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { codeOf, Problem, reasonOf } from '../../problem.js';

export interface Destination {
  send: (chunk: Buffer) => Promise<void> | void;
  /** True for the file that is being written, which must not be saved into itself. */
  isArchive: (stat: Stats) => boolean;
  /** Call this once all has been sent. */
  commit: () => void;
  /** Call this in any case. It deletes a file that was not committed. */
  release: () => void;
}

/** Each failure to write is thrown as a `Problem`. */
export function openDestination(
  context: Needs<'cwd' | 'home' | 'staging'>,
  archive: string | Writable,
): Destination {
  const explain = (error: unknown): Problem => writeProblem(context, archive, error);
  let destination: Destination;
  try {
    destination =
      typeof archive === 'string' ? toFile(context, expandPath(archive, context)) : toStream(archive);
  } catch (error) {
    throw explain(error);
  }
  return {
    ...destination,
    async send(chunk) {
      try {
        await destination.send(chunk);
      } catch (error) {
        throw explain(error);
      }
    },
    commit() {
      try {
        destination.commit();
      } catch (error) {
        throw explain(error);
      }
    },
  };
}

function writeProblem(context: Needs<'cwd' | 'home'>, archive: string | Writable, error: unknown): Problem {
  if (error instanceof Problem) return error;
  const isFile = typeof archive === 'string';
  const name = isFile ? archive : 'the archive';
  if (codeOf(error) === 'EPIPE')
    return new Problem('failed', `the reader of ${name} has stopped before its end; see why, and save again`);
  const reason =
    isFile && isDiskFull(error) ? describeFullDisk([dirname(expandPath(archive, context))]) : reasonOf(error);
  return new Problem(
    'failed',
    `cannot write ${name}: ${reason}; nothing was saved, so make room or write elsewhere`,
  );
}

function refuseToOverwrite(file: string): void {
  if (pathExists(file))
    throw new Problem(
      'failed',
      `${file} exists, and is never overwritten; give another name, or move it away`,
    );
}

/** The file is written in a scratch folder, and gets its name only once it is whole and on the disk. */
function toFile({ staging }: Needs<'staging'>, file: string): Destination {
  refuseToOverwrite(file);
  const scratch = staging.make(dirname(file));
  const unfinished = childPath(scratch.path, 'archive');
  const descriptor = openSync(unfinished, 'wx', 0o600);
  return {
    send: (chunk) => writeFileSync(descriptor, chunk),
    // A save never looks into a scratch folder.
    isArchive: () => false,
    commit() {
      fsyncSync(descriptor);
      try {
        // A link fails if the name has been taken meanwhile, whereas a rename would overwrite.
        linkSync(unfinished, file);
      } catch {
        // Not every file system has hard links.
        refuseToOverwrite(file);
        renameSync(unfinished, file);
      }
    },
    release() {
      closeSync(descriptor);
      scratch.release();
    },
  };
}

function toStream(stream: Writable & { fd?: number }): Destination {
  const { fd } = stream;
  const own = fd === undefined ? undefined : fstatSync(fd);
  // The callback of each write hears of the error too.
  stream.on('error', () => {});
  return {
    send(chunk) {
      // Node's stream for a file overlooks a write that a full disk cuts short.
      if (fd !== undefined && own?.isFile()) return writeFileSync(fd, chunk);
      return new Promise((resolve, reject) => {
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    },
    isArchive: ({ dev, ino }) => dev === own?.dev && ino === own.ino,
    commit() {},
    release() {},
  };
}
