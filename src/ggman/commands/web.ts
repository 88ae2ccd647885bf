// `ggman web` opens the web page of the current repository, or prints its address or a command to clone it.

import { messageOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { webPage } from '../../url/browser.js';
import { assertUsable, type ParsedUrl } from '../../url/parse.js';
import { type Command, defineCommand } from '../common/command.js';
import { webTarget } from '../common/web-target.js';

/** Another site that has a page for each repository. */
interface Base {
  address: string;
  /** True if the repository's host follows the address, and false if the address replaces that host. */
  keepsHost: boolean;
}

const NAMED_BASES: ReadonlyMap<string, Base> = new Map([
  ['circle', { address: 'https://app.circleci.com/pipelines/github', keepsHost: false }],
  ['godoc', { address: 'https://pkg.go.dev/', keepsHost: true }],
  ['localgodoc', { address: 'http://localhost:6060/pkg/', keepsHost: true }],
  ['travis', { address: 'https://travis-ci.com', keepsHost: false }],
]);

/** The repository's page on its own host, or on the base's site. */
function pageOf(url: ParsedUrl, base: Base | undefined): string {
  if (url.kind !== 'hosted') {
    throw new Problem('missing', `the remote ${url.text} has no web page; choose another with --remote NAME`);
  }
  assertUsable(url);
  if (!base) return webPage(url);
  if (base.keepsHost) return base.address + url.components.join('/');
  const pathOnHost = url.components.slice(1);
  return [base.address.replace(/\/$/, ''), ...pathOnHost].join('/');
}

/** What follows the repository's address to show a folder on a branch. */
function treePath(ref: string, folder: string): string {
  const path = folder === '.' ? ref : `${ref}/${folder}`;
  return `/tree/${path.split('/').map(encodeURIComponent).join('/')}`;
}

function cloneCommand(source: string, ref: string | undefined): string {
  const words = ['git', 'clone'];
  // Git would take such a URL for an option. After `--` it reads no more options, so the branch comes first.
  const looksLikeOption = source.startsWith('-');
  const branchWords = ref ? ['--branch', ref] : [];
  if (looksLikeOption) words.push(...branchWords, '--', source);
  else words.push(source, ...branchWords);
  return commandLine(words);
}

async function openInBrowser(page: string): Promise<void> {
  try {
    const { default: open } = await import('open');
    await open(page);
  } catch (error) {
    throw new Problem('failed', `could not open a browser (${messageOf(error)}); the page is ${page}`);
  }
}

export const command: Command = defineCommand({
  name: 'ggman web',
  operands: '[BASE]',
  offers: [[...NAMED_BASES.keys()]],
  summary: "Open the current repository's web page",
  details: "BASE replaces the repository's host in the address. It is a URL, or a name from --list-bases.",
  options: {
    url: { short: 'u', help: 'only print the address' },
    branch: { short: 'b', help: 'show the current branch' },
    tree: { short: 't', help: 'show the current folder on the current branch' },
    ref: { short: 'e', value: 'REF', offer: 'nothing', help: 'use REF instead of the current branch' },
    remote: { short: 'g', value: 'NAME', offer: 'nothing', help: 'use this remote' },
    prefix: { short: 'p', help: 'put BASE before the host instead of replacing it' },
    clone: { short: 'c', help: 'print a git clone command with the https URL' },
    reclone: { short: 'r', help: "print a git clone command with the remote's own URL" },
    'force-repo-here': { short: 'f', help: 'outside a repository, read the path under the root as its URL' },
    'list-bases': { short: 'l', help: 'list the names that BASE can be' },
  },
  examples: ['ggman web --tree', 'ggman url --clone --branch', 'ggman web godoc'],
  async run({ context, out }, args) {
    if (args.has('list-bases')) {
      return out.lines([...NAMED_BASES].map(([name, { address }]) => `${name}: ${address}`));
    }
    for (const cloneOption of ['clone', 'reclone'] as const) {
      args.atMostOne(cloneOption, 'tree');
      args.atMostOne(cloneOption, 'prefix');
    }

    const [baseName] = args.operands;
    let base: Base | undefined;
    if (baseName !== undefined) {
      base = NAMED_BASES.get(baseName) ?? { address: baseName, keepsHost: args.has('prefix') };
    }
    const showsBranch = !args.has('ref') && (args.has('branch') || args.has('tree'));
    const target = await webTarget(context, {
      remote: args.text('remote'),
      showsBranch,
      fallsBackOnPath: args.has('force-repo-here'),
    });
    const ref = showsBranch ? target.ref : args.text('ref');

    if (args.has('clone') || args.has('reclone')) {
      // `git clone --branch` takes no commit.
      if (showsBranch && target.isDetached) {
        throw new Problem('failed', 'HEAD is detached; name a branch or tag with --ref');
      }
      const source = args.has('reclone') ? target.url.text : `${pageOf(target.url, base)}.git`;
      return out.line(cloneCommand(source, ref));
    }

    let page = pageOf(target.url, base);
    if (ref) page += treePath(ref, args.has('tree') ? target.folder : '.');
    return args.has('url') ? out.line(page) : openInBrowser(page);
  },
});
