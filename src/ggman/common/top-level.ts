// The declaration of `ggman` itself: the options that may come before a command, and what it says without one.

import { type Declaration, VERSION } from '../../cli/arguments/declaration.js';
import { FILTERS_BEFORE_COMMAND } from './command.js';

export const TOP_LEVEL: Declaration = {
  name: 'ggman',
  operands: 'COMMAND [ARG…]',
  summary: 'Manage all your git clones at once',
  details:
    'ggman finds the clones under $GGROOT, or else under each ggman.root in your git config, or else under ' +
    '~/Projects. Filters choose the clones that a command works on, and "for PATTERN" is the same as --for. ' +
    'A filter may also follow the command, except in its lower-case short form.',
  options: VERSION,
  shared: FILTERS_BEFORE_COMMAND,
  // The first operand is the command's name, and the words after it are read by that command's declaration.
  passesOn: 'program',
  dryRunAdvice: "for a dry run, put --simulate right after the command's name",
  unknownOptionAdvice: "a command's own options go after its name",
  examples: [
    'ggman --unsaved status',
    'ggman audit',
    "ggman for 'hello/*' pull",
    'ggman clone https://github.com/hello/world',
    'ggman help ls',
  ],
};

/** What a bare `ggman` prints. It fits a terminal of 80 columns and 24 lines. */
export const GETTING_STARTED = `Usage: ggman [FILTER…] COMMAND [ARG…]

ggman works on all the git clones in one folder, by default ~/Projects.
To use another folder:  git config --global ggman.root ~/code

Commands to start with:
  ggman status        show which clones have changes, or are ahead or behind
  ggman sync          fetch every clone, and fast-forward its branches
  ggman clone URL     clone into a folder named host/owner/name
  ggman grep PATTERN  search the files of every clone
  ggman audit         list the work that exists only on this machine
  ggman git ARG…      run a git command in every clone

To choose clones, put a filter first:  ggman --for 'hello/*' status

"ggman --help" lists all commands and filters. "ggman doc guide" teaches them.
`;
