// The stages behind `ggman find-branch` and `ggman find-file`. Each passes on the repositories that have the
// thing.

import { join } from 'node:path';
import type { Needs } from '../context/context.js';
import { pathExists } from '../files/read.js';
import { HEADS } from '../git/ref-names.js';
import { listRefs } from '../git/resolve-ref.js';
import type { Stage } from '../iter/pipe.js';
import { messageOf } from '../problem.js';
import { type FoundRecord, nameOf } from '../record/record.js';
import { repositoryOf } from '../record/repository-of.js';

/** Keeps the repositories that have this local branch. */
export function withBranch(
  context: Needs<'cwd' | 'report' | 'git' | 'open'>,
  name: string,
): Stage<FoundRecord> {
  return keepIf(context, async (record) => {
    const repository = await repositoryOf(context, record);
    const branches = await listRefs(context.git, repository, 'refs/heads');
    return branches.has(HEADS + name);
  });
}

/** Keeps the repositories that have a file or folder at this relative path. */
export function withFile(context: Needs<'report'>, file: string): Stage<FoundRecord> {
  return keepIf(context, ({ path }) => pathExists(join(path, file)));
}

/** If the test throws for a repository, that one is reported and left out, and the others go on. */
function keepIf(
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
