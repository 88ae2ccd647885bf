import { join } from 'node:path';
import type { Needs } from '../context/context.js';
import { pathExists } from '../files/read.js';
import { HEADS } from '../git/ref-names.js';
import { listRefs } from '../git/resolve-ref.js';
import type { Stage } from '../iter/pipe.js';
import { messageOf } from '../problem.js';
import { type FoundRecord, nameOf } from '../record/record.js';
import { repositoryOf } from '../record/repository-of.js';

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

/** Keeps the repositories that have this local branch. */
export function withBranch(
  context: Needs<'cwd' | 'report' | 'git' | 'open'>,
  name: string,
): Stage<FoundRecord> {
  return keeping(context, async (record) =>
    (await listRefs(context.git, await repositoryOf(context, record), 'refs/heads')).has(HEADS + name),
  );
}

/** Keeps the repositories that have a file or folder at this relative path. */
export function withFile(context: Needs<'report'>, file: string): Stage<FoundRecord> {
  return keeping(context, ({ path }) => pathExists(join(path, file)));
}
