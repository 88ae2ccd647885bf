import { basename } from 'node:path';
import { tap } from 'ix/asynciterable/operators/tap';
import { defineTool, type Tool } from '../../cli/command.js';
import { postponeOptimiserAfterFirst } from '../../cli/own-process.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pipe } from '../../iter/pipe.js';
import type { Environment } from '../../process/command.js';
import { hasTerminal } from '../../process/terminal.js';
import type { RepoRecord } from '../../record/record.js';
import { exactForm, printExecScript } from './script.js';
import { type ExecHooks, type ExecOptions, exec, hasFailed } from './stage.js';

/**
 * Git colours only a terminal, and a block's output passes through a pipe. Other programs get no such
 * setting, because they may be reading git's output themselves.
 */
function gitColours({ context, out }: Session, program: string): Environment {
  const { env } = context;
  if (basename(program) !== 'git' || !out.hasColour) return {};
  if (/^(?:never|false)$/.test(context.surroundings.config.get('color.ui') ?? '')) return {};
  const index = Number(env.GIT_CONFIG_COUNT) || 0;
  return {
    GIT_CONFIG_COUNT: String(index + 1),
    [`GIT_CONFIG_KEY_${index}`]: 'color.ui',
    [`GIT_CONFIG_VALUE_${index}`]: 'always',
  };
}

/** One at a time, a program has the terminal to prompt on; where that also shows the view, it writes there itself. */
function terminalHooks(session: Session, isLive: boolean): ExecHooks {
  const onStart = async (record: RepoRecord): Promise<void> => {
    if (isLive) await session.out.write(`${(await import('./view.js')).heading(session.out, record)}\n`);
    await session.releaseTerminal();
  };
  return { attach: { input: 'terminal', output: isLive ? 'inherit' : 'capture' }, onStart };
}

export const tool: Tool = defineTool({
  name: 'gg-exec',
  operands: 'PROGRAM [ARG…]',
  summary: 'Run a program in each repository, and add its exit code and output',
  details:
    "Options end at the program's name. The record's fields are in its environment: GG_PATH, GG_ID and so on.",
  options: {
    jobs: {
      short: 'j',
      value: 'N',
      offer: 'nothing',
      help: 'run N at a time (8); 0 is no limit, and 1 can prompt',
    },
    'fail-fast': { help: 'start no more after a failure' },
    timeout: { value: 'SECONDS', offer: 'nothing', help: 'end a program that takes longer; its code is 124' },
    shell: { help: 'have sh read the command' },
    simulate: { help: 'print a bash script instead' },
    'keep-order': { help: 'results in input order, not as they finish' },
  },
  shared: OUTPUT_OPTIONS,
  passesOn: 'program',
  examples: [
    "gg-scan | gg-filter 'hello/*' | gg-exec git pull",
    "gg-scan | gg-exec --shell 'git log --oneline | wc -l'",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options: ExecOptions = {
      command: args.operands,
      jobs: args.count('jobs'),
      failFast: args.has('fail-fast'),
      timeoutSeconds: args.seconds('timeout'),
      shell: args.has('shell'),
      keepOrder: args.has('keep-order'),
    };
    const input = inputRecords(session, { example: 'gg-scan | gg-filter PATTERN | gg-exec git pull' });
    if (args.has('simulate')) return printExecScript(session, input, options, exactForm(options));

    const isShown = mode.type === 'text' && session.out.isTerminal;
    const canPrompt = options.jobs === 1 && hasTerminal();
    const isLive = isShown && canPrompt;
    const env = isShown
      ? { GIT_PAGER: 'cat', ...(!isLive && gitColours(session, args.operands[0] ?? '')) }
      : {};
    const stage = exec(session.context, { ...options, env }, canPrompt ? terminalHooks(session, isLive) : {});
    const noteFailure = (record: RepoRecord): void => {
      if (hasFailed(record)) session.exitCode ||= 1;
    };
    const view = mode.type === 'text' && (await import('./view.js')).execView(session, isLive);
    const records = pipe(input, session.withProgress(stage), postponeOptimiserAfterFirst, tap(noteFailure));
    await writeRecords(session, records, mode, view);
  },
});
