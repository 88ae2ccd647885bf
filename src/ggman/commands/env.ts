import { delimiter } from 'node:path';
import { didYouMean } from '../../cli/arguments/suggest.js';
import { BUILD_TIME, VERSION_NUMBER } from '../../cli/build-info.js';
import type { Context } from '../../context/context.js';
import { quote } from '../../process/quote.js';
import { type Command, defineCommand } from '../shared/command.js';

interface Variable {
  name: string;
  meaning: string;
  valueIn: (context: Context) => string;
  /** Where an assignment needs more than the value, to keep all as it is. */
  assigned?: (context: Context) => string;
}

const VARIABLES: readonly Variable[] = [
  { name: 'GGMAN_TIME', meaning: 'when this ggman was built', valueIn: () => BUILD_TIME },
  { name: 'GGMAN_VERSION', meaning: 'the version of this ggman', valueIn: () => VERSION_NUMBER },
  {
    name: 'GGROOT',
    meaning: 'the folder that holds the clones',
    valueIn: ({ root }) => root,
    assigned: ({ roots }) => roots.map(({ path }) => path).join(delimiter),
  },
  {
    name: 'GIT',
    meaning: 'the git program in use; empty if there is none',
    valueIn: ({ git }) => git.program ?? '',
  },
  { name: 'PWD', meaning: 'the current folder', valueIn: ({ cwd }) => cwd },
];
const NAMES = VARIABLES.map(({ name }) => name);

export const command: Command = defineCommand({
  name: 'ggman env',
  operands: '[VAR…]',
  offers: [NAMES],
  summary: "Print ggman's settings as shell assignments",
  options: {
    list: { short: 'l', help: 'only their names' },
    describe: { short: 'd', help: 'their names and meanings' },
    raw: { short: 'r', help: 'only their values, unquoted' },
  },
  examples: ['ggman env', 'ggman env --raw GGROOT'],
  run({ context, out }, args) {
    args.atMostOne('list', 'describe', 'raw');
    const variables = (args.operands.length > 0 ? args.operands : NAMES).map((given) => {
      const variable = VARIABLES.find(({ name }) => name === given.toUpperCase());
      if (variable) return variable;
      throw args.problem(
        `unknown variable ${given};${didYouMean(given.toUpperCase(), NAMES) || ` there are ${NAMES.join(', ')};`}`,
      );
    });
    return out.lines(
      variables.map(({ name, meaning, valueIn, assigned = valueIn }) => {
        if (args.has('list')) return name;
        if (args.has('describe')) return `${name}: ${meaning}`;
        return args.has('raw') ? valueIn(context) : `${name}=${quote(assigned(context))}`;
      }),
    );
  },
});
