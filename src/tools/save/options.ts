// What gg-save and "ggman save" share.

import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { type OutputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { countRepositories, pluralize } from '../../cli/views/table.js';
import { drain } from '../../iter/pipe.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { type SavedRecord, save } from './stage.js';

export const SAVE_OPTIONS: Options = {
  whole: { help: 'rely on no remote' },
  ignored: { help: 'take all ignored files, and not only the small ones' },
  ...OFFLINE,
};

export const SAVE_DETAILS =
  'The archive is a gzipped tar of everything but what a remote is shown to have, with your .env files, hooks and tokens as they are. FILE is never overwritten; - is standard output.';

const MOST_NAMED = 20;
const MOST_PATHS = 5;
const MORE_THAN_A_PIPE_HOLDS = 2 ** 17;

function sizeOf(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const number = bytes / 1000 ** power;
  return `${number.toFixed(power > 0 && number < 10 ? 1 : 0)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function firstOf(items: readonly string[], most: number): string[] {
  return [...items.slice(0, most), ...(items.length > most ? [`and ${items.length - most} more`] : [])];
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [heading, ...firstOf(lines, MOST_NAMED).map((line) => `  ${line}`)] : [];
}

/** `whole` has the reasons, by path, for which a repository relies on none of its remotes. */
function summaryOf(
  records: readonly SavedRecord[],
  whole: ReadonlyMap<string, readonly string[]>,
  where: string,
): string[] {
  const saved = records.filter(({ save }) => save.result === 'saved');
  const strays = saved.filter(({ kind }) => kind === 'stray').length;
  const others =
    strays > 0 ? ` and ${pluralize(strays, 'other file or folder', 'other files or folders')}` : '';
  const left = saved.flatMap((record) =>
    record.save.left.length > 0
      ? `${nameOf(record)}: ${firstOf(record.save.left, MOST_PATHS).join(', ')}`
      : [],
  );
  const takenWhole = saved.flatMap((record) => {
    const reasons = whole.get(record.path ?? '');
    return reasons ? `${nameOf(record)}: ${reasons.join(', ')}` : [];
  });
  return [
    ...section('taken with all their history, since no remote is a second copy:', takenWhole),
    ...section('left out, as ignored (--ignored takes them, and --json lists them all):', left),
    `saved ${countRepositories(saved.length - strays)}${others} ${where}`,
    ...records.flatMap((record) => (record.save.result === 'failed' ? `failed: ${nameOf(record)}` : [])),
  ];
}

export async function runSave(
  session: Session,
  args: Arguments,
  records: AsyncIterable<RepoRecord>,
  { mode, strays }: { mode: OutputMode; strays?: boolean },
): Promise<void> {
  const { context, out } = session;
  const [file = ''] = args.operands;
  if (file === '') throw args.problem('FILE is empty;');
  if (file === '-' && out.isTerminal)
    throw args.problem('an archive is not written to a terminal; name a FILE, or add a pipe, or');
  let bytes = 0;
  const whole = new Map<string, readonly string[]>();
  const saved = save(context, file === '-' ? process.stdout : file, {
    ...transferOptions(args),
    whole: args.has('whole'),
    ignored: args.has('ignored'),
    strays,
    // The reader of the archive may first ask for a password, as ssh and gpg do.
    follow: (stage) =>
      session.withProgress(stage, () => !out.isPipe || (file === '-' && bytes > MORE_THAN_A_PIPE_HOLDS)),
    onWhole: (path, reasons) => whole.set(path, reasons),
    onSize: (size) => {
      bytes = size;
    },
  })(records);

  const all: SavedRecord[] = [];
  async function* noted(): AsyncGenerator<SavedRecord, void> {
    for await (const record of saved) {
      all.push(record);
      yield record;
    }
  }
  const printsRecords = file !== '-' && mode.type !== 'text';
  await (printsRecords
    ? writeRecords(session, noted(), mode, false)
    : drain(noted(), (record) => session.failOn(record)));
  const summary = summaryOf(
    all,
    whole,
    file === '-' ? `(${sizeOf(bytes)})` : `in ${file} (${sizeOf(bytes)})`,
  );
  if (file !== '-' && !printsRecords) await out.lines(summary);
  else for (const line of summary) await session.say(line);
}
