// `ggman __best PATTERN` prints the one repository or worktree that a pattern most likely means. The shell
// functions such as ggcd call it. It tries more names than `--for` does, since a wrong guess only changes
// the folder, whereas a filter decides where commands run.
import { basename } from 'node:path';
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { postponeOptimiser } from '../../cli/own-process.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import type { Session } from '../../cli/session.js';
import { compareBytes } from '../../iter/byte-order.js';
import { pipe } from '../../iter/pipe.js';
import { locate } from '../../placement/locate.js';
import { recordAt } from '../../placement/record-for.js';
import { describeForMatching } from '../../record/describe.js';
import type { FoundRecord } from '../../record/record.js';
import { relativePathsOf, worktreeNamesOf } from '../../record/record-names.js';
import { match } from '../../tools/filter/stage.js';
import { bestScore, compilePattern } from '../../url/pattern.js';

function folderNamesOf({ path, link }: FoundRecord): string[][] {
  const paths = link ? [path, link] : [path];
  return paths.map((each) => [basename(each)]);
}

/** The records that have a name which matches the pattern, with their scores. */
function matchNames(
  records: readonly FoundRecord[],
  text: string,
  namesOf: (record: FoundRecord) => string[][],
): FoundRecord[] {
  const pattern = compilePattern(text, { fuzzy: true });
  return records.flatMap((record) => {
    const score = bestScore(pattern, namesOf(record));
    return score === undefined ? [] : [{ ...record, score }];
  });
}

/** The highest score wins. In a tie a clone beats a worktree, and then a `rel` that the pattern spells out wins. */
function bestOf(matches: FoundRecord[], text: string): FoundRecord | undefined {
  const isWorktree = ({ kind }: FoundRecord): number => Number(kind === 'worktree');
  const isSpelledOut = (record: FoundRecord): number => Number(relativePathsOf(record).includes(text));
  const sorted = matches.sort(
    (a, b) =>
      (b.score ?? 1) - (a.score ?? 1) ||
      isWorktree(a) - isWorktree(b) ||
      isSpelledOut(b) - isSpelledOut(a) ||
      compareBytes(a.path, b.path),
  );
  return sorted[0];
}

async function findBest(session: Session, text: string): Promise<FoundRecord | undefined> {
  const { context } = session;
  const atPath = recordAt(context, text);
  if (atPath) return atPath;

  noteMissingRoot(session);
  const records = await toArray(pipe(locate(context, { worktrees: true }), describeForMatching(context)));
  const warnings: string[] = [];
  const asFilter = match<FoundRecord>(context, {
    patterns: [text],
    onSurprise: (message) => warnings.push(message),
  });
  let matches = await toArray(asFilter(from(records)));
  if (matches.length === 0) matches = matchNames(records, text, folderNamesOf);
  // The names of worktrees compete with either, so that `api` means the folder api and not its worktree api-fix.
  const best = bestOf([...matches, ...matchNames(records, text, worktreeNamesOf)], text);
  if (best) return best;
  for (const message of warnings) await session.say(`${session.name}: ${message}`);
  return undefined;
}

/** Prints the path of the best match. If there is none, it says why and exits with 1. */
export async function printBestMatch(session: Session, text = ''): Promise<void> {
  postponeOptimiser();
  const best = await findBest(session, text);
  if (best) await session.out.line(best.path);
  else session.exitCode = 1;
}
