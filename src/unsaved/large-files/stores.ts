// This folder finds the content of git-lfs and git-annex that no remote is shown to have. Both keep that content in a
// store of their own in the git folder, and both know best how to ask their remotes, so we run them. Whatever they
// cannot confirm counts as unpushed. `save` uses the same answers to leave out what it need not keep.
//
// This file has what the two share.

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

/** These programs report no progress, and may have thousands of files to ask about. */
const DEFAULT_TIMEOUT_MS = 600_000;

export type StoresContext = Needs<'home' | 'git' | 'processes' | 'surroundings'>;

/** A repository, and the remotes that may have its large files. */
export interface LargeFileStores {
  repository: Repository;
  /** All the config that git reads in the repository. */
  config: Config;
  /** Undefined where no remote is to be asked. */
  runTransfer: RunTransfer | undefined;
  /** The names of the remotes that are a second copy. */
  remotes: readonly string[];
  deletionScope: DeletionScope;
  timeoutSeconds?: number;
}

export function filesBelow(folder: string): string[] {
  return readEntries(folder).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return entry.isDirectory() ? filesBelow(path) : path;
  });
}

/** Runs git-lfs or git-annex as a transfer with this remote. Undefined where the remote was not reached. */
export async function runWithRemote(
  { runTransfer, timeoutSeconds }: LargeFileStores,
  remote: string,
  command: Command,
): Promise<ProcessResult | undefined> {
  const readOnly = { GIT_OPTIONAL_LOCKS: '0', GIT_NO_LAZY_FETCH: '1' };
  const env = { ...command.env, ...UNTRANSLATED, ...unattendedEnvironment({}), ...readOnly };
  const timeoutMs = timeoutSeconds === undefined ? DEFAULT_TIMEOUT_MS : timeoutSeconds * 1000;
  try {
    return await runTransfer?.(remote, (_transport, attempt) => attempt.run({ ...command, env, timeoutMs }));
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}
