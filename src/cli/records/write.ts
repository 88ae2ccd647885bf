import { drain } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { type Options, VERSION } from '../arguments/declaration.js';
import type { Arguments } from '../arguments/parse.js';
import type { Session } from '../session.js';
import type { Output } from '../terminal/output.js';
import { printable, printableJson, printableOutput } from '../terminal/printable.js';
import { withoutRecordSecrets } from './secrets.js';
import { compileTemplate } from './template.js';

/** Shows records to a person, their errors too. */
export type View = (records: AsyncIterable<RepoRecord>, out: Output) => Promise<void>;

export type OutputMode = { type: 'json' | 'text' } | { type: 'template'; template: string; ending: string };

/** The options of every `gg-*` tool. */
export const OUTPUT_OPTIONS: { title: string; options: Options } = {
  title: 'Options of every tool',
  options: {
    json: { help: 'print NDJSON, as to a pipe or file' },
    text: { help: 'print the view for people, as on a terminal' },
    format: { value: 'TEMPLATE', offer: 'nothing', help: "print a line a record, as in '{id} {branch}'" },
    null: { short: '0', help: 'end those lines with NUL; alone, print paths' },
    ...VERSION,
  },
};

export function outputMode({ out }: Session, args: Arguments): OutputMode {
  args.atMostOne('json', 'text', 'format');
  args.atMostOne('json', 'text', 'null');
  if (args.has('format') || args.has('null')) {
    return {
      type: 'template',
      template: args.text('format') ?? '{path}',
      ending: args.has('null') ? '\0' : '\n',
    };
  }
  return { type: args.has('text') || (out.isTerminal && !args.has('json')) ? 'text' : 'json' };
}

async function jsonEncoder({ isTerminal }: Output): Promise<(record: RepoRecord) => string> {
  const { stringify } = await import('ndjson');
  // The stream is pulled by hand: piped, it would hold records back while the next one is awaited.
  const encoder = stringify();
  return (record) => {
    encoder.write(record);
    const line: string = encoder.read();
    return isTerminal ? printableJson(line) : line;
  };
}

function templateEncoder(out: Output, template: string, ending: string): (record: RepoRecord) => string {
  const fill = compileTemplate(template, (text, field) => {
    if (!out.isTerminal) return text;
    return field.startsWith('exec.') ? printableOutput(text, out.hasColour) : printable(text);
  });
  return (record) => fill(record) + ending;
}

/** Writes the records, through the `view` if there is one, and gives their number. One with an error makes the command fail. */
export async function writeRecords(
  session: Session,
  records: AsyncIterable<RepoRecord>,
  mode: OutputMode,
  view: View | false,
): Promise<number> {
  const { out } = session;
  let count = 0;

  function released(record: RepoRecord): RepoRecord {
    const clean = withoutRecordSecrets(record);
    count++;
    if (clean.error) session.exitCode ||= 1;
    // An earlier tool has said its own part, and a view on a terminal says all of it.
    const isOurs = clean.error?.tool === session.name || session.name === 'ggman';
    if (isOurs && !(mode.type === 'text' && out.isTerminal)) session.failOn(clean);
    return clean;
  }

  async function* allReleased(): AsyncGenerator<RepoRecord, void> {
    for await (const record of records) yield released(record);
  }

  if (view) await view(allReleased(), out);
  else {
    const encode =
      mode.type === 'template' ? templateEncoder(out, mode.template, mode.ending) : await jsonEncoder(out);
    await drain(records, (record) => out.write(encode(released(record))));
  }
  return count;
}
