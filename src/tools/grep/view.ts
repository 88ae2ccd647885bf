// Prints matches as FILE:LINE:TEXT, with a path that opens from the current folder.
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import type { Output } from '../../cli/terminal/output.js';
import { printable, printableOutput } from '../../cli/terminal/printable.js';
import { paint } from '../../cli/views/table.js';
import { pathBelow } from '../../files/paths.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { asText, type RawMatch } from './parse.js';
import type { GrepMatch, GrepOptions, GrepResult, SearchResult } from './stage.js';

/** A file's own text may hold a colour that it never ends. */
const END_COLOUR = '\u001b[m';

/** The line as `git grep` prints it. `prefix` is the repository's folder with a final slash. */
function plainLine(prefix: string, { file, line, text }: GrepMatch, options: GrepOptions): string {
  if (options.filesWithMatches) return `${prefix}${file}\n`;
  if (text === null) return `Binary file ${prefix}${file} matches\n`;
  return `${prefix}${file}:${line}:${text}\n`;
}

/** Prints the matches of one repository after another, each under its name. */
class GroupedPrinter {
  readonly #out: Output;
  readonly #cwd: string;
  readonly #options: GrepOptions;
  #current: RepoRecord | undefined;

  constructor(session: Session, options: GrepOptions) {
    this.#out = session.out;
    this.#cwd = session.context.cwd;
    this.#options = options;
  }

  print(record: RepoRecord, folder: string, matches: readonly GrepMatch[]): Promise<void> {
    const heading = record === this.#current ? '' : this.#heading(record);
    this.#current = record;
    const lines = matches.map((match) => this.#line(folder, match));
    return this.#out.write(heading + lines.join(''));
  }

  #heading(record: RepoRecord): string {
    const gap = this.#current ? '\n' : '';
    return `${gap}${paint(this.#out, 'bold', printable(nameOf(record)))}\n`;
  }

  #line(folder: string, { file, line, text }: GrepMatch): string {
    const out = this.#out;
    const absolute = `${folder}/${file}`;
    const path = paint(out, 'cyan', printable(pathBelow(absolute, this.#cwd) ?? absolute));
    if (this.#options.filesWithMatches) return `${path}\n`;
    if (text === null) return `Binary file ${path} matches\n`;
    const shownText = printableOutput(text, out.hasColour) + (out.hasColour ? END_COLOUR : '');
    return `${path}:${paint(out, 'green', String(line))}:${shownText}\n`;
  }
}

/** The view of gg-grep, which has only the matches that fit in a record. */
export function grepView(session: Session, options: GrepOptions): View {
  return async (records, out) => {
    const printer = new GroupedPrinter(session, options);
    for await (const record of records) {
      const { matches, truncated } = record.grep as GrepResult;
      await printer.print(record, record.path ?? '.', matches);
      if (truncated) await out.write(`${paint(out, 'dim', 'There is more; "ggman grep" prints it all.')}\n`);
    }
  };
}

function decoded({ file, line, text }: RawMatch): GrepMatch {
  return { file: asText(file), line, text: text === null ? null : asText(text) };
}

/** Prints every match, and tells whether there was any. A pipe gets absolute paths and the files' own bytes. */
export async function printAllMatches(
  session: Session,
  results: AsyncIterable<SearchResult<RepoRecord>>,
  options: GrepOptions,
): Promise<boolean> {
  const { out } = session;
  const printer = new GroupedPrinter(session, options);
  let hasMatched = false;
  for await (const { record, folder, batches } of results) {
    const rawPrefix = Buffer.from(`${folder}/`).toString('latin1');
    for await (const matches of batches) {
      hasMatched = true;
      if (out.isTerminal) {
        await printer.print(record, folder, matches.map(decoded));
      } else {
        const lines = matches.map((match) => plainLine(rawPrefix, match, options));
        await out.writeBytes(Buffer.from(lines.join(''), 'latin1'));
      }
    }
  }
  return hasMatched;
}
