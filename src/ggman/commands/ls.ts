// `ggman ls`: lists the chosen repositories as lines, as the JSON array of the Go ggman, or as a script that
// clones them again.
import { filter } from 'ix/asynciterable/operators/filter';
import { take } from 'ix/asynciterable/operators/take';
import { postponeOptimiser } from '../../cli/own-process.js';
import type { Session } from '../../cli/session.js';
import { printableJson } from '../../cli/terminal/printable.js';
import { drain, pipe, type Stage } from '../../iter/pipe.js';
import { commandLine } from '../../process/quote.js';
import { type FoundRecord, nameOf } from '../../record/record.js';
import { canon } from '../../tools/canon/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

type Records = AsyncIterable<FoundRecord>;

/** What the options ask to see of each repository. */
interface Listing {
  /** The URL instead of the path. */
  showsUrls: boolean;
  usesCanonical: boolean;
  isRelative: boolean;
  showsScores: boolean;
}

function lineFor(record: FoundRecord, listing: Listing): string {
  let text = record.path;
  if (listing.isRelative && record.rel) text = record.rel;
  if (listing.showsUrls && record.url) text = record.url;
  if (listing.showsUrls && listing.usesCanonical && record.canonical) text = record.canonical;
  return listing.showsScores ? `${(record.score ?? 1).toFixed(6)} ${text}` : text;
}

/** This and the other printers give the number of records. */
function printLines(session: Session, records: Records, listing: Listing): Promise<number> {
  return drain(records, (record) => {
    session.failOn(record);
    return session.out.line(lineFor(record, listing));
  });
}

async function printJson(session: Session, records: Records): Promise<number> {
  const entries: object[] = [];
  for await (const record of records) {
    session.failOn(record);
    const { path, rel, score = 1, url, canonical } = record;
    entries.push({ Path: path, Relative: rel, Score: score, Remote: url, Canonical: canonical });
  }
  await session.out.write(`${printableJson(JSON.stringify(entries, null, 2))}\n`);
  return entries.length;
}

/** A line of the script: it clones unless the clone is there, and goes on after a failure. */
function cloneLine({ kind, mirror }: FoundRecord, url: string, folder: string): string {
  const isBare = kind === 'bare';
  const bareOption = mirror ? '--mirror' : '--bare';
  const isThere = commandLine(['test', '-e', `./${folder}/${isBare ? 'HEAD' : '.git'}`]);
  const clone = commandLine(['git', 'clone', ...(isBare ? [bareOption] : []), '--', url, folder]);
  return `${isThere} || ${clone} || failed=1`;
}

async function printScript(session: Session, records: Records, listing: Listing): Promise<number> {
  const { out } = session;
  await out.lines([
    '#!/bin/bash',
    '# Clones these repositories again, below the current folder.',
    'failed=0',
  ]);
  const count = await drain(records, async (record) => {
    session.failOn(record);
    if (record.error) return;
    const url = listing.usesCanonical ? record.canonical : record.url;
    const folder = record.rel ?? record.id;
    const isOwnClone = record.kind === 'clone' || record.kind === 'bare';
    if (url && folder && isOwnClone) {
      await out.line(cloneLine(record, url, folder));
    } else {
      const reason = url ? 'is no clone of its own under the root' : 'has no remote';
      session.warn(`${nameOf(record)}: left out, because it ${reason}`);
    }
  });
  await out.line('exit $failed');
  return count;
}

/** Keeps the records that have a URL to show, and reports those that could not be read. */
function onlyWithUrl(session: Session): Stage<FoundRecord> {
  return filter((record: FoundRecord) => {
    session.failOn(record);
    return !record.error && record.url !== null;
  });
}

export const command: Command = defineCommand({
  name: 'ggman ls',
  summary: 'List repositories, best match first',
  options: {
    'exit-code': { short: 'e', help: 'exit with 1 if there is none' },
    one: { short: 'o', help: 'list only the first' },
    count: { short: 'n', value: 'N', offer: 'nothing', help: 'list only the first N' },
    scores: { short: 's', help: 'put the score of the match before each' },
    relative: { short: 'l', help: 'print paths relative to the root' },
    remote: { short: 'r', help: 'print remote URLs instead of paths' },
    canonical: { short: 'c', help: 'print those URLs in their canonical form' },
    json: { short: 'j', help: 'print one JSON array of Path, Relative, Score, Remote and Canonical' },
    export: { short: 'x', help: 'print a bash script that clones them again' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman ls --dirty', 'ggman --for world ls --one', 'ggman ls --export > clone-all.sh'],
  async run(session, args, filters) {
    const { context } = session;
    args.atMostOne('one', 'count');
    args.atMostOne('json', 'export');
    // A listing that reads no states is over before V8's optimiser would pay off.
    if (!filters.states?.length) postponeOptimiser();

    const limit = args.has('one') ? 1 : args.count('count');
    const printsLines = !args.has('json') && !args.has('export');
    const listing: Listing = {
      showsUrls: printsLines && (args.has('remote') || args.has('canonical')),
      usesCanonical: args.has('canonical'),
      isRelative: args.has('relative'),
      showsScores: args.has('scores'),
    };

    const stages: Stage<FoundRecord>[] = [];
    if (listing.showsUrls) stages.push(onlyWithUrl(session));
    if (limit) stages.push(take(limit));
    if (listing.usesCanonical || args.has('json')) stages.push(canon(context));
    const needsDetails = listing.showsUrls || !printsLines;
    const records = pipe(select(context, filters, { needsDetails }), ...stages);

    let count: number;
    if (args.has('json')) count = await printJson(session, records);
    else if (args.has('export')) count = await printScript(session, records, listing);
    else count = await printLines(session, records, listing);
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
