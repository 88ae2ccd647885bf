// This folder puts a saved repository together in a scratch folder: `staging-area.ts` holds its files, `fetch.ts` gets
// its history, and `work-tree.ts` and `restored-index.ts` complete its work trees. This file has what the steps share.

import type { Header, Manifest } from '../../../archive/format.js';
import type { Context } from '../../../context/context.js';
import type { Transfers } from '../../../context/transfers.js';
import type { Problem } from '../../../problem.js';
import type { StagedFolder, StagingArea } from './staging-area.js';

export type Outcome = 'restored' | 'present' | Problem;

/** One restore of an archive. */
export interface RestoreRun {
  context: Context;
  transfers: Transfers;
  /** The archive as the user has named it. Undefined for a stream. */
  file: string | undefined;
  simulate: boolean;
  intoExisting: boolean;
  inPlace: boolean;
  /** The destinations that this run has filled so far. */
  created: Set<string>;
}

/** The work on one item of the archive. */
export interface Job extends RestoreRun {
  /** The item's number, which is the name of its folder in the archive. */
  number: number;
  header: Header;
  manifest: Manifest;
  staging: StagingArea;
  signal: AbortSignal;
  /** For each of the manifest's folders. */
  outcomes: Map<StagedFolder, Outcome>;
  /** What to tell the user once the item is in place. */
  notes: string[];
}

/** Marks the folder that holds a saved path as failed. The rest of the work on the item goes on. */
export function markFailed({ staging, outcomes }: Job, path: string, problem: Problem): void {
  outcomes.set(staging.manifestFolderOf(path), problem);
}

/** What to call a restored repository in a message, given its saved git folder. */
export function repositoryName({ staging }: Job, gitDir: string): string {
  return staging.finalPath(gitDir).replace(/\/\.git$/, '');
}

export function addNote(job: Job, gitDir: string, note: string): void {
  job.notes.push(`${repositoryName(job, gitDir)}: ${note}`);
}
