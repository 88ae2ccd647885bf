import { filter } from 'ix/asynciterable/operators/filter';
import { take } from 'ix/asynciterable/operators/take';
import { postponeOptimiser } from '../../cli/own-process.js';
import type { Session } from '../../cli/session.js';
import { printableJson } from '../../cli/terminal/printable.js';
import { drain, pipe, unchanged } from '../../iter/pipe.js';
import { commandLine } from '../../process/quote.js';
import { type FoundRecord, nameOf } from '../../record/record.js';
import { canon } from '../../tools/canon/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

async function printJson(session: Session, records: AsyncIterable<FoundRecord>): Promise<number> {
  const entries: object[] = [];
  await drain(records, (record) => {
    const { path, rel, score = 1, url, canonical } = record;
    session.failOn(record);
    entries.push({ Path: path, Relative: rel, Score: score, Remote: url, Canonical: canonical });
  });
  await session.out.write(`${printableJson(JSON.stringify(entries, null, 2))}\n`);
  return entries.length;
}

async function printExport(
  session: Session,
  records: AsyncIterable<FoundRecord>,
  usesCanonical: boolean,
): Promise<number> {
  await session.out.lines([
    '#!/bin/bash',
    '# Clones these repositories again, below the current folder.',
    'failed=0',
  ]);
  const count = await drain(records, (record) => {
    if (session.failOn(record)) return undefined;
    const url = usesCanonical ? record.canonical : record.url;
    const folder = record.rel ?? record.id;
    if (!url || !folder || (record.kind !== 'clone' && record.kind !== 'bare')) {
      return session.warn(
        `${nameOf(record)}: left out, because it ${url ? 'is no clone of its own under the root' : 'has no remote'}`,
      );
    }
    const isThere = commandLine(['test', '-e', `./${folder}/${record.kind === 'bare' ? 'HEAD' : '.git'}`]);
    const clone = commandLine([
      'git',
      'clone',
      ...(record.kind === 'bare' ? [record.mirror ? '--mirror' : '--bare'] : []),
      '--',
      url,
      folder,
    ]);
    return session.out.line(`${isThere} || ${clone} || failed=1`);
  });
  await session.out.line('exit $failed');
  return count;
}

export const command: Command = defineCommand({
  name: 'ggman ls',
  summary: 'List repositories, best match first',
  options: {
    'exit-code': { short: 'e', help: 'exit 1 if there is none' },
    one: { short: 'o', help: 'only the first' },
    count: { short: 'n', value: 'N', offer: 'nothing', help: 'only the first N' },
    scores: { short: 's', help: 'put the score before each' },
    relative: { short: 'l', help: 'paths relative to the root' },
    remote: { short: 'r', help: 'remote URLs instead of paths' },
    canonical: { short: 'c', help: 'those URLs in their canonical form' },
    json: { short: 'j', help: 'one JSON array of Path, Relative, Score, Remote and Canonical' },
    export: { short: 'x', help: 'a bash script that clones them again' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman ls --dirty', 'ggman --for world ls --one', 'ggman ls --export > clone-all.sh'],
  async run(session, args, filters) {
    const { context, out } = session;
    args.atMostOne('one', 'count');
    args.atMostOne('json', 'export');
    if (!filters.states?.length) postponeOptimiser();
    const limit = args.has('one') ? 1 : args.count('count');
    const isList = !args.has('json') && !args.has('export');
    const showsUrls = isList && (args.has('remote') || args.has('canonical'));
    const hasUrl = (record: FoundRecord): boolean => !session.failOn(record) && record.url !== null;
    const records = pipe(
      select(context, filters, { needsDetails: showsUrls || !isList }),
      showsUrls ? filter(hasUrl) : unchanged,
      limit ? take<FoundRecord>(limit) : unchanged,
      args.has('canonical') || args.has('json') ? canon<FoundRecord>(context) : unchanged,
    );

    const [usesCanonical, isRelative, hasScores] = [
      args.has('canonical'),
      args.has('relative'),
      args.has('scores'),
    ];
    const printLine = (record: FoundRecord): Promise<void> => {
      session.failOn(record);
      const text = showsUrls
        ? (usesCanonical && record.canonical) || record.url
        : (isRelative && record.rel) || record.path;
      return out.line(hasScores ? `${(record.score ?? 1).toFixed(6)} ${text}` : `${text}`);
    };
    let count: number;
    if (isList) count = await drain(records, printLine);
    else
      count = await (args.has('json')
        ? printJson(session, records)
        : printExport(session, records, usesCanonical));
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
