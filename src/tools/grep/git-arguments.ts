// Turns the options of a search into the arguments of `git grep`.

export interface GrepOptions {
  pattern: string;
  /** Search only these paths. Each is a pathspec of git's, relative to the top of the repository. */
  pathspecs?: readonly string[];
  /** How the pattern is read. Default: `extended`. */
  syntax?: 'extended' | 'fixed' | 'perl';
  ignoreCase?: boolean;
  wordRegexp?: boolean;
  invertMatch?: boolean;
  /** Give each matching file once, without its lines. */
  filesWithMatches?: boolean;
  untracked?: boolean;
  recurseSubmodules?: boolean;
  /** Search the remote's default branch as it was last fetched, instead of the work tree. */
  defaultBranch?: boolean;
}

const SYNTAX_FLAGS = { extended: '--extended-regexp', fixed: '--fixed-strings', perl: '--perl-regexp' };

/** The parts of git's output that must have no colour, so that the output can still be parsed. */
const UNCOLOURED_PARTS = ['filename', 'linenumber', 'separator', 'selected'];

/** The arguments that say what matches. */
export function patternArguments(options: GrepOptions): string[] {
  const args = [SYNTAX_FLAGS[options.syntax ?? 'extended']];
  if (options.ignoreCase) args.push('--ignore-case');
  if (options.wordRegexp) args.push('--word-regexp');
  if (options.invertMatch) args.push('--invert-match');
  return [...args, '-e', options.pattern];
}

interface SearchTarget {
  /** The commit to search. Without one, git searches the work tree. */
  commit: string | undefined;
  /** Have git colour the matching part of each line. */
  highlight: boolean | undefined;
  /** Several searches run at a time. In a small repository, git's own threads then cost more than they save. */
  isSmall: boolean;
}

/** Every setting of the user's that would change the output is overridden here. */
export function grepArguments(options: GrepOptions, { commit, highlight, isSmall }: SearchTarget): string[] {
  const settings = ['grep.fallbackToNoIndex=false', 'color.grep.match=bold red'];
  for (const part of UNCOLOURED_PARTS) settings.push(`color.grep.${part}=`);

  const flags = ['--null', '--line-number', '--no-column', '--full-name'];
  flags.push(highlight ? '--color=always' : '--color=never');
  flags.push(options.recurseSubmodules ? '--recurse-submodules' : '--no-recurse-submodules');
  if (isSmall) flags.push('--threads=1');
  if (options.filesWithMatches) flags.push('--files-with-matches');
  // A commit has no untracked files, and git refuses the flag there.
  if (options.untracked && !commit) flags.push('--untracked');

  return [
    ...settings.flatMap((setting) => ['-c', setting]),
    'grep',
    ...flags,
    ...patternArguments(options),
    ...(commit ? [commit] : []),
    '--',
    ...(options.pathspecs ?? []),
  ];
}
