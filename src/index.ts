// The library: the stages behind the gg-* commands. docs/recipes.md shows their use.
import { type Context, type ContextOptions, createContext as createWithParts } from './context/context.js';
import type { Stage } from './iter/pipe.js';
import type { RepoRecord } from './record/record.js';
import { type CanonOptions, canon as canonWithHooks } from './tools/canon/stage.js';
import type { CloneOptions } from './tools/clone/options.js';
import { clone as cloneWithHooks } from './tools/clone/stage.js';
import { type ExecOptions, exec as execWithHooks } from './tools/exec/stage.js';

export type { Report } from './context/context.js';
export type { RepoKind } from './git/disk/layout.js';
export type { Commit, Loss, LossKind, Operation, Status } from './git/status/types.js';
export type { ScanOptions } from './placement/locate.js';
export { scan } from './placement/scan.js';
export type { ExecResult, FoundRecord, RecordError, RepoRecord } from './record/record.js';
export type { State } from './state/questions.js';
export { type FilterOptions, filter } from './tools/filter/stage.js';
export { type StatusOptions, status } from './tools/status/stage.js';
export { type SweepOptions, sweep } from './tools/sweep/stage.js';
export type { CanonOptions, CloneOptions, Context, ContextOptions, ExecOptions, Stage };

// The last parameter of each of these serves our own commands, and is no part of the library.
export const createContext: (options?: ContextOptions) => Context = createWithParts;
export const canon: <T extends RepoRecord>(context: Context, options?: CanonOptions) => Stage<T> =
  canonWithHooks;
export const clone: (context: Context, options?: CloneOptions) => Stage<RepoRecord> = cloneWithHooks;
export const exec: <T extends RepoRecord>(context: Context, options: ExecOptions) => Stage<T> = execWithHooks;
