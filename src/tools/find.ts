import { join } from 'node:path';
import type { Needs } from '../context/context.js';
import { isTaken } from '../files/read.js';
import { type FoundRecord, nameOf } from '../fleet/record.js';
import { repositoryOf } from '../fleet/repository-of.js';
import { RefFiles } from '../git/disk/refs.js';
import { Unproved } from '../git/disk/unproved.js';
import type { Repository } from '../git/repository.js';
import { HEADS } from '../git/status/tracking.js';
import type { Stage } from '../iter/pipe.js';
import { messageOf } from '../problem.js';

/** A repository for which the test fails is reported, and left out. */
function keeping(
  context: Needs<'report'>,
  test: (record: FoundRecord) => boolean | Promise<boolean>,
): Stage<FoundRecord> {
  return async function* (records) {
    for await (const record of records) {
      let isKept = false;
      try {
        isKept = await test(record);
      } catch (error) {
        context.report.fail(`${nameOf(record)}: ${messageOf(error)}`);
      }
      if (isKept) yield record;
    }
  };
}

async function hasRef(context: Needs<'backend'>, repository: Repository, ref: string): Promise<boolean> {
  try {
    if (!repository.config.mayHave('extensions.refstorage'))
      return new RefFiles(repository.commonDir).under('refs/heads').has(ref);
  } catch (error) {
    if (!(error instanceof Unproved)) throw error;
  }
  return (await (await context.backend).source.refs(repository)).has(ref);
}

/** Keeps the repositories that have this local branch. */
export function withBranch(
  context: Needs<'cwd' | 'report' | 'backend' | 'open'>,
  name: string,
): Stage<FoundRecord> {
  return keeping(context, async (record) =>
    hasRef(context, await repositoryOf(context, record), HEADS + name),
  );
}

/** Keeps the repositories that have a file or folder at this relative path. */
export function withFile(context: Needs<'report'>, file: string): Stage<FoundRecord> {
  return keeping(context, ({ path }) => isTaken(join(path, file)));
}
