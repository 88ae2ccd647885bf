// The command line of `ggman link`. tools/link.ts does the work.

import { expandPath } from '../../files/paths.js';
import { isFolder } from '../../files/read.js';
import { recordAt } from '../../placement/record-for.js';
import { Problem } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import { link } from '../../tools/link.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman link',
  operands: 'PATH',
  summary: 'Symlink a repository from elsewhere to host/owner/name under the root',
  options: {},
  examples: ['ggman link ~/dotfiles'],
  async run(session, { operands: [path = ''] }) {
    const { context } = session;
    if (!isFolder(expandPath(path, context))) {
      throw new Problem('missing', `no such folder: ${path}; check the path`);
    }
    const found = recordAt(context, path);
    if (!found) {
      throw new Problem(
        'failed',
        `${path} is not the top of a git repository; give the folder that holds .git`,
      );
    }
    const record = await describeRecord(context, found);
    const hasFailed = session.failOn(record);
    if (hasFailed) return;
    const symlink = await link(context, record);
    await session.out.line(`${symlink} -> ${record.path}`);
  },
});
