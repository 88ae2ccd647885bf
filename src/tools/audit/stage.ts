import type { Context, Needs } from '../../context/context.js';
import { LOOKAHEAD } from '../../context/transfers.js';
import { isInside, realLocation } from '../../files/paths.js';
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

/** The key under which a record has its losses with their cures. JSON leaves it out. */
export const FINDINGS = Symbol('findings');

export type AuditedRecord = FoundRecord & { [FINDINGS]: Finding[] };

/** Adds a deep `status`, for a machine that is to be wiped: a remote under a root or on the same disk is no second copy. */
export function audit(context: Context, options: DeepOptions): Stage<FoundRecord, AuditedRecord> {
  const doomed = context.roots.map(({ real }) => real);
  const examine = deepExaminer(context, { ...options, deletedFolders: doomed, isMachine: true });

  async function auditOne(record: FoundRecord, signal: AbortSignal): Promise<AuditedRecord> {
    try {
      const repository = await repositoryOf(context, record);
      // No other record speaks for the clone of a worktree where that lies outside the roots.
      const ownsRefs =
        !doomed.some((root) => isInside(realLocation(repository.commonDir), root)) || undefined;
      const { status, findings } = await examine(repository, signal, { ownsRefs });
      return { ...record, status, [FINDINGS]: findings };
    } catch (error) {
      return { ...withError(record, 'audit', error), [FINDINGS]: [unreadable('it', error)] };
    }
  }
  return mapConcurrent(auditOne, {
    limit: options.jobs ?? DEEP_JOBS,
    backlog: LOOKAHEAD,
    signal: context.signal,
  });
}

export interface StrayRecord {
  path: string;
  rel: string | null;
  root?: string;
  kind: 'stray';
  status: { unsaved: true; losses: Loss[] };
}

/** What lies under the roots in no repository. A root that is a repository answers for that itself. */
export function strays(context: Needs<'roots'>): StrayRecord[] {
  const folders = context.roots.map(({ real }) => real).filter((real) => isFolder(real) && !layoutAt(real));
  const found = new Map(
    folders.flatMap((folder) => straysIn(folder)).map(({ path, failure }) => [path, failure]),
  );
  return [...found].map(([path, failure]) => {
    const detail = failure ? `could not read it: ${failure}` : 'it is in no repository';
    return {
      path,
      ...placeFields(context, path),
      kind: 'stray',
      status: { unsaved: true, losses: [{ kind: 'unknown', detail }] },
    };
  });
}
