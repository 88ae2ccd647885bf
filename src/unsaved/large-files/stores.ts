// What the checks of git-lfs and git-annex share.

import type { Needs } from '../../context/context.js';
import type { RunTransfer } from '../../context/transfers.js';
import { readEntries } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import { UNTRANSLATED } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { unattendedEnvironment } from '../../git/unattended.js';
import { Problem } from '../../problem.js';
import type { Command, ProcessResult } from '../../process/command.js';
import type { DeletionScope } from '../remotes/second-copy.js';

/** These programs tell us of no progress, and may have thousands of files to ask about. */
const ASKING_MS = 600_000;

export type StoresContext = Needs<'home' | 'git' | 'processes' | 'surroundings'>;

export interface LargeFileStores {
  repository: Repository;
  /** The user's too. */
  config: Config;
  /** Undefined where no remote is to be asked. */
  runTransfer: RunTransfer | undefined;
  /** The names of the remotes that are a second copy. */
  remotes: readonly string[];
  deletionScope: DeletionScope;
  timeoutSeconds?: number;
}

export function filesBelow(folder: string): string[] {
  return readEntries(folder).flatMap((entry) =>
    entry.isDirectory() ? filesBelow(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
  );
}

/** Undefined where the remote was not reached. */
export async function askProgram(
  { runTransfer: contact, timeoutSeconds }: LargeFileStores,
  remote: string,
  command: Command,
): Promise<ProcessResult | undefined> {
  const env = {
    ...command.env,
    ...UNTRANSLATED,
    ...unattendedEnvironment({}),
    GIT_OPTIONAL_LOCKS: '0',
    GIT_NO_LAZY_FETCH: '1',
  };
  const timeoutMs = timeoutSeconds === undefined ? ASKING_MS : timeoutSeconds * 1000;
  return contact?.(remote, (_transport, line) => line.run({ ...command, env, timeoutMs })).catch(
    (error: unknown) => {
      if (error instanceof Problem) return undefined;
      throw error;
    },
  );
}
