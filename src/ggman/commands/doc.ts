import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { didYouMean } from '../../cli/arguments/suggest.js';
import { Problem } from '../../problem.js';
import { which } from '../../process/which.js';
import { type Command, defineCommand } from '../shared/command.js';
import { renderMarkdown } from '../shared/markdown.js';
import { COMMAND_NAMES } from '../shared/names.js';

/** Each is `docs/<name>.md`. */
const PAGES = [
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

export const command: Command = defineCommand({
  name: 'ggman doc',
  operands: '[PAGE]',
  offers: [PAGES],
  summary: 'Show the manual in the pager',
  details: `With no PAGE it shows the README. The pages are: ${PAGES.join(', ')}.`,
  options: {},
  examples: ['ggman doc', 'ggman doc recipes'],
  async run(session, args) {
    const { context, out } = session;
    const page = args.operands[0]?.replace(/^docs\/|\.md$/g, '');
    if (page !== undefined && !PAGES.includes(page)) {
      const hint = COMMAND_NAMES.includes(page) ? ` try "ggman help ${page}", or` : didYouMean(page, PAGES);
      throw args.problem(`there is no page "${page}";${hint}`);
    }
    const file = join(__dirname, '..', page ? `docs/${page}.md` : 'README.md');
    const markdown = readFileSync(file, 'utf8');
    if (!out.isTerminal) return out.write(markdown);
    const text = await renderMarkdown(markdown, out);
    const pager = context.env.PAGER ?? ['less', 'more'].find((name) => which(name, context.env, context.cwd));
    if (!pager) return out.write(text);

    const processes = await context.processes;
    const rendered = join(processes.privateFolder(tmpdir()), 'page');
    writeFileSync(rendered, text);
    // Without -R, less would spell the colours out.
    const env = { LESS: `-R ${context.env.LESS ?? ''}`.trimEnd() };
    const shell = { program: '/bin/sh', args: ['-c', `${pager} <"$0"`, rendered], cwd: '/', env };
    const { code } = await processes.attach(shell, { input: 'inherit', output: 'inherit' });
    if (code !== 0)
      throw new Problem('failed', `the pager "${pager}" ended with ${code}; check PAGER, or read ${file}`);
  },
});
