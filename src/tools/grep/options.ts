// The options that gg-grep and `ggman grep` share. They have the names that `git grep` gives them.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { GrepOptions } from './stage.js';

export const GREP_OPERANDS = 'PATTERN [PATHSPEC…]';

export const GREP_OPTIONS: Options = {
  'ignore-case': { short: 'i', help: 'match upper and lower case alike' },
  'word-regexp': { short: 'w', help: 'match whole words only' },
  'invert-match': { short: 'v', help: 'find the lines that do not match' },
  'fixed-strings': { short: 'F', help: 'take PATTERN as plain text' },
  'extended-regexp': { short: 'E', help: 'take PATTERN as an extended regular expression, as by default' },
  'perl-regexp': { short: 'P', help: 'take PATTERN as a Perl regular expression' },
  'files-with-matches': { short: 'l', help: 'give only the files that match' },
  'line-number': { short: 'n', help: 'give line numbers, as by default' },
  untracked: { help: 'also search untracked files, but no ignored ones' },
  'recurse-submodules': { help: 'also search the submodules that are checked out' },
  'default-branch': { help: "search the remote's default branch as last fetched, not the work tree" },
};

function syntaxOf(args: Arguments): GrepOptions['syntax'] {
  args.atMostOne('fixed-strings', 'extended-regexp', 'perl-regexp');
  if (args.has('fixed-strings')) return 'fixed';
  return args.has('perl-regexp') ? 'perl' : 'extended';
}

export function grepOptions(args: Arguments): GrepOptions {
  const [pattern = '', ...pathspecs] = args.operands;
  return {
    pattern,
    pathspecs,
    syntax: syntaxOf(args),
    ignoreCase: args.has('ignore-case'),
    wordRegexp: args.has('word-regexp'),
    invertMatch: args.has('invert-match'),
    filesWithMatches: args.has('files-with-matches'),
    untracked: args.has('untracked'),
    recurseSubmodules: args.has('recurse-submodules'),
    defaultBranch: args.has('default-branch'),
  };
}
