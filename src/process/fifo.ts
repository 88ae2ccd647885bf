// The named pipes through which a launcher's commands send us their output.
import { spawn } from 'node:child_process';
import { closeSync, constants, lstatSync, openSync, readSync } from 'node:fs';
import { Socket } from 'node:net';
import { unlessMissing } from '../files/read.js';
import { codeOf } from '../problem.js';
import type { Capture } from './capture.js';

const READ_WITHOUT_WAITING = constants.O_RDONLY | constants.O_NONBLOCK;
/** More than a pipe holds, so that one `drain` empties it but no writer can keep it busy. */
const MOST_READS = 32;
const scratch = Buffer.allocUnsafe(65536);

/** The reading end of a named pipe that one command after another writes to. */
export class Fifo {
  readonly #descriptor: number;
  #follower: Socket | undefined;

  constructor(readonly path: string) {
    this.#descriptor = openSync(path, READ_WITHOUT_WAITING);
  }

  /** False once something has deleted it: a shell would then write to a plain file of that name. */
  get isInPlace(): boolean {
    return unlessMissing(() => lstatSync(this.path))?.isFIFO() ?? false;
  }

  /** Reads as data arrives, for a command that may write more than the pipe holds. */
  follow(capture: Capture): void {
    // With its name gone, only our own descriptor still leads to the pipe.
    const path = this.isInPlace ? this.path : `/dev/fd/${this.#descriptor}`;
    this.#follower = new Socket({ fd: openSync(path, READ_WITHOUT_WAITING), writable: false });
    this.#follower.on('data', (chunk: Buffer) => capture.add(chunk)).on('error', () => {});
  }

  /** Reads what is there now. True when no process has the pipe open for writing any more. */
  drain(capture: Capture): boolean {
    this.#follower?.destroy();
    this.#follower = undefined;
    try {
      for (let reads = 0; reads < MOST_READS; reads++) {
        const length = readSync(this.#descriptor, scratch);
        if (length === 0) return true;
        capture.add(scratch.subarray(0, length));
      }
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
    }
    return false;
  }

  /** Keeps reading for a writer in the background, which a closed pipe would end. `cat` goes when that does. */
  handOver(): void {
    spawn('/bin/cat', { cwd: '/', stdio: [this.#descriptor, 'ignore', 'ignore'], detached: true })
      .on('error', () => {})
      .unref();
  }

  close(): void {
    this.#follower?.destroy();
    closeSync(this.#descriptor);
  }
}
