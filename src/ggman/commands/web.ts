import type { Arguments } from '../../cli/arguments/parse.js';
import { messageOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { webPage } from '../../url/browser.js';
import { assertUsable, type ParsedUrl } from '../../url/parse.js';
import { type Command, defineCommand } from '../shared/command.js';
import { type WebTarget, webTarget } from '../shared/web-target.js';

const BASES = new Map([
  ['circle', { base: 'https://app.circleci.com/pipelines/github', keepsHost: false }],
  ['godoc', { base: 'https://pkg.go.dev/', keepsHost: true }],
  ['localgodoc', { base: 'http://localhost:6060/pkg/', keepsHost: true }],
  ['travis', { base: 'https://travis-ci.com', keepsHost: false }],
]);

function pageOf(url: ParsedUrl, name?: string, isPrefix = false): string {
  if (url.kind !== 'hosted')
    throw new Problem('missing', `the remote ${url.text} has no web page; choose another with --remote`);
  assertUsable(url);
  if (name === undefined) return webPage(url);
  const { base, keepsHost } = BASES.get(name) ?? { base: name, keepsHost: isPrefix };
  return keepsHost
    ? base + url.components.join('/')
    : [base.replace(/\/$/, ''), ...url.components.slice(1)].join('/');
}

function cloneCommand(args: Arguments, { url, isDetached }: WebTarget, ref: string | undefined): string {
  if (ref && isDetached && !args.has('ref'))
    throw new Problem('failed', 'HEAD is detached; name a branch or tag with --ref');
  const source = args.has('reclone') ? url.text : `${pageOf(url, args.operands[0])}.git`;
  return commandLine([
    'git',
    'clone',
    ...(source.startsWith('-') ? ['--'] : []),
    source,
    ...(ref ? ['--branch', ref] : []),
  ]);
}

async function openInBrowser(page: string): Promise<void> {
  try {
    await (await import('open')).default(page);
  } catch (error) {
    throw new Problem('failed', `could not open a browser (${messageOf(error)}); the page is ${page}`);
  }
}

export const command: Command = defineCommand({
  name: 'ggman web',
  operands: '[BASE]',
  offers: [[...BASES.keys()]],
  summary: "Open the current repository's web page",
  details: 'BASE, a URL or a name from --list-bases, takes the place of the host.',
  options: {
    url: { short: 'u', help: 'print the address instead' },
    branch: { short: 'b', help: 'the page of the current branch' },
    tree: { short: 't', help: 'the page of the current folder on that branch' },
    ref: { short: 'e', value: 'REF', offer: 'nothing', help: 'use REF instead of the current branch' },
    remote: { short: 'g', value: 'NAME', offer: 'nothing', help: 'use this remote' },
    prefix: { short: 'p', help: 'put BASE before the host, not in its place' },
    clone: { short: 'c', help: 'print a git clone command with the https URL' },
    reclone: { short: 'r', help: "print one with the remote's own URL" },
    'force-repo-here': { short: 'f', help: 'outside a repository, read the path under the root as its URL' },
    'list-bases': { short: 'l', help: 'list the named bases' },
  },
  examples: ['ggman web --tree', 'ggman url --clone --branch', 'ggman web godoc'],
  async run({ context, out }, args) {
    if (args.has('list-bases')) return out.lines([...BASES].map(([name, { base }]) => `${name}: ${base}`));
    const [base] = args.operands;
    const printsClone = args.has('clone') || args.has('reclone');
    for (const form of ['clone', 'reclone'] as const)
      for (const other of ['tree', 'prefix'] as const) args.atMostOne(form, other);

    const showsBranch = !args.has('ref') && (args.has('branch') || args.has('tree'));
    const target = await webTarget(context, {
      remote: args.text('remote'),
      showsBranch,
      mayPretend: args.has('force-repo-here'),
    });
    const ref = showsBranch ? target.ref : args.text('ref');
    if (printsClone) return out.line(cloneCommand(args, target, ref));
    const folder = args.has('tree') && target.below !== '.' ? `/${target.below}` : '';
    const tree = ref ? `/tree/${(ref + folder).split('/').map(encodeURIComponent).join('/')}` : '';
    const page = pageOf(target.url, base, args.has('prefix')) + tree;
    return args.has('url') ? out.line(page) : openInBrowser(page);
  },
});
