// `ggman audit` answers "can I wipe this machine?". This stage gives each record a deep status (see unsaved/deep.ts),
// for which a remote under a root or on the same disk is no second copy. `strays` lists what lies under the roots in no
// repository. view.ts makes the report from both.

import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context, Needs } from '../../context/context.js';
import { LOOKAHEAD } from '../../context/transfers.js';
import { isFolder } from '../../files/read.js';
import { layoutAt } from '../../git/disk/layout.js';
import { straysIn } from '../../git/disk/strays.js';
import type { Loss } from '../../git/status/types.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { placeFields } from '../../placement/locate.js';
import { type FoundRecord, withError } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { type Finding, unreadable } from '../../unsaved/checks/finding.js';
import { DEEP_JOBS, type DeepOptions, deepExaminer } from '../../unsaved/deep.js';
import { assignWorktrees, nestedPaths, type WorktreeRole } from './worktrees.js';

/** The key under which a record has what only the report needs. JSON leaves a symbol out. */
export const AUDIT = Symbol('audit');

export interface AuditDetails {
  /** The losses, with their suggested fixes. */
  findings: Finding[];
  caveats: string[];
  /** This is a worktree or a nested repository whose losses are also among those of another record. */
  isCovered: boolean;
}

export type AuditedRecord = FoundRecord & { [AUDIT]: AuditDetails };

export function audit(context: Context, options: DeepOptions): Stage<FoundRecord, AuditedRecord> {
  const roots = context.roots.map(({ real }) => real);
  const examine = deepExaminer(context, { ...options, deletedFolders: roots, isMachine: true });

  async function auditOne(
    record: FoundRecord,
    role: WorktreeRole | undefined,
    signal: AbortSignal,
  ): Promise<AuditedRecord> {
    const isCovered = role === 'covered';
    try {
      const repository = await repositoryOf(context, record);
      const ownsRefs = role === 'stand-in' ? true : undefined;
      const { status, findings, caveats } = await examine(repository, signal, { ownsRefs });
      return { ...record, status, [AUDIT]: { findings, caveats, isCovered } };
    } catch (error) {
      const findings = [unreadable('it', error)];
      return { ...withError(record, 'audit', error), [AUDIT]: { findings, caveats: [], isCovered } };
    }
  }

  return async function* auditAll(source) {
    const records = await toArray(source);
    const roles = assignWorktrees(records, roots);
    for (const path of nestedPaths(records, roots)) roles.set(path, 'covered');
    const auditEach = mapConcurrent(
      (record: FoundRecord, signal) => auditOne(record, roles.get(record.path), signal),
      {
        limit: options.jobs ?? DEEP_JOBS,
        backlog: LOOKAHEAD,
        signal: context.signal,
      },
    );
    yield* auditEach(from(records));
  };
}

export interface StrayRecord {
  path: string;
  rel: string | null;
  root?: string;
  kind: 'stray';
  status: { unsaved: true; losses: Loss[] };
}

export const IN_NO_REPOSITORY = 'it is in no repository';

/** What lies under the roots in no repository. A root that is itself a repository has nothing of the kind. */
export function strays(context: Needs<'roots'>): StrayRecord[] {
  const folders = context.roots.map(({ real }) => real).filter((real) => isFolder(real) && !layoutAt(real));
  // One root may lie inside another.
  const byPath = new Map(folders.flatMap((folder) => straysIn(folder)).map((stray) => [stray.path, stray]));
  return [...byPath.values()].map(({ path, failure }) => {
    const detail = failure ? `could not read it: ${failure}` : IN_NO_REPOSITORY;
    const losses: Loss[] = [{ kind: 'unknown', detail }];
    return { path, ...placeFields(context, path), kind: 'stray', status: { unsaved: true, losses } };
  });
}
