// ggman rm: finds the one repository that the user means, shows what deleting it would lose, and deletes it.

import { basename, dirname, isAbsolute } from 'node:path';
import { createInterface } from 'node:readline';
import { toArray } from 'ix/asynciterable/toarray';
import type { Arguments } from '../../cli/arguments/parse.js';
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import type { Session } from '../../cli/session.js';
import { expandPath, withRealParent } from '../../files/paths.js';
import { isSymlink } from '../../files/read.js';
import { recordAt } from '../../placement/record-for.js';
import { finishUnfinished } from '../../placement/unfinished.js';
import { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { type FoundRecord, nameOf } from '../../record/record.js';
import { planRemoval, type Removal, removeWithUndo } from '../../tools/rm/stage.js';
import { pathParts } from '../../url/parse.js';
import { type Command, defineCommand } from '../common/command.js';
import { select } from '../common/select.js';

const MAX_LISTED = 50;

export const command: Command = defineCommand({
  name: 'ggman rm',
  operands: 'PATTERN',
  offers: ['repository'],
  summary: 'Delete one clone, unless that would lose work',
  details:
    'PATTERN is a path, a name as ggman prints it, or a pattern that matches exactly one clone; it is never fuzzy. rm asks each remote what it has, and keeps all the rest for 30 days in an archive for "ggman restore". If the clone is linked into the root, only the link is removed.',
  options: {
    force: { short: 'f', help: 'delete it even with unsaved work or linked worktrees' },
    yes: { short: 'y', help: 'delete its ignored files and hooks without asking' },
    purge: { help: 'keep no archive, so that there is no undo' },
    simulate: { short: 's', help: 'only say what would happen' },
    ...OFFLINE,
  },
  examples: ['ggman rm hello/world', 'ggman rm --simulate ~/Projects/old'],
  async run(session, args) {
    const { context, out } = session;
    const [pattern = ''] = args.operands;
    if (!/[^\s/^$]/.test(pattern)) throw args.problem('PATTERN is empty;');
    const typedPath = expandPath(pattern, context);
    refuseGitFolder(typedPath, { simulate: args.has('simulate') });

    const finished = args.has('simulate') ? [] : await finishUnfinished(context, [dirname(typedPath)]);
    const record = await findRepository(session, pattern);
    if (record) return remove(session, args, record);
    // An earlier rm of this repository was interrupted, and this one has just finished it.
    const name = pathParts(pattern).at(-1);
    if (finished.some((path) => basename(path) === name))
      return out.lines(finished.map((path) => `removed ${path}`));
    if (isAbsolute(pattern)) throw new Problem('missing', `no repository is at ${pattern}; check the path`);
    const advice = 'give its path from "ggman ls --worktrees"';
    throw new Problem('missing', `no repository matches "${pattern}" exactly; ${advice}`);
  },
});

/** Other commands take a `.git` for its clone. Here the user may well mean to keep the files beside it. */
function refuseGitFolder(path: string, { simulate }: { simulate: boolean }): void {
  if (basename(path) !== '.git') return;
  // The suggestion for a dry run must be a dry run too.
  const options = simulate ? ['--simulate'] : [];
  const advice = `for the whole clone, run: ${commandLine(['ggman', 'rm', ...options, dirname(path)])}`;
  throw new Problem('failed', `nothing was removed, since ${path} is only a part of a clone; ${advice}`);
}

/** Returns undefined if nothing matches, and throws if several do. */
async function findRepository(session: Session, pattern: string): Promise<FoundRecord | undefined> {
  const { context } = session;
  const atPath = recordAt(context, pattern);
  if (!atPath && isAbsolute(pattern)) return undefined;
  // A user who names a link means that link, even if the scan knows its target by another way.
  const typedPath = expandPath(pattern, context);
  if (atPath && isSymlink(typedPath)) return { ...atPath, link: withRealParent(typedPath) };

  // With the setting ggman.worktrees, a clone's worktrees would make every pattern for it ambiguous.
  const filters = { patterns: [pattern], exact: true, worktrees: false };
  const matches = await toArray(select(context, filters, { seesAll: true }));
  const candidates = atPath ? matches : preferPrintedName(matches, pattern);
  if (candidates.length > 1) {
    const paths = candidates.map(({ link, path }) => link ?? path);
    await warnWithList(session, `"${pattern}" matches these:`, paths);
    throw new Problem('failed', 'nothing was removed; name one of them by its path');
  }
  const [match] = candidates;
  if (!match) return undefined;
  // A real path means the clone itself, even if the scan has come to it through a linked folder.
  const isNamedDirectly = atPath && !atPath.link && !isSymlink(match.link ?? match.path);
  return isNamedDirectly ? atPath : match;
}

/** A name that ggman prints stands for that one repository, even if another clone has the same remote. */
function preferPrintedName(matches: readonly FoundRecord[], pattern: string): readonly FoundRecord[] {
  const named = matches.filter((record) => pattern.includes('/') && nameOf(record) === pattern);
  return named.length === 1 ? named : matches;
}

async function remove(session: Session, args: Arguments, record: FoundRecord): Promise<void> {
  const { context, out } = session;
  const plan = (): Promise<Removal> => planRemoval(context, record, transferOptions(args));
  const removal = await plan();
  const { target, work, dependents, warnings, ignored } = removal;
  for (const message of warnings) session.warn(message);

  if (work.length > 0) {
    await warnWithList(session, `deleting ${target} would lose:`, work);
    if (dependents.length > 0) {
      const title = 'these folders stay with their files, but git does not work in them once it is deleted:';
      await warnWithList(session, title, dependents);
    }
    if (!args.has('force')) throw notRemoved('save that work, or pass --force');
  }
  if (ignored.length > 0)
    await warnWithList(session, `${target} holds files that git ignores, or hooks:`, ignored);
  const mustAsk = ignored.length > 0 && !args.has('yes');
  if (mustAsk && !session.isInteractive) throw notRemoved('pass --yes to delete them too');

  const what = removal.layout ? target : `the link ${target}; the clone stays at ${record.path}`;
  if (args.has('simulate'))
    return out.line(mustAsk ? `would ask, then remove ${what}` : `would remove ${what}`);
  if (mustAsk) {
    const isConfirmed = await confirm(session, 'Delete them too?');
    if (!isConfirmed) throw notRemoved('its ignored files stay too');
    // The question may have been open for a long time.
    const current = await plan();
    if (lossesText(current) !== lossesText(removal))
      throw notRemoved('it has changed in the meantime, so run this again');
  }
  await removeWithUndo(context, removal, { ...transferOptions(args), purge: args.has('purge') });
  return out.line(`removed ${what}`);
}

function lossesText({ work, ignored }: Removal): string {
  return [...work, ...ignored].join('\n');
}

function notRemoved(advice: string): Problem {
  return new Problem('failed', `nothing was removed; ${advice}`);
}

async function warnWithList(session: Session, title: string, items: readonly string[]): Promise<void> {
  session.warn(title);
  for (const item of items.slice(0, MAX_LISTED)) await session.say(`  ${item}`);
  if (items.length > MAX_LISTED) await session.say(`  and ${items.length - MAX_LISTED} more`);
}

async function confirm(session: Session, question: string): Promise<boolean> {
  await session.err.write(`${question} [y/N] `);
  for await (const answer of createInterface({ input: process.stdin }))
    return /^y(?:es)?$/i.test(answer.trim());
  return false;
}
