import { basename } from 'node:path';
import {
  allOptions,
  type CompletionSource,
  type Declaration,
  findOption,
  spellingsOf,
} from '../cli/arguments/declaration.js';
import { splitArguments } from '../cli/arguments/split.js';
import type { Session } from '../cli/session.js';
import type { Needs } from '../context/context.js';
import { drain } from '../iter/pipe.js';
import { scan } from '../placement/scan.js';
import { TOOLS } from '../tools/all.js';
import { findCommand } from './commands/all.js';
import { FRONT, withForAsOption } from './shared/front.js';
import { COMMAND_NAMES } from './shared/names.js';
import { FUNCTIONS } from './shell/completed-names.js';

/** What may come after `before`; undefined stands for file names. */
function offerOf(
  declaration: Declaration,
  before: readonly string[],
  current: string,
): CompletionSource | undefined {
  const { operands, unfinished } = splitArguments(before, declaration);
  if (unfinished) return unfinished.option.offer;
  const options = allOptions(declaration);
  if (declaration.passesOn === 'program' && operands.length > 0) return undefined;
  if (/^--[^=]+=/.test(current)) return findOption(options, current.replace(/=.*/s, ''))?.[1].offer;
  if (current.startsWith('-')) {
    return Object.entries(options).flatMap((entry) =>
      spellingsOf(...entry).filter((each) => each.startsWith('--')),
    );
  }
  if (declaration === FRONT) return [...COMMAND_NAMES, 'for'];
  const { offers } = declaration;
  return declaration.operands ? (offers?.[operands.length] ?? offers?.at(-1)) : 'nothing';
}

async function offerFor(
  program: string,
  before: readonly string[],
  current: string,
): Promise<CompletionSource | undefined> {
  if (FUNCTIONS.includes(program)) return before.length === 0 ? 'repository' : undefined;
  if (program !== 'ggman') {
    const tool = (await TOOLS[program]?.())?.tool;
    return tool && offerOf(tool, before, current);
  }
  const front = withForAsOption(before);
  const [name, ...words] = splitArguments(front, FRONT).operands;
  if (name === undefined) return offerOf(FRONT, front, current);
  const found = await findCommand(name);
  return found && offerOf(found.command, [...found.preset, ...words], current);
}

async function wordsOf(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'open'>,
  offer: CompletionSource,
  current: string,
): Promise<readonly string[]> {
  if (typeof offer !== 'string') return offer;
  const words = new Set<string>();
  if (offer === 'nothing') return [];
  await drain(scan(context), ({ id, rel, tags = [] }) => {
    const parts = (id ?? rel ?? '').split('/');
    // The name alone; owner and host in front of it only for one who has started on them.
    const names = parts.map((_, index) => parts.slice(index).join('/')).slice(current === '' ? -1 : 0);
    for (const word of offer === 'tag' ? tags : names) words.add(word);
  });
  return [...words].sort();
}

/** Answers a shell that asks what may stand at the end of these words. */
export async function answer(session: Session, [program = '', ...words]: readonly string[]): Promise<void> {
  const current = words.pop() ?? '';
  const offer = await offerFor(basename(program), words, current);
  const [, option = '', typed = ''] = /^(--[^=]+=)?(.*)$/s.exec(current) ?? [];
  if (offer === undefined || (offer === 'repository' && /^(?:\.{1,2}\/|[/~])/.test(typed))) {
    session.exitCode = 1;
    return;
  }
  const fitting = (await wordsOf(session.context, offer, typed)).filter(
    (word) => word.startsWith(typed) && !/\p{Cc}/u.test(word),
  );
  await session.out.lines(fitting.map((word) => option + word));
}
