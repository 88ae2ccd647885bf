// gg-grep chooses repositories by their content. It runs `git grep` in each, and passes on the records of
// those that match, with the first matches. `ggman grep` prints all matches from the same search.
//
// search.ts runs git, git-arguments.ts says with which arguments, and parse.ts reads what git prints.
import type { Context } from '../../context/context.js';
import type { Stage } from '../../iter/pipe.js';
import { type RepoRecord, withFields } from '../../record/record.js';
import type { GrepOptions } from './git-arguments.js';
import { asText, type RawMatch } from './parse.js';
import { type SearchHooks, searchRepositories } from './search.js';

export type { GrepOptions } from './git-arguments.js';
export { type SearchResult, searchRepositories } from './search.js';

export interface GrepMatch {
  /** Relative to the top of the repository. */
  file: string;
  /** Null for a binary file, and where only the files were asked for. */
  line: number | null;
  text: string | null;
}

export interface GrepResult {
  matches: GrepMatch[];
  /** Present where there are more matches, or the last one has more text. */
  truncated?: true;
}

/** These limits keep a record small enough for the next tool to read. */
const MAX_MATCHES = 1000;
const MAX_TEXT_BYTES = 2 ** 20;

async function firstMatches(batches: AsyncIterable<RawMatch[]>): Promise<GrepResult> {
  const matches: GrepMatch[] = [];
  let bytesLeft = MAX_TEXT_BYTES;
  for await (const batch of batches) {
    for (const { file, line, text } of batch) {
      if (matches.length === MAX_MATCHES) return { matches, truncated: true };
      const keptText = text === null ? null : asText(text.slice(0, bytesLeft));
      matches.push({ file: asText(file), line, text: keptText });
      bytesLeft -= text?.length ?? 0;
      if (bytesLeft < 0) return { matches, truncated: true };
    }
  }
  return { matches };
}

/** Keeps the repositories that match, and adds `grep`. One that cannot be searched is reported and left out. */
export function grep<T extends RepoRecord>(
  context: Context,
  options: GrepOptions,
  hooks: SearchHooks = {},
): Stage<T, T & { grep: GrepResult }> {
  return async function* (records) {
    for await (const { record, batches } of searchRepositories<T>(context, options, hooks)(records)) {
      const result = await firstMatches(batches);
      if (result.matches.length > 0) yield withFields(record, { grep: result }) as T & { grep: GrepResult };
    }
  };
}
