// A record describes one repository, and is what the stages pass on and the tools print as a line of JSON. This file
// has the record's type, and the functions that add or remove its fields.
import { basename } from 'node:path';
import type { RepoKind } from '../git/disk/layout.js';
import type { Status } from '../git/status/types.js';
import { messageOf, problemOf } from '../problem.js';
import { TransferProblem } from '../remote/failure.js';
import { redact } from '../url/login.js';

export interface ExecResult {
  /** As a shell gives it: 128+n after signal n, 124 after a time-out. */
  code: number;
  stdout: string;
  stderr: string;
  ms: number;
  /** Present where a stream was cut at 8 MiB. */
  truncated?: true;
}

export interface RecordError {
  tool: string;
  message: string;
  /** Present where this host has failed, and not just the one repository. */
  host?: string;
}

/** One repository on its way through a pipeline. A stage adds its fields to a copy, and keeps all others. */
export interface RepoRecord {
  /** Absolute, symlinks resolved. */
  path?: string;
  /** Where it was found, relative to the root; null outside it. */
  rel?: string | null;
  /** The root that `rel` is relative to; present only where there are several. */
  root?: string;
  /** The path it was found at, where a symlink led to it. */
  link?: string;
  kind?: RepoKind | 'empty' | 'stray';
  /** In the record of a linked worktree: the path of its repository. */
  worktreeOf?: string;
  /** Null when detached. */
  branch?: string | null;
  /** HEAD's id, present only when detached. */
  commit?: string;
  /** Present for a mirror. */
  mirror?: true;
  remote?: string | null;
  url?: string | null;
  remotes?: Record<string, string>;
  id?: string | null;
  tags?: string[];
  score?: number;
  canonical?: string | null;
  where?: string | null;
  web?: string | null;
  status?: Status;
  exec?: ExecResult;
  clone?: { result: 'cloned' | 'present' | 'failed' };
  save?: { result: 'saved' | 'failed'; left: string[] };
  restore?: { result: 'restored' | 'present' | 'failed' };
  error?: RecordError;
  [field: string]: unknown;
}

/** The fields whose text is a URL as a whole, where others may only mention one. */
export const URL_FIELDS: ReadonlySet<string> = new Set(['url', 'remotes', 'canonical']);

/** A record of something that was found on disk. */
export interface FoundRecord extends RepoRecord {
  path: string;
  rel: string | null;
}

/** A copy with more fields. In Node 20 a spread with new fields after it takes six times as long. */
export function withFields<T extends RepoRecord>(record: T, fields: RepoRecord): T {
  // `Object.assign` would set the prototype from a field named `__proto__`, and not copy that field.
  return Object.hasOwn(record, '__proto__') ? { ...record, ...fields } : Object.assign({}, record, fields);
}

/** A copy of the record with an `error`, whose message has no secrets. */
export function withError<T extends RepoRecord>(record: T, tool: string, error: unknown): T {
  const problem = problemOf(error);
  const recordError: RecordError = { tool, message: redact(messageOf(error)) };
  if (problem instanceof TransferProblem && problem.host) recordError.host = problem.host;
  return withFields(record, { error: recordError });
}

/** Returns a function that says whether to report an error. The failure of a whole host is reported only once. */
export function firstHostErrorFilter(): (error: { message: string; host?: string }) => boolean {
  const reportedMessages = new Set<string>();
  return ({ message, host }) => {
    if (host === undefined) return true;
    if (reportedMessages.has(message)) return false;
    reportedMessages.add(message);
    return true;
  };
}

/** The record without some fields, such as an earlier run's result that must not outlive a failure. */
export function withoutFields<T extends RepoRecord>(record: T, ...fields: (keyof RepoRecord)[]): T {
  if (!fields.some((field) => field in record)) return record;
  const copy = { ...record };
  for (const field of fields) delete copy[field];
  return copy;
}

/** What to call a record in a message. Two roots may have the same `rel`, so with several the root's name comes first. */
export function nameOf({ root, rel, path, id, url }: RepoRecord): string {
  if (!rel || rel === '.') return path || id || url || 'a record';
  return typeof root === 'string' ? `${basename(root)}/${rel}` : rel;
}
