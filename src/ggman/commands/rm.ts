import { basename, dirname, isAbsolute } from 'node:path';
import { createInterface } from 'node:readline';
import { toArray } from 'ix/asynciterable/toarray';
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import type { Session } from '../../cli/session.js';
import { expandPath, withRealParent } from '../../files/paths.js';
import { isSymlink } from '../../files/read.js';
import { recordAt } from '../../placement/record-for.js';
import { finishUnfinished } from '../../placement/unfinished.js';
import { Problem, problemOf } from '../../problem.js';
import type { FoundRecord } from '../../record/record.js';
import { planRemoval, type Removal, removeWithUndo } from '../../tools/rm/stage.js';
import { pathParts } from '../../url/parse.js';
import { type Command, defineCommand } from '../shared/command.js';
import { select } from '../shared/select.js';

const MOST_LISTED = 50;

async function list(session: Session, title: string, items: readonly string[]): Promise<void> {
  const more = items.length > MOST_LISTED ? [`and ${items.length - MOST_LISTED} more`] : [];
  session.warn(title);
  for (const item of [...items.slice(0, MOST_LISTED), ...more]) await session.say(`  ${item}`);
}

async function theOneMatch(session: Session, pattern: string): Promise<FoundRecord> {
  const { context } = session;
  const named = recordAt(context, pattern);
  const typed = expandPath(pattern, context);
  if (!named && isAbsolute(pattern))
    throw new Problem('missing', `no repository is at ${pattern}; check the path`);
  // Whoever names a link means that link, even where the scan knows its target by another way.
  if (named && isSymlink(typed)) return { ...named, link: withRealParent(typed) };
  const [first, ...others] = await toArray(
    // With the setting ggman.worktrees, a clone's worktrees would make every pattern for it ambiguous.
    select(context, { patterns: [pattern], exact: true, worktrees: false }, { seesAll: true }),
  );
  if (!first)
    throw new Problem('missing', `no repository matches "${pattern}" exactly; give its path from "ggman ls"`);
  if (others.length === 0)
    return named && !named.link && !isSymlink(first.link ?? first.path) ? named : first;
  await list(
    session,
    `"${pattern}" matches these:`,
    [first, ...others].map(({ link, path }) => link ?? path),
  );
  throw new Problem('failed', 'nothing was removed; name one of them by its path');
}

async function confirm(session: Session, question: string): Promise<boolean> {
  await session.err.write(`${question} [y/N] `);
  for await (const answer of createInterface({ input: process.stdin }))
    return /^y(?:es)?$/i.test(answer.trim());
  return false;
}

export const command: Command = defineCommand({
  name: 'ggman rm',
  operands: 'PATTERN',
  offers: ['repository'],
  summary: 'Delete one clone, unless that would lose work',
  details:
    'PATTERN is never fuzzy, and must match exactly one. It asks each remote what it has, and keeps the rest for 30 days in an archive for "ggman restore". Of a linked-in repository only the link is removed.',
  options: {
    force: { short: 'f', help: 'delete it even with unsaved work or linked worktrees' },
    yes: { short: 'y', help: 'delete its ignored files and hooks without asking' },
    purge: { help: 'keep no archive by which to undo it' },
    simulate: { short: 's', help: 'only say what would happen' },
    ...OFFLINE,
  },
  examples: ['ggman rm hello/world', 'ggman rm --simulate ~/Projects/old'],
  async run(session, args) {
    const { context, out } = session;
    const [pattern = ''] = args.operands;
    if (!/[^\s/^$]/.test(pattern)) throw args.problem('PATTERN is empty;');
    const finished = args.has('simulate')
      ? []
      : await finishUnfinished(context, [dirname(expandPath(pattern, context))]);
    const record = await theOneMatch(session, pattern).catch((error: unknown) => {
      const name = pathParts(pattern).at(-1);
      if (problemOf(error)?.kind !== 'missing' || !finished.some((path) => basename(path) === name))
        throw error;
    });
    if (!record) return out.lines(finished.map((path) => `removed ${path}`));
    const plan = (): Promise<Removal> => planRemoval(context, record, transferOptions(args));
    const removal = await plan();
    const { target, work, warnings, ignored } = removal;
    for (const message of warnings) session.warn(message);
    const kept = (advice: string): Problem => new Problem('failed', `nothing was removed; ${advice}`);

    if (work.length > 0) await list(session, `deleting ${target} would lose:`, work);
    if (work.length > 0 && !args.has('force')) throw kept('save that work, or pass --force');
    if (ignored.length > 0) await list(session, `${target} holds files that git ignores, or hooks:`, ignored);
    const needsYes = ignored.length > 0 && !args.has('yes');
    if (needsYes && !session.isInteractive) throw kept('pass --yes to delete them too');

    const what = removal.layout ? target : `the link ${target}; the clone stays at ${record.path}`;
    if (args.has('simulate')) return out.line(`would ${needsYes ? 'ask, then ' : ''}remove ${what}`);
    if (needsYes) {
      if (!(await confirm(session, 'Delete them too?'))) throw kept('its ignored files stay too');
      // The question may have stood for a long time.
      const now = await plan();
      if (`${now.work} ${now.ignored}` !== `${work} ${ignored}`)
        throw kept('it has changed in the meantime, so run this again');
    }
    await removeWithUndo(context, removal, { ...transferOptions(args), purge: args.has('purge') });
    return out.line(`removed ${what}`);
  },
});
