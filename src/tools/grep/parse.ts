// Reads the output of `git grep --null --line-number`, which may arrive in chunks that end anywhere.
//
//   FILE NUL LINE NUL TEXT LF      a matching line
//   FILE NUL                       a matching file, under --files-with-matches
//   Binary file FILE matches LF    a binary file; this form has no NUL, even under --null

/**
 * File names and lines need not be UTF-8. So `file` and `text` have one character for each byte, as Node's
 * `latin1` encoding gives them, and can be printed again without a change.
 */
export interface RawMatch {
  file: string;
  /** Null for a binary file, and under `--files-with-matches`. */
  line: number | null;
  text: string | null;
}

/** Decodes the `file` or `text` of a `RawMatch` as UTF-8. */
export function asText(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

const BINARY_NOTICE = /^Binary file (.*?) matches\n/s;

interface ParserOptions {
  filesOnly: boolean;
  /** In a search of a commit, git puts the commit's id and a colon before each file. */
  commit: string | undefined;
}

export class GrepOutputParser {
  readonly #filesOnly: boolean;
  readonly #prefixLength: number;
  /** The field that is being read, and as much of it as has arrived. */
  #expected: 'file' | 'line' | 'text' = 'file';
  #partial = '';
  #file = '';
  #line = 0;

  constructor({ filesOnly, commit }: ParserOptions) {
    this.#filesOnly = filesOnly;
    this.#prefixLength = commit ? `${commit}:`.length : 0;
  }

  /** Returns the matches that this chunk completes. */
  read(chunk: Uint8Array): RawMatch[] {
    const bytes = Buffer.from(chunk).toString('latin1');
    const matches: RawMatch[] = [];
    let start = 0;
    while (true) {
      const end = bytes.indexOf(this.#expected === 'text' ? '\n' : '\0', start);
      if (end < 0) break;
      this.#takeField(this.#partial + bytes.slice(start, end), matches);
      this.#partial = '';
      start = end + 1;
    }
    this.#partial += bytes.slice(start);
    if (this.#expected === 'file') this.#partial = this.#takeBinaryNotices(this.#partial, matches);
    return matches;
  }

  #takeField(field: string, matches: RawMatch[]): void {
    if (this.#expected === 'file') {
      this.#file = this.#takeBinaryNotices(field, matches).slice(this.#prefixLength);
      if (this.#filesOnly) matches.push({ file: this.#file, line: null, text: null });
      else this.#expected = 'line';
    } else if (this.#expected === 'line') {
      this.#line = Number(field);
      this.#expected = 'text';
    } else {
      matches.push({ file: this.#file, line: this.#line, text: field });
      this.#expected = 'file';
    }
  }

  /** A notice ends in no NUL, so it runs into the next file's name. Returns what follows the notices. */
  #takeBinaryNotices(field: string, matches: RawMatch[]): string {
    let rest = field;
    let notice = BINARY_NOTICE.exec(rest);
    while (notice) {
      const file = (notice[1] ?? '').slice(this.#prefixLength);
      matches.push({ file, line: null, text: null });
      rest = rest.slice(notice[0].length);
      notice = BINARY_NOTICE.exec(rest);
    }
    return rest;
  }
}
