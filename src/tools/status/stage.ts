// gg-status and `ggman status`: adds `status` to each record. The quick status reads only the disk, on
// several threads (see state/). A deep status also asks each remote and looks into ignored folders (see
// unsaved/). Neither writes anything in a repository.
import type { Context, Needs } from '../../context/context.js';
import { orphanedLayout } from '../../git/disk/layout.js';
import type { Stage } from '../../iter/pipe.js';
import { placeFields } from '../../placement/locate.js';
import type { MissingWorktree } from '../../placement/worktrees.js';
import { messageOf } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import {
  type FoundRecord,
  nameOf,
  type RepoRecord,
  withError,
  withFields,
  withoutFields,
} from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { mapRepositories, stateAsker } from '../../state/ask.js';
import type { State } from '../../state/questions.js';
import { DEEP_JOBS, deepExaminer } from '../../unsaved/deep.js';
import { examine } from '../../unsaved/losses.js';

export interface StatusOptions {
  /** How many repositories to read at a time; 0 is no limit. Default: by the number of processors. */
  jobs?: number;
  /** Also ask each remote, and look into ignored folders. */
  deep?: boolean;
  /** For a deep status: ask no remote. */
  offline?: boolean;
  /** For a deep status: the time limit on the remotes of each repository. */
  timeoutSeconds?: number;
}

const TOOL = 'gg-status';

/** Adds `status`. A repository that cannot be read gets an `error` instead, and loses any older `status`. */
export function status<T extends RepoRecord>(context: Context, options: StatusOptions = {}): Stage<T> {
  const ask = stateAsker(context, options.jobs);
  const examineDeeply = options.deep ? deepExaminer(context, options) : undefined;

  async function withStatus(record: T, signal: AbortSignal): Promise<T> {
    try {
      if (examineDeeply) {
        const result = await examineDeeply(await repositoryOf(context, record), signal);
        return withFields(record, { status: result.status });
      }
      const fields = await ask({ path: record.path, states: [], wants: 'status' });
      return withFields(record, fields || {});
    } catch (error) {
      return withError(withoutFields(record, 'status'), TOOL, error);
    }
  }

  const defaultJobs = options.deep ? DEEP_JOBS : undefined;
  return mapRepositories(context, withStatus, options.jobs ?? defaultJobs);
}

/**
 * Does the work of `describe`, `inState` and `status` in one stage, so that each repository is opened only
 * once. It takes records that have only their location. Those that are not in all the `states` pass unchanged,
 * without a `status`, so that a progress bar can count them.
 */
export function describedStatus(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'readers' | 'helpers' | 'open'>,
  states: readonly State[],
): Stage<FoundRecord> {
  const ask = stateAsker(context);
  return mapRepositories(context, async (record: FoundRecord) => {
    try {
      const fields = await ask({ path: record.path, states, wants: 'record' });
      return fields ? withFields(record, fields) : record;
    } catch (error) {
      if (states.length > 0) {
        context.report.fail(`${nameOf(record)}: cannot read its state: ${messageOf(error)}`);
        return record;
      }
      // If the repository cannot even be opened, this finds the same error, with advice that uses the whole record.
      const described = await describeRecord(context, record, TOOL);
      return described.error ? described : withError(described, TOOL, error);
    }
  });
}

/** A record for a worktree whose folder is gone, with the branch and status that its git folder still tells. */
export async function describeMissingWorktree(
  context: Needs<'roots' | 'readers' | 'open'>,
  { path, gitDir, worktreeOf }: MissingWorktree,
): Promise<FoundRecord> {
  const record: FoundRecord = { path, ...placeFields(context, path), kind: 'worktree', worktreeOf };
  try {
    const repository = await context.open(orphanedLayout(gitDir));
    const { stateOf } = await context.readers;
    const result = await examine(stateOf(repository));
    return withFields(record, { branch: repository.branch, status: result.status });
  } catch {
    // The status of its repository meets the same trouble, and reports it as a loss of the kind `unknown`.
    return record;
  }
}
