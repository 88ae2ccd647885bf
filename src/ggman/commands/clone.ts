// `ggman clone`: the stage of `gg-clone` for one URL, with git's progress and a free choice of folder.

import { of } from 'ix/asynciterable/of';
import { TIMEOUT, transferOptions } from '../../cli/arguments/transfers.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import type { Session } from '../../cli/session.js';
import type { Context } from '../../context/context.js';
import { expandPath } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { pipe } from '../../iter/pipe.js';
import { urlRecord } from '../../placement/record-for.js';
import { Problem } from '../../problem.js';
import { canonicalOf, placeComponents } from '../../record/record-urls.js';
import type { CloneOptions, SingleClone } from '../../tools/clone/options.js';
import { clone } from '../../tools/clone/stage.js';
import { withoutSecrets } from '../../url/login.js';
import { assertUsable, type ParsedUrl, parseRemote, parseUrl } from '../../url/parse.js';
import { type Command, defineCommand } from '../common/command.js';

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
  summary: 'Clone a repository to host/owner/name under the root, and print that path',
  details:
    'It clones from the canonical URL. If you have no CANFILE, that is an ssh URL, and if it fails, the URL is tried as you gave it. Unknown options, and all words after --, go to git clone.',
  options: {
    force: { short: 'f', help: 'succeed if the clone is there already' },
    to: { short: 't', value: 'DIR', help: 'clone into DIR' },
    plain: { short: 'l', also: ['here', 'local'], help: 'clone into the current folder, as git would' },
    'exact-url': { short: 'e', help: 'clone from the URL as given' },
    overwrite: { help: 'discard the clone that is there, once the new one is complete' },
    ...TIMEOUT,
  },
  passesOn: GIT_OPTIONS_WITH_VALUE,
  dryRunAdvice: '"gg-clone --simulate URL" prints what it would run',
  examples: [
    'ggman clone https://github.com/hello/world',
    'ggman clone --to /tmp/w github.com/hello/world --depth 1',
  ],
  async run(session, args) {
    const { context } = session;
    args.atMostOne('to', 'plain');
    args.atMostOne('force', 'overwrite');
    const [given = '', extra] = args.operands;
    if (extra !== undefined)
      throw args.problem(`unexpected argument "${extra}"; name a folder with --to, and`);

    const options = { ...transferOptions(args), exactUrl: args.has('exact-url'), gitArgs: args.passed };
    const record = urlRecord(context, given);
    const url = parseUrl(record.url ?? '');
    if (url.kind !== 'local') assertUsable(url);
    if (isLocalPath(context, url, options)) {
      throw args.problem(
        `${given} is a local path, which has no host/owner/name; use git clone or ggman link, or`,
      );
    }

    const folder = args.has('plain') ? url.components.at(-1) : args.text('to');
    if (folder === '') throw args.problem('--to needs a folder, but got an empty word;');
    if (folder === undefined) noteMissingRoot(session, { makesIt: true });
    const single: SingleClone = {
      destination: folder && expandPath(folder, context),
      overwrite: args.has('overwrite'),
      onProgress: session.isInteractive ? (chunk) => showProgress(session, chunk) : undefined,
    };
    const destination = single.destination ?? context.places.of(placeComponents(url));

    for await (const result of pipe(of(record), clone(context, options, single))) {
      if (result.error) {
        throw new Problem('failed', `could not clone ${withoutSecrets(url.text)}: ${result.error.message}`);
      }
      if (result.clone?.result === 'present' && !args.has('force')) {
        const message = `there is a repository at ${destination} already; with --force, that counts as done`;
        throw new Problem('failed', message);
      }
      await session.out.line(destination);
    }
  },
});

/**
 * A word such as `a/b` could be a URL. But if it goes to git unchanged, git clones the folder of that name.
 */
function isLocalPath(context: Context, url: ParsedUrl, { exactUrl }: CloneOptions): boolean {
  if (url.kind === 'local') return true;
  const goesUnchanged = exactUrl || canonicalOf(context, url) === url.text;
  return goesUnchanged && parseRemote(url.text).kind === 'local' && pathExists(expandPath(url.text, context));
}

/** Git's first line is left out, because it names the scratch folder and not the destination. */
function showProgress(session: Session, chunk: Uint8Array): void {
  const text = Buffer.from(chunk).toString();
  void session.err.write(text.replace(/^Cloning into .*\n/, ''));
}
