// The command line of gg-exec, and how its programs share the terminal with it.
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
import { EXEC_OPTIONS, execOptions } from './options.js';
import { equivalentScript, printExecScript } from './script.js';
import { type ExecHooks, exec, hasFailed } from './stage.js';

/**
 * Git uses colours only on a terminal, and captured output passes through a pipe. Other programs get no such
 * setting, because they may be reading git's output themselves.
 */
function gitColours({ context, out }: Session, program: string): Environment {
  if (basename(program) !== 'git' || !out.hasColour) return {};
  if (/^(?:never|false)$/.test(context.surroundings.config.get('color.ui') ?? '')) return {};
  const index = Number(context.env.GIT_CONFIG_COUNT) || 0;
  return {
    GIT_CONFIG_COUNT: String(index + 1),
    [`GIT_CONFIG_KEY_${index}`]: 'color.ui',
    [`GIT_CONFIG_VALUE_${index}`]: 'always',
  };
}

/** Gives each program the terminal to prompt on. A live program also writes there itself, below its heading. */
function terminalHooks(session: Session, { isLive }: { isLive: boolean }): ExecHooks {
  const onStart = async (record: RepoRecord): Promise<void> => {
    if (isLive) {
      const { heading } = await import('./view.js');
      await session.out.write(`${heading(session.out, record)}\n`);
    }
    await session.releaseTerminal();
  };
  return { attach: { input: 'terminal', output: isLive ? 'inherit' : 'capture' }, onStart };
}

export const tool: Tool = defineTool({
  name: 'gg-exec',
  operands: 'PROGRAM [ARG…]',
  summary: 'Run a program in each repository, and add its exit code and output',
  details:
    "Options end at the program's name. The program gets the record's fields as variables: GG_PATH, GG_ID and so on.",
  options: EXEC_OPTIONS,
  shared: OUTPUT_OPTIONS,
  passesOn: 'program',
  examples: [
    "gg-scan | gg-filter 'hello/*' | gg-exec git pull",
    "gg-scan | gg-exec --shell 'git log --oneline | wc -l'",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options = execOptions(args);
    const input = inputRecords(session, { example: 'gg-scan | gg-filter PATTERN | gg-exec git pull' });
    if (args.has('simulate')) return printExecScript(session, input, options, equivalentScript(options));

    const isOnScreen = mode.type === 'text' && session.out.isTerminal;
    const canPrompt = options.jobs === 1 && hasTerminal();
    const isLive = isOnScreen && canPrompt;
    const noPager = isOnScreen ? { GIT_PAGER: 'cat' } : {};
    const colours = isOnScreen && !isLive ? gitColours(session, args.operands[0] ?? '') : {};
    const hooks = canPrompt ? terminalHooks(session, { isLive }) : {};
    const stage = exec(session.context, { ...options, env: { ...noPager, ...colours } }, hooks);

    const noteFailure = (record: RepoRecord): void => {
      if (hasFailed(record)) session.exitCode ||= 1;
    };
    const view = mode.type === 'text' && (await import('./view.js')).execView(session, { isLive });
    const records = pipe(input, session.withProgress(stage), postponeOptimiserAfterFirst, tap(noteFailure));
    await writeRecords(session, records, mode, view);
  },
});
