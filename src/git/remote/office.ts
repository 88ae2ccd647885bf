// The private folder in which a run keeps its sockets, its askpass programs and git's traces.
import { accessSync, constants, writeFileSync } from 'node:fs';
import type { Environment } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';

/** A socket's path may have 103 bytes, of which ssh takes 17 for itself. No character may need quoting. */
const USABLE_PARENT = /^\/[\w./-]{1,60}$/;

function usableFolder(processes: Processes, parent: string | undefined): string | undefined {
  if (!parent || !USABLE_PARENT.test(parent)) return undefined;
  try {
    const folder = processes.privateFolder(parent);
    // This fails on a file system that is mounted noexec.
    writeFileSync(`${folder}/probe`, '#!/bin/sh\n', { mode: 0o700 });
    accessSync(`${folder}/probe`, constants.X_OK);
    return folder;
  } catch {
    return undefined;
  }
}

/** Undefined where no temporary folder will do. Transfers then share nothing, and cannot prompt. */
export function makeOffice(processes: Processes, env: Environment): string | undefined {
  let folder: string | undefined;
  for (const parent of [env.XDG_RUNTIME_DIR, env.TMPDIR, '/tmp', '/var/tmp'])
    folder ??= usableFolder(processes, parent);
  return folder;
}
