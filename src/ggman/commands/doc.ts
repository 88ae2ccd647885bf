// `ggman doc` shows a page of the manual: laid out in a pager on a terminal, and as Markdown in a pipe.

import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { didYouMean } from '../../cli/arguments/suggest.js';
import type { Context } from '../../context/context.js';
import { Problem } from '../../problem.js';
import { which } from '../../process/which.js';
import { type Command, defineCommand } from '../common/command.js';
import { renderMarkdown } from '../common/markdown.js';

/** Each is the file `docs/NAME.md`. */
const PAGES = [
  'guide',
  'glossary',
  'tools',
  'ggman',
  'commands',
  'unsaved-work',
  'save-and-restore',
  'sync',
  'remotes',
  'settings',
  'urls',
  'from-go-ggman',
  'switching',
  'recipes',
  'archive-format',
  'architecture',
  'performance',
];

/** An empty `PAGER` asks for no pager. */
function choosePager({ env, cwd }: Context): string | undefined {
  return env.PAGER ?? ['less', 'more'].find((name) => which(name, env, cwd));
}

/** Runs the pager on the text, and returns its exit code. */
async function runPager(context: Context, pager: string, text: string): Promise<number> {
  const processes = await context.processes;
  const file = join(processes.privateFolder(tmpdir()), 'page');
  writeFileSync(file, text);
  // Without -R, less would show the colours as escape codes.
  const env = { LESS: `-R ${context.env.LESS ?? ''}`.trimEnd() };
  // As for git, PAGER is a shell command, which may have arguments.
  const shell = { program: '/bin/sh', args: ['-c', `${pager} <"$0"`, file], cwd: '/', env };
  const { code } = await processes.attach(shell, { input: 'inherit', output: 'inherit' });
  return code;
}

export const command: Command = defineCommand({
  name: 'ggman doc',
  operands: '[PAGE]',
  offers: [PAGES],
  summary: 'Show the manual in the pager',
  details: `With no PAGE it shows the README. The pages are: ${PAGES.join(', ')}.`,
  options: {},
  examples: ['ggman doc', 'ggman doc recipes'],
  async run({ context, out }, args, _filters, catalog) {
    // A page may also be named as the links name it, such as `docs/sync.md`.
    const page = args.operands[0]?.replace(/^docs\/|\.md$/g, '');
    if (page !== undefined && !PAGES.includes(page)) {
      const hint = catalog.names.includes(page) ? ` try "ggman help ${page}", or` : didYouMean(page, PAGES);
      throw args.problem(`there is no page "${page}";${hint}`);
    }
    // This code runs from `dist/`, which is beside `docs/`.
    const file = join(__dirname, '..', page ? `docs/${page}.md` : 'README.md');
    const markdown = readFileSync(file, 'utf8');
    if (!out.isTerminal) return out.write(markdown);

    const text = await renderMarkdown(markdown, out);
    const pager = choosePager(context);
    if (!pager) return out.write(text);
    const code = await runPager(context, pager, text);
    if (code !== 0) {
      throw new Problem('failed', `the pager "${pager}" ended with ${code}; check PAGER, or read ${file}`);
    }
  },
});
