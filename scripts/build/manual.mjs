// Man pages and the command reference, from the declarations that the commands parse by.

const EXIT_CODES = [
  { term: '0', meaning: 'done' },
  { term: '1', meaning: 'the work failed, in whole or in part' },
  { term: '2', meaning: 'unknown command' },
  { term: '3', meaning: 'bad global option' },
  { term: '4', meaning: 'bad arguments' },
  { term: '5', meaning: 'bad configuration' },
  { term: '6', meaning: 'no such repository or folder, or an unusable URL' },
  { term: '128+n', meaning: 'ended by signal n' },
];

const ENVIRONMENT = [
  {
    term: 'GGROOT',
    meaning:
      'the folders that hold the clones, as a list like PATH; default: each ggman.root, or else ~/Projects',
  },
  { term: 'GGMAN_CANFILE', meaning: 'the rules for canonical URLs; default: ~/.ggman' },
  {
    term: 'GGNORM',
    meaning:
      'whether a new clone reuses a folder whose name differs only in letter case: smart, fold or none',
  },
  {
    term: 'GGMAN_ASK_GIT',
    meaning:
      'set to 1, every status comes from git itself, and git is run for every remote (no https shortcut)',
  },
  { term: 'GGMAN_SHARE_SSH', meaning: 'set to 0, each transfer makes its own ssh connection' },
  { term: 'NO_COLOR', meaning: 'turns colour off' },
];

const roff = (text) =>
  text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll('…', '...')
    .replaceAll("'", '\\(aq')
    .replace(/[~^]/g, (sign) => (sign === '~' ? '\\(ti' : '\\(ha'))
    .replace(/^\./, '\\&.');

const pageName = ({ name }) => name.replace(' ', '-');

function manPage(declaration, related, version) {
  const { summary, details, usage, sections, examples } = declaration;
  const tables = [
    ...sections,
    { title: 'Environment', rows: ENVIRONMENT },
    { title: 'Exit status', rows: EXIT_CODES },
  ];
  return [
    `.TH ${roff(pageName(declaration).toUpperCase())} 1 "" "ggman ${version}" "ggman manual"`,
    `.SH NAME\n${roff(pageName(declaration))} \\- ${roff(summary)}`,
    `.SH SYNOPSIS\n${roff(usage)}`,
    `.SH DESCRIPTION\n${roff(`${summary}. ${details ?? ''}`.trim())}`,
    ...tables.flatMap(({ title, rows }) => [
      `.SH ${title.toUpperCase()}`,
      ...rows.map(({ term, meaning }) => `.TP\n\\fB${roff(term)}\\fR\n${roff(meaning)}`),
    ]),
    `.SH EXAMPLES\n.nf\n${examples.map(roff).join('\n')}\n.fi`,
    `.SH SEE ALSO\n.ad l\n.nh\n${related.map((other) => `${roff(pageName(other))}(1)`).join(', ')}\n`,
  ].join('\n');
}

/** File name and text of each page. */
export function manPages(declarations, version) {
  return declarations.map((declaration) => {
    const isRelated = (other) =>
      other !== declaration && (declaration.name === 'ggman' || !other.name.includes(' '));
    return [`${pageName(declaration)}.1`, manPage(declaration, declarations.filter(isRelated), version)];
  });
}

/** npm links only the commands and man pages that package.json lists one by one. */
export function packageFields(declarations) {
  const programs = declarations.map(({ name }) => name).filter((name) => !name.includes(' '));
  return {
    bin: Object.fromEntries(programs.map((name) => [name, `bin/${name}`])),
    man: declarations.map((declaration) => `man/${pageName(declaration)}.1`).sort(),
  };
}

const markdown = (text) => text.replace(/[*|[$~]/g, '\\$&');

function markdownTable({ title, rows }) {
  const lines = rows.map(({ term, meaning }) => `| \`${term}\` | ${markdown(meaning)} |`);
  return [`| ${title.toLowerCase()} | |`, '|---|---|', ...lines].join('\n');
}

/** Options that many commands share stand once, with the first that has them. */
export function commandReference(declarations) {
  const firstWith = new Map();
  const entries = declarations.map(({ name, summary, details, usage, sections, examples }) => {
    const tables = sections.flatMap(({ title, rows }) => {
      const own = rows.filter(({ term }) => term !== '-h, --help');
      if (title === 'Options') return own.length > 0 ? markdownTable({ title, rows: own }) : [];
      if (!firstWith.has(title)) firstWith.set(title, name);
      const first = firstWith.get(title);
      return first === name
        ? markdownTable({ title, rows })
        : `It takes the ${title === 'Filters' ? 'filters' : 'common options'} of [${first}](#${first}).`;
    });
    const block = (lines) => lines.map((line) => `    ${line}`).join('\n');
    return [
      `## ${name}`,
      block([usage]),
      markdown(`${summary}. ${details ?? ''}`.trim()),
      ...tables,
      'For example:',
      block(examples),
    ].join('\n\n');
  });
  const intro =
    '`npm run docs` writes this page from the declarations that `--help` and the man pages come from.';
  const general = [
    markdownTable({ title: 'Variable', rows: ENVIRONMENT }),
    markdownTable({ title: 'Exit code', rows: EXIT_CODES }),
  ];
  return `${['# Command reference', intro, ...general, ...entries].join('\n\n')}\n`;
}
