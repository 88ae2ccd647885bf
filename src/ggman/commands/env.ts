// `ggman env` prints the values that ggman runs with, such as its root and its git.

import { delimiter } from 'node:path';
import type { Arguments } from '../../cli/arguments/parse.js';
import { didYouMean } from '../../cli/arguments/suggest.js';
import { BUILD_TIME, VERSION_NUMBER } from '../../cli/build-info.js';
import type { Context } from '../../context/context.js';
import { quote } from '../../process/quote.js';
import { type Command, defineCommand } from '../common/command.js';

interface Variable {
  name: string;
  meaning: string;
  valueIn: (context: Context) => string;
  /** The value for an assignment, if that must say more than `valueIn` does. */
  assignedValueIn?: (context: Context) => string;
}

const VARIABLES: readonly Variable[] = [
  { name: 'GGMAN_TIME', meaning: 'when this ggman was built', valueIn: () => BUILD_TIME },
  { name: 'GGMAN_VERSION', meaning: 'the version of this ggman', valueIn: () => VERSION_NUMBER },
  {
    name: 'GGROOT',
    meaning: 'the folder that holds the clones',
    valueIn: ({ root }) => root,
    // Scripts use `ggman root` as one folder. An assignment that is evaluated must not drop the other roots.
    assignedValueIn: ({ roots }) => roots.map(({ path }) => path).join(delimiter),
  },
  {
    name: 'GIT',
    meaning: 'the git program in use; empty if there is none',
    valueIn: ({ git }) => git.program ?? '',
  },
  { name: 'PWD', meaning: 'the current folder', valueIn: ({ cwd }) => cwd },
];
const NAMES = VARIABLES.map(({ name }) => name);

function findVariable(given: string, args: Arguments): Variable {
  const name = given.toUpperCase();
  const variable = VARIABLES.find((each) => each.name === name);
  if (variable) return variable;
  const hint = didYouMean(name, NAMES) || ` there are ${NAMES.join(', ')};`;
  throw args.problem(`unknown variable ${given};${hint}`);
}

function lineFor(variable: Variable, context: Context, args: Arguments): string {
  const { name, meaning, valueIn, assignedValueIn = valueIn } = variable;
  if (args.has('list')) return name;
  if (args.has('describe')) return `${name}: ${meaning}`;
  if (args.has('raw')) return valueIn(context);
  return `${name}=${quote(assignedValueIn(context))}`;
}

export const command: Command = defineCommand({
  name: 'ggman env',
  operands: '[VAR…]',
  offers: [NAMES],
  summary: "Print ggman's settings as shell assignments",
  options: {
    list: { short: 'l', help: 'print only their names' },
    describe: { short: 'd', help: 'print their names and meanings' },
    raw: { short: 'r', help: 'print only their values, unquoted' },
  },
  examples: ['ggman env', 'ggman env --raw GGROOT'],
  run({ context, out }, args) {
    args.atMostOne('list', 'describe', 'raw');
    const names = args.operands.length > 0 ? args.operands : NAMES;
    const variables = names.map((name) => findVariable(name, args));
    return out.lines(variables.map((variable) => lineFor(variable, context, args)));
  },
});
