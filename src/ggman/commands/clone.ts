import { of } from 'ix/asynciterable/of';
import { TIMEOUT, transferOptions } from '../../cli/arguments/transfers.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import { expandPath } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { drain, pipe } from '../../iter/pipe.js';
import { urlRecord } from '../../placement/record-for.js';
import { Problem } from '../../problem.js';
import { canonicalOf, placeComponents } from '../../record/record-urls.js';
import { clone } from '../../tools/clone/stage.js';
import { withoutSecrets } from '../../url/login.js';
import { assertUsable, parseRemote, parseUrl } from '../../url/parse.js';
import { type Command, defineCommand } from '../shared/command.js';

/** The options of `git clone` whose value may be the next word, which is then not the URL. */
const GIT_OPTIONS_WITH_VALUE = [
  ...['-b', '-c', '-j', '-o', '-u', '--branch', '--bundle-uri', '--config', '--depth', '--filter', '--jobs'],
  ...['--origin', '--ref-format', '--reference', '--reference-if-able', '--revision', '--separate-git-dir'],
  ...['--server-option', '--shallow-exclude', '--shallow-since', '--template', '--upload-pack'],
];

export const command: Command = defineCommand({
  name: 'ggman clone',
  operands: 'URL [GIT_ARG…]',
  offers: ['nothing'],
  summary: 'Clone a repository to its place, and print that path',
  details:
    'It clones from the canonical URL or, where the default rule made that and it fails, from the URL as given. Unknown options, and all after --, go to git clone.',
  options: {
    force: { short: 'f', help: 'it is no failure if it is there already' },
    to: { short: 't', value: 'DIR', help: 'clone into DIR' },
    plain: { short: 'l', also: ['here', 'local'], help: 'clone into the current folder, as git would' },
    'exact-url': { short: 'e', help: 'clone from the URL as given' },
    overwrite: { help: 'discard the clone that is there, once the new one is whole' },
    ...TIMEOUT,
  },
  passesOn: GIT_OPTIONS_WITH_VALUE,
  examples: [
    'ggman clone https://github.com/hello/world',
    'ggman clone --to /tmp/w github.com/hello/world --depth 1',
  ],
  async run(session, args) {
    const { context } = session;
    args.atMostOne('to', 'plain');
    args.atMostOne('force', 'overwrite');
    const [given = '', stray] = args.operands;
    if (stray !== undefined)
      throw args.problem(`unexpected argument "${stray}"; name a folder with --to, and`);
    const record = urlRecord(context, given);
    const url = parseUrl(record.url ?? '');
    if (url.kind !== 'local') assertUsable(url);
    const source = args.has('exact-url') ? url.text : canonicalOf(context, url);
    const readsAsPath =
      source === url.text && parseRemote(source).kind === 'local' && pathExists(expandPath(source, context));
    if (url.kind === 'local' || readsAsPath) {
      throw args.problem(`${given} is a local path, which has no place; use git clone or ggman link, or`);
    }

    if (!args.has('to') && !args.has('plain')) noteMissingRoot(session, { makesIt: true });
    const folder = args.has('plain') ? url.components.at(-1) : args.text('to');
    if (folder === '') throw args.problem('--to needs a folder, but got an empty word;');
    const chosen = folder && expandPath(folder, context);
    const destination = chosen ?? context.places.of(placeComponents(url));
    const options = { ...transferOptions(args), exactUrl: args.has('exact-url'), gitArgs: args.passed };
    const onProgress = session.isInteractive
      ? (chunk: Uint8Array) =>
          void session.err.write(
            Buffer.from(chunk)
              .toString()
              .replace(/^Cloning into .*\n/, ''),
          )
      : undefined;
    const single = { destination: chosen, overwrite: args.has('overwrite'), onProgress };
    await drain(pipe(of(record), clone(context, options, single)), async ({ clone: outcome, error }) => {
      if (error) throw new Problem('failed', `could not clone ${withoutSecrets(url.text)}: ${error.message}`);
      if (outcome?.result === 'present' && !args.has('force')) {
        throw new Problem(
          'failed',
          `there is a repository at ${destination} already; with --force, that counts as done`,
        );
      }
      await session.out.line(destination);
    });
  },
});
