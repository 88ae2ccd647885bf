// The library: the stages behind the gg-* commands. docs/recipes.md shows their use.
import { type Context, type ContextOptions, createContext as createWithParts } from './context/context.js';
import type { Stage } from './iter/pipe.js';
import type { RepoRecord } from './record/record.js';
import { type CanonOptions, canon as canonWithHooks } from './tools/canon/stage.js';
import type { CloneOptions } from './tools/clone/options.js';
import { clone as cloneWithHooks } from './tools/clone/stage.js';
import { type ExecOptions, exec as execWithHooks } from './tools/exec/stage.js';
import { type GrepOptions, type GrepResult, grep as grepWithHooks } from './tools/grep/stage.js';
import {
  type RestoredRecord,
  type RestoreOptions,
  restore as restoreWithHooks,
} from './tools/restore/stage.js';
import { type SavedRecord, type SaveOptions, save as saveWithHooks } from './tools/save/stage.js';
import { type SyncedRecord, type SyncOptions, sync as syncWithHooks } from './tools/sync/stage.js';

export type { Report } from './context/context.js';
export type { RepoKind } from './git/disk/layout.js';
export type { Commit, Loss, LossKind, Operation, Status } from './git/status/types.js';
export type { ScanOptions } from './placement/locate.js';
export { scan } from './placement/scan.js';
export type { ExecResult, FoundRecord, RecordError, RepoRecord } from './record/record.js';
export type { State } from './state/questions.js';
export { type FilterOptions, filter } from './tools/filter/stage.js';
export type { GrepMatch } from './tools/grep/stage.js';
export { type LogEntry, type LogOptions, log } from './tools/log/stage.js';
export type { RestoreResult } from './tools/restore/stage.js';
export type { SaveResult } from './tools/save/stage.js';
export { type StatusOptions, status } from './tools/status/stage.js';
export { type SweepOptions, sweep } from './tools/sweep/stage.js';
export type { BranchSync, SyncResult } from './tools/sync/stage.js';
export type {
  CanonOptions,
  CloneOptions,
  Context,
  ContextOptions,
  ExecOptions,
  GrepOptions,
  GrepResult,
  RestoredRecord,
  RestoreOptions,
  SavedRecord,
  SaveOptions,
  Stage,
  SyncedRecord,
  SyncOptions,
};

// Each of these has one more parameter, which serves our own commands and is no part of the library.
export const createContext: (options?: ContextOptions) => Context = createWithParts;
export const canon: <T extends RepoRecord>(context: Context, options?: CanonOptions) => Stage<T> =
  canonWithHooks;
export const clone: (context: Context, options?: CloneOptions) => Stage<RepoRecord> = cloneWithHooks;
export const exec: <T extends RepoRecord>(context: Context, options: ExecOptions) => Stage<T> = execWithHooks;
export const grep: <T extends RepoRecord>(
  context: Context,
  options: GrepOptions,
) => Stage<T, T & { grep: GrepResult }> = grepWithHooks;
export const sync: (context: Context, options?: SyncOptions) => Stage<RepoRecord, SyncedRecord> =
  syncWithHooks;
export const save: (context: Context, file: string, options?: SaveOptions) => Stage<RepoRecord, SavedRecord> =
  saveWithHooks;
export const restore: (
  context: Context,
  file: string,
  options?: RestoreOptions,
) => AsyncIterable<RestoredRecord> = restoreWithHooks;
