// Prints a command's records: as NDJSON, through a `--format` template, or in the command's view for people.

import { drain } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { type OptionGroup, VERSION } from '../arguments/declaration.js';
import type { Arguments } from '../arguments/parse.js';
import type { Session } from '../session.js';
import type { Output } from '../terminal/output.js';
import { printable, printableJson, printableOutput } from '../terminal/printable.js';
import { withoutRecordSecrets } from './secrets.js';
import { compileTemplate } from './template.js';

/** Shows records to a person, with their errors. */
export type View = (records: AsyncIterable<RepoRecord>, out: Output) => Promise<void>;

export type OutputMode = { type: 'json' | 'text' } | { type: 'template'; template: string; ending: string };

/** Gives the text to print for a record, with its line ending. */
type Encoder = (record: RepoRecord) => string;

export const OUTPUT_OPTIONS: OptionGroup = {
  title: 'Options of every tool',
  options: {
    json: { help: 'print NDJSON (the default in a pipe or file)' },
    text: { help: 'print text for people (the default on a terminal)' },
    format: { value: 'TEMPLATE', offer: 'nothing', help: "print a line per record, such as '{id} {branch}'" },
    null: { short: '0', help: 'end lines with NUL; without --format, print paths' },
    ...VERSION,
  },
};

/** Chooses the mode by the `OUTPUT_OPTIONS`, or else by whether the output is a terminal. */
export function outputMode({ out }: Session, args: Arguments): OutputMode {
  args.atMostOne('json', 'text', 'format');
  args.atMostOne('json', 'text', 'null');
  if (args.has('format') || args.has('null')) {
    const template = args.text('format') ?? '{path}';
    return { type: 'template', template, ending: args.has('null') ? '\0' : '\n' };
  }
  if (args.has('json')) return { type: 'json' };
  return { type: args.has('text') || out.isTerminal ? 'text' : 'json' };
}

async function jsonEncoder({ isTerminal }: Output): Promise<Encoder> {
  const { stringify } = await import('ndjson');
  // The stream is read by hand. If it were piped, it would hold records back while the next one is awaited.
  const stream = stringify();
  return (record) => {
    stream.write(record);
    const line: string = stream.read();
    return isTerminal ? printableJson(line) : line;
  };
}

function templateEncoder(out: Output, template: string, ending: string): Encoder {
  const fill = compileTemplate(template, (text, field) => {
    if (!out.isTerminal) return text;
    const isProgramOutput = field.startsWith('exec.');
    return isProgramOutput ? printableOutput(text, out.hasColour) : printable(text);
  });
  return (record) => fill(record) + ending;
}

/**
 * Prints the records without credentials, and returns their number. A `view` takes the place of the mode's
 * own format. A record with an error makes the command fail.
 */
export async function writeRecords(
  session: Session,
  records: AsyncIterable<RepoRecord>,
  mode: OutputMode,
  view?: View | false,
): Promise<number> {
  const { out } = session;
  const viewShowsErrors = mode.type === 'text' && out.isTerminal;
  let count = 0;

  function reportError(record: RepoRecord): void {
    session.exitCode ||= 1;
    // An earlier tool of the pipeline has already reported its own errors. In ggman, all stages are ours.
    const isOwnError = record.error?.tool === session.name || session.name === 'ggman';
    if (isOwnError && !viewShowsErrors) session.failOn(record);
  }

  function prepare(record: RepoRecord): RepoRecord {
    const clean = withoutRecordSecrets(record);
    count++;
    if (clean.error) reportError(clean);
    return clean;
  }

  async function* preparedRecords(): AsyncGenerator<RepoRecord, void> {
    for await (const record of records) yield prepare(record);
  }

  if (view) {
    await view(preparedRecords(), out);
    return count;
  }
  const encode =
    mode.type === 'template' ? templateEncoder(out, mode.template, mode.ending) : await jsonEncoder(out);
  // Without a view, the records skip the generator, which costs time for each.
  await drain(records, (record) => out.write(encode(prepare(record))));
  return count;
}
